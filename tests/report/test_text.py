"""Figures have the digits that their intervals support, and columns have names in words."""

import math

import pytest

import hetgame
from hetgame.report.blocks import is_in_words
from hetgame.report.content.comparison import headline, summary
from hetgame.report.content.labels import label
from hetgame.report.content.mobility import moving_parts
from hetgame.report.content.planning.opening import _digits_to_tell_apart
from hetgame.report.content.text import Precision, interval


@pytest.mark.parametrize(
    ("value", "margin", "shown", "ends"),
    [
        (3.0294, 0.0875, "3.03", "2.94 to 3.12"),
        (3.0294, 0.0123, "3.029", "3.017 to 3.042"),
        (46.19, 7.2, "46", "39 to 53"),
        (12345.6, 480, "12,300", "11,900 to 12,800"),
        (-0.0004, 0.05, "0.00", "-0.05 to 0.05"),
        (3.0294, math.nan, "3.03", "–"),
        (3.0294, 0, "3.03", "–"),
    ],
)
def test_the_last_digit_is_one_of_the_margins_first(value, margin, shown, ends):
    assert Precision.of((value - margin, value + margin))(value) == shown
    assert interval((value - margin, value + margin)) == ends


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("user_density_per_km2", "Users per km²"),
        ("tiers.a.b.height_m", "Height of a.b (m)"),
        ("groups.old.price_sensitivity", "Price sensitivity of old"),
        ("sites.add.1.power_dbm", "Power of added site 1 (dBm)"),
        ("mobility.speed_kmh", "Speed (km/h)"),
        ("noise.figure_db", "Noise figure (dB)"),
        ("switching_cost", "Switching cost (Mbit/s)"),
        ("rate_mbps.small_db", "Rate of small_db (Mbit/s)"),
        ("tiers", "Tiers"),
    ],
)
def test_a_column_is_named_in_words_with_its_unit(column, words):
    assert label(column) == words


SMALL = hetgame.load_scenario("paper", {"area.side_km": 2})


def test_a_share_that_never_occurred_gets_no_interval_of_zero():
    plans = {"a": SMALL, "b": SMALL.changed({"bandwidth_mhz": 100})}
    comparison = hetgame.compare(plans, methods=["max-power"], drops=3)
    assert headline(comparison).startswith(
        "From a to b, under max-power, the mean rate changes by -"
    )
    assert ["Share unserved", "None seen", "–"] in list(summary(comparison))[2]


def test_a_loss_reads_as_one_and_one_drop_claims_no_interval():
    starved = hetgame.solve(SMALL).changed(bias_db={"macro": 60})
    sentence = headline(hetgame.compare(SMALL, methods=[starved], drops=1))
    assert sentence.endswith("less than under max power, with no interval to judge that by.")


def test_handovers_are_predicted_for_a_design_and_counted_in_a_game():
    cars = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 50})
    assert "5.097 handovers a km, which is 254.9 an hour" in hetgame.solve(cars)._repr_html_()
    means = hetgame.play(cars, max_rounds=4).over_time
    header, from_macro, *_ = next(moving_parts(means))
    to_pico = next(h for h in means.handovers if (h.from_tier, h.to_tier) == ("macro", "pico"))
    assert from_macro[header.index("To pico")].startswith(f"{to_pico.per_km:.3g} (")


def test_two_demands_get_a_third_digit_only_if_it_tells_them_apart():
    assert _digits_to_tell_apart(0.164, 0.156) == 3
    assert _digits_to_tell_apart(0.164, 0.1641) == _digits_to_tell_apart(0.164, 0.12) == 2


def test_only_a_table_of_words_or_sentences_is_read_from_the_left():
    assert is_in_words(
        [["Column", "Read as", "Unit", "Values"], ["az", "azimuth", "°", "0 to 350"]]
    )
    assert not is_in_words([["Cell", "Tier", "Users"], ["M1", "macro", "35"]])
