"""The maps of a comparison show the rates of its users."""

from dataclasses import replace

import numpy as np
import pytest

import hetgame
from hetgame.report.maps.fields import FieldMaps
from hetgame.report.maps.panels import of_first_drop


@pytest.fixture(scope="module")
def panel():
    town = hetgame.load_scenario("paper", {"area.side_km": 3})
    return of_first_drop(hetgame.compare(town, methods=[], drops=1).methods)[0]


def image_of(picture):
    return picture.figure.axes[0].images[0].get_array()


def test_a_change_is_drawn_where_it_is_and_as_large_as_it_is(panel):
    users = panel.users.assign(rate_mbps=2.0)
    in_the_east = users["x_km"] > np.mean(panel.extent[:2])
    better = users.assign(rate_mbps=np.where(in_the_east, 6.0, 1.0))
    maps = FieldMaps([replace(panel, users=users), replace(panel, users=better)])
    (change,) = maps.change()
    image = image_of(change)
    assert set(image[:, :70].compressed()) == {0.5} and set(image[:, -70:].compressed()) == {3}
    assert set(image_of(next(maps.levels())).compressed()) == {2}


def test_a_drop_without_users_has_no_maps(panel):
    maps = FieldMaps([panel, replace(panel, users=panel.users.head(0))])
    assert [*maps.change(), *maps.levels()] == []
