"""Plans with different site files are compared on the first one's area and users."""

import numpy as np
import pytest
from pyproj import Transformer

import hetgame
from hetgame.evaluate.pairing import on_the_same_users, sampling_notes
from hetgame.radio.paired_drops import paired_drops

TODAY = np.random.default_rng(0).uniform((10, 50), (10.04, 50.03), (14, 2)).round(5)
NEW = [(10.02, 50.015), (10.06, 50.04)]  # one among the others, and one beyond them


@pytest.fixture
def plan(tmp_path):
    def write(name, points, header="lon,lat", **sites):
        np.savetxt(tmp_path / name, points, "%.8f", ",", header=header, comments="")
        tier = {"name": "all", "layout": "sites", "power_dbm": 46, "path_loss": "uma"}
        keys = {"tiers": [tier], "sites": {"file": tmp_path / name, **sites}}
        return hetgame.load_scenario("paper", keys)

    return write


def rates(*scenarios):
    result = hetgame.compare(scenarios, methods=[], drops=2)
    return [row.mean_rate_mbps for row in result.methods], " ".join(result.warnings)


def test_another_site_file_comes_to_the_same_as_adding_its_sites(plan):
    today, longer = plan("today.csv", TODAY), np.vstack([TODAY, NEW])
    added = [{"id": k, "lon": lon, "lat": lat} for k, (lon, lat) in enumerate(NEW)]
    expected = hetgame.simulate(today.changed({"sites.add": added}), method="max-power", drops=2)
    metres = np.column_stack(Transformer.from_crs(4326, 25832, always_xy=True).transform(*longer.T))
    (before, *after), warnings = rates(
        today, plan("new.csv", longer), plan("utm.csv", metres, "x,y", crs=25832)
    )
    assert after == pytest.approx([expected.mean_rate_mbps] * 2, rel=1e-9)
    assert after[0] != before
    assert "on the area and the users of scenario 1" in warnings
    assert "1 site stands outside that area" in warnings


def test_copies_of_one_list_of_users_are_the_same_users(plan):
    people = np.random.default_rng(1).uniform((10.01, 50.01), (10.03, 50.02), (40, 2))
    copies = [plan(name, people).sites.file for name in ("a.csv", "b.csv")]
    today = plan("today.csv", TODAY, users_file=copies[0])
    fewer = plan("fewer.csv", TODAY[TODAY[:, 0] < TODAY[:, 0].max()], users_file=copies[1])
    rows = hetgame.compare([today, fewer], methods=[], drops=1).methods
    first, later = (hetgame.snapshot(row.design.scenario, design=row.design) for row in rows)
    assert first.users[["lon", "lat"]].equals(later.users[["lon", "lat"]])
    assert (len(first.stations), len(later.stations)) == (14, 13)


def test_plans_that_ask_for_other_users_are_refused_with_the_cause(plan):
    today = plan("today.csv", TODAY)
    for later, cause in [
        (today.changed({"sites.users_file": today.sites.file}), "sites.users_file$"),
        ("paper", "kind of ground"),
        (plan("far.csv", TODAY + 1), "no site is in the first scenario's area"),
        (plan("plain.csv", (TODAY - (10, 50)) * 100, "x,y", crs="km"), "give both a CRS"),
    ]:
        with pytest.raises(hetgame.InputError, match=cause):
            rates(today, later)


def test_a_wider_margin_in_one_plan_counts_for_both_and_is_said_to(plan):
    today = plan("today.csv", TODAY)
    inner = today.changed({"sites.margin_km": 0.6})
    both, warnings = rates(today, inner)
    assert both == rates(inner)[0] * 2 and "count in all" in warnings
    assert "count in all" not in rates(today, today.changed({"bandwidth_mhz": 5}))[1]


@pytest.mark.parametrize("factor", [0.5, 1.5])
def test_fewer_users_are_among_the_more_and_all_are_poisson(plan, factor):
    today = hetgame.place(plan("today.csv", TODAY))
    later = today.with_user_density(factor * today.user_density_per_km2)
    counts = []
    for index in range(100):
        ours, theirs = paired_drops([today, later], 1, index)
        fewer, more = sorted(({*map(tuple, drop.users)} for drop in (ours, theirs)), key=len)
        assert fewer < more
        assert np.array_equal(theirs.sampled, later.layout.sampled(theirs.users))
        counts.append(len(theirs.users))
    assert np.array_equal(ours.users, hetgame.radio.draw_drop(today, 1, index).users)
    assert np.mean(counts) == pytest.approx(later.mean_users, rel=0.02)
    assert np.var(counts) == pytest.approx(later.mean_users, rel=0.35)


def test_twice_the_users_get_half_the_rate(plan):
    today = plan("today.csv", TODAY)
    (before, after), notes = rates(today, today.changed({"user_density_per_km2": 200}))
    assert after == pytest.approx(before / 2, rel=0.1)
    assert "The fewer are among the more" in notes


def test_keys_that_only_write_down_a_guess_leave_the_users_paired(plan, tmp_path):
    (tmp_path / "people.csv").write_text("lon,lat,people\n10.02,50.015,3\n10.025,50.02,1\n")
    demand = {"demand_file": tmp_path / "people.csv", "demand_column": "people"}
    today = plan("today.csv", TODAY, **demand)
    longer = plan("new.csv", np.vstack([TODAY, NEW]), **demand, demand_crs="EPSG:4326")
    even = plan("today.csv", TODAY)
    placements = on_the_same_users([today, longer, even], 1)
    first, second, third = paired_drops(list(placements.values()), 1, 0)
    assert np.array_equal(first.users, second.users)
    assert third.users.std() > 1.5 * first.users.std()
    assert ["none is paired" in note for note in sampling_notes(placements, 1)] == [True]


def test_a_plan_on_a_wider_area_keeps_its_number_of_users(plan):
    today = hetgame.place(plan("today.csv", TODAY))
    wider = hetgame.place(plan("new.csv", np.vstack([TODAY, NEW])))
    density = 1.2 * today.mean_users / wider.layout.area_km2
    grown = wider.written.changed({"user_density_per_km2": density})
    _, moved = on_the_same_users([today, grown], 1).values()
    assert moved.mean_users == pytest.approx(1.2 * today.mean_users)


def test_drops_that_are_all_the_same_give_a_difference_no_interval(plan):
    people = np.random.default_rng(1).uniform((10.01, 50.01), (10.03, 50.02), (40, 2))
    today = plan("today.csv", TODAY, users_file=plan("people.csv", people).sites.file)
    steady = today.changed({"tiers.all.path_loss": "power-law"})
    rows = hetgame.compare(
        [steady, steady.changed({"bandwidth_mhz": 5})], methods=[], drops=3
    ).methods
    assert rows[1].difference_mbps < 0 and np.isnan(rows[1].difference_ci95_mbps).all()
