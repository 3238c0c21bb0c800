"""The slope of M_k, its inverse, and the association that equalises it where users are sparse."""

import numpy as np
from scipy.optimize import brentq

from hetgame.theory import Array, Network, peak_shares

_MOST_NEWTON_STEPS = 200
_SETTLED = 1e-13  # a step, relative to the share


def yield_slope(network: Network, shares: Array) -> Array:
    """M′_k = (1 − r_k C A²)/((1 + r_k A)(1 + C A))², the slope of equation (17)."""
    r = network.loads
    c = network.c
    return (1 - r * c * shares**2) / ((1 + r * shares) * (1 + c * shares)) ** 2


def shares_at_slope(network: Network, slope: Array) -> Array:
    """The share on the concave part of M_k at which M′_k = `slope`, or that part's nearer end.

    M′_k is convex and falling there, so Newton's method climbs to the root from its left.
    The shape of M_k is the paper's property (M-2).
    """
    r = network.loads
    c = network.c
    inflection = (np.cbrt(r) + np.cbrt(c)) / np.cbrt(r * c) ** 2
    beyond = slope <= yield_slope(network, inflection)
    shares = np.where(beyond, inflection, np.where(slope > 0, 0.0, peak_shares(network)))
    for _ in range(_MOST_NEWTON_STEPS):
        bend = 2 * (r + c + r * c * shares * (3 - r * c * shares**2))  # −M″, less its denominator
        excess = (yield_slope(network, shares) - slope) * ((1 + r * shares) * (1 + c * shares)) ** 3
        step = np.divide(excess, bend, out=np.zeros_like(shares), where=~beyond & (bend > 0))
        previous = shares
        shares = np.minimum(shares + np.maximum(step, 0), inflection)
        if (shares - previous <= _SETTLED * shares).all():
            break
    return shares


def uncrowded_shares(network: Network, weights: Array) -> Array:
    """The best A for the `weights` η_k S_k/S, where Σ a_k ≥ 1 or some tier has no spectrum.

    No tier with spectrum then passes its peak, and those in use share one weighted M′_k. Users
    beyond the peaks would lower the mean, so they go to the tiers that have no spectrum.
    Where every tier has some, this is the paper's Problem P1B, equation (22).
    """
    peaks = peak_shares(network)
    lit = weights > 0
    excess = 1 - peaks[lit].sum()
    if excess >= 0:
        shares = peaks.copy()
        if not lit.all():
            shares[~lit] *= excess / peaks[~lit].sum()
        return shares

    def shares_at(marginal: float) -> Array:
        slope = np.divide(marginal, weights, out=np.ones_like(weights), where=lit)
        return shares_at_slope(network, slope)

    marginal = brentq(lambda m: shares_at(m).sum() - 1, 0, weights.max(), xtol=1e-30, maxiter=500)
    shares = shares_at(marginal)
    return shares / shares.sum()
