"""Every band and channel number, against a list that someone else made."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from hetgame.sites.columns import channels
from hetgame.sites.columns.frequencies import frequency_in, likely_unit, technology_in, unit_in_name

BANDS = pd.read_csv(Path(__file__).with_name("bands.csv"), comment="#")
ONLY_FOR_VEHICLES = {47}  # which the list for base stations lacks


def test_every_band_has_its_middle_its_width_and_its_duplex():
    for band in BANDS.itertuples():
        found = frequency_in(band.band, None)
        assert found.mhz == approx((band.low_mhz + band.high_mhz) / 2), band.band
        assert found.widest_mhz == approx(band.high_mhz - band.low_mhz), band.band
        assert found.is_tdd == (band.duplex == "TDD"), band.band


def test_there_is_no_band_that_the_list_lacks():
    numbers = BANDS.band.str[1:].astype(int)
    known = {number for number in range(300) if channels.band_edges_mhz(number)}
    of_nr = set(filter(channels.is_nr_band, range(300)))
    assert known - ONLY_FOR_VEHICLES == set(numbers)
    assert of_nr - ONLY_FOR_VEHICLES == set(numbers[BANDS.band.str.startswith("n")])


@pytest.mark.parametrize("ends", [["first", "last"], ["first_uplink", "last_uplink"]])
def test_the_first_and_last_earfcn_of_every_band_give_its_downlink(ends):
    for _, band in BANDS.dropna(subset=ends).iterrows():
        first, last = band[ends]
        for channel in (first, last):
            found = frequency_in(f"{channel:.0f}", "EARFCN")
            assert found.mhz == approx(band.low_mhz + (channel - first) / 10), channel
            assert found.is_tdd == (band.duplex == "TDD"), channel


@pytest.mark.parametrize(
    ("cell", "unit", "mhz", "technology"),
    [
        ("132322", "EARFCN", 2145, "LTE"),
        ("132322", "NR-ARFCN", 661.61, "NR"),
        ("126900", "EARFCN", 634.5, "NR"),
        ("62", "GSM-ARFCN", 947.4, "GSM"),
        ("975", "GSM-ARFCN", 925.2, "GSM"),
        ("251", "GSM-ARFCN", 893.8, "GSM"),
        ("885", "GSM-ARFCN", 1879.8, "GSM"),
        ("N35", None, 3500, "NR"),
        ("5G_N21", None, 2100, "NR"),
        ("n9", None, 900, "NR"),
        ("N28", None, 780.5, "NR"),
        ("n42", None, 3500, "NR"),
        ("B35", None, 1880, ""),
        ("LTE B20", None, 806, "LTE"),
        ("DCS1800", None, 1800, "GSM"),
        ("900 GSM", None, 900, "GSM"),
        ("PCS 1900", None, 1900, ""),
        ("3.5GHz", None, 3500, ""),
    ],
)
def test_a_cell_gives_its_frequency_and_technology(cell, unit, mhz, technology):
    found = frequency_in(cell, unit)
    assert (found.mhz, found.technology) == (approx(mhz), technology)


def test_the_words_of_a_technology_column():
    cells = ["GSM-R", "2G", "GSM/LTE", "TD-LTE", "5G NR", "WCDMA", "G900", "Filter", "2.5G", ""]
    named = ["GSM", "GSM", "LTE", "LTE", "NR", "UMTS", "GSM", "", "", ""]
    assert list(map(technology_in, cells)) == named
    cells = ["NB-IoT", "LTE NB-IoT", "L800 NBIoT", "LTE + NB-IoT"]
    assert list(map(technology_in, cells)) == ["NB-IoT", "NB-IoT", "NB-IoT", "LTE"]


def test_which_carriers_are_tdd_where_no_band_is_named():
    tdd = "3500|3,6 GHz|2330|2595|1895|2500|26 GHz|2570-2620|L2300|5G3600|N35|TDD2600|L2600 TDD"
    fdd = "806|1815|2140|2655|1900|2600|1475|L2600|L26|PCS 1900|LTE FDD 2500|2620-2690"
    for cell in tdd.split("|"):
        assert frequency_in(cell, "MHz").is_tdd, cell
    for cell in fdd.split("|"):
        assert not frequency_in(cell, "MHz").is_tdd, cell
    assert [frequency_in(cell, "NR-ARFCN").is_tdd for cell in ("520000", "431000")] == [True, False]


@pytest.mark.parametrize(
    ("name", "cells", "unit"),
    [
        ("ARFCN", ["62", "85"], "GSM-ARFCN"),
        ("Channel", ["62", "700", "731"], "GSM-ARFCN"),
        ("BCCH", ["50"], "GSM-ARFCN"),
        ("Channel", ["199"], "EARFCN"),
        ("ARFCN", ["100", "525"], "EARFCN"),
        ("ARFCN", ["199", "6400"], "EARFCN"),
        ("EARFCN", ["62", "85"], "EARFCN"),
        ("Carrier", ["6400", "66786"], "EARFCN"),
    ],
)
def test_the_unit_of_channel_numbers(name, cells, unit):
    assert (unit_in_name(name) or likely_unit(name, cells)) == unit
