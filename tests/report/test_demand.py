"""Sentences on capacity and growth say whom they count."""

import re
from dataclasses import replace

import pytest

import hetgame
from hetgame.evaluate.cautions import cautions
from hetgame.report.content.capacity import capacity_report
from hetgame.report.content.demand import demand_of_each
from hetgame.report.content.planning.opening import basis, paragraphs
from hetgame.report.content.traffic import remarks

HEAVY = {"name": "heavy", "share": 0.2, "demand_mbps": 0.8}


@pytest.fixture
def village(tmp_path):
    """Masts so far apart that many users indoors are refused."""
    (tmp_path / "masts.csv").write_text("x_km,y_km\n0,0\n2,0\n0,2\n2,2\n1,1\n")
    tier = {"name": "all", "layout": "sites", "path_loss": "uma", "power_dbm": 46, "sectors": 3}
    return hetgame.Scenario(
        user_density_per_km2=60,
        bandwidth_mhz=100,
        tiers=[tier | {"carrier_ghz": 3.5}],
        sites={"file": tmp_path / "masts.csv", "margin_km": 0},
        radio={"rate": "attenuated", "indoor_share": 0.8},
        traffic={"demand_mbps": 0.04},
        defaults={"method": "max-power"},
    )


def test_groups_are_scaled_alike_and_weighed_by_their_shares(village):
    plain = {"name": "plain", "share": 0.3}
    mixed = village.changed({"groups": [HEAVY, plain]})
    assert demand_of_each(mixed, 0.03, "each") == (  # 0.2 × 0.6 + 0.8 × 0.03
        "0.144 Mbit/s each on average (0.6 in the group heavy and 0.03 for the rest)"
    )
    light = {"name": "light", "share": 0.8, "demand_mbps": 0.1}
    assert demand_of_each(village.changed({"groups": [HEAVY, light]}), 0.02, "each") == (
        "0.12 Mbit/s each on average (0.4 in the group heavy and 0.05 in the group light)"
    )
    assert demand_of_each(village.changed({"groups": [plain]}), 0.03, "each") == "0.03 Mbit/s each"


def test_a_gain_in_capacity_stands_beside_the_refusals_and_the_traffic(village):
    weak = village.changed({"tiers.all.power_dbm": 36})
    found = hetgame.capacity({"strong": village, "weak": weak}, 2, drops=2)
    before, after = found.compared
    traffic_gain = after.traffic_mbps_per_km2 / before.traffic_mbps_per_km2 - 1
    (sentence,) = capacity_report(found).blocks[0].paragraphs
    assert "the capacity of an admitted user changes" in sentence
    assert sentence.endswith(
        f"while the refused share goes from {before.refused_share:.1%} to "
        f"{after.refused_share:.1%} and the traffic that fits changes by {traffic_gain:+.1%}."
    )


def test_growth_counts_the_admitted_and_names_the_groups(village):
    assessment = hetgame.assess(village.changed({"groups": [HEAVY]}), drops=2)
    (network,) = assessment.networks
    admitted = 1 - network.simulation.refused_share
    network = replace(network, simulation=replace(network.simulation, share_at_target=0.8))
    rates, growth = paragraphs(replace(assessment, networks=(network,)))[:2]
    assert 0.1 < admitted < 0.9
    assert f"Of all users, {admitted * 0.8:.1%} reach" in rates
    assert f"95% of the admitted users (who are {admitted:.1%} of all)" in growth
    stated = re.search(
        r"to (\S+) Mbit/s a subscriber on average \((\S+) in the group heavy", growth
    )
    headroom = network.growth.headroom
    assert float(stated[1]) == pytest.approx(0.192 * headroom, rel=0.05)
    assert float(stated[2]) == pytest.approx(0.8 * headroom, rel=0.05)
    assert "0.192 Mbit/s each on average (0.8 in the group heavy" in basis(assessment)


def test_demand_that_an_uncounted_cell_loses_is_told_of(village):
    assessment = hetgame.assess(village, drops=1)
    (network,) = assessment.networks
    assert (
        network.simulation.overloaded_cells == 0 and "overloaded" not in paragraphs(assessment)[1]
    )
    lossy = replace(network.simulation, uncarried_share=0.031)
    opening = paragraphs(replace(assessment, networks=(replace(network, simulation=lossy),)))
    for sentences in (opening, remarks(lossy), cautions(lossy)):
        assert "is overloaded, and 3.1% of the demand is not carried" in " ".join(sentences)
