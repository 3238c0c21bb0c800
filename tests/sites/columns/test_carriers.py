"""Frequencies, channel numbers and labels, against the standards' tables."""

import pytest

from hetgame import InputError, place
from hetgame.evaluate.planning.assumptions import assumptions_of
from hetgame.evaluate.planning.placeholders import placeholders_of
from hetgame.sites.starter.scenario import starter_scenario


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
        ("ARFCN", "62", 947.4),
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


@pytest.mark.parametrize(
    ("rows", "widths", "joined"),
    [
        ({"1400": 7, "1440": 1}, [20], True),
        ({"1360": 2, "1400": 7}, [20], True),
        ({"1400": 7, "1550": 1}, [20, 10], False),
        ({"1400": 7, "1500": 5}, [10, 10], False),
        ({"1226": 7, "1228": 1, "6400": 1}, [10, 5], False),
    ],
)
def test_only_a_neighbour_of_like_size_narrows_a_carrier(survey, three_masts, rows, widths, joined):
    cells = [cell for cell, count in rows.items() for _ in range(count)]
    found = survey(three_masts("earfcn", *cells), frequency_column="earfcn")
    assert [carrier.likely_mhz for carrier in found.carriers] == widths
    assert any("taken for that carrier" in text for text in found.warnings) == joined
    assert not found.skipped


def test_an_assumed_width_leaves_room_for_a_given_one(survey, three_masts):
    table = three_masts("MHz;BW MHz", "1820;20", "1835;")
    found = survey(table, frequency_column="MHz", bandwidth_column="BW MHz")
    assert found.carriers[1].likely_mhz == 10


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (("2630;20", "2640;20", "2650;20", "806;10"), "add up to 60 MHz, but they span 40"),
        (("3550;100", "3515;10", "3585;20"), "add up to 130 MHz, but they span 100"),
        (("2630;20", "2649.8;20", "2664.2;10"), None),
        (("L900;10", "U900;5"), None),
    ],
)
def test_carriers_that_overlap_get_a_warning(survey, three_masts, rows, words):
    table = three_masts("MHz;BW MHz", *rows)
    found = survey(table, frequency_column="MHz", bandwidth_column="BW MHz")
    said = [words in text for text in found.warnings if "overlap" in text]
    assert said == ([True] if words else [])


@pytest.mark.parametrize(
    ("name", "cells", "words"),
    [
        ("band", ("L18", "N26"), "'N26' in band was read as NR's band n26"),
        ("ARFCN", ("62", "86", "6300"), "may be GSM's channels, such as 62 and 86"),
    ],
)
def test_a_value_with_two_readings_is_named(survey, three_masts, name, cells, words):
    assert words in " ".join(survey(three_masts(name, *cells), frequency_column=name).warnings)


def test_a_tdd_carrier_gets_a_downlink_share_that_the_planner_sees(survey, three_masts):
    rows = ("L2600;20", "TDD2600;20", "L2600 TDD;20", "2640;100", "n78;40")
    table = three_masts("band;BW MHz", *rows)
    found = survey(table, frequency_column="band", bandwidth_column="BW MHz")
    town = starter_scenario(found, radio="real")
    shares = {tier.name: tier.downlink_share for tier in town.tiers}
    assert shares == {"L2600": 1, "L2600 TDD": 0.75, "2640 MHz": 0.75, "n78": 0.75}

    (share,) = (each for each in placeholders_of(town) if each.key == "tiers.downlink_share")
    low, high = (end.set_in(town).rate_factors[[0, -1]] for end in share.ends())
    assert [*low, *high] == pytest.approx([1, 0.55, 1, 0.85])
    mimo = place(town.changed({"tiers.n78.streams": 4}))
    assumed = {each.key: each.value for each in assumptions_of(mimo, has_target=True)}
    assert assumed["tiers.downlink_share"] == "75% on L2600 TDD, 2640 MHz, n78"
    assert assumed["radio.streams"] == "one, so no MIMO, on L2600, L2600 TDD, 2640 MHz"


def test_a_guessed_unit_is_a_note_that_can_be_overruled(survey, three_masts):
    table = three_masts("f", "1850")
    assert survey(table, frequency_column="f").warnings[0].settles == {"frequency_unit": "MHz"}
    found = survey(table, frequency_column="f", frequency_unit="earfcn")
    assert found.carriers[0].carrier_ghz == 1.87 and not found.warnings


def test_a_guess_of_gsm_can_be_written_down(survey, three_masts):
    table = three_masts("ARFCN", "62")
    settled = survey(table, frequency_column="ARFCN").warnings[0].settles
    assert survey(table, frequency_column="ARFCN", **settled).carriers[0].technology == "GSM"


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
