"""What the closed forms predict for a design, and what a reader should know about it."""

import math
from collections.abc import Iterator

import numpy as np

from hetgame import theory
from hetgame.design.caps import decibels, over_caps
from hetgame.scenario import Scenario
from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.theory import Array, Network

SPS_DOUBT = (
    "SPS's surcharges rest on formulas for Poisson tiers on bands of their own, so here they are "
    "only a first guess."
)


def predict(
    scenario: Scenario, network: Network, spectrum: Array, shares: Array
) -> dict[str, Array]:
    """Figures by tier, under their names in a design; NaN where no formula describes the radio."""
    unknown, beyond = np.full(len(shares), np.nan), scenario.beyond_formulas
    figures = ("coverage", "rate_mbps", "load_aware_rate_mbps", "spectral_efficiency")
    if beyond:  # fading has no say in who joins which tier
        known = shares if len(beyond) == 1 and scenario.radio.fading == "none" else unknown
        return {"association_share": known, **dict.fromkeys(figures, unknown)}
    noise = scenario.noise_over_power(spectrum)
    heard = theory.noise_factor_of_rates(network, shares, noise)
    # The load-aware rate rests on the shapes of cells, which shadowing dissolves.
    shadowed = any(tier.shadowing_db for tier in scenario.tiers)
    values = (
        theory.coverage(network, shares) * theory.noise_factor(network, shares, noise),
        theory.tier_rates(network, spectrum, shares) * heard,
        unknown if shadowed else theory.load_aware_tier_rates(network, spectrum, shares) * heard,
        math.log2(1 + network.threshold) * theory.delivered(network, shares) * heard,
    )
    return {"association_share": shares, **dict(zip(figures, values, strict=True))}


def model_warnings(scenario: Scenario, method: str) -> Iterator[str]:
    """Where the scenario is not what the formulas assume."""
    if scenario.beyond_formulas:
        if method == "fair":
            yield (
                "The method fair plans on a plain power law, not on this radio: judge it by "
                "simulation, or use 'tuned'."
            )
    else:
        yield from _approximations(scenario, method)
    if scenario.outgrows_sps:
        yield SPS_DOUBT


def _approximations(scenario: Scenario, method: str) -> Iterator[str]:
    if scenario.noise is not None and method in ("ssaua", "exact", "fair"):
        yield (
            f"The method {method} and its surcharges plan without noise, so no optimality is "
            "claimed. The predicted coverage and rates include noise, and 'tuned' plans with it."
        )
    if other := [tier.name for tier in scenario.tiers if tier.layout != "poisson"]:
        yield (
            f"The layout of {', '.join(other)} is not Poisson, so the formulas are an "
            "approximation and no optimality is claimed."
        )


def limit_warnings(
    scenario: Scenario, spectrum: Array, shares: Array, bias: Array
) -> Iterator[str]:
    """Where a design starves a tier, or leaves the limits on its spectrum or bias."""
    bands, over = scenario.bands, over_caps(decibels(bias), scenario.max_bias_db)
    if bands.pooled and len(bands.low) > 1:
        yield (
            "A shared band cannot keep the spectrum limits of each of its tiers, so it has their "
            "sums as its limits."
        )
    for k, (tier, band) in enumerate(zip(scenario.tiers, bands.of_tier, strict=True)):
        if spectrum[k] == 0 and bias[k] > 0:
            who = "Some" if np.isnan(shares[k]) else f"{shares[k]:.1%} of"
            yield (
                f"{who} users are on {tier.name}, which has no spectrum, so they get no rate. "
                "Give it a spectrum_min, or use the method 'fair'."
            )
        low, high = bands.low[band], bands.high[band]
        if not low - SUM_TOLERANCE <= spectrum[k] <= high + SUM_TOLERANCE:
            yield (
                f"{tier.name} has {spectrum[k]:.1%} of the spectrum, outside its limits "
                f"of {low:.1%} to {high:.1%}."
            )
        if over[k]:
            yield f"{tier.name} has more bias than its max_bias_db of {tier.max_bias_db:g} allows."
