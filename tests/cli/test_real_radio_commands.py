"""The commands on a real radio and real sites: reports, exports and placeholders."""

import html
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest

from hetgame import load_scenario, radio, snapshot, solve
from hetgame.design import tuned
from hetgame.game import fit_surcharges
from hetgame.scenario import BUILT_IN

TODAY = """user_density_per_km2 = 150
bandwidth_mhz = 20
placeholders = { bandwidth_mhz = 20 }
radio = { rate = "cqi" }

[[tiers]]
name = "=macro"
layout = "sites"
path_loss = "uma"
power_dbm = 46
placeholders = { power_dbm = 46 }

[sites]
file = "sites.csv"
id_column = "site"
azimuth_column = "azimuth"
power_column = "dbm"
power_unit = "dBm"
height_column = "height"
"""
ADDED = '[[sites.add]]\nid = "<new>"\nlon = 10.0105\nlat = 50.007\nazimuths_deg = [0, 120, 240]\n'


@pytest.fixture
def town(tmp_path):
    """A grid of three-sector sites, the first of them strong and high."""
    rows = ["site,lon,lat,azimuth,dbm,height"]
    for k in range(16):
        place, own = f"{10 + k % 4 * 0.007},{50 + k // 4 * 0.0045}", "52,40" if k == 0 else ","
        rows += [f"=é{k},{place},{azimuth},{own}" for azimuth in (30, 150, 270)]
    (tmp_path / "sites.csv").write_text("\n".join(rows), "utf-8")
    (tmp_path / "today.toml").write_text(TODAY)
    (tmp_path / "proposed.toml").write_text(TODAY + ADDED)
    return tmp_path


@pytest.mark.parametrize("name", BUILT_IN)
def test_init_starts_from_any_built_in(hetgame, name, few_fitting_drops):
    hetgame("init", "a.toml", "--from", name)
    hetgame("init", name)
    assert load_scenario("a.toml") == load_scenario("scenario.toml") == load_scenario(name)
    assert "no effect" not in hetgame("solve", "a.toml", "--method", "max-power").err


def test_urban_runs_as_it_is(hetgame, tmp_path, monkeypatch, few_fitting_drops):
    monkeypatch.setattr(tuned, "_USERS", 10_000)
    small = ["--drops", "3", "--set", "area.side_km=3", "--format", "svg", "--format", "pdf"]
    printed = hetgame("run", "urban", *small, "--verbose")
    result = json.loads((tmp_path / "results/result.json").read_text())
    assert (result["design"]["method"], result["game"]["game"]) == ("tuned", "local")
    assert result["game"]["converged"] and result["baseline"]["method"] == "max-power"
    assert "no bias" in printed.out and printed.out.count("Surcharge") == 1
    assert not re.search(r"by (the paper's )?formula|None|nan", printed.out)
    assert (tmp_path / "results/map.pdf").read_bytes().startswith(b"%PDF")
    assert b"<svg" in (tmp_path / "results/rates.svg").read_bytes()


def test_a_files_powers_heights_and_azimuths_are_the_cells(town):
    state = snapshot(town / "today.toml")
    first = state.stations[state.stations.id == "=é0"]
    assert first[["azimuth_deg", "power_dbm", "height_m"]].to_numpy().tolist() == [
        [azimuth, 52, 40] for azimuth in (30, 150, 270)
    ]
    assert first[["lon", "lat"]].to_numpy() == pytest.approx(np.array([[10, 50]] * 3))
    rest = state.stations.drop(first.index)
    assert len(rest) == 45 and set(rest.power_dbm) == {46} and set(rest.height_m) == {25}
    cell = state.stations.loc[state.users.station]
    east, north = (
        state.users[axis].to_numpy() - cell[axis].to_numpy() for axis in ("x_km", "y_km")
    )
    off_axis = (np.degrees(np.arctan2(east, north)) - cell.azimuth_deg + 180) % 360 - 180
    assert np.abs(off_axis).max() < 61  # the sectors of a site share all but their direction
    radiated = load_scenario(town / "today.toml", {"sites.power_kind": "eirp"})
    assert snapshot(radiated).stations.power_dbm.min() == pytest.approx(52 - 18)


