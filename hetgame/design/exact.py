"""The global optimum of the paper's problem, for any spectrum limits."""

from itertools import product

import numpy as np

from hetgame.design.marginals import shares_at_slope, uncrowded_shares, yield_slope
from hetgame.design.paper_plan import design_from_plan, papers_network
from hetgame.design.result import Design
from hetgame.design.spectrum import ROUNDING
from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.theory import Array, Network, peak_shares, tier_yield

MAX_TIERS = 12
_GRID = np.linspace(0, 1, 65)
_ZOOMS = 4


def exact(scenario: Scenario) -> Design:
    """Search the corners of the spectrum polytope, best bound first: F is linear in η."""
    if len(scenario.tiers) > MAX_TIERS:
        raise InputError(
            f"tiers: the method 'exact' takes at most {MAX_TIERS}, since its work doubles with "
            f"each one, and there are {len(scenario.tiers)}. Use 'ssaua' or 'fair'"
        )
    network = papers_network(scenario)
    corners, peaks = _corners(network), peak_shares(network)
    bounds = corners @ tier_yield(network, np.minimum(peaks, 1))
    best = (-1.0, corners[0], peaks)
    for index in np.argsort(-bounds, kind="stable"):
        if bounds[index] <= best[0]:
            break
        spectrum = corners[index]
        crowded = peaks.sum() < 1 and (spectrum > 0).all()
        shares = (_crowded_shares if crowded else uncrowded_shares)(network, spectrum)
        value = float(spectrum @ tier_yield(network, shares))
        if value > best[0]:
            best = (value, spectrum, shares)
    return design_from_plan(scenario, "exact", best[1], best[2], gap_bound=0.0)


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


def _crowded_shares(network: Network, spectrum: Array) -> Array:
    """The best A for a split η where every tier is past its peak.

    All tiers share one marginal, and at most one lies on the convex part of M_k. That tier's share
    therefore sets all others, and the local maxima are where their sum rises through 1.
    """
    peaks = peak_shares(network)
    excess = 1 - peaks.sum()

    def follow(leader: Array, extra: Array) -> Array:
        """Shares (searches, points, tiers) when each one-hot leader is `extra` past its peak."""
        own = peaks + extra[..., None]
        slopes = leader[:, None] * spectrum * yield_slope(network, own)
        others = shares_at_slope(network, np.minimum(slopes.sum(-1, keepdims=True), 0) / spectrum)
        return np.where(leader[:, None] > 0, own, others)

    leader = np.eye(len(peaks))
    extra = np.tile(excess * _GRID**2, (len(peaks), 1))
    for _ in range(_ZOOMS + 1):
        overflow = follow(leader, extra).sum(axis=-1) - 1
        over = overflow >= 0
        over[:, 0], over[:, -1] = False, True  # true of every bracket, whatever the rounding
        search, point = np.nonzero(~over[:, :-1] & over[:, 1:])
        leader, start, end = leader[search], extra[search, point], extra[search, point + 1]
        extra = start[:, None] + (end - start)[:, None] * _GRID
    shares = follow(leader, start[:, None])[:, 0]  # just short of 1: the leader takes the rest
    shares += leader * (1 - shares.sum(axis=1, keepdims=True))
    return shares[np.argmax(tier_yield(network, shares) @ spectrum)]
