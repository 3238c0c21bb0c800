"""Several bands on one mast."""

import pytest
from numpy.testing import assert_array_equal

import hetgame
from hetgame import InputError

BANDS = [{"name": name, "band": name} for name in ("low", "high")]


def test_a_new_band_goes_on_all_rows_or_on_some(layout, three_masts):
    table = three_masts("az", 0, 180)
    some = {"name": "new", "band": "new", "site_ids": ["A", "C"]}
    found = layout(table, [*BANDS, some], id_column="site", azimuth_column="az")
    assert_array_equal(found.stations["low"], found.stations["high"])
    assert found.cells["new"].id.tolist() == ["A", "A", "C", "C"] and not found.notes


def test_one_band_cannot_have_a_row_twice(layout, three_masts):
    with pytest.raises(InputError, match="shares rows with another tier on its band"):
        layout(three_masts("a", 1), [tier | {"band": "one"} for tier in BANDS])
    unnamed = layout(three_masts("a", 1), [{"name": "a"}, {"name": "b"}])
    assert "take the same rows" in unnamed.notes[0]


@pytest.mark.parametrize("merge_m", [0, 10])
def test_the_bands_of_a_mast_have_the_very_same_position(layout, merge_m):
    low = "0,0,L800\n500,0,L800\n0,500,L800\n500,500,L800\n" + "6,0,L800\n" * bool(merge_m)
    table = f"x_m,y_m,band\n{low}0.3,4,L1800\n500,0,L1800\n30,470,L1800\n"
    tiers = [{"name": name, "site_labels": [name]} for name in ("L800", "L1800")]
    found = layout(table, tiers, tier_column="band", merge_m=merge_m).stations
    masts = set(map(tuple, found["L800"]))
    assert [tuple(site) in masts for site in found["L1800"]] == [True, False, True]


def test_classes_of_site_that_stand_close_are_not_moved(layout):
    table = "x_m,y_m,class\n0,0,big\n500,0,big\n0,500,big\n5,5,small\n"
    tiers = [{"name": name, "site_labels": [name]} for name in ("big", "small")]
    found = layout(table, tiers, tier_column="class").stations
    assert found["small"][0] - found["big"][0] == pytest.approx([0.005, 0.005])


def test_a_tier_takes_its_carrier_from_the_file_and_does_not_mix_two(layout, write, three_masts):
    table = three_masts("EARFCN", 1300, 6300)
    assert "rows of 2 carriers" in layout(table, frequency_column="EARFCN").notes[0]
    tier = {"name": "a", "layout": "sites", "power_dbm": 46, "site_carriers": [6300]}
    sites = {"file": write("s.csv", table), "frequency_column": "EARFCN"}
    scenario = hetgame.load_scenario("paper", {"tiers": [tier], "sites": sites})
    assert hetgame.place(scenario).carriers_ghz.tolist() == [0.806]
    with pytest.raises(InputError, match=r"site_carriers needs sites\.frequency_column"):
        layout(table, [tier])
