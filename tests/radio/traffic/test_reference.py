"""The traffic model against an independent program, an event simulation and a closed form."""

import json
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame import radio

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/traffic.json").read_text("utf-8"))
WORKED = REFERENCE["worked_case"]
FIGURES = {  # with the error allowed against events
    "utilisation_mean": 0.10,
    "rate_mean_mbps": 0.15,
    "rate_median_mbps": 0.20,
    "rate_p5_mbps": 0.35,
}


def written(network, folder, demand_mbps):
    (folder / "scenario.toml").write_text(network["scenario"])
    (folder / "sites.csv").write_text(network["sites_csv"])
    (folder / "users.csv").write_text(network["users_csv"])
    traffic = {"demand_mbps": demand_mbps, "min_peak_mbps": network["min_peak_mbps"]}
    return hetgame.load_scenario(folder / "scenario.toml", {"traffic": traffic})


@pytest.mark.parametrize("load", WORKED["loads"], ids=lambda load: load["load"])
def test_the_worked_case_is_met_to_a_tenth_of_a_percent(load, tmp_path):
    drop = hetgame.snapshot(written(WORKED, tmp_path, load["demand_mbps"]), method="max-power")
    users, stations = drop.users.sort_values("x_km"), drop.stations.sort_values("x_km")
    for table, column in [
        (stations, "utilisation"),
        (stations, "offered_load"),
        (users, "peak_mbps"),
        (users, "rate_mbps"),
    ]:
        assert table[column].tolist() == pytest.approx(load["model"][column], rel=1e-3)
    assert stations.overloaded.tolist() == [each > 1 for each in load["model"]["offered_load"]]


@pytest.mark.parametrize("network", REFERENCE["networks"], ids=lambda network: network["name"])
def test_every_load_of_a_reference_network_is_near_its_events(network, tmp_path):
    for load in network["loads"]:
        scenario = written(network, tmp_path, load["demand_mbps"])
        result = hetgame.simulate(scenario, method="max-power", drops=1)
        found = (
            result.utilisation,
            result.mean_rate_mbps,
            result.rate_median_mbps,
            result.rate_p5_mbps,
        )
        for value, (name, allowed) in zip(found, FIGURES.items(), strict=True):
            assert value == pytest.approx(load[name], rel=allowed)
            assert value == pytest.approx(load["model_lumped"][name], rel=0.02)
        assert result.refused_share == result.overloaded_share == 0


def test_coverage_among_equally_busy_poisson_cells_meets_the_closed_form():
    scenario = hetgame.Scenario(
        user_density_per_km2=4,
        bandwidth_mhz=1,
        sir_threshold=1,
        path_loss_exponent=4,
        area={"side_km": 100},
        traffic={"demand_mbps": 1},
        tiers=[{"name": "only", "density_per_km2": 1, "power_dbm": 30}],
    )
    links = radio.link_table(scenario, radio.draw_drop(scenario, 1))
    coupling = radio.Service(scenario, links, [1]).coupling(np.zeros(len(links.station), int))
    case = REFERENCE["poisson"]
    for utilisation, expected in zip(case["utilisation"], case["coverage"], strict=True):
        coverage = coupling.interferers.coverage(np.full(links.cell_count, float(utilisation)))
        assert coverage.mean() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("network", REFERENCE["networks"], ids=lambda network: network["name"])
def test_the_capacity_of_a_reference_network_is_near_that_of_its_events(network, tmp_path):
    case = network["capacity"]
    scenario = written(network, tmp_path, 1)
    found = hetgame.capacity(scenario, case["target_mbps"], method="max-power", drops=1)
    assert found.demand_mbps == pytest.approx(case["demand_mbps"], rel=0.06)
    assert found.demand_mbps == pytest.approx(case["model_lumped"]["demand_mbps"], rel=0.01)
