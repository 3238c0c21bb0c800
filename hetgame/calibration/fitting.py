"""The two steps of the fit: the map from the volumes, and the streams from the utilisations."""

import numpy as np
from scipy.sparse import csr_array

from hetgame.calibration.counters.busy_hour import Loads
from hetgame.calibration.joining import Indices
from hetgame.calibration.trials import TrialLoads
from hetgame.theory import Array

FULL = 0.9
"""A cell that is this busy over an hour was full for a part of it, and turned demand away."""
STREAMS = (0.1, 10.0)
"""The least and the most. A fit that ends there stands for a wrong unit, width or power."""
FAR_OFF = 2.0
_NOTHING = 1e-300
_PASSES = 80  # more would follow the noise, and pile demand up along the cells' borders
_MOST_OFF = 3.0  # a group's ratio counts only so far from the median's
_DAMPING = 0.8  # airtime grows faster than traffic, as it adds interference


def fitted_map(shares: csr_array, measured_mbps: Array, start: Array, blur: csr_array) -> Array:
    """The traffic of each square that gives some sums of cells their measured traffic.

    In each pass, a square grows by the measured over the predicted traffic of those who serve it,
    as in Richardson and Lucy's iteration. A sum weighs by 1 / (predicted + mean), so that one which
    the model starves cannot pull its neighbours' squares up without end. The share of a square that
    nothing counted serves has the ratio 1, so such ground keeps its `start`, scaled as the rest is.
    The growth is averaged by `blur`, or it would follow the chance in the shares.

    >>> shares = csr_array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
    >>> fitted_map(shares, np.array([1.0, 5.0]), np.ones(3), csr_array(np.eye(3))).tolist()
    [1.0, 5.0, 3.0]
    """
    usable = shares @ start > 0
    shares = shares[np.flatnonzero(usable)]
    measured_mbps = measured_mbps[usable]
    uncounted = (1 - shares.sum(axis=0)) / 2  # it weighs as a sum of the mean size does
    mbps = start * measured_mbps.sum() / (shares @ start).sum()
    for _ in range(_PASSES):
        predicted_mbps = shares @ mbps
        weight = 1 / (predicted_mbps + measured_mbps.mean())
        wanted = (weight * measured_mbps) @ shares + uncounted
        given = (weight * predicted_mbps) @ shares + uncounted
        mbps = mbps * (blur @ (wanted / np.maximum(given, _NOTHING)))
    predicted_mbps = shares @ mbps
    explained = ~far_apart(predicted_mbps, measured_mbps)
    if not explained.any():
        return mbps
    return mbps * measured_mbps[explained].sum() / predicted_mbps[explained].sum()


def far_apart(ours: Array, theirs: Array, notable: float = 0.0) -> np.ndarray:
    """Where two figures differ by more than the factor `FAR_OFF`, and by a `notable` amount."""
    low, high = np.minimum(ours, theirs), np.maximum(ours, theirs)
    return (high > FAR_OFF * low) & (high - low > notable)


def by_group(values: Array, cell_group: Indices, mean: bool = False) -> Array:
    """The sum, or the `mean`, of each group's values. Those of the group −1 are left out."""
    counted = cell_group >= 0
    sums = np.bincount(cell_group[counted], values[counted]).astype(float)
    return sums / np.bincount(cell_group[counted]) if mean else sums


def implied_utilisation(reading: TrialLoads, measured: Loads, cell_group: Indices) -> Array:
    """What the model's cells would need for each group's measured traffic; NaN without users."""
    airtime = by_group(reading.offered_load, cell_group, mean=True)
    offered_mbps = by_group(reading.offered_mbps, cell_group)
    return measured.mbps * airtime / np.where(offered_mbps > 0, offered_mbps, np.nan)


def streams_factors(implied: Array, measured: Array, group_tier: Indices, tiers: int) -> Array:
    """By how much to multiply each tier's streams, so that its airtime comes nearer the measured.

    Both utilisations are for the same traffic, so it does not matter which carrier got the users.
    A group of several tiers has the tier −1. A tier without groups of its own follows all groups.
    """
    usable = np.isfinite(implied) & (implied > 0) & (measured > 0)
    if (usable & (measured < FULL)).any():
        usable &= measured < FULL
    if not usable.any():
        return np.ones(tiers)

    def factor(chosen: np.ndarray) -> float:
        ratio = implied[chosen] / measured[chosen]
        middle = np.median(ratio)
        ratio = ratio.clip(middle / _MOST_OFF, middle * _MOST_OFF)
        return float(np.average(ratio, weights=measured[chosen]))

    own = [usable & (group_tier == tier) for tier in range(tiers)]
    return np.array([factor(chosen if chosen.any() else usable) for chosen in own]) ** _DAMPING
