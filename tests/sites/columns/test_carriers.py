"""Frequencies, channel numbers and labels, against the standards' tables."""

from itertools import pairwise

import pytest

from hetgame import InputError
from hetgame.sites.columns import channels


@pytest.mark.parametrize(
    ("name", "cell", "mhz"),
    [
        ("DL EARFCN", "1300", 1815),
        ("EARFCN", "6300.0", 806),
        ("EARFCN", "0", 2110),
        ("EARFCN", "3350", 2680),
        ("EARFCN", "66786", 2145),
        ("UL EARFCN", "19300", 1815),
        ("EARFCN", "38,950", 2330),
        ("NR-ARFCN", "640000", 3600),
        ("nrarfcn", "156510", 782.55),
        ("ARFCN", "2079167", 28000.08),
        ("UARFCN", "3011", 942.2),
        ("Channel", "1300", 1815),
        ("Carrier", "6300", 806),
        ("Frequency", "1842,5", 1842.5),
        ("Frequency", "1,800", 1800),
        ("Frequency", "3.5", 3500),
        ("Frequency", "26", 26000),
        ("Frequency", "2140000000", 2140),
        ("Freq (GHz)", "0,8", 800),
        ("Freq (GHz)", "2600 MHz", 2600),
        ("Frequency", "3400-3480 MHz", 3440),
        ("Band", "20", 806),
        ("Band", "900", 900),
        ("Band", "B3", 1842.5),
        ("Band", "LTE Band 7", 2655),
        ("Band", "n78", 3550),
        ("Band", "n258", 25875),
        ("Band", "L1800", 1800),
        ("Band", "u900", 900),
        ("Band", "L08", 800),
        ("Band", "LTE-2600", 2600),
        ("Band", "5G3600", 3600),
        ("Band", "NR 700", 700),
        ("Band", "N700", 700),
    ],
)
def test_the_ways_to_give_a_carrier(survey, three_masts, name, cell, mhz):
    found = survey(three_masts(name, cell), frequency_column=name)
    assert [1000 * carrier.carrier_ghz for carrier in found.carriers] == pytest.approx([mhz])


def test_no_two_bands_share_a_channel_number():
    spans = [(first, last) for _, first, last in channels._LTE_BANDS.values()]
    assert all(one[0] < one[1] < other[0] for one, other in pairwise(spans))


def test_a_guessed_unit_is_a_note_that_can_be_overruled(survey, three_masts):
    table = three_masts("f", "1850")
    assert survey(table, frequency_column="f").warnings[0].settles == {"frequency_unit": "MHz"}
    found = survey(table, frequency_column="f", frequency_unit="earfcn")
    assert found.carriers[0].carrier_ghz == 1.87 and not found.warnings


def test_spellings_of_one_carrier_are_joined_and_technologies_kept_apart(survey, three_masts):
    rows = ("L900", "L900", "LTE 900", "U900", "?")
    found = survey(three_masts("band", *rows), frequency_column="band")
    assert {c.name: c.spellings for c in found.carriers} == {
        "L900": ("L900", "LTE 900"),
        "U900": ("U900",),
    }
    assert found.skipped == 3 and "'?'" in found.warnings[0]
    with pytest.raises(InputError, match="holds no frequency"):
        survey(three_masts("band", "low"), frequency_column="band")


@pytest.mark.parametrize(
    ("name", "cell", "mhz"),
    [("BW", "20 MHz", 20), ("BW", "1,4", 1.4), ("BW", "10000", 10), ("BW", "75", 15)],
)
def test_the_ways_to_give_a_width(survey, three_masts, name, cell, mhz):
    table = three_masts(f"MHz;{name}", f"800;{cell}")
    found = survey(table, frequency_column="MHz", bandwidth_column=name)
    assert found.carriers[0].bandwidth_mhz == mhz


def test_a_carrier_of_several_widths_is_announced(survey, three_masts):
    table = three_masts("MHz;BW MHz", "1800;20", "1800;20", "1800;15")
    found = survey(table, frequency_column="MHz", bandwidth_column="BW MHz")
    assert "3 rows have another width than the 20 MHz" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "labels", "carriers"),
    [
        ("class", ("L800", "n78"), 2),
        ("zone", ("B1", "B2"), 0),
        ("layer", ("1", "2"), 0),
        ("watts", ("800", "1800"), 0),
        ("radio", ("GSM", "LTE"), 0),
    ],
)
def test_only_labels_of_bands_make_carriers(survey, three_masts, name, labels, carriers):
    assert len(survey(three_masts(name, *labels), tier_column=name).carriers) == carriers
