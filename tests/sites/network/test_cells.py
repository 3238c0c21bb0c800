"""Cells, their units, and sites that a planner removes and adds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Geod, Transformer

from hetgame import InputError

HEADER = "id,lon,lat,az,power_dbm,height_m,kind"
ROWS = [
    "a1,10,50,120,43,30,big",
    "a2,10,50,360,40,30,big",
    "a3,10,50,0,46,,big",
    "a4,10,50,,20,5,big",
    "b,10.02,50,,,25,big",
    "c,10,50.02,-1,-999,0,big",
    "d,10.021,50.02,90,30,9999,small",
    "e,10.01,50.01,,33,6,small",
]
TABLE = "\n".join([HEADER, *ROWS])
COLUMNS = {
    "id_column": "id",
    "azimuth_column": "az",
    "power_column": "power_dbm",
    "height_column": "height_m",
}
BY_KIND = [{"name": name, "site_labels": [name]} for name in ("big", "small")]


def by_id(found, tier="all"):
    """Each cell's site's position, and its own azimuth, power and height."""
    cells = found.cells[tier]
    values = np.column_stack([cells.azimuth_deg, cells.power_dbm, cells.height_m])
    return {
        name: (
            *found.stations[tier][site],
            *np.nan_to_num(own, nan=-1),
        )
        for name, site, own in zip(cells.id, cells.site, values, strict=True)
    }


def test_rows_with_azimuths_are_sectors_and_sentinels_are_gaps(layout):
    found = layout(TABLE, **COLUMNS)
    assert {name: cell[2:] for name, cell in by_id(found).items()} == {
        "a3": (0, 46, 30),
        "a1": (120, 43, 30),
        "b": (-1, -1, 25),
        "c": (-1, -1, -1),
        "d": (90, 30, -1),
        "e": (-1, 33, 6),
    }
    assert len(found.stations["all"]) == 5 and (np.diff(found.cells["all"].site) >= 0).all()
    for part in (
        "2 of 6 cells have no power",
        "2 of 6 cells have no height",
        "'-999'",
        "1 row has no azimuth",
    ):
        assert part in " ".join(found.notes)


def test_without_columns_each_site_has_one_empty_cell(layout):
    cells = layout(TABLE).cells["all"]
    assert_array_equal(cells.site, range(5))
    assert np.isnan([cells.azimuth_deg, cells.power_dbm, cells.height_m]).all() and not any(
        cells.id
    )


def three(name, cell):
    return f"x_km;y_km;{name}\n" + "".join(f"{at};{cell}\n" for at in ("0;0", "0;1", "1;0"))


@pytest.mark.parametrize(
    ("name", "cell", "keys", "dbm", "radiated"),
    [
        ("Powerdbw", "13", {}, 43, False),
        ("Power (W)", "20", {}, 43.01, False),
        ("power [kW]", "0,02", {}, 43.01, False),
        ("power", "20 W", {"power_unit": "dBm"}, 43.01, False),
        ("power", "-3dBW", {}, 27, False),
        ("power", "100", {"power_unit": "w"}, 50, False),
        ("EIRP_dBm", "60", {}, 60, True),
        ("ERP (W)", "1000", {}, 62.15, True),
        ("p", "30", {"power_unit": "dBW", "power_kind": "EIRP"}, 60, True),
    ],
)
def test_powers_in_their_units(layout, name, cell, keys, dbm, radiated):
    cells = layout(three(name, cell), power_column=name, **keys).cells["all"]
    assert cells.power_dbm == pytest.approx(dbm, abs=0.01) and cells.radiated is radiated


def test_no_unit_is_guessed_in_silence(layout):
    with pytest.raises(InputError, match="--power-unit"):
        layout(three("power", 40), power_column="power")
    with pytest.raises(InputError, match="no plausible power"):
        layout(three("power", 400), power_column="power", power_unit="dBm")
    assert "read as metres" in layout(three("h", 100), height_column="h").notes[0]
    assert "radiated" in layout(three("dBm", 60), power_column="dBm").notes[0]
    for name, cell, keys in (
        ("h_ft", 100, {}),
        ("h", "100 ft", {}),
        ("h", 100, {"height_unit": "ft"}),
    ):
        found = layout(three(name, cell), height_column=name, **keys)
        assert found.cells["all"].height_m == pytest.approx(30.48) and not found.notes


def test_keys_and_cells_do_not_depend_on_other_rows_or_their_order(layout):
    whole = by_id(layout(TABLE, **COLUMNS))
    assert by_id(layout("\n".join([HEADER, *ROWS[::-1]]), **COLUMNS)) == whole


def test_keeping_keeps_sites_and_cells_in_step(layout):
    found = layout(TABLE, **COLUMNS)
    whole, sites = (
        by_id(found),
        dict(zip(found.cells["all"].id, found.cells["all"].site, strict=True)),
    )
    kept = [sites["e"], sites["a1"]]
    for chosen in (np.array(kept), np.isin(range(5), kept)):
        left = found.keeping("all", chosen)
        assert by_id(left) == {name: whole[name] for name in ("a1", "a3", "e")}
        assert (np.diff(left.cells["all"].site) >= 0).all()


def test_removing_and_adding_moves_nothing_else(layout):
    new = {"id": "n", "lon": 10.005, "lat": 50.004, "power_dbm": 30, "azimuths_deg": [200, 80]}
    today = layout(TABLE, **COLUMNS)
    proposed = layout(TABLE, **COLUMNS, remove=["d", "a2"], add=[new])
    after = by_id(proposed)
    assert after.pop("n")[2:] == (200, 30, -1) and len(proposed.cells["all"]) == 6
    assert after == {name: by_id(today)[name] for name in ("a1", "b", "c", "e")}
    assert_allclose(proposed.to_degrees(proposed.stations["all"][-1:]), [[10.005, 50.004]], 1e-9)
    assert proposed.covered.equals_exact(today.covered, 0) and proposed.core.equals(today.core)
    assert_array_equal(
        *(each.user_points(np.random.default_rng(1), 50) for each in (today, proposed))
    )
    assert "2 cells and with them 1 site." in " ".join(proposed.notes)


def test_a_site_that_is_put_back_keeps_its_place(layout):
    raised = {"id": "b", "lon": 10.02, "lat": 50, "height_m": 40}
    before, after = (
        by_id(layout(TABLE, **COLUMNS, **keys))["b"]
        for keys in ({}, {"remove": "b", "add": raised})
    )
    assert after == (*before[:4], 40)


def test_a_tier_may_have_only_added_sites(layout):
    added = [
        {"id": 1, "tier": "new", "x": 10.01, "y": 50.005},
        {"id": 2, "tier": "new", "x": 11, "y": 50},
    ]
    found = layout(TABLE, [{"name": "new"}, {"name": "all"}], add=added)
    assert {name: len(own) for name, own in found.stations.items()} == {"new": 2, "all": 5}
    assert "'2' is outside" in found.notes[-1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"remove": ["a11"]}, "did you mean 'a1'"),
        ({"remove": ["d", "e"]}, "leaves small no site"),
        ({"remove": ["d"], "id_column": None}, "remove needs id_column"),
        ({"add": [{"id": "n", "lon": 10, "lat": 50.01}]}, "needs a tier"),
        ({"add": [{"id": "n", "tier": "big", "lon": 10}]}, "give lon and lat"),
        ({"add": [{"id": "e", "tier": "big", "lon": 10, "lat": 50.01}]}, "has the id 'e'"),
        ({"add": [{"id": "n", "tier": "big", "lon": 10.02, "lat": 50}]}, "stands where b"),
    ],
)
def test_a_bad_change_is_named(layout, keys, cause):
    with pytest.raises(InputError, match=cause):
        layout(TABLE, BY_KIND, **{**COLUMNS, "tier_column": "kind", **keys})


def test_degrees_come_back_from_any_crs_but_a_plain_one(layout):
    grid = [(545000, 258000), (548000, 258000), (545000, 261000)]
    table = "x,y\n" + "".join(f"{x},{y}\n" for x, y in grid)
    found = layout(table, crs=27700)
    expected = sorted(Transformer.from_crs(27700, 4326, always_xy=True).itransform(grid))
    assert_allclose(sorted(found.to_degrees(found.stations["all"]).tolist()), expected, atol=1e-7)
    centre, east = found.to_degrees(np.array([(0, 0), (5, 0)]))
    bearing, _, metres = Geod(ellps="WGS84").inv(*centre, *east)
    assert (bearing, metres) == pytest.approx((90, 5000))
    assert layout(table, crs="m").to_degrees(np.zeros((1, 2))) is None
