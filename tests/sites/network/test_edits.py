"""Changing single cells, and adding a site with several carriers."""

import pytest
from numpy.testing import assert_array_equal

from hetgame import InputError

BANDS = [{"name": name, "band": name, "sectors": 3} for name in ("low", "high")]


@pytest.fixture
def plan(layout, three_masts):
    table = three_masts("az;ERP (dBm)", "0;60", "180;60")
    columns = {"id_column": "site", "azimuth_column": "az", "power_column": "ERP (dBm)"}
    return lambda **keys: layout(table, BANDS, **columns | keys)


def test_a_change_reaches_a_whole_site_or_one_cell(plan):
    changes = [
        {"id": "A", "tilt_deg": 8},
        {"id": "B", "facing_deg": 180, "azimuth_deg": 200},
        {"id": "C", "facing_deg": 360, "tier": "high", "power_dbm": 50},
    ]
    today, changed = plan(), plan(change=changes)
    for name, cells in changed.cells.items():
        assert_array_equal(changed.stations[name], today.stations[name])
        assert (cells.tilt_deg == 8).tolist() == [True, True, False, False, False, False]
        assert cells.azimuth_deg.tolist() == [0, 180, 0, 200, 0, 180]
    assert changed.cells["low"].power_dbm == pytest.approx(62.15)
    assert changed.cells["high"].power_dbm[3:] == pytest.approx([62.15, 52.15, 62.15])
    assert changed.covered.equals_exact(today.covered, 0)


def test_an_invented_sector_can_be_turned_and_its_site_still_removed(plan):
    change = {"id": "A", "facing_deg": 120, "azimuth_deg": 100}
    cells = plan(azimuth_column=None, change=change, remove="B").cells["low"]
    assert cells.id.tolist() == ["A", "A", "A", "C"]
    assert cells.azimuth_deg[:3].tolist() == [0, 100, 240] and cells.unaimed[3]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"id": "AA", "tilt_deg": 1}, "did you mean 'A'"),
        ({"id": "A"}, "give a new"),
        ({"id": "A", "azimuth_deg": 10}, "face 0°, 180°; name one with facing_deg"),
        ({"id": "A", "facing_deg": 90, "tilt_deg": 1}, "no cell that faces 90°"),
        ({"id": "A", "facing_deg": 0, "azimuth_deg": 180}, "faces 180° already"),
        ({"id": "A", "tier": "lo", "tilt_deg": 1}, "did you mean 'low'"),
    ],
)
def test_a_bad_change_is_named(plan, change, cause):
    with pytest.raises(InputError, match=cause):
        plan(change=change)


def test_an_id_of_many_sites_is_announced(plan):
    assert "cells at 3 sites" in " ".join(plan(id_column="az", remove="180").notes)


def test_an_added_site_may_carry_several_bands(plan):
    site = {"id": "N", "x": 0.3, "y": 0.3, "tier": ["low", "high"], "tilt_deg": 4, "power_dbm": 60}
    found = plan(add=site)
    assert_array_equal(found.stations["low"], found.stations["high"])
    for cells in found.cells.values():
        assert (len(cells), cells.tilt_deg[-1]) == (7, 4)
        assert cells.power_dbm == pytest.approx(62.15)  # an ERP, like the file's
