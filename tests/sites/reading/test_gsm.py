"""Rows that carry no broadband users."""

import pytest

from hetgame import InputError, starter_scenario
from hetgame.sites import site_layout

KEYS = {"frequency_column": "f", "power_column": "dBm"}


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("f;dBm", ("GSM 900;51", "LTE 900;46")),
        ("f;dBm", ("G900;51", "L900;46")),
        ("f;dBm", ("DCS1800;51", "900;46")),
        ("f;dBm", ("GSM900/LTE900;46",)),
        ("technology;f;dBm", ("GSM;900;51", "LTE;900;46")),
        ("制式;f;dBm", ("2G;900;51", "4G;900;46")),
        ("any;f;dBm", ("NB-IoT;900;51", "LTE-FDD;900;46")),
        ("RAT;f;dBm", ("GSM/LTE;1800/900;46",)),
        ("RAT;f;dBm", ("GSM;1800;51", "GSM/LTE;900;46")),
    ],
)
def test_they_are_neither_a_carrier_nor_merged_into_one(survey, three_masts, names, rows):
    found = survey(three_masts(names, *rows), **KEYS)
    assert "--keep-gsm" in found.warnings[0] and found.warnings[1].startswith("Skipped 3 rows of")
    assert found.rows == found.skipped + found.merged + found.sites
    scenario = starter_scenario(found, radio="real")
    assert [(tier.carrier_ghz, tier.power_dbm) for tier in scenario.tiers] == [(0.9, 46)]
    (cells,) = site_layout(scenario).cells.values()
    assert cells.power_dbm.tolist() == [46] * 3


def test_a_list_of_technologies_goes_with_the_carriers_and_not_the_sectors(survey, three_masts):
    table = three_masts("RAT;az;f;dBm", "GSM/LTE;0/180;1800/900;46")
    found = survey(table, azimuth_column="az", **KEYS)
    assert found.labels == {"900 MHz": 3} and found.cells == 6


def test_they_can_be_kept(survey, three_masts):
    found = survey(three_masts("f;dBm", "GSM 900;51", "LTE 900;46"), keep_gsm=True, **KEYS)
    assert len(found.labels) == 2 and not found.warnings


def test_a_scenario_that_does_not_say_keeps_them_with_a_warning(layout, three_masts):
    table = three_masts("f;dBm", "G900;51", "L900;46")
    tiers = [{"name": name, "site_carriers": [name]} for name in ("G900", "L900")]
    found = layout(table, tiers, **KEYS)
    assert len(found.stations["G900"]) == 3 and found.notes[0].startswith("3 rows are GSM")
    assert "GSM" not in " ".join(layout(table, tiers[1:], **KEYS).notes)


@pytest.mark.parametrize("keys", [{}, {"tier_column": "radio", "power_column": "dBm"}])
def test_bare_masts_and_tiers_of_technologies_keep_them_with_a_warning(survey, three_masts, keys):
    table = three_masts("radio;dBm", "GSM;43", "LTE;46")
    found = survey(table, **keys)
    assert found.skipped == 0 and "--drop-gsm" in found.warnings[0]
    assert survey(table, keep_gsm=False, **keys).skipped == 3


def test_a_file_of_gsm_alone_is_read_with_a_warning(survey, three_masts):
    table = three_masts("f;dBm", "GSM 900;43")
    assert "Give other rows" in survey(table, **KEYS).warnings[0]
    with pytest.raises(InputError, match="every row is GSM"):
        survey(table, keep_gsm=False, **KEYS)


def test_a_column_that_flags_gsm_beside_others_leaves_nothing_out(survey, three_masts):
    found = survey(three_masts("2G;4G;f;dBm", "2G;4G;800 MHz;46", ";4G;1800 MHz;46"), **KEYS)
    assert found.skipped == 0 and not found.warnings
