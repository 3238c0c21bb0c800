import json
from pathlib import Path

import pytest
from pytest import approx

from hetgame import load_scenario, solve
from hetgame.theory import Network

CASES = json.loads((Path(__file__).parents[1] / "reference/paper_network.json").read_text())[
    "cases"
]


@pytest.mark.parametrize("case", CASES)
def test_designs_meet_the_reference(case):
    keys = ("user_density_per_km2", "path_loss_exponent")
    scenario = load_scenario("paper", {key: case[key] for key in keys})
    assert Network.of(scenario).c == approx(case["C"], rel=1e-8)
    for method in ("ssaua", "exact", "max-power"):
        design = solve(scenario, method).to_dict()
        assert design["regime"] == case["regime"]
        assert design["threshold_density_per_km2"] == approx(case["threshold_density_per_km2"])
        for key, expected in case[method.replace("-", "_")].items():
            if isinstance(expected, list):
                assert [tier[key] for tier in design["tiers"]] == approx(expected, abs=1e-6)
            else:
                assert design[key] == approx(expected, rel=1e-8)
