"""What all commands share: their options, and the checks before their work."""

import errno
import json
import sys
from pathlib import Path

import pytest
import typer

from hetgame import options, sites
from hetgame.cli import app

TOWN = str(Path(__file__).parents[1] / "sweeps/stored/town.toml")
QUICK = {
    "solve": [],
    "play": ["--max-rounds", "2", "--agents", "20"],
    "simulate": ["--drops", "1"],
    "compare": ["--drops", "1"],
    "run": ["--drops", "1", "--max-rounds", "2", "--agents", "20"],
    "sweep": ["--vary", "bandwidth_mhz=1,2,3", "--workers", "1"],
}


@pytest.mark.parametrize("command", ["play", "run", "sweep"])
def test_each_game_option_is_a_flag_with_its_default(command):
    flags = {p.opts[0]: p.default for p in typer.main.get_command(app).commands[command].params}
    assert {o.flag: o.default for o in options.GAME_OPTIONS.values()}.items() <= flags.items()


def test_a_wide_tolerance_ends_the_game_sooner(hetgame):
    usual, wide = (
        json.loads(hetgame("play", "--agents", "100", "--json", *more).out)
        for more in ([], ["--tolerance", "0.05"])
    )
    assert wide["converged"] and wide["rounds"] < usual["rounds"]


@pytest.mark.parametrize("command", [*QUICK, "init"])
def test_an_unwritable_out_is_found_before_the_work(hetgame, command, tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("hetgame.files.TemporaryFile", refuse)
    printed = hetgame(command, *QUICK.get(command, ()), "--out", "new/t.csv", status=2)
    said = printed.err
    assert not printed.out
    assert "cannot write new" in said and "Permission denied" in said
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "out", "folder"),
    [("solve", ".", "result.json"), ("run", ".", "map.png"), ("sweep", "t.csv", "t.png")],
)
def test_a_folder_in_the_place_of_a_file_is_found_too(hetgame, command, out, folder, tmp_path):
    (tmp_path / folder).mkdir()
    printed = hetgame(command, *QUICK[command], "--out", out, status=2)
    assert f"{folder}: a folder has that name" in printed.err and not printed.out


@pytest.mark.parametrize("command", QUICK)
def test_a_command_reads_its_site_file_once(hetgame, command, monkeypatch, stop_painting):
    stop_painting()
    readings, read = [], sites.site_layout
    monkeypatch.setattr(sites, "site_layout", lambda s: readings.append(s) or read(s))
    hetgame(command, TOWN, *QUICK[command])
    assert len(readings) == 1


def test_an_early_end_of_file_is_not_taken_for_an_abort(hetgame, monkeypatch):
    def cut(*_):
        raise EOFError("Ran out of input")

    monkeypatch.setattr("hetgame.cli.job.load_scenario", cut)
    with pytest.raises(RuntimeError, match="ended too early: Ran out of input"):
        hetgame("solve")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep file names in Unicode")
def test_a_file_name_that_is_not_unicode_is_reported_on(hetgame, tmp_path):
    name = "k\udcf6ln.toml"
    assert r"k\xf6ln.toml" in hetgame("init", name).out
    small = ["--set", "area.side_km=2", "--drops", "2", "--method", "max-power"]
    result = json.loads(hetgame("compare", name, "paper", *small, "--json").out)
    assert result["methods"][0]["scenario"] == "k\ufffdln.toml"
    assert r"k\xf6ln.toml" in (tmp_path / "comparison/report.html").read_text("utf-8")
