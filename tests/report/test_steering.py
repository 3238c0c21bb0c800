"""The words on steering are true whichever way the figures fall."""

from dataclasses import replace

import pytest

import hetgame
from hetgame.evaluate.differences import Difference
from hetgame.report.content import steering, traffic

ALL = ["bias", "selfish", "priced"]
COMMON = {"methods": ["max-power"], "drops": 3}


@pytest.fixture(scope="module")
def city():
    return hetgame.load_scenario("urban-traffic", {"area.side_km": 1, "traffic.demand_mbps": 6})


@pytest.fixture(scope="module")
def rows(city):
    return hetgame.compare(city, association=ALL, target_mbps=150, **COMMON).methods


def falling(rows, shares, means):
    """The rows with other figures. Each change has a margin of 2 points, or of 10%."""
    made = []
    for row, share, mean in zip(rows, shares, means, strict=True):
        changes = tuple(
            replace(
                change,
                share_at_target=Difference.around(share - other.share_at_target, 0.02),
                geometric_mean_gain=Difference.around(
                    mean / other.rate_geometric_mean_mbps - 1, 0.1
                ),
            )
            for other, change in zip(made, row.association_changes, strict=True)
        )
        figures = {"share_at_target": share, "rate_geometric_mean_mbps": mean}
        made.append(replace(row, association_changes=changes, **figures))
    return made


@pytest.mark.parametrize(
    ("shares", "means", "words"),
    [
        (
            (0.51, 0.6, 0.82),
            (1.3, 2, 7),
            "Against selfish (the better of the other two), priced raises that share by 22 "
            "percentage points (95% interval +20.0 to +24.0). It raises the geometric mean "
            "throughput by 250% (95% interval +240% to +260%).",
        ),
        (
            (0.99, 0.95, 0.91),
            (40, 48, 60),
            "Against bias (the better of the other two), priced lowers that share by 8 percentage "
            "points (95% interval -10.0 to -6.0). Against selfish, it raises the geometric mean "
            "throughput by 25% (95% interval +15% to +35%).",
        ),
        (
            (0.9, 0.8, 0.9),
            (50, 40, 48),
            "priced leaves that share as it is. It lowers the geometric mean throughput by 4% "
            "(95% interval -14% to +6%), which may be chance.",
        ),
    ],
)
def test_prices_are_set_against_the_stronger_of_the_others(rows, shares, means, words):
    text = steering.paragraph(falling(rows, shares, means))
    assert words in text
    assert f"{shares[1]:.1%} if each picks its own cell (selfish)" in text
    assert text.endswith("and not what networks do now.")


def test_each_change_is_that_of_the_pair_compared_alone(city, rows):
    _, priced = hetgame.compare(city, association=ALL[1:], target_mbps=150, **COMMON).methods
    assert [len(row.association_changes) for row in rows] == [0, 1, 2]
    from_bias, from_selfish = rows[2].association_changes
    assert from_bias == rows[2].change
    for name in ("share_at_target", "geometric_mean_gain"):
        alone = getattr(priced.change, name).ci95
        assert getattr(from_selfish, name).ci95 == pytest.approx(alone)
        assert getattr(from_bias, name).ci95 != pytest.approx(alone)


def test_the_tables_have_each_pair_and_the_intervals(rows):
    figures, changes, _ = steering.tables(falling(rows, (0.51, 0.6, 0.82), (1.3, 2, 7)))
    low, high = rows[1].share_at_target_ci95
    assert figures[2][0] == "selfish"
    assert figures[2][1].startswith(f"60.0% ({low:.1%} to ") and low < high
    assert changes[2][:2] == ["From bias to priced", "+31.0 (+29.0 to +33.0)"]
    assert changes[3] == [
        "From selfish to priced",
        "+22.0 (+20.0 to +24.0)",
        "+250% (+240% to +260%)",
    ]


def test_an_association_is_set_against_the_same_method(city):
    both = {"methods": ["max-power", "ssaua"], "association": ALL[:2], "drops": 1}
    _, biased, _, selfish = hetgame.compare(city, **both).methods
    gain = selfish.mean_rate_mbps - biased.mean_rate_mbps
    assert selfish.change.mean_rate_mbps.value == pytest.approx(gain)
    against = [row.against for row in hetgame.capacity(city, 50, **both).compared]
    assert against == [None, "max-power/bias", "max-power/bias", "ssaua/bias"]


def test_a_capacity_is_also_set_against_the_best_earlier_association(city):
    found = hetgame.capacity(city, 50, association=ALL, method="max-power", drops=1)
    obedient, selfish, priced = found.compared
    assert obedient.demand_mbps < selfish.demand_mbps != priced.demand_mbps
    assert (priced.against, priced.rival, selfish.rival) == (obedient.method, selfish.method, None)
    gain = priced.demand_mbps / selfish.demand_mbps - 1
    assert priced.gain_over_rival.value == pytest.approx(gain)


def test_the_restless_at_a_capacity_are_those_of_a_simulation_there(city, monkeypatch):
    from hetgame.evaluate.bottlenecks import bottlenecks
    from hetgame.evaluate.demand_trials import DemandTrials

    monkeypatch.setattr("hetgame.radio.traffic.equilibrium._FEW_MOVES", 1)
    busy = city.changed({"traffic.association": "selfish", "traffic.demand_mbps": 15})
    design = hetgame.solve(busy, "max-power")
    drops = hetgame.radio.DropSet([design.scenario], 1, range(2))
    limits = bottlenecks(DemandTrials(drops, design), 15, 50)
    found = hetgame.simulate(design.scenario, design=design, drops=2)
    assert found.restless_share * found.users > 1
    assert limits.restless_share == pytest.approx(found.restless_share, rel=0.1)
    assert limits.restless_gain == pytest.approx(found.restless_gain, rel=0.1)
    (sentence,) = traffic.on_the_restless(found)
    assert f"{found.restless_share:.1%} of the users are still restless" in sentence
    assert f"{found.restless_gain:.1%} of the rate" in sentence


def test_a_tuned_design_says_that_it_was_tuned_under_the_bias(rows):
    from hetgame.evaluate.cautions import on_the_tuning

    tuned = [replace(row.design, tuning="some") for row in rows]
    assert [len(list(on_the_tuning(design))) for design in tuned] == [0, 1, 1]
    assert not list(on_the_tuning(rows[2].design))
