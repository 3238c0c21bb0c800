"""`compare` with designs of one's own, and with several scenarios on the same users."""

import numpy as np
import pytest

import hetgame

SPLIT = hetgame.load_scenario("paper", {"area.side_km": 3, "radio.rate": "cqi"})
SHARED = SPLIT.changed({f"tiers.{name}.band": "one" for name in SPLIT.names})


def test_designs_stand_beside_methods_under_names_of_their_own():
    design = hetgame.solve(SPLIT)
    tried = [design.changed(bias_db={"femto": level}) for level in (0, 25)]
    rows = hetgame.compare(SPLIT, methods=[design, "ssaua", *tried], drops=2).methods
    assert [row.method for row in rows] == ["max-power", "ssaua 2", "ssaua", "changed", "changed 2"]
    assert rows[1].mean_rate_mbps == rows[2].mean_rate_mbps
    assert (
        rows[4].mean_rate_mbps == hetgame.simulate(SPLIT, design=tried[1], drops=2).mean_rate_mbps
    )


def test_scenarios_are_compared_as_each_is_simulated_alone():
    common = {"drops": 3, "target_mbps": 1}
    result = hetgame.compare({"split": SPLIT, "shared": SHARED}, methods=["fair"], **common)
    keys = [(row.scenario, row.method) for row in result.methods]
    assert keys == [(s, m) for s in ("split", "shared") for m in ("max-power", "fair")]
    before, after = (hetgame.simulate(s, method="fair", **common) for s in (SPLIT, SHARED))
    row = result.methods[3]
    assert row.difference_mbps == pytest.approx(
        after.mean_rate_mbps - result.methods[0].mean_rate_mbps
    )
    changes = dict(vars(row.change))
    growth = after.rate_geometric_mean_mbps / before.rate_geometric_mean_mbps
    assert changes.pop("geometric_mean_gain").value == pytest.approx(growth - 1)
    for name, difference in changes.items():
        assert difference.value == pytest.approx(getattr(after, name) - getattr(before, name))
    assert result.methods[1].change is None
    assert not any("SPS" in warning for warning in result.warnings)  # no surcharge is shown


def test_the_intervals_on_differences_match_their_spread_over_seeds():
    paper = hetgame.load_scenario("paper", {"area.side_km": 2.5})
    pair = [paper, paper.changed({"tiers.femto.power_dbm": 44})]
    changes = [
        hetgame.compare(pair, methods=[], drops=8, seed=seed, workers=1).methods[1].change
        for seed in range(24)
    ]
    for name in ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps"):
        found = [getattr(change, name) for change in changes]
        centre = np.mean([difference.value for difference in found])
        assert sum(d.ci95[0] <= centre <= d.ci95[1] for d in found) >= 20
        half = np.mean([d.ci95[1] - d.value for d in found])
        assert half < 4 * np.std([d.value for d in found])


@pytest.mark.parametrize(
    ("scenarios", "cause"),
    [
        ([SPLIT, SPLIT.changed({"area.side_km": 4})], "scenario 2: its users are not those of"),
        (["paper", "paper"], "paper is listed twice"),
        ([], "at least one"),
        (5, "give a Scenario"),
    ],
)
def test_scenarios_that_cannot_be_paired_are_refused(scenarios, cause):
    with pytest.raises(hetgame.InputError, match=cause):
        hetgame.compare(scenarios, drops=1)
