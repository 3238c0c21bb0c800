"""From the controls' settings to a scenario and options."""

import pytest

import hetgame
from hetgame.app.settings import choices_of, counting, edited, label_of, scenario_of, settings_of
from hetgame.records import PARTS
from hetgame.scenario import BUILT_IN


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_controls_start_at_the_scenario_and_its_defaults(name):
    scenario = hetgame.load_scenario(name)
    settings = settings_of(scenario, 1)
    assert scenario_of(scenario, settings) == scenario
    assert settings["game"] == ("average" if name == "paper" else "local")
    assert len(set(map(label_of, settings))) == len(settings)
    assert all(value in (choices_of(scenario, key) or [value]) for key, value in settings.items())


def test_a_placeholder_that_was_left_alone_is_still_warned_of(small):
    assumed = small.changed({"placeholders": {"user_density_per_km2": 100}})
    settings = settings_of(assumed, 1)
    assert scenario_of(assumed, settings).assumed_keys == ["user_density_per_km2"]
    assert not scenario_of(assumed, settings | {"user_density_per_km2": 50}).assumed_keys


def test_a_setting_without_effect_has_no_control_and_is_not_applied(start, small, no_paint):
    settings = {"agents": 10, "step": 0.1, "objective": "fair", "sir_threshold": "x"}
    settings |= {"game": "local", "radio.rate": "shannon", "method": "fair"}
    shown = counting(settings_of(small, 1) | settings)
    assert not {"agents", "step", "objective", "sir_threshold"} & set(shown)
    assert start(**settings).model.world.radio.rate == "shannon"


def test_sharing_a_band_brings_the_game_that_exists_there(small):
    shared = edited(small, settings_of(small, 1) | {"pricing": "none"}, "bands", "shared")
    assert (shared["game"], shared["pricing"]) == ("local", "none")
    assert scenario_of(small, shared).bands.of_tier.tolist() == [0, 0, 0]
    assert edited(small, shared, "bands", "split")["game"] == "average"


def test_traffic_and_movement_come_and_go_with_their_fields_and_bring_working_parts(small):
    first = settings_of(small, 1)
    busy = edited(small, first | {"dynamics": "damped"}, "traffic.demand_mbps", "0.5")
    assert (busy["game"], busy["pricing"], busy["dynamics"]) == ("local", "airtime", "sequential")
    both = edited(small, busy, "mobility.speed_kmh", "30")
    assert "mobility.handover_cost_mbit" in counting(both, small)
    scenario = scenario_of(small, both)
    assert (scenario.traffic.demand_mbps, scenario.mobility.speed_kmh) == (0.5, 30)
    neither = settings_of(scenario, 1)
    for key in ("traffic.demand_mbps", "mobility.speed_kmh"):
        neither = edited(scenario, neither, key, "")
    assert scenario_of(scenario, neither) == small and counting(neither, scenario) == counting(
        first
    )


@pytest.mark.parametrize("changes", [{}, {"game": "local"}, {"traffic.demand_mbps": 0.5}])
def test_a_menu_has_just_the_parts_that_the_game_takes(changes, small):
    settings = settings_of(scenario_of(small, changes), 1) | changes
    tiny = scenario_of(small, settings).changed({"area.side_km": 0.7})
    for part in ("dynamics", "pricing"):
        menu = choices_of(small, part, settings)
        for name in PARTS[part].keys() - {"fitted"}:  # fitting takes seconds
            try:
                hetgame.HetNetModel(tiny, game=settings["game"], **{part: name})
            except hetgame.InputError:
                assert name not in menu
            else:
                assert name in menu


def test_tiers_keep_their_bands_carrier_when_it_is_split():
    urban = hetgame.load_scenario("urban", {"tiers.macro.carrier_ghz": 2})
    split = scenario_of(urban, settings_of(urban, 1) | {"bands": "split"})
    assert not split.bands.shared and split.carriers_ghz.tolist() == [2, 2, 2]


def test_typed_text_becomes_a_number_and_an_empty_option_is_automatic(small):
    settings = edited(small, settings_of(small, 1), "agents", " 20")
    assert settings["agents"] == 20 and edited(small, settings, "agents", "")["agents"] is None


@pytest.mark.parametrize(
    "key, value",
    [
        ("seed", "x"),
        ("seed", None),
        ("user_density_per_km2", 1e6),
        ("tiers.pico.power_dbm", ""),
        ("agents", "many"),
        ("agents", 10**6),
        ("bands", "both"),
        ("traffic.demand_mbps", 0),
        ("mobility.speed_kmh", "fast"),
        ("pricing", "fitted"),
    ],
)
def test_impossible_settings_name_their_key(key, value, start):
    with pytest.raises(hetgame.InputError, match=key):
        start(**{key: value})
