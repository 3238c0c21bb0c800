"""No command replaces a file that it reads, or leaves an earlier report's files unnamed."""

import re
import shutil
from pathlib import Path

import pytest

from hetgame import InputError, load_scenario, sweep

FILES = Path(__file__).parents[2] / "scenarios"
TOWN = """user_density_per_km2 = 50
bandwidth_mhz = 20
radio = { rate = "attenuated" }
traffic = { demand_mbps = 0.2 }
defaults = { method = "max-power" }
tiers = [{ name = "all", layout = "sites", path_loss = "uma", power_dbm = 46 }]
sites = { file = "cells.csv", boundary_file = "districts.geojson" }
"""
ONCE = ("--drops", "1")


@pytest.fixture(autouse=True)
def town(tmp_path):
    shutil.copy(FILES / "synthetic_cells.csv", tmp_path / "cells.csv")
    shutil.copy(FILES / "synthetic_districts.geojson", tmp_path / "districts.geojson")
    (tmp_path / "town.toml").write_text(TOWN)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "link", "target"),
    [
        ("run town.toml --out .", None, "cells.csv"),
        ("simulate town.toml --out out/..", None, "cells.csv"),
        ("compare town.toml --out .", None, "districts.geojson"),
        ("compare paper town.toml --out out --format svg", "map_rate.svg", "cells.csv"),
        ("capacity town.toml --target-mbps 2 --out out", "curve.csv", "cells.csv"),
        ("solve town.toml --out out", "result.json", "districts.geojson"),
        ("play town.toml --out out", "result.json", "town.toml"),
        ("sweep town.toml --vary seed=1,2 --out cells.csv", None, "cells.csv"),
        ("sweep town.toml --vary seed=1,2 --out out/t.csv", "t.png", "town.toml"),
    ],
)
def test_a_command_refuses_before_the_work(hetgame, town, line, link, target):
    (town / "out").mkdir()
    if link:
        (town / "out" / link).symlink_to(town / target)
    before = contents(town)
    printed = hetgame(*line.split(), status=2)
    assert f"{link or target} is one of the files that are read" in printed.err
    assert not printed.out and contents(town) == before


def test_a_sweep_keeps_off_a_file_that_it_varies(town):
    (town / "blank.csv").write_text("\n")  # which would pass for a table that has no rows yet
    vary = {"sites.file": [town / "cells.csv", town / "blank.csv"]}
    with pytest.raises(InputError, match="one of the files that are read"):
        sweep(load_scenario(town / "town.toml"), vary, out=town / "blank.csv", workers=1)
    assert (town / "blank.csv").read_text() == "\n"


def test_what_an_earlier_report_left_is_named_and_kept(hetgame, town, stop_painting):
    stop_painting()
    first = hetgame("run", "town.toml", *ONCE, "--out", "out", "--format", "svg")
    assert "also holds" not in first.err
    (town / "out/notes.txt").write_text("mine")
    before = contents(town / "out")
    said = hetgame("simulate", "town.toml", *ONCE, "--out", "out").err
    named = re.search(r"not of this result: (.*)\. If", said)[1].split(", ")
    new = {"result.json", "cells.csv", "users.csv", "cells.geojson", "users.geojson"}
    assert set(named) == {path.name for path in before} - new - {"notes.txt"}
    assert {"districts.csv", "map_rate.svg", "scenario.toml"} <= set(named)
    assert contents(town / "out").keys() == before.keys()


def test_a_reports_own_scenario_is_left_alone_when_it_is_run(hetgame, town, stop_painting):
    stop_painting()
    hetgame("run", "town.toml", *ONCE, "--out", "out")
    copy = (town / "out/scenario.toml").read_text()
    said = hetgame(
        "run", "out/scenario.toml", *ONCE, "--set", "bandwidth_mhz=5", "--out", "out"
    ).err
    assert (town / "out/scenario.toml").read_text() == copy and "also holds" not in said


def test_inputs_beside_a_result_are_no_leftovers(hetgame):
    for _ in range(2):
        assert "also holds" not in hetgame("solve", "town.toml", "--out", ".").err
