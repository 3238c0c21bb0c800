"""Designs that are given, not optimised: the paper's baseline and the user's own."""

import numpy as np

from hetgame.design.result import Design, build_design
from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory import Network, shares_from_bias


def max_power(scenario: Scenario) -> Design:
    """Equal spectrum, whatever the limits, and no bias: each user joins the strongest station."""
    equal = np.full(len(scenario.tiers), 1 / len(scenario.tiers))
    return build_design(scenario, "max-power", equal, shares_from_bias(Network.of(scenario), equal))


def fixed(scenario: Scenario) -> Design:
    """The `spectrum_share` and `bias_db` of each tier in the scenario."""
    for tier in scenario.tiers:
        for key in ("spectrum_share", "bias_db"):
            if getattr(tier, key) is None:
                raise InputError(f"tiers.{tier.name}.{key}: the method 'fixed' needs it")
    spectrum = np.array([tier.spectrum_share for tier in scenario.tiers], dtype=float)
    if abs(spectrum.sum() - 1) > 1e-5:
        raise InputError(f"tiers: spectrum_share sums to {spectrum.sum():g}, and must sum to 1")
    bias = 10 ** (np.array([tier.bias_db for tier in scenario.tiers], dtype=float) / 10)
    return build_design(scenario, "fixed", spectrum, shares_from_bias(Network.of(scenario), bias))
