"""Tables that version 0.1.0 wrote (in `stored`) resume, whatever is added to hetgame."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pydantic import create_model

import hetgame
from hetgame import InputError, Scenario, Tier, options, sweep
from hetgame.scenario.base import Section
from hetgame.sweeps import grid, tasks
from hetgame.sweeps.fingerprint import fingerprint

STORED = Path(__file__).parent / "stored"
PAPER = hetgame.load_scenario("paper")
ONE_TIER = [[Tier(name="one", density_per_km2=d, power_dbm=40)] for d in (1, 2, 3)]
SWEEPS = {
    "solve": (PAPER, {"user_density_per_km2": [10, 500.5], "method": ["ssaua", "fair"]}, {}),
    "play": (
        PAPER,
        {"dynamics": ["sequential", "damped"], "start": ["random", [1, 10, 100]]},
        {"task": "play", "agents": 50, "step": 0.05, "max_rounds": 5},
    ),
    "simulate": (
        PAPER.changed({"area.side_km": 3}),
        {"seed": [1, 2, 3]},
        {"task": "simulate", "drops": 2},
    ),
    "town": (STORED / "town.toml", {"tiers.b.power_dbm": [30, 33, 36]}, {}),
    "tiers": (PAPER, {"tiers": ONE_TIER}, {}),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*stored row")


def resume(name, folder, scenario=None, **more):
    """Resume a stored table that lacks its last row, and check that the others are kept."""
    usual, vary, fixed = SWEEPS[name]
    out, counts = folder / "t.csv", []
    out.write_text("".join((STORED / f"{name}.csv").read_text("utf-8").splitlines(True)[:-1]))
    note = {"out": out, "progress": lambda done, _: counts.append(done)}
    table = sweep(scenario or usual, vary, **fixed | note | more)
    before, after = (pd.read_csv(path, dtype=str) for path in (STORED / f"{name}.csv", out))
    assert counts == [len(before) - 1, len(before)]
    assert after[before.columns][:-1].fillna("").equals(before[:-1].fillna(""))
    assert table["error"].isna().all() and table["sweep"].nunique() == 1
    return table


@pytest.mark.parametrize("name", SWEEPS)
def test_a_stored_table_resumes(name, tmp_path):
    resume(name, tmp_path)


def test_it_resumes_with_a_new_version_option_and_column(tmp_path, monkeypatch):
    old = tasks.TASKS["solve"]
    wider = replace(
        old, options=old.options | {"effort": 3}, tier_figures=("spectrum_mhz", *old.tier_figures)
    )
    monkeypatch.setattr(hetgame, "__version__", "9.0")
    monkeypatch.setitem(tasks.TASKS, "solve", wider)
    monkeypatch.setitem(options.OPTIONS, "effort", options.Option("effort", int, 3, ""))
    monkeypatch.setattr(grid, "TASK_OPTIONS", {*grid.TASK_OPTIONS, "effort"})
    with pytest.warns(UserWarning, match="3 stored row.* no .*spectrum_mhz.macro"):
        table = resume("solve", tmp_path)
    assert table["spectrum_mhz.macro"].notna().tolist() == [False, False, False, True]
    assert pd.read_csv(tmp_path / "t.csv")["effort"].tolist() == [3] * 4
    with pytest.raises(InputError, match="different sweep"):
        resume("solve", tmp_path, effort=4)


@pytest.mark.parametrize("change", ["", "top", "tier", "table"])
def test_a_new_key_counts_only_away_from_its_default(change):
    table = create_model("Weather", __base__=Section, rain=(float, 0.0))
    tier = create_model("LaterTier", __base__=Tier, masts=(int, 1))
    keys = {"tiers": (tuple[tier, ...], ...), "weather": (table, table()), "year": (int, 2020)}
    later = create_model("Later", __base__=Scenario, **keys)
    tables = PAPER.model_dump(exclude_none=True)
    tables["tiers"][0]["masts"] = 1 + (change == "tier")
    scenario = later(**tables, year=2020 + (change == "top"), weather={"rain": len(change) // 5})
    same = grid.Grid(PAPER, SWEEPS["solve"][1], "solve", {})
    found = fingerprint("solve", scenario, same.vary, same.options, same.inputs)
    assert (found == pd.read_csv(STORED / "solve.csv")["sweep"][0]) == (not change)


@pytest.mark.parametrize("file", ["sites.csv", "users.csv", "town.toml"])
def test_a_stored_table_is_refused_once_one_of_its_files_changes(file, tmp_path):
    moved = shutil.copytree(STORED, tmp_path / "moved")
    resume("town", tmp_path, moved / "town.toml")
    (moved / file).write_text((moved / file).read_text().replace("3", "2"))
    with pytest.raises(InputError, match="different sweep"):
        resume("town", tmp_path, moved / "town.toml")
