"""`run` and `compare` on real sites: the planner's report."""

import html
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hetgame import load_scenario, place, play, run
from hetgame.evaluate.planning import assess
from hetgame.report.content.planning.opening import paragraphs
from hetgame.report.maps.ground import draw_ground
from hetgame.report.style import new_figure

FILES = Path(__file__).parents[2] / "scenarios"
TOWN = """name = "<Quay>"
user_density_per_km2 = 200
bandwidth_mhz = 20
radio = { rate = "attenuated" }
placeholders = { bandwidth_mhz = 20 }
defaults = { method = "max-power" }
tiers = [{ name = "all", layout = "sites", path_loss = "uma", power_dbm = 46, sectors = 3 }]

[sites]
file = "cells.csv"
id_column = "site"
boundary_file = "districts.geojson"
"""
BUSY = ("--set", "traffic.demand_mbps=0.2", "--drops", "2")


@pytest.fixture(autouse=True)
def town(tmp_path):
    shutil.copy(FILES / "synthetic_cells.csv", tmp_path / "cells.csv")
    districts = (FILES / "synthetic_districts.geojson").read_text()
    (tmp_path / "districts.geojson").write_text(districts.replace("Harbour", "=Häfen"), "utf-8")
    (tmp_path / "town.toml").write_text(TOWN)
    return tmp_path


def words(text):
    return " ".join(text.split())


def test_a_run_opens_with_the_answer_and_its_folder_can_move(hetgame, town):
    printed = hetgame("run", "town.toml", *BUSY, "--target-mbps", "5", "--out", "a/report")
    result = json.loads((town / "a/report/result.json").read_text())
    simulation, network = result["simulation"], result["network"]
    name, answer, growth, limits = printed.out.split("\n\n")[:4]
    assert name == "<Quay> in the busy hour"
    assert f"{simulation['share_at_target']:.1%} of users reach the target of 5" in words(answer)
    assert f"{network['growth']['demand_mbps']:.2g} Mbit/s a subscriber" in words(growth)
    assert network["cells"][0]["id"] in limits

    page = (town / "a/report/report.html").read_text("utf-8")
    assert "<Quay>" not in page and words(answer) in html.unescape(page)
    assert not re.search("Converged|Design|same time", page + printed.out + printed.err)
    for assumed in ("spread evenly", "0°, 120° and 240°", "leaves", "bandwidth_mhz"):
        assert assumed in page and assumed in printed.err
    assert "<th>On the map</th>" in page and "<td>1</td></tr>" in page
    maps = {path.stem for path in (town / "a/report").glob("map_*.png")}
    assert maps == {"map_rate", "map_sinr", "map_utilisation"}

    table = pd.read_csv(town / "a/report/districts.csv", encoding="utf-8-sig")
    shapes = json.loads((town / "a/report/districts.geojson").read_text("utf-8"))["features"]
    medians = [district["rate_median_mbps"] for district in network["districts"]]
    assert "'=Häfen" in set(table.name) and list(table.rate_median_mbps) == pytest.approx(medians)
    assert [shape["properties"]["rate_median_mbps"] for shape in shapes] == medians

    moved = town / "moved"
    moved.mkdir()
    for name in ("a", "cells.csv", "districts.geojson"):
        (town / name).rename(moved / name)
    assert place(moved / "a/report/scenario.toml").traffic.demand_mbps == 0.2


def test_the_result_is_the_same_with_and_without_the_flag(hetgame, town, stop_painting):
    stop_painting()
    overloaded = ("run", "town.toml", *BUSY, "--set", "traffic.demand_mbps=2")
    printed = hetgame(*overloaded, "--json")
    result = json.loads(printed.out)
    assert "In the game" in str(result["game"]["warnings"]) and "In the game" not in printed.err
    assert result["game"]["converged"] and result["simulation"]["target_mbps"] == 2
    assert "cells are overloaded" in printed.err
    plain = hetgame(*overloaded, "--out", "plain")
    assert json.loads((town / "plain/result.json").read_text()) == result
    assert "cells are overloaded" in words(plain.out) and "overloaded" not in plain.err


def test_many_subscribers_play_briefly_unless_an_option_asks(town, monkeypatch):
    monkeypatch.setattr("hetgame.report.run._MANY_LINKS", 100)
    limits = []

    def watched(*arguments, **rules):
        limits.append(rules["max_rounds"])
        return play(*arguments, **rules)

    monkeypatch.setattr("hetgame.report.run.play", watched)
    busy = load_scenario(town / "town.toml", {"traffic.demand_mbps": 0.2})
    assert run(busy, drops=1).game.converged and limits == [12]
    asked = run(busy, drops=1, max_rounds=2)
    assert asked.shown_game.rounds <= 2 and "--max-rounds 2" in asked.command


