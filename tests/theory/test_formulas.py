import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from hetgame import load_scenario, solve, theory

PAPER = load_scenario()
COVERAGE = json.loads(
    (Path(__file__).parents[1] / "reference/single_tier_coverage.json").read_text()
)


@pytest.mark.parametrize("exponent", [2.5, 3, 4, 6])
@pytest.mark.parametrize("threshold", [0.01, 0.2, 1, 100])
def test_c_is_the_papers_integral(threshold, exponent):
    scale = threshold ** (2 / exponent)
    integral = quad(lambda t: 1 / (1 + t ** (exponent / 2)), 1 / scale, np.inf)[0]
    assert theory.interference_constant(threshold, exponent) == approx(scale * integral)


def test_bias_and_shares_invert_each_other():
    network = theory.Network.of(PAPER)
    shares = np.vstack([np.random.default_rng(0).dirichlet(np.ones(3), 20), [0, 0.4, 0.6]])
    bias = theory.bias_from_shares(network, shares)
    assert theory.shares_from_bias(network, bias) == approx(shares)


def test_cell_area_shape_meets_known_values():
    network = theory.Network.of(PAPER)
    # A Poisson–Voronoi cell's area has variance 0.280176 at unit mean.
    assert theory.cell_area_shape(network, np.array([0, 1.0, 0]))[1] == approx(1 / 0.280176, 1e-4)
    max_power = solve(PAPER, "max-power").association_share
    assert theory.cell_area_shape(network, max_power) == approx([8.02, 3.44, 1.91], abs=0.01)


@pytest.mark.parametrize("case", COVERAGE["cases"])
def test_predicted_coverage_meets_the_reference(case):
    tier = {"name": "only", "density_per_km2": case["density_per_km2"], "power_dbm": 30}
    changes = {
        "tiers": [tier],
        "bandwidth_mhz": 1,
        "path_loss_exponent": case["path_loss_exponent"],
    }
    if ratio := case["noise_over_power_at_1km"]:
        # Noise in 1 MHz is -114 dBm, which is 144 dB below the station.
        changes["noise"] = {"figure_db": 0, "path_loss_at_1km_db": 144 + 10 * math.log10(ratio)}
    predicted = [
        solve(PAPER.changed({**changes, "sir_threshold_db": db})).tiers[0].coverage
        for db in case["threshold_db"]
    ]
    assert predicted == approx(case["coverage"], abs=1e-5)
