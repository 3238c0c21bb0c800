"""Splits of the spectrum within its limits."""

from collections.abc import Iterable

import numpy as np

from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

ROUNDING = 1e-12
"""Spectrum that is left over below this share is rounding error, and no tier's allocation."""


def priority_split(network: Network, order: Iterable[int]) -> Array:
    """Give each tier its minimum, then fill the tiers to their maximum in the given order."""
    spectrum = network.spectrum_min.copy()
    for k in order:
        spare = 1 - spectrum.sum()
        if spare > ROUNDING:
            spectrum[k] = min(spectrum[k] + spare, network.spectrum_max[k])
    return spectrum


def proportional_split(network: Network, weights: Array) -> Array:
    """η = clip(t · weights) with t such that it sums to 1, which maximises Σ weights · log η."""
    low, high = network.spectrum_min, network.spectrum_max
    weights = np.maximum(weights, ROUNDING**2)
    kinks = np.sort(np.concatenate([low / weights, high / weights]))
    totals = np.clip(kinks[:, None] * weights, low, high).sum(axis=1)
    reached = np.searchsorted(totals, 1 - ROUNDING) + 1  # past it the total may stay flat at 1
    spectrum = np.clip(np.interp(1, totals[:reached], kinks[:reached]) * weights, low, high)
    return np.where(spectrum > ROUNDING, spectrum, 0.0)


def split_around(scenario: Scenario, given: Array, present: Array) -> Array:
    """The `given` shares, with the rest divided as in `present` among the tiers given as NaN."""
    free = np.isnan(given)
    rest = 1 - given[~free].sum()
    if rest < -1e-5 or (rest > 1e-5 and not free.any()):
        raise InputError(f"spectrum_share sums to {1 - rest:g}, and must sum to 1")
    weights = present * free if present[free].any() else free
    return np.where(free, max(rest, 0) * weights / (weights.sum() or 1), given)
