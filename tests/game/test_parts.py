"""The arithmetic of small parts of the game, on figures that can be checked by hand."""

import gc

import numpy as np
import pandas as pd
import pytest

import hetgame
from hetgame.game.dynamics import Unrest
from hetgame.game.dynamics.learners import Learners
from hetgame.game.events import AppliedEvent, recovery
from hetgame.game.local.costs import costs_within_reach
from hetgame.game.mesa_base import garbage_collector_paused
from hetgame.game.mobility.handovers import Stays
from hetgame.game.pricing.tracking import tracked


def test_a_learner_goes_halfway_to_its_latest_rate():
    learners = Learners(tiers=2)
    learners.renew(np.array([7]))
    for rate in (7.0, 2.0):
        learners.observe(held=np.array([0]), rates=np.array([rate]))
    assert learners.estimates.tolist() == [[4.5, np.inf]]


def test_gains_count_as_falling_only_if_they_fall_steadily():
    assert Unrest("out of rounds", False, np.array([96, 48, 24, 12, 6, 3]), None).fall == 8
    assert Unrest("out of rounds", False, np.array([96, 48, 24, 12, 30, 3]), None).fall == 1


def test_a_recovery_counts_the_rounds_and_the_rate_until_the_shares_settle():
    crowd = AppliedEvent(hetgame.Event(round=1, user_density_per_km2=500), redesign_round=1)
    rounds = {"share_macro": [0.1, 0.2, 0.25, 0.3], "mean_rate_mbps": [3, 0.5, 0.625, 0.75]}
    history = pd.DataFrame(rounds).assign(settled=[True, False, False, True])
    found = recovery(crowd, [crowd], history)
    assert (found.rounds_to_recover, found.rate_lost_mbps_rounds) == (3, 0.375)


def test_a_user_whose_only_tier_is_closed_pays_nothing():
    costs = np.array([[np.inf, 2], [np.inf, 2]])
    has_station = np.array([[True, True], [True, False]])
    assert costs_within_reach(costs, has_station).tolist() == [[np.inf, 2], [0, np.inf]]


def test_stays_begin_as_those_of_poisson_cells():
    assert Stays(np.array([4.0, 9.0])).length_km == pytest.approx([np.pi / 8, np.pi / 12])


def test_a_tracking_price_moves_by_a_quarter_of_its_rate_times_the_relative_excess():
    aim = hetgame.solve("paper")
    shares = aim.association_share + np.array([0, -0.1, 0.1])
    prices = tracked(np.array([0, 2.0, 3.0]), shares, aim)
    femto = aim.tiers[2]
    rise = 0.25 * femto.rate_mbps * 0.1 / (2 * femto.association_share + 0.1)
    assert prices[2] == pytest.approx(3 + rise) and prices[1] < 2


def test_the_garbage_collector_runs_again_after_its_pause():
    with garbage_collector_paused():
        assert not gc.isenabled()
    assert gc.isenabled()
