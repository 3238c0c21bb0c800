"""Traffic and capacity through the commands, on a site file with one crowded cell."""

import json

import numpy as np
import pandas as pd
import pytest

from hetgame import capacity, load_scenario, plot_capacity, simulate, sweep
from hetgame.sweeps.grid import Grid

TOWN = """
user_density_per_km2 = 100
bandwidth_mhz = 20
path_loss_exponent = 3.76
radio = {rate = "attenuated"}
noise = {}
defaults = {method = "max-power"}
traffic = {demand_mbps = 1.5, min_peak_mbps = 12}
tiers = [{name = "macro", layout = "sites", power_dbm = 46}]

[sites]
file = "sites.csv"
users_file = "users.csv"
id_column = "id"
crs = "km"
max_gap_km = 10
margin_km = 0
"""
ONCE = ("--drops", "1", "--target-mbps", "5")


@pytest.fixture(autouse=True)
def town(tmp_path):
    sites = "id,x,y\nwest,0,0\n=<b>hot,1,0\nnorth,0,1\ncorner,1,1\n"
    rng = np.random.default_rng(1)
    users = np.vstack([rng.uniform(0.02, 0.98, (40, 2)), rng.uniform((0.7, 0), (1, 0.3), (30, 2))])
    pd.DataFrame(users, columns=["x", "y"]).to_csv(tmp_path / "users.csv", index=False)
    (tmp_path / "sites.csv").write_text(sites)
    (tmp_path / "town.toml").write_text(TOWN)
    (tmp_path / "wide.toml").write_text(TOWN.replace("bandwidth_mhz = 20", "bandwidth_mhz = 30"))


def test_the_crowded_cell_is_named_and_its_name_stays_text(hetgame, tmp_path):
    printed = hetgame("capacity", "town.toml", *ONCE, "--out", "out").out
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert result["limiting_cells"][0] == "=<b>hot" and "=<b>hot" in printed
    assert result["headroom"] == pytest.approx(result["demand_mbps"] / 1.5)
    assert result["demand_ci95_mbps"] == [None, None]
    assert result["refused_share"] > 0
    assert f"{result['refused_share']:.1%} of users are refused" in " ".join(printed.split())
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "&lt;b&gt;hot" in page and "<b>hot" not in page
    assert pd.read_csv(tmp_path / "out/limiting_cells.csv").id[0] == "'=<b>hot"
    curve = pd.read_csv(tmp_path / "out/curve.csv")
    holds = curve.demand_mbps <= result["demand_mbps"] * 1.001
    assert (curve.rate_edge_mbps >= 5).tolist() == holds.tolist()


def test_two_plans_give_the_ratio_of_their_capacities(hetgame):
    result = json.loads(hetgame("capacity", "town.toml", "wide.toml", *ONCE, "--json").out)
    town, wide = (capacity(name, 5, drops=1) for name in ("town.toml", "wide.toml"))
    assert result["gain"]["value"] == pytest.approx(wide.demand_mbps / town.demand_mbps - 1)
    both = capacity(["town.toml", "wide.toml"], 5, drops=1)
    assert f"changes by {result['gain']['value']:+.1%}" in both._repr_html_()
    assert plot_capacity(both).axes[0].lines[0].get_label() == "town.toml (1.4% refused)"


@pytest.mark.parametrize("more", [(), ("--verbose",)], ids=str)
@pytest.mark.parametrize("command", ["simulate", "compare"])
def test_rates_under_traffic_stand_beside_the_refusals_and_the_load(hetgame, command, more):
    keys = ["area.side_km=1", "radio.indoor_share=0.8", "traffic.demand_mbps=12"]
    busy = ["--method=max-power", *(f"--set={key}" for key in keys)]
    printed = " ".join(hetgame(command, "urban-traffic", *ONCE, *busy, *more).out.split())
    scenario = load_scenario("urban-traffic", keys)
    result = simulate(scenario, method="max-power", drops=1, target_mbps=5)
    assert "throughput while downloading" in printed and "Rate, formula" not in printed
    assert "Mean, formula" not in printed
    for name in ("refused_share", "utilisation", "uncarried_share", "share_at_target"):
        assert getattr(result, name) > 0 and f"{getattr(result, name):.1%}" in printed


def test_the_cells_file_has_the_refusals_and_what_is_not_carried(hetgame, tmp_path):
    hetgame("simulate", "town.toml", *ONCE, "--set", "traffic.demand_mbps=3", "--out", "out")
    cells, users = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("cells", "users"))
    assert cells.refused_users.sum() == users.refused.sum() > 0
    assert (cells.throughput_mbps + cells.uncarried_mbps).tolist() == pytest.approx(3 * cells.users)


def test_a_sweep_has_the_columns_of_traffic_only_with_it():
    paper = load_scenario("paper")
    plain = Grid(paper, {"seed": [1, 2]}, "simulate", {}).columns
    busy = Grid(paper, {"traffic.demand_mbps": [1, 3]}, "simulate", {"target_mbps": 5}).columns
    mixed = Grid(paper, {"traffic": [None, {"demand_mbps": 1}]}, "simulate", {}).columns
    assert {"refused_share", "share_at_target", "utilisation.macro"} <= set(busy) - set(plain)
    assert "load_aware_rate_mbps" not in busy
    assert {"refused_share", "load_aware_rate_mbps"} <= set(mixed)


def test_a_sweep_finds_capacities_and_keeps_the_message_of_a_target_out_of_reach(tmp_path):
    scenario = load_scenario(tmp_path / "town.toml")
    found = sweep(scenario, {"target_mbps": [5, 5000]}, task="capacity", drops=1, workers=1)
    assert found.demand_mbps[0] == pytest.approx(capacity(scenario, 5, drops=1).demand_mbps)
    assert "no load" in found.error[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["capacity"], "--target-mbps: give the rate"),
        (["capacity", "--target-mbps", "5", "--share", "1.5"], "share: must be a number above 0"),
        (["capacity", "town.toml", "--target-mbps", "900"], "fails even at no load"),
        (["simulate", "urban", "--target-mbps", "nan"], "target_mbps: must be a number above 0"),
        (["sweep", "--task", "capacity", "--vary", "seed=1,2"], "the task capacity needs one"),
        (["sweep", "--task", "capacity", "--vary", "target_mbps=1,0"], "target_mbps: must be"),
    ],
)
def test_bad_input_is_named(hetgame, arguments, cause):
    assert cause in hetgame(*arguments, status=2).err