def test_without_traffic_it_is_said_once_and_the_json_keeps_its_game(hetgame, town):
    (town / "out").mkdir()
    (town / "out/scenario.toml").write_text("# my own")
    printed = hetgame("run", "town.toml", "--drops", "2", "--out", "out")
    page = (town / "out/report.html").read_text("utf-8")
    for text in (printed.out + printed.err, page):
        assert words(text).count("at the same time") == 1 and "Converged" not in text
    assert json.loads((town / "out/result.json").read_text())["game"]["converged"]
    assert (town / "out/scenario.toml").read_text() == "# my own"
    assert hetgame("simulate", "town.toml", "--drops", "1").err.count("at the same time") == 1


def test_next_year_is_compared_without_identical_rows(hetgame, town):
    more = load_scenario(town / "town.toml", {"user_density_per_km2": 300})
    (town / "next.toml").write_text(more.to_toml())
    printed = hetgame("compare", "town.toml", "next.toml", "--drops", "3", "--verbose")
    result = json.loads((town / "comparison/result.json").read_text())
    assert len(result["methods"]) == 8 and "ssaua" not in printed.out + printed.err
    (whole,) = result["networks"][1]["effects"]
    assert whole["after"]["mean_rate_mbps"] == pytest.approx(
        whole["before"]["mean_rate_mbps"] / 1.5, rel=0.1
    )
    assert "From town.toml to next.toml, the median user over the whole" in words(printed.out)
    assert "the median under town.toml goes" in words(printed.out)


def test_users_who_are_refused_only_in_the_margin_are_not_denied(town):
    assessment = assess(load_scenario(town / "town.toml", {"traffic.demand_mbps": 0.2}), drops=1)
    (network,) = assessment.networks
    network = replace(network, simulation=replace(network.simulation, refused_share=0))
    users = network.sample.users
    for refused, ending in ((False, "seen."), (~users["sampled"], "seen, except near the edge.")):
        users["refused"] = refused
        assert paragraphs(replace(assessment, networks=(network,)))[0].endswith(ending)


def test_the_axes_and_the_scale_bar_are_true(town):
    layout = place(town / "town.toml").layout
    ax = new_figure()[1]
    draw_ground(ax, layout)
    left, bottom = ax.get_xlim()[0], ax.get_ylim()[0]
    on_south = layout.to_degrees(np.array([(x, bottom) for x in ax.get_xticks()]))[:, 0]
    on_west = layout.to_degrees(np.array([(left, y) for y in ax.get_yticks()]))[:, 1]
    lons = [-float(label.get_text().removesuffix("°W")) for label in ax.get_xticklabels()]
    lats = [float(label.get_text().removesuffix("°N")) for label in ax.get_yticklabels()]
    assert len(lons) > 1 and lons == pytest.approx(on_south, abs=1e-6)
    assert len(lats) > 1 and lats == pytest.approx(on_west, abs=1e-6)
    (bar,) = ax.artists
    assert bar.txt_label.get_text() == f"{bar.size_bar.get_children()[0].get_width():g} km"


def test_two_squares_with_different_numbers_of_users_get_a_report(hetgame, town):
    more = load_scenario("paper", {"user_density_per_km2": 200})
    (town / "more.toml").write_text(more.to_toml())
    small = ("--set", "area.side_km=2", "--drops", "2", "--method", "max-power")
    hetgame("compare", "paper", "more.toml", *small)
    page = (town / "comparison/report.html").read_text("utf-8")
    gain, loss = re.search(r"(\S+)% gain more .* and (\S+)% lose", page).groups()
    assert float(gain) == 0 and float(loss) > 50


def test_one_scenario_is_mapped_against_max_power(hetgame, town, stop_painting):
    stop_painting()
    small = '{name="small", layout="poisson", density_per_km2=5, path_loss="umi", power_dbm=30}'
    (town / "town.toml").write_text(TOWN.replace("sectors = 3 }", f"sectors = 3 }}, {small}"))
    hetgame("compare", "town.toml", "--method", "fair", "--drops", "1", "--out", "fair")
    assert (town / "fair/map_change.png").exists()
    assert "Against max-power, blue" in (town / "fair/report.html").read_text("utf-8")
