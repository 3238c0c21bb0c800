"""Users who follow the masts, where no file says where they are."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import cdist

import hetgame
from hetgame.evaluate.pairing import on_the_same_users
from hetgame.radio import draw_drop
from hetgame.sites.ground import spread

RANDOM = np.random.default_rng(3)
MASTS = np.vstack([RANDOM.normal(0.4, 0.35, (25, 2)), RANDOM.uniform(-4, 4, (35, 2))]).round(3)
TOWN = shapely.Point(0, 0).buffer(2.2)


@pytest.fixture
def town(write):
    def start(masts=MASTS, name="masts.csv", has_boundary=True, **keys):
        table = pd.DataFrame(masts, columns=["x_km", "y_km"]).to_csv(index_label="id")
        if has_boundary:
            keys |= {"boundary_file": write("town.wkt", TOWN.wkt), "boundary_crs": "km"}
        sites = hetgame.Sites(file=write(name, table), id_column="id", **keys)
        return hetgame.starter_scenario(hetgame.survey_sites(sites), radio="real", subscribers=900)

    return start


def density(points, masts=MASTS):
    return (np.sort(cdist(points, masts), axis=1)[:, 4] + 0.05) ** -1.5


def users_of(scenario):
    return draw_drop(hetgame.place(scenario), seed=1).users


def test_users_on_both_sides_of_a_boundary_have_the_stated_density(town):
    layout = hetgame.place(town()).layout
    points = np.random.default_rng(1).uniform(-4.5, 4.5, (40_000, 2))
    points = points[layout.is_peopled(points)]
    inside = layout.contains(points)
    ratio = layout.weight_at(points) / density(points)
    assert ratio == pytest.approx(1, abs=0.3)
    assert [ratio[inside].mean(), ratio[~inside].mean()] == pytest.approx([1, 1], abs=0.01)

    users = layout.user_points(np.random.default_rng(2), 30_000 / layout.area_km2)
    assert layout.contains(users).sum() == pytest.approx(30_000, rel=0.02)
    rings = [0, 0.5, 1, 2.2, 9]
    drawn, _ = np.histogram(np.hypot(*users.T), rings)
    expected, _ = np.histogram(np.hypot(*points.T), rings, weights=density(points))
    assert drawn / drawn.sum() == pytest.approx(expected / expected.sum(), abs=0.02)


def test_a_mast_counts_once_however_often_it_is_listed(town):
    masts = 3 * MASTS
    again = np.vstack([masts, masts, masts + np.array([0.004, 0]), masts - np.array([0.004, 0])])
    points = np.random.default_rng(1).uniform(-1.5, 1.5, (200, 2))
    once, often = (hetgame.place(town(each)).layout.weight_at(points) for each in (masts, again))
    assert often == pytest.approx(once)


def test_edits_move_no_user(town):
    today = town()
    edits = {"sites.remove": ["1", "2"], "sites.add": [{"id": "New", "x": -1, "y": -1}]}
    assert np.array_equal(users_of(today), users_of(today.changed(edits)))


@pytest.mark.parametrize("has_boundary", [False, True])
def test_a_later_sheet_is_judged_on_the_users_of_the_first(town, has_boundary):
    today = town(has_boundary=has_boundary)
    later = town(np.vstack([MASTS, (-1, -1), (5, 5)]), "later.csv", has_boundary)
    assert not np.array_equal(users_of(today), users_of(later))
    first, second = on_the_same_users([today, later], seed=1).values()
    assert np.array_equal(users_of(first), users_of(second))


def test_too_few_masts_leave_the_users_even(town):
    few = town(MASTS[:4])
    assert np.array_equal(users_of(few), users_of(few.changed({"sites.user_spread": "even"})))
    assert any("Fewer than 5 masts" in note for note in hetgame.place(few).notes)


def test_the_spread_is_a_placeholder_until_it_is_set_or_a_file_takes_its_place(town, write):
    guessed = town()
    assert guessed.sites.placeholders == {"user_spread": "masts"}
    assert hetgame.place(guessed).layout.users_are_guessed
    assert guessed.changed({"sites.user_spread": "masts"}).sites.placeholders is None
    assert town(user_spread="even").sites.user_spread == "even"

    people = write("people.csv", "x_km,y_km,people\n-1,0,5\n-1,0.1,5\n")
    for known in (guessed.changed({"sites.demand_file": people}), town(demand_file=people)):
        layout = hetgame.place(known).layout
        assert known.sites.placeholders is None and not layout.users_are_guessed
        assert layout.demand.share_in(shapely.box(-1.2, -0.2, -0.8, 0.3)) == pytest.approx(1)


def test_a_large_network_has_coarser_squares_and_about_the_same_weight(monkeypatch):
    masts = np.random.default_rng(4).uniform(0, 30, (300, 2))
    area = shapely.box(0, 0, 30, 30)
    fine = spread.near_the_masts(masts, area)
    monkeypatch.setattr(spread, "_ENOUGH_SQUARES", 1000)
    coarse = spread.near_the_masts(masts, area)
    assert len(coarse.triangles) / 2 < 2000 < len(fine.triangles) / 2
    assert coarse.weights.sum() == pytest.approx(fine.weights.sum(), rel=0.03)


def test_a_knot_of_indoor_systems_draws_no_crowd(layout):
    masts = "".join(f"{x},{y},Roof\n" for x, y in 3 * MASTS)
    hall = "".join(f"-2,{step / 10},Indoor\n" for step in range(6))
    point = np.array([[-2.0, 0.3]])
    keys = {"tier_column": "type", "user_spread": "masts"}
    without, beside = (layout(f"x_km,y_km,type\n{masts}{more}", **keys) for more in ("", hall))
    ratio = beside.weight_at(point) / without.weight_at(point)
    assert ratio == pytest.approx(1, abs=0.3)
