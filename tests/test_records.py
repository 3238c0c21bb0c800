"""Each record leads to its code, and a new record is all that a new part needs."""

import numpy as np
import pytest

import hetgame
from hetgame import records
from hetgame.records import PARTS, PATH_LOSSES, Method, PathLossModel
from hetgame.scenario.relevance import ScenarioUse, keys_named

TABLES = {**PARTS, "path_loss": PATH_LOSSES}
EVERYTHING = hetgame.load_scenario("paper", {"groups": [{"name": "g", "share": 0.5}]})


@pytest.mark.parametrize("option", TABLES)
def test_a_record_names_code_and_settings_that_exist(option):
    for name, record in TABLES[option].items():
        code = record.load()
        assert callable(code) and getattr(code, "name", name) == name
        assert set(record.games or ()) <= set(records.GAMES)
        for setting in record.reads:
            assert keys_named(EVERYTHING, setting), f"{name} reads {setting}, which is no setting"


def test_a_methods_record_decides_what_counts(monkeypatch):
    record = Method("mine", "hetgame.design.baselines:max_power", "", reads=("tiers.max_bias_db",))
    monkeypatch.setitem(records.METHODS, "mine", record)
    run = ScenarioUse(EVERYTHING, {"method": "mine"}, simulates=True)
    assert run.reads("tiers.pico.max_bias_db")
    assert not any(map(run.reads, ("tiers.pico.spectrum_min", "tiers.pico.bias_db", "objective")))


def steep(distance_m, station_height_m, user_height_m, carrier_ghz):
    return 128.1 + 40 * np.log10(distance_m / 1000)


def test_a_path_loss_needs_only_its_record(monkeypatch):
    limits = {"carriers_ghz": (1, 4), "heights_m": (5, 20), "with_mobility": False}
    record = PathLossModel("steep", f"{__name__}:steep", "", brings_noise=False, **limits)
    monkeypatch.setitem(PATH_LOSSES, "steep", record)
    own = hetgame.load_scenario("paper", {"area.side_km": 1, "tiers.pico.path_loss": steep})
    named = own.changed({"tiers.pico.path_loss": "steep"})
    results = [hetgame.simulate(each, method="max-power", drops=1) for each in (own, named)]
    assert results[0].mean_rate_mbps == results[1].mean_rate_mbps
    assert "outside 5 to 20 m" in " ".join(results[1].warnings)
    with pytest.raises(hetgame.InputError, match="covers only 1 to 4 GHz"):
        named.changed({"tiers.pico.carrier_ghz": 28})
    with pytest.raises(hetgame.InputError, match=r"'steep' does not work with \[mobility\]"):
        named.changed({"mobility.speed_kmh": 3})


@pytest.mark.parametrize("table", [{"traffic.demand_mbps": 1}, {"mobility.speed_kmh": 3}])
def test_the_usual_game_is_one_that_works(table):
    assert EVERYTHING.changed(table).choice("game") == "local"
