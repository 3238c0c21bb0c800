"""Splits of the spectrum and caps on the bias, on cases that can be worked out by hand."""

import numpy as np
from pytest import approx

from hetgame import load_scenario
from hetgame.design.caps import capped
from hetgame.design.spectrum import proportional_split, richest_split, split_around
from hetgame.theory import Network

PAPER = load_scenario("paper")  # its limits are 0.2 to 0.35, 0.25 to 0.4, and 0.3 to 0.45


def test_splits_keep_the_limits():
    network = Network.of(PAPER)
    assert richest_split(network, np.array([3, 2, 1])) == approx([0.35, 0.35, 0.3])
    assert proportional_split(network, np.array([1, 1, 8])) == approx([0.275, 0.275, 0.45])


def test_the_other_tiers_divide_what_a_given_share_leaves():
    given = np.array([0.2, np.nan, np.nan])
    assert split_around(PAPER, given, np.array([4, 1, 3])) == approx([0.2, 0.2, 0.6])


def test_a_cap_counts_from_the_least_favoured_tier():
    assert capped(np.array([2.0, 8, 17]), np.full(3, 12)).tolist() == [2, 8, 14]