def test_cells_and_users_are_written_for_spreadsheets_and_gdal(hetgame, town):
    hetgame("simulate", "today.toml", "--drops", "2", "--out", "o")
    state = snapshot("today.toml")
    for name, rows, figure in (
        ("cells", state.stations, "users"),
        ("users", state.users, "rate_mbps"),
    ):
        table = pd.read_csv(town / f"o/{name}.csv", encoding="utf-8-sig")
        assert table[figure].to_numpy() == pytest.approx(rows[figure].to_numpy())
        assert set(table.tier) == {"'=macro"}
        meta, _, shapes, fields = pyogrio.raw.read(town / f"o/{name}.geojson")
        read = dict(zip(meta["fields"], fields, strict=True))
        assert meta["crs"] == "EPSG:4326" and set(read["tier"]) == {"=macro"}
        assert read[figure] == pytest.approx(rows[figure].to_numpy(), rel=1e-5)
        places = np.array([np.frombuffer(shape[5:], "<f8") for shape in shapes])
        assert places == pytest.approx(rows[["lon", "lat"]].to_numpy(), abs=1e-6)
    assert (town / "o/cells.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_two_plans_get_a_report_that_reproduces_itself(hetgame, town, stop_painting):
    flags = ["--drops", "4", "--method", "max-power", "--json"]
    result = json.loads(hetgame("compare", "today.toml", "proposed.toml", *flags).out)
    before, after = result["methods"]
    assert (before["scenario"], after["scenario"]) == ("today.toml", "proposed.toml")
    assert before["users"] == after["users"] and after["change"]["mean_rate_mbps"]["ci95"][0] > 0
    names = {path.stem for path in (town / "comparison").glob("*.png")}
    assert names == {"rates", "map_rate", "map_sinr", "map_change"}
    page = (town / "comparison/report.html").read_text("utf-8")
    assert "<new>" not in page and "The result rests on placeholders" in page

    loads = sum(snapshot("today.toml", method="max-power", drop=n).stations.users for n in range(4))
    busiest = snapshot("today.toml").stations.loc[loads.idxmax()]
    row = f"<td>{busiest.id}</td><td>=macro</td><td>{busiest.azimuth_deg:g}</td>"
    assert f"<tbody><tr>{row}<td>{loads.max() / 4:.0f}</td>" in page

    blocks = {k: html.unescape(v) for k, v in re.findall(r'<pre id="(\w+)">(.*?)</', page, re.S)}
    for name in ("scenario1", "scenario2"):
        (town / f"{name}.toml").write_text(blocks[name], "utf-8")
    stop_painting()
    again = json.loads(hetgame(*shlex.split(blocks["command"])[1:], "--json").out)
    assert again["methods"][1]["change"] == after["change"]


def test_placeholders_are_flagged_until_they_are_set(hetgame, town):
    both = "placeholders: bandwidth_mhz, tiers.=macro.power_dbm. "
    for command in (["solve"], ["play", "--pricing", "none"], ["simulate", "--drops", "1"]):
        assert both in hetgame(*command, "today.toml").err
    (town / "today.toml").write_text(TODAY.replace("\nbandwidth_mhz = 20", "\nbandwidth_mhz = 40"))
    assert "placeholders: tiers.=macro.power_dbm. " in solve("today.toml").warnings[0]
    assert "placeholders" not in hetgame("solve", "today.toml", "--set", "tiers.1.power_dbm=46").err


def test_users_fall_where_the_demand_is(town):
    (town / "people.csv").write_text("lon,lat,people\n10.005,50.005,3\n10.016,50.009,1\n")
    keys = {"sites.demand_file": town / "people.csv", "sites.demand_column": "people"}
    scenario = load_scenario(town / "today.toml", keys | {"sites.demand_spread_m": 50})
    users = snapshot(scenario).users
    assert (users.lon < 10.01).mean() == pytest.approx(0.75, abs=0.07)
    assert len(users) == pytest.approx(radio.mean_users(scenario), rel=0.2)


@pytest.mark.parametrize("change", ["tiers.macro.sectors=3", "tiers.macro.layout=cluster"])
def test_solve_shows_fitted_surcharges_where_the_formulas_fail(hetgame, change, few_fitting_drops):
    settings = ["area.side_km=3", change]
    design = solve(load_scenario("paper", settings))
    fit = fit_surcharges(design)
    flags = [word for setting in settings for word in ("--set", setting)]
    printed = hetgame("solve", *flags, "--out", ".")
    assert f"{fit.surcharge.max():.4g}" in printed.out and "4 fresh drops" in printed.out
    assert f"{design.surcharge.max():.4g}" not in printed.out and "SPS" not in printed.err
    result = json.loads(Path("result.json").read_text())
    assert result["fit"] == fit.to_dict()
    stored = design.surcharge if "cluster" in change else fit.surcharge
    assert [tier["surcharge"] for tier in result["tiers"]] == stored.tolist()


def test_a_short_run_has_no_note_on_targets_that_it_does_not_show(hetgame, monkeypatch):
    monkeypatch.setattr("hetgame.write_report", lambda *_: None)
    run = ("run", "urban", "--set", "area.side_km=1", "--drops", "1", "--method", "max-power")
    assert "targets" not in hetgame(*run, "--pricing", "none").err
    assert "targets" in hetgame(*run, "--pricing", "none", "--verbose").err
