"""The rough search for a headroom, against curves whose crossing is known."""

import math

import pytest

from hetgame.evaluate.planning.growth import rough_headroom


@pytest.mark.parametrize("truth", [0.03, 0.7, 0.98, 1.03, 2.6, 40])
@pytest.mark.parametrize("guess", [0, 0.4, 3, math.inf])
def test_it_finds_the_crossing_from_any_guess_and_on_the_right_side_of_today(truth, guess):
    def share_at(factor):
        return 0.9 ** ((factor / truth) ** 2)

    found = rough_headroom(share_at, share_at(1), 0.9, guess)
    assert found == pytest.approx(truth, rel=0.01)
    assert (found > 1) == (truth > 1)


def test_a_good_guess_takes_few_trials():
    tried = []

    def share_at(factor):
        tried.append(factor)
        return 1 - factor / 8

    assert rough_headroom(share_at, 7 / 8, 0.95, guess=0.44) == pytest.approx(0.4)
    assert len(tried) == 2


@pytest.mark.parametrize(("share", "headroom"), [(0.5, 0), (math.nan, 0), (0.99, math.inf)])
def test_a_share_that_no_demand_moves_has_no_crossing(share, headroom):
    assert rough_headroom(lambda _: share, share, 0.95, guess=2) == headroom
