"""Splits of the spectrum within its limits. Each tier of a shared band has the band's share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

ROUNDING = 1e-12
"""Spectrum that is left over below this share is rounding error, and no tier's allocation."""
TYPED = 1e-5
"""How far shares that were typed to a few digits may be from agreeing."""


def band_leaders(band_of_tier: NDArray[np.intp]) -> NDArray[np.intp]:
    """The first tier of each band."""
    return np.unique(band_of_tier, return_index=True)[1]


def _limits(network: Network) -> tuple[Array, Array]:
    leaders = slice(None) if network.bands is None else band_leaders(network.bands)
    return network.spectrum_min[leaders].copy(), network.spectrum_max[leaders]


def priority_split(network: Network, order: Iterable[int]) -> Array:
    """Give each band its minimum, then fill the bands to their maximum in the given order.

    With the densest tier first, this is equation (20).
    """
    spectrum, high = _limits(network)
    for band in order:
        spare = 1 - spectrum.sum()
        if spare > ROUNDING:
            spectrum[band] = min(spectrum[band] + spare, high[band])
    return spectrum[network.band_of_tier]


def richest_split(network: Network, yields: Array) -> Array:
    """The η that maximises Σ η · `yields`, which are by tier.

    This is the paper's Problem P1A, equation (21).
    """
    return priority_split(network, np.argsort(-np.bincount(network.band_of_tier, yields)))


def proportional_split(network: Network, weights: Array) -> Array:
    """η = clip(t · weights) with t such that it sums to 1, which maximises Σ weights · log η."""
    low, high = _limits(network)
    weights = np.maximum(np.bincount(network.band_of_tier, weights), ROUNDING**2)
    kinks = np.sort(np.concatenate([low / weights, high / weights]))
    totals = np.clip(kinks[:, None] * weights, low, high).sum(axis=1)
    reached = np.searchsorted(totals, 1 - ROUNDING) + 1  # past it the total may stay flat at 1
    spectrum = np.clip(np.interp(1, totals[:reached], kinks[:reached]) * weights, low, high)
    return np.where(spectrum > ROUNDING, spectrum, 0.0)[network.band_of_tier]


def shares_by_band(scenario: Scenario, given: Array) -> Array:
    """Each band's share where one of its tiers gives it or a licence fixes it, and else NaN."""
    bands = scenario.bands
    shares = np.where(bands.licensed, bands.low, np.nan)
    for name, band, share in zip(scenario.names, bands.of_tier, given, strict=True):
        if abs(share - shares[band]) > TYPED:
            source = "spectrum_mhz" if bands.licensed[band] else "another tier of its band"
            raise InputError(
                f"tiers.{name}.spectrum_share: is {share:g}, but {source} makes it {shares[band]:g}"
            )
        if not np.isnan(share):
            shares[band] = share
    total = np.nansum(shares)
    if total > 1 + TYPED or (total < 1 - TYPED and not np.isnan(shares).any()):
        once = ", counting each band once" if bands.shared else ""
        raise InputError(f"tiers: spectrum_share sums to {total:g}{once}, and must sum to 1")
    return shares


def split_around(scenario: Scenario, given: Array, present: Array) -> Array:
    """The `given` shares, with the rest divided as in `present` among the tiers given as NaN."""
    shares = shares_by_band(scenario, given)
    of_tier = scenario.bands.of_tier
    free = np.isnan(shares)
    present = present[band_leaders(of_tier)]
    weights = np.where(free, present if present[free].any() else 1.0, 0.0)
    rest = max(1 - np.nansum(shares), 0) * weights / (weights.sum() or 1)
    return np.where(free, rest, shares)[of_tier]
