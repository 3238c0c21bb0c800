"""The closed form of handovers against reference values, and where a design claims it."""

import json
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame import theory

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "handovers.json").read_text())
CARS = hetgame.load_scenario("paper", {"mobility.speed_kmh": 50})


@pytest.mark.parametrize("method", ["max-power", "ssaua"])
def test_a_design_predicts_the_reference(method):
    design = hetgame.solve(CARS, method)
    expected = REFERENCE[method.replace("-", "_")]
    by_tiers = np.array(expected["from_tier_to_tier_per_km"])
    assert np.array(design.from_tier_to_tier_per_km) == pytest.approx(by_tiers, abs=2e-6)
    assert design.handovers_per_km == pytest.approx(expected["total_per_km"], abs=2e-6)
    assert design.handovers_per_hour == pytest.approx(50 * expected["total_per_km"])


def test_unused_tiers_leave_one_tiers_rate():
    rates = theory.handovers_per_km(np.array([1.0, 9.0]), np.array([0.0, 1.0]))
    assert rates == pytest.approx(np.array([[0, 0], [0, 12 / np.pi]]))


def test_groups_weigh_in_by_their_speeds():
    groups = [{"name": "still", "share": 0.4, "speed_kmh": 0}, {"name": "usual", "share": 0.1}]
    design = hetgame.solve(CARS.changed({"groups": groups}))
    assert design.handovers_per_hour == pytest.approx(30 * design.handovers_per_km)


@pytest.mark.parametrize(
    "changes",
    [
        {"mobility.hysteresis_db": 3},
        {"tiers.pico.shadowing_db": 6},
        {"tiers.macro.layout": "hex"},
        {"tiers.macro.sectors": 3},
        {"tiers.pico.path_loss": "umi"},
    ],
)
def test_nothing_is_predicted_beyond_the_formula(changes):
    assert hetgame.solve(CARS.changed(changes), "max-power").to_dict()["handovers_per_km"] is None
