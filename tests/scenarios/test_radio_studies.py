"""The studies of the real radio run in quick mode, and show what the manual says."""

from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scenarios")

    def run(name):
        figure, data = import_module(name).study(quick=True)
        figure.draw_without_rendering()
        return data

    return run


def test_the_calibration_follows_the_companies(quick):
    data = quick("radio_calibration")
    assert len(data) == 114 and (data.hetgame_db - data.mean_db).abs().mean() < 1


def test_the_ladder_leaves_the_papers_formula_behind_at_the_adaptive_rate(quick):
    data = quick("radio_ladder").set_index("step")
    assert abs(data.formula_error["+ noise"]) < 40 < -data.formula_error["+ adaptive rate"]
    assert (data.sharing_over_ssaua > 0).all()
