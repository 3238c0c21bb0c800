"""Each cell's own antenna, and columns that are not what they seem."""

import numpy as np
import pytest

from hetgame import starter_scenario
from hetgame.sites import site_layout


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


@pytest.mark.parametrize(("tilt", "doubt"), [(-6, "negative to --downtilt"), (40, "tenths")])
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


def test_a_survey_reads_negative_tilts_as_downwards(survey, three_masts):
    table = three_masts("az;e;m", "0;-8;2", "120;-35;", "240;0;0")
    keys = {"azimuth_column": "az", "tilt_column": ["e", "m"]}
    found = survey(table, **keys)
    assert found.cells_by_label["all"].tilt_deg[:3].tolist() == [6, 35, 0]
    scenario = starter_scenario(found, radio="real")
    assert (scenario.sites.downtilt, scenario.tiers[0].tilt_deg) == ("negative", 6)
    assert site_layout(scenario).cells["all"].tilt_deg[0] == 6 and not site_layout(scenario).notes
    upwards = survey(three_masts("t", "-6"), tilt_column="t", downtilt="positive")
    assert upwards.cells_by_label["all"].tilt_deg[0] == -6 and not upwards.warnings


@pytest.mark.parametrize("tilts", [(-2, 6, 6), (-2, 0, 0, 0, 0)])
def test_a_few_antennas_may_point_upwards(survey, three_masts, tilts):
    assert not survey(three_masts("t", *tilts), tilt_column="t").warnings


@pytest.mark.parametrize(
    ("carrier", "reference_dbm", "subcarriers"),
    [
        ("1300;20", 15.2, 1200),
        ("6300;10", -3, 600),
        ("6300;", 18.2, 600),
        ("1300;1.4", 15.2, 72),
        ("640000;100", 17.8, 3276),
        ("156510;10", 17.8, 624),
        ("2079167;400", 5, 3168),
        ("640000;45", 17.8, 1350),  # no table has this width, so nine tenths of it are filled
    ],
)
def test_a_reference_signals_power_is_summed_over_its_carrier(
    survey, three_masts, carrier, reference_dbm, subcarriers
):
    table = three_masts("ARFCN;BW MHz;RS Power", f"{carrier};{reference_dbm}")
    keys = {} if carrier.endswith(";") else {"bandwidth_column": "BW MHz"}
    found = survey(table, power_column="RS Power", frequency_column="ARFCN", **keys)
    scenario = starter_scenario(found, radio="real")
    (cells,) = site_layout(scenario).cells.values()
    assert 10 ** (cells.power_dbm / 10) == pytest.approx(subcarriers * 10 ** (reference_dbm / 10))
    assert scenario.tiers[0].power_dbm == pytest.approx(cells.power_dbm[0], abs=0.05)


def test_a_narrower_cell_sums_its_reference_signal_over_its_own_width(survey, three_masts):
    table = three_masts("az;EARFCN;BW MHz;RS", "0;1300;20;10", "120;1300;20;10", "240;1300;5;10")
    keys = {"azimuth_column": "az", "frequency_column": "EARFCN", "bandwidth_column": "BW MHz"}
    (cells,) = survey(table, power_column="RS", **keys).cells_by_label.values()
    assert 10 ** (cells.power_dbm[:3] / 10) == pytest.approx([12_000, 12_000, 3000])


def test_one_subcarriers_power_is_not_taken_in_silence(survey, layout, three_masts):
    table = three_masts("RS Power (dBm);Tx Power (dBm)", "15.2;46")
    stored = layout(table, power_column="RS Power (dBm)")
    assert stored.cells["all"].power_dbm[0] == 15.2 and "--power-kind" in stored.notes[0]
    for said in (stored.notes[0], survey(table, power_column="RS Power (dBm)").warnings[0]):
        assert "46 dBm over 20 MHz" in said and "--power-column 'Tx Power (dBm)'" in said
