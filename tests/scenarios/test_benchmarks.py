"""The benchmarks still run. Their figures are not judged here."""

import runpy
from pathlib import Path

import pytest
from matplotlib import rc_context


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("drop", "Ten times the area"),
        ("radio", "Ten times the area"),
        ("traffic", "Ten times the area"),
        ("association", "Under priced"),
        ("improve", "k_means"),
        ("game", "local game"),
        ("mobility", "row of history"),
        ("counters", "9,600 rows"),
        ("scale", "5,000 sites kept"),
    ],
)
def test_a_quick_run_reaches_its_last_job(name, last, monkeypatch, capsys):
    script = Path(__file__).parents[2] / "scenarios" / f"benchmark_{name}.py"
    monkeypatch.syspath_prepend(script.parent)
    monkeypatch.setattr("sys.argv", [script.name, "--quick"])
    with rc_context():  # importing popgames changes the font of every later figure
        runpy.run_path(str(script), run_name="__main__")
    assert last in capsys.readouterr().out
