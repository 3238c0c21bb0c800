"""What the planner's opening says of growth, against `capacity` at the ends of the ranges."""

import itertools

import pytest

import hetgame
from hetgame.report.content.planning import opening, tables
from hetgame.wording import figure

TIER = {"name": "all", "layout": "sites", "power_dbm": 46, "path_loss": "uma", "sectors": 3}
OPTIONS = {"target_mbps": 5, "drops": 2}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A town whose demand is at its limit, and in which nothing is a placeholder."""
    file = tmp_path_factory.mktemp("town") / "masts.csv"
    masts = itertools.product([0, 0.3, 0.7, 1.3], repeat=2)
    file.write_text("x_km,y_km\n" + "".join(f"{x},{y}\n" for x, y in masts))
    town = hetgame.Scenario(
        user_density_per_km2=1500,
        bandwidth_mhz=20,
        tiers=[TIER | {"carrier_ghz": 1.8, "tilt_deg": 9}],
        sites={"file": file, "user_spread": "masts"},
        radio={"rate": "attenuated"},
        traffic={"demand_mbps": 0.1},
        defaults={"method": "max-power"},
    )
    return town.changed({"traffic.demand_mbps": limit_mbps(town)})


def limit_mbps(scenario):
    return hetgame.capacity(scenario, **OPTIONS).demand_mbps


def assessed(town, headroom):
    """With a headroom of its own, and with the demand and the bandwidth as placeholders."""
    demand = {"demand_mbps": town.traffic.demand_mbps / headroom}
    changes = {"traffic": demand | {"placeholders": demand}, "placeholders": {"bandwidth_mhz": 20}}
    assessment = hetgame.assess(town.changed(changes), **OPTIONS)
    return assessment.networks[0], " ".join(opening.paragraphs(assessment))


@pytest.mark.parametrize("headroom", [0.7, 1.5])
def test_one_assumption_that_reverses_the_verdict_leaves_it_open(town, headroom):
    network, text = assessed(town, headroom)
    today_mbps = town.traffic.demand_mbps / headroom
    found = {each.key: each.headrooms for each in network.sensitivity.variations}
    truth = [limit_mbps(town.changed({"bandwidth_mhz": mhz})) / today_mbps for mhz in (10, 40)]
    assert found["bandwidth_mhz"] == pytest.approx(truth, rel=0.05)
    assert found["traffic.demand_mbps"] == pytest.approx((2 * headroom, headroom / 2), rel=0.05)
    low, high = network.growth.headroom_range
    assert (low, high) == pytest.approx(truth, rel=0.05)
    assert "cannot yet be told" in text and "one assumption alone" in text
    assert f"from {figure(low, 2)} to {figure(high, 2)} times" in text
    assert "calibrate --counters" in text
    assert "No growth fits" not in text and "Demand can grow" not in text


@pytest.mark.parametrize(("headroom", "width_mhz", "factor"), [(0.3, 40, 2), (3.5, 10, 0.5)])
def test_so_do_several_that_reverse_it_only_together(town, headroom, width_mhz, factor):
    network, text = assessed(town, headroom)
    gain = limit_mbps(town.changed({"bandwidth_mhz": width_mhz})) / town.traffic.demand_mbps
    assert network.sensitivity.together == pytest.approx(headroom * gain * factor, rel=0.05)
    assert network.sensitivity.together in network.growth.headroom_range
    assert "cannot yet be told" in text and "several assumptions together" in text


@pytest.mark.parametrize(("headroom", "verdict"), [(0.1, "No growth fits"), (20, "can grow about")])
def test_a_verdict_that_no_plausible_value_reverses_is_given(town, headroom, verdict):
    _, text = assessed(town, headroom)
    assert verdict in text and "That holds" in text and "cannot yet" not in text


def test_the_worst_cells_rest_on_a_guess_unless_a_file_places_the_users(town, tmp_path):
    (tmp_path / "people.csv").write_text("x_km,y_km,people\n0.4,0.4,5\n0.9,0.9,5\n")
    known = town.changed({"sites.demand_file": tmp_path / "people.csv"})
    for scenario, is_guessed in ((town, True), (known, False)):
        assessment = hetgame.assess(scenario, **OPTIONS)
        section = tables.cell_section(assessment.networks[0])
        assert "to give out" in " ".join(opening.paragraphs(assessment))
        for said in (opening.paragraphs(assessment), section.parts):
            assert (opening.ON_A_GUESS in str(said)) == is_guessed
