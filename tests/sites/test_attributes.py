"""Each cell's own antenna, and columns that are not what they seem."""

import numpy as np
import pytest


def test_each_cell_of_a_sheet_has_its_own_antenna(layout, case):
    found = layout(
        case("engineering_sheet.csv"),
        [{"name": n, "site_carriers": [n]} for n in ("1300", "6300")],
        id_column="Cell Name",
        azimuth_column="Azimuth",
        frequency_column="DL EARFCN",
        tilt_column=["Electrical Tilt", "Mechanical Tilt"],
        gain_column="Antenna Gain (dBi)",
        beamwidth_column="Horizontal Beamwidth",
    )
    antennas = {
        name: antenna
        for cells in found.cells.values()
        for name, *antenna in zip(
            cells.id, cells.tilt_deg, cells.gain_dbi, cells.beamwidth_deg, strict=True
        )
    }
    assert len(antennas) == 42 and not found.notes
    assert antennas["S1_L18_1"] == [6, 17.5, 65]
    assert antennas["S1_L08_2"] == [8, 15.5, 69]


def test_a_blank_part_of_a_tilt_is_none_and_a_gain_may_be_over_a_dipoles(layout, three_masts):
    table = three_masts("az;e;m;Gain (dBd)", "0;4°;;15", "90;;;18 dBi")
    keys = {"azimuth_column": "az", "tilt_column": ["e", "m"], "gain_column": "Gain (dBd)"}
    cells = layout(table, **keys).cells["all"]
    np.testing.assert_allclose(cells.tilt_deg[:2], [4, np.nan])
    np.testing.assert_allclose(cells.gain_dbi[:2], [17.15, 18])


@pytest.mark.parametrize(("tilt", "doubt"), [(-6, "negative"), (40, "tenths")])
def test_tilts_in_another_convention_are_doubted(layout, three_masts, tilt, doubt):
    assert doubt in layout(three_masts("tilt", tilt), tilt_column="tilt").notes[0]


@pytest.mark.parametrize(
    ("name", "rows", "keys"),
    [
        ("antenna_type", ("90;Panel", "0;Omni"), {}),
        ("Modell", ("90;Sektor", ";Rundstrahler 5 dBi"), {}),
        ("a", ("90;directional", "0;omnidirectional"), {"antenna_type_column": "a"}),
        ("a", ("90;65", "0;360"), {"beamwidth_column": "a"}),
        ("Directional", ("90;yes", "0;No"), {}),
        ("is_omni", ("90;False", "0;True"), {}),
        ("a", ("90;", "OMNI;"), {}),
        ("a", ("90;", "0-360;"), {}),
    ],
)
def test_the_ways_to_mark_an_all_round_antenna(layout, three_masts, name, rows, keys):
    cells = layout(three_masts(f"az;{name}", *rows), azimuth_column="az", **keys).cells["all"]
    assert cells.all_round.tolist() == [True, False] * 3
    np.testing.assert_array_equal(cells.azimuth_deg[:2], [np.nan, 90])


def test_a_beamwidth_that_was_not_named_is_pointed_out(survey, three_masts):
    found = survey(three_masts("az;beamwidth", "90;65", "0;360"), azimuth_column="az")
    assert "3 rows are all-round" in found.warnings[0]
    assert "--beamwidth-column beamwidth" in found.warnings[0]


def test_a_lone_azimuth_of_360_is_doubted_where_north_is_0(survey):
    table = "x_km,y_km,az\n0,0,0\n0,0,180\n1,0,360\n0,1,120\n0,1,360\n"
    (warning,) = survey(table, azimuth_column="az").warnings
    assert warning.startswith("1 row has 360 as the only az of a mast")
    assert not survey(table.replace("0,0,0", "0,0,10"), azimuth_column="az").warnings


@pytest.mark.parametrize(
    ("cell", "mhz"),
    [
        *(("CELL_BW_N50", 10), ("CELL_BW_100M", 100), ("n75", 15), ("bw20", 20)),
        *(("5M00G7W", 5), ("15M0W7D", 15), ("1M40D7WEC", 1.4), ("100MW7W", 100), ("200KG7W", 0.2)),
        *(("13M5 G7D", 13.5), ("4M50", 4.5), ("20MHz", 20), ("100MHz", 100), ("1400kHz", 1.4)),
    ],
)
def test_a_width_as_equipment_lists_it(survey, three_masts, cell, mhz):
    table = three_masts("band;bw", f"L1800;{cell}")
    found = survey(table, frequency_column="band", bandwidth_column="bw")
    assert found.groups["L1800"].carrier.bandwidth_mhz == mhz


def test_one_subcarriers_power_is_not_taken_in_silence(survey, three_masts):
    table = three_masts("RS Power (dBm);Tx Power (dBm)", "15.2;46")
    warning = survey(table, power_column="RS Power (dBm)").warnings[0]
    assert "46 dBm over 20 MHz" in warning and "--power-column 'Tx Power (dBm)'" in warning
