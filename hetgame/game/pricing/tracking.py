"""Surcharges that follow users who move, and so never come to rest."""

import numpy as np

from hetgame.design import Design
from hetgame.theory import Array

_GAIN = 0.25  # the part of a miss that one round's change of prices is meant to undo


def tracked(surcharges: Array, shares: Array, aim: Design) -> Array:
    """The next prices: each rises with its tier's excess of users, and falls with a lack.

    Prices that stay bounded then leave no miss on average. As in the search for users who stand,
    half of a tier's rate is taken to drive off as many users as it has. Closed tiers stay closed.
    """
    is_open = np.isfinite(surcharges)
    target = aim.association_share
    excess = np.where(is_open, shares - target, 0)
    excess -= excess.sum() * target  # users on a closed tier heed no price
    rates = np.array([tier.rate_mbps for tier in aim.tiers])
    rates = np.where(rates > 0, rates, aim.mean_rate_mbps)
    users = target + shares
    prices = surcharges + _GAIN * rates * excess / np.where(users > 0, users, 1)
    return prices - prices.min()
