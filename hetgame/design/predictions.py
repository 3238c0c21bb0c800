"""What the closed forms predict for a design, and what a reader should know about it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hetgame import theory
from hetgame.design.caps import decibels, over_caps
from hetgame.records import METHODS
from hetgame.results import Message, Note
from hetgame.scenario import Scenario
from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.theory import Array, Network

SPS_DOUBT = Message(
    "SPS's surcharges come from formulas for Poisson tiers on bands of their own, so here they are "
    "only a first guess. The pricing 'fitted', or fit_surcharges in Python, fits them to this "
    "network.",
    code="sps-doubt",
)
_FIGURES = ("coverage", "rate_mbps", "load_aware_rate_mbps", "spectral_efficiency")


def predict(
    scenario: Scenario, network: Network, spectrum: Array, shares: Array
) -> dict[str, Array]:
    """Figures by tier, under their names in a design; NaN where no formula describes the radio.

    The formulas let every user download all the time, so under traffic they give only the shares.
    """
    unknown = np.full(len(shares), np.nan)
    if scenario.beyond_formulas or scenario.traffic is not None:
        known = shares if _shares_follow_formulas(scenario) else unknown
        return {"association_share": known, **dict.fromkeys(_FIGURES, unknown)}
    noise = scenario.noise_over_power(spectrum)
    heard = theory.noise_factor_of_rates(network, shares, noise)
    if any(tier.shadowing_db for tier in scenario.tiers):
        load_aware = unknown  # it rests on the shapes of cells, which shadowing dissolves
    else:
        load_aware = theory.load_aware_tier_rates(network, spectrum, shares) * heard
    peak_efficiency = scenario.rate_factors * math.log2(1 + network.threshold)
    return {
        "association_share": shares,
        "coverage": theory.coverage(network, shares) * theory.noise_factor(network, shares, noise),
        "rate_mbps": theory.tier_rates(network, spectrum, shares) * heard,
        "load_aware_rate_mbps": load_aware,
        "spectral_efficiency": peak_efficiency * theory.delivered(network, shares) * heard,
    }


def predict_handovers(scenario: Scenario, shares: Array) -> dict[str, Any]:
    """With `[mobility]`, the handovers of users who keep the bias, under their names in a design.

    The closed form takes Poisson tiers on one power law, with neither shadowing nor hysteresis.
    """
    mobility = scenario.mobility
    if mobility is None or mobility.hysteresis_db or not scenario.is_poisson:
        return {}
    if not _shares_follow_formulas(scenario) or any(tier.shadowing_db for tier in scenario.tiers):
        return {}
    by_tiers = theory.handovers_per_km(scenario.densities_per_km2, shares)
    speed_kmh = mobility.speed_kmh
    for group in scenario.groups:
        if group.speed_kmh is not None:
            speed_kmh += group.share * (group.speed_kmh - mobility.speed_kmh)
    return {
        "handovers_per_km": float(by_tiers.sum()),
        "handovers_per_hour": float(by_tiers.sum() * speed_kmh),
        "from_tier_to_tier_per_km": tuple(map(tuple, by_tiers.tolist())),
    }


def _shares_follow_formulas(scenario: Scenario) -> bool:
    """Neither fading nor traffic has a say in who joins which tier."""
    beyond = scenario.beyond_formulas
    return not beyond or (len(beyond) == 1 and scenario.radio.fading == "none")


def unplanned(scenario: Scenario) -> str:
    """What a plan by formulas leaves out of a scenario, as it stands in a warning."""
    return "this radio" if scenario.traffic is None else "this network and its traffic"


def model_warnings(scenario: Scenario, method: str) -> Iterator[str]:
    """Where the scenario is not what the formulas assume."""
    record = METHODS.get(method)
    by_formulas = record is not None and record.by_formulas
    if scenario.beyond_formulas or scenario.traffic is not None:
        if by_formulas and not METHODS[method].divides_shared_bands:  # those say so themselves
            yield Message(
                f"The method {method} plans on a plain power law, not on {unplanned(scenario)}: "
                "judge it by simulation, or use 'tuned'.",
                code="formulas",
            )
    else:
        yield from _approximations(scenario, method, by_formulas)
    if scenario.outgrows_sps:
        yield SPS_DOUBT


def _approximations(scenario: Scenario, method: str, by_formulas: bool) -> Iterator[str]:
    if scenario.noise is not None and by_formulas:
        yield Message(
            f"The method {method} and its surcharges plan without noise, so no optimality is "
            "claimed. The predicted coverage and rates include noise, and 'tuned' plans with it.",
            code="formulas",
        )
    other = [tier.name for tier in scenario.tiers if tier.layout != "poisson"]
    if other:
        yield Note(
            f"The layout of {', '.join(other)} is not Poisson, so the formulas are an "
            "approximation and no optimality is claimed.",
            code="formulas",
        )


def limit_warnings(
    scenario: Scenario, spectrum: Array, shares: Array, bias: Array
) -> Iterator[str]:
    """Where a design starves a tier, or leaves the limits on its spectrum or bias."""
    bands = scenario.bands
    over = over_caps(decibels(bias), scenario.max_bias_db)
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
