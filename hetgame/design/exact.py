"""The global optimum of the paper's Problem P, equation (16), for any spectrum limits."""

from itertools import product

import numpy as np

from hetgame.design.marginals import shares_at_slope, uncrowded_shares, yield_slope
from hetgame.design.paper_plan import design_from_plan, papers_network
from hetgame.design.result import Design
from hetgame.design.spectrum import ROUNDING
from hetgame.records import METHODS
from hetgame.scenario import Scenario
from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.theory import Array, Network, peak_shares, tier_yield

MAX_TIERS = METHODS["exact"].most_tiers
_GRID = np.linspace(0, 1, 65)
_ZOOMS = 4  # each narrows a bracket 64 times


def exact(scenario: Scenario) -> Design:
    """Search the corners of the spectrum polytope, best bound first: F is linear in η.

    That an optimum lies at a corner is from the paper's Section V-D. F depends on η only through
    the weights η_k S_k/S, so the search also holds where the tiers' capacities differ.
    A corner's bound puts each tier at its peak. The search ends when no corner left can win.
    """
    METHODS["exact"].require_tiers(len(scenario.tiers))
    network = papers_network(scenario)
    corners = _corners(network)
    peaks = peak_shares(network)
    bounds = (corners * network.relative_capacity) @ tier_yield(network, np.minimum(peaks, 1))
    best_value = -1.0
    best_plan = (corners[0], peaks)
    for index in np.argsort(-bounds, kind="stable"):
        if bounds[index] <= best_value:
            break
        spectrum = corners[index]
        weights = spectrum * network.relative_capacity
        if peaks.sum() < 1 and (spectrum > 0).all():  # Theorem 1: every tier is past its peak
            shares = _crowded_shares(network, weights)
        else:
            shares = uncrowded_shares(network, weights)
        value = float(weights @ tier_yield(network, shares))
        if value > best_value:
            best_value = value
            best_plan = (spectrum, shares)
    return design_from_plan(scenario, "exact", *best_plan, gap_bound=0.0)


def _corners(network: Network) -> Array:
    """Every split with at most one tier strictly inside its limits, shape (corners, tiers)."""
    low, high = network.spectrum_min, network.spectrum_max
    extremes = np.array(list(product(*zip(low, high, strict=True))))
    found = []
    for free in range(len(low)):
        splits = extremes.copy()
        rest = 1 - np.delete(splits, free, axis=1).sum(axis=1)
        splits[:, free] = np.clip(np.where(rest > ROUNDING, rest, 0), low[free], high[free])
        found.append(splits[np.abs(splits.sum(axis=1) - 1) <= 2 * SUM_TOLERANCE])
    return np.unique(np.concatenate(found).round(14), axis=0)


def _crowded_shares(network: Network, weights: Array) -> Array:
    """The A that maximises Σ `weights` · M, where every tier is past its peak.

    All tiers share one marginal, and at most one lies on the convex part of M_k. That tier's share
    therefore sets all others, and the local maxima are where their sum rises through 1.
    """
    peaks = peak_shares(network)
    excess = 1 - peaks.sum()

    def follow(leader: Array, extra: Array) -> Array:
        """Shares (searches, points, tiers) when each one-hot leader is `extra` past its peak."""
        own = peaks + extra[..., None]
        slopes = leader[:, None] * weights * yield_slope(network, own)
        others = shares_at_slope(network, np.minimum(slopes.sum(-1, keepdims=True), 0) / weights)
        return np.where(leader[:, None] > 0, own, others)

    leader = np.eye(len(peaks))
    extra = np.tile(excess * _GRID**2, (len(peaks), 1))
    for _ in range(_ZOOMS + 1):
        overflow = follow(leader, extra).sum(axis=-1) - 1
        over = overflow >= 0
        # These two are true of every bracket, whatever the rounding.
        over[:, 0] = False
        over[:, -1] = True
        search, point = np.nonzero(~over[:, :-1] & over[:, 1:])
        leader = leader[search]
        start = extra[search, point]
        end = extra[search, point + 1]
        extra = start[:, None] + (end - start)[:, None] * _GRID
    shares = follow(leader, start[:, None])[:, 0]  # just short of 1: the leader takes the rest
    shares += leader * (1 - shares.sum(axis=1, keepdims=True))
    return shares[np.argmax(tier_yield(network, shares) @ weights)]
