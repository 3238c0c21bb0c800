"""What a layout says that it takes for granted."""

import numpy as np
import pytest

SQUARE = "x,y,az\n0,0,\n4,0,\n0,4,\n4,4,90\n"
SECTORED = [{"name": "all", "sectors": 3}]


def values(found):
    return {each.key: each.value for each in found.assumptions}


def test_what_no_file_says_is_listed(layout):
    assert values(layout(SQUARE, SECTORED, azimuth_column="az")) == {
        "sites.demand_file": "spread evenly over the area",
        "sites.azimuth_column": "0°, 120° and 240°, at 3 of 4 sites",
        "sites.boundary_file": "the 16 km² between the sites",
        "sites.margin_km": "0.4 km wide, which leaves 36% of the users out of the figures",
        "sites.crs": "km",
    }


def test_what_is_set_is_not_assumed(layout, write):
    town = write("town", "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")
    people = write("people", "x,y,people\n1,1,5\n")
    keys = {"boundary_file": town, "demand_file": people, "demand_column": "people"}
    assert layout(SQUARE, crs="km", margin_km=0, **keys).assumptions == ()


def test_the_share_in_the_margin_is_that_of_drawn_users(layout, write):
    people = write("people", "x,y,people\n1,1,50\n3,1,0\n1,3,1\n3,3,9\n2.2,2.1,30\n0.2,2,40\n")
    found = layout(SQUARE, demand_file=people)
    users = found.user_points(np.random.default_rng(1), 2000)
    assert found.margin_share == pytest.approx(1 - found.sampled(users).mean(), abs=0.01)


def test_a_guess_about_the_demand_file_says_whose_it_is(layout, write, three_masts):
    people = write("people.csv", "x_km,y_km,residents\n0.2,0.2,5\n0.3,0.3,9")
    found = layout(three_masts("a", "1"), demand_file=people)
    assert found.assumptions[-1].what == "The demand file's column of weights"
