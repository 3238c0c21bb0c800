"""A figure in a sentence reads back as its value, and never as an extreme that it is not."""

import numpy as np
import pytest

from hetgame.wording import figure, percent, percent_at_least

SCALES = 10 ** np.random.default_rng(0).uniform(-8, 6, 300)
SHARES = [*SCALES, *(1 + SCALES), *(1 - SCALES[SCALES < 1])]


def read(text):
    return float(text.split()[-1].rstrip("%").replace(",", ""))


@pytest.mark.parametrize("digits", [2, 3])
def test_a_percentage_is_plain_and_is_0_or_100_only_at_those_values(digits):
    for share in SHARES:
        text = percent(share, digits)
        assert "e" not in text.split()[-1] and read(text) not in (0, 100)
        if text.startswith("under"):
            assert 100 * share < read(text)
        else:
            assert read(text) == pytest.approx(100 * share, rel=5 * 10.0**-digits)
    assert (percent(0), percent(1), percent(1.2, 2)) == ("0%", "100%", "120%")


def test_a_lower_bound_is_never_rounded_up():
    for share in SHARES:
        if 1e-5 <= share < 1:
            assert 99 * share <= read(percent_at_least(share)) <= 100 * share


def test_a_figure_has_an_exponent_only_if_it_is_tiny():
    for value in [*SCALES, *-SCALES]:
        assert read(figure(value)) == pytest.approx(value, rel=5e-3)
        assert ("e" in figure(value)) == (abs(value) < 1e-4)
