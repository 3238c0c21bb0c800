"""Designs that are given, not optimised: the paper's baseline and the user's own."""

from dataclasses import replace

import numpy as np

from hetgame.design.result import Design, design_from_bias
from hetgame.design.spectrum import TYPED, band_leaders, richest_split, shares_by_band, split_around
from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory import Network, shares_from_bias, tier_yield


def max_power(scenario: Scenario) -> Design:
    """No bias, and equal spectrum for each band without a licence, whatever its limits.

    >>> max_power(hetgame.load_scenario("paper")).spectrum_share.round(2).tolist()
    [0.33, 0.33, 0.33]
    """
    equal = np.full(len(scenario.tiers), 1 / len(scenario.tiers))
    spectrum = split_around(scenario, np.full(len(equal), np.nan), np.ones(len(equal)))
    return design_from_bias(scenario, "max-power", spectrum, equal)


def fixed(scenario: Scenario) -> Design:
    """Each tier's `bias_db`, by default 0, and its `spectrum_share`.

    Bands without a share get the rest, split within their limits for the best mean at that bias.
    """
    if not sets_out_a_design(scenario):
        first = f"tiers.{scenario.names[0]}"
        raise InputError(
            f"the method 'fixed' takes your own design, and the scenario has none: give some tier "
            f"a bias or a share, such as {first}.bias_db or {first}.spectrum_share"
        )
    bias = 10 ** (np.array([tier.bias_db or 0.0 for tier in scenario.tiers]) / 10)
    network = Network.of(scenario)
    given = np.array([tier.spectrum_share for tier in scenario.tiers], dtype=float)
    spectrum = shares_by_band(scenario, given)[network.band_of_tier]
    free = np.isnan(spectrum)
    if free.any():
        low = np.where(free, network.spectrum_min, spectrum)
        high = np.where(free, network.spectrum_max, spectrum)
        leaders = band_leaders(network.band_of_tier)
        if not low[leaders].sum() - TYPED <= 1 <= high[leaders].sum() + TYPED:
            raise InputError(
                f"tiers.{scenario.names[free.argmax()]}.spectrum_share: the shares given leave "
                "the other tiers more or less than their limits allow; give theirs too"
            )
        yields = network.relative_capacity * tier_yield(network, shares_from_bias(network, bias))
        spectrum = richest_split(replace(network, spectrum_min=low, spectrum_max=high), yields)
    return design_from_bias(scenario, "fixed", spectrum, bias)


def sets_out_a_design(scenario: Scenario) -> bool:
    """Whether some tier gives a bias or a share for the method "fixed"."""
    return any(t.spectrum_share is not None or t.bias_db is not None for t in scenario.tiers)
