"""The flags of `hetgame sweep`."""

import json
import logging
from functools import partial

import pytest


@pytest.fixture
def sweep(hetgame):
    return partial(hetgame, "sweep", "--workers", "1")


def test_words_ranges_and_lists_are_values(sweep):
    grid = ["max-rounds=1..2,4", "pricing=sps, none", "start=random,[1,10,100]"]
    printed = sweep("--task", "play", "--agents", "50", "--json", *(f"--vary={v}" for v in grid))
    rows = json.loads(printed.out)["rows"]
    assert [row["rounds"] for row in rows] == [1] * 4 + [2] * 4 + [4] * 4
    assert [row["surcharge.pico"] > 0 for row in rows[:4]] == [True, True, False, False]
    assert rows[1]["start"] == "[1, 10, 100]" and rows[1]["error"] is None


def test_a_sweep_whose_points_all_fail_exits_with_1_and_has_its_table(sweep, tmp_path):
    assert "1 of 2 points failed" in sweep("--vary", "bandwidth_mhz=0,1", "--out", "a.csv").err
    assert "2 of 2 points failed" in sweep("--vary", "bandwidth_mhz=0,-1", status=1).err
    assert len((tmp_path / "sweep.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--vary", "seed"], "KEY=V1,V2"),
        (["--vary", "seed=1", "--vary", "seed=2"], "twice"),
        (["--vary", "seed=5..1"], "a range rises"),
        (["--vary", "path_loss_exponent=3..4.5"], "whole numbers"),
        (["--vary", "seed=2,3", "--seed", "1"], "both given and varied"),
        (["--vary", "seed=1", "--drops", "3"], "--task simulate"),
        (["--vary", "seed=1", "--format", "jpeg"], "--format"),
        (["--vary", "seed=1", "--out", "t.png"], ".csv"),
        (["--vary", "seed=1", "--plot", "bias_db.pic"], "did you mean 'bias_db.pico'"),
    ],
)
def test_bad_flags_write_nothing(sweep, tmp_path, arguments, cause):
    assert cause in sweep(*arguments, status=2).err
    assert not list(tmp_path.iterdir())


def test_hetgames_notices_are_heard_and_dasks_tracebacks_are_not(sweep, monkeypatch, caplog):
    def perform(*_):
        logging.getLogger("hetgame").warning("Compiling")
        logging.getLogger("distributed.client").error("Traceback")
        return {}

    monkeypatch.setattr("hetgame.sweeps.worker.perform", perform)
    sweep("--vary", "bandwidth_mhz=1")
    assert caplog.messages == ["Compiling"]


def test_keys_move_together_and_the_plot_comes_in_other_formats(sweep, tmp_path):
    vary = ["--vary", "bandwidth_mhz=10,20", "--vary", "tiers.pico.power_dbm=30,36"]
    printed = sweep(*vary, "--together", "bandwidth_mhz, tiers.pico.power_dbm", "--format", "svg")
    assert "at 2 points" in printed.out and "Power of pico (dBm)" in printed.out
    assert "Bandwidth (MHz)" in (tmp_path / "sweep.svg").read_text("utf-8")
    assert (tmp_path / "sweep.png").exists()
