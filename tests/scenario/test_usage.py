"""The keys of traffic and mobility."""

import pytest

from hetgame import InputError, load_scenario

GROUP = {"name": "cars", "share": 0.2}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"traffic.demand_mbps": 0}, "traffic.demand_mbps: must be greater than 0"),
        ({"traffic.min_peak_mbps": 1}, "traffic.demand_mbps: is missing"),
        ({"traffic": {"demand_mbps": 1, "min_peak_mbps": -1}}, "traffic.min_peak_mbps: must be"),
        ({"radio.streams": 0}, "radio.streams: must be greater than 0"),
        ({"mobility.speed_kmh": -3}, "mobility.speed_kmh: must be greater than or equal to 0"),
        ({"mobility": {"speed_kmh": 3, "round_s": 0}}, "mobility.round_s: must be greater"),
        ({"groups": [GROUP | {"speed_kmh": 50}]}, r"groups.cars.speed_kmh: needs a \[mobility\]"),
        ({"groups": [GROUP | {"demand_mbps": 1}]}, r"groups.cars.demand_mbps: needs a \[traffic\]"),
        ({"events": [{"round": 2, "demand_mbps": 1}]}, r"events.1.demand_mbps: needs a \[traffic"),
        ({"events": [{"round": 2, "pricing": "spss"}]}, "events.1.pricing: .* did you mean 'sps'"),
    ],
)
def test_a_bad_value_is_refused_by_its_key(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("paper", changes)


def test_the_keys_survive_a_file(tmp_path):
    changes = {
        "traffic": {"demand_mbps": 0.2, "min_peak_mbps": 0},
        "mobility": {"speed_kmh": 0, "hysteresis_db": 3},
        "radio.streams": 1.5,
        "groups": [GROUP | {"demand_mbps": 1, "speed_kmh": 50}],
        "events": [{"round": 2, "demand_mbps": 0.4, "redesign_delay": 1}],
    }
    scenario = load_scenario("paper", changes)
    (tmp_path / "busy.toml").write_text(scenario.to_toml())
    assert load_scenario(tmp_path / "busy.toml") == scenario
