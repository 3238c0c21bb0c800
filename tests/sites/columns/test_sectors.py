"""Rows that have several sectors or several carriers."""

import pytest

from hetgame import InputError


def first_site(found, field, label="all"):
    cells = found.cells_by_label[label]
    return getattr(cells, field)[cells.site == 0].tolist()


@pytest.mark.parametrize(
    ("cell", "azimuths"),
    [
        ("60,180", [60, 180]),
        ("40/160/280", [40, 160, 280]),
        ("0,120,240", [0, 120, 240]),
        ("[10, 130]", [10, 130]),
        ('"10; 130,5"', [10, 130.5]),
        ("0 120 240", [0, 120, 240]),
        ("0-120-240", [0, 120, 240]),
        ("30° | 150°", [30, 150]),
        ("30/-/270", [30, 270]),
        ("60,5", [60.5]),
        ("60,00", [60]),
    ],
)
def test_a_list_of_azimuths(survey, three_masts, cell, azimuths):
    found = survey(three_masts("az", cell), azimuth_column="az")
    assert first_site(found, "azimuth_deg") == azimuths
    assert (found.rows, found.skipped, found.merged, found.warnings) == (3, 0, 0, [])


def test_a_comma_that_may_be_either_is_announced_and_can_be_settled(survey, three_masts):
    table = three_masts("az", "60,25")
    assert "--decimal comma" in survey(table, azimuth_column="az").warnings[0]
    assert first_site(survey(table, azimuth_column="az", decimal="comma"), "azimuth_deg") == [60.25]


def test_other_lists_go_with_the_sectors_or_the_carriers(survey, three_masts):
    table = three_masts("az;tilt;gain;band;MHz wide", "200/20;4/6;17,5;L800, L1800;10/20")
    keys = {"azimuth_column": "az", "tilt_column": "tilt", "gain_column": "gain"}
    found = survey(table, **keys, frequency_column="band", bandwidth_column="MHz wide")
    assert [(c.name, c.bandwidth_mhz) for c in found.carriers] == [("L800", 10), ("L1800", 20)]
    for label in found.labels:
        assert first_site(found, "azimuth_deg", label) == [20, 200]
        assert first_site(found, "tilt_deg", label) == [6, 4]
        assert first_site(found, "gain_dbi", label) == [17.5, 17.5]


def test_lists_that_go_cell_by_cell(survey, three_masts):
    table = three_masts("az;MHz", "0/180/0;800/800/1800")
    found = survey(table, azimuth_column="az", frequency_column="MHz")
    assert first_site(found, "azimuth_deg", "800 MHz") == [0, 180]
    assert first_site(found, "azimuth_deg", "1800 MHz") == [0]


@pytest.mark.parametrize("marks", [("1", "2", "3"), (" A", " B", " C"), ("", "_2", "_3")])
def test_numbered_columns_are_proposed_and_their_tilts_summed_by_sector(survey, three_masts, marks):
    names = [f"{name}{mark}" for name in ("Azimuth", "E-tilt", "M-tilt") for mark in marks]
    table = three_masts(";".join(names), "30;;270;4;;6;1;;2")
    alone = survey(table, azimuth_column=names[0])
    assert f"without {names[1]} and {names[2]}" in alone.warnings[0]
    found = survey(table, **survey(table).proposed)
    assert first_site(found, "azimuth_deg") == [30, 270]
    assert first_site(found, "tilt_deg") == [5, 8] and not found.warnings


def test_several_heights_need_as_many_azimuths(survey, three_masts):
    with pytest.raises(InputError, match="one for each --azimuth-column"):
        survey(three_masts("a;b", "20;30"), height_column=["a", "b"])


def test_merged_cells_that_were_saved_as_csv_are_named(survey):
    found = survey("lon,lat,az\n10,50,0\n,,120\n", azimuth_column="az")
    assert "merged cells" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "cell", "mhz"),
    [
        ("NR-ARFCN", "636,666", [3549.99]),
        ("NR-ARFCN", "640,000", [3600]),
        ("MHz", "942,500", [942.5]),
        ("MHz", "800,900", [800, 900]),
        ("MHz", "806,1815", [806, 1815]),
    ],
)
def test_a_comma_may_part_carriers_or_thousands(survey, three_masts, name, cell, mhz):
    found = survey(three_masts(name, cell), frequency_column=name)
    assert [1000 * carrier.carrier_ghz for carrier in found.carriers] == pytest.approx(mhz)
