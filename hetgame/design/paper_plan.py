"""SSAUA and `exact` know only the paper's model: how a scenario is put to them, and back."""

from dataclasses import replace

import numpy as np

from hetgame.design.caps import capped, decibels, over_caps
from hetgame.design.predictions import unplanned
from hetgame.design.result import Design, build_design, design_from_bias
from hetgame.design.spectrum import proportional_split
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network, bias_from_shares


def papers_network(scenario: Scenario) -> Network:
    """The scenario in the paper's terms, where each tier of a shared band has a part of it.

    Those parts keep the tiers' own limits if they can, and otherwise divide the band's.
    """
    network = Network.of(scenario).as_in_the_paper()
    bands = scenario.bands
    if not bands.shared:
        return network
    low, high = np.array([(t.spectrum_min, t.spectrum_max) for t in scenario.tiers]).T
    if bands.licensed.any() or not low.sum() <= 1 <= high.sum():
        sharing = np.bincount(bands.of_tier)[bands.of_tier]
        low, high = network.spectrum_min / sharing, network.spectrum_max / sharing
    return replace(network, spectrum_min=low, spectrum_max=high)


def design_from_plan(
    scenario: Scenario,
    method: str,
    spectrum: Array,
    shares: Array,
    *,
    gap_bound: float | None = None,
    upper_bound_mbps: float | None = None,
    warnings: tuple[str, ...] = (),
) -> Design:
    """The design for a plan on `papers_network`: its bias within the caps, and its bands' spectrum.

    The plan's claims stand only if nothing had to change.
    """
    bias_db = decibels(bias_from_shares(papers_network(scenario), shares))
    over = over_caps(bias_db, scenario.max_bias_db)
    if scenario.follows_papers_formulas and not over.any():
        claims = {"gap_bound": gap_bound, "upper_bound_mbps": upper_bound_mbps}
        return build_design(scenario, method, spectrum, shares, warnings=warnings, **claims)
    if not scenario.follows_papers_formulas:
        warnings = (
            f"The method {method} plans on the paper's model, not on {unplanned(scenario)}, so no "
            "optimality is claimed: judge it by simulation.",
        )
    if over.any():
        warnings += (
            f"The method {method} cannot plan within max_bias_db, so the bias that it chose for "
            f"{', '.join(np.array(scenario.names)[over])} is cut to the cap, and no optimality is "
            "claimed. The methods 'fair' and 'tuned' plan within it.",
        )
    if scenario.bands.shared:
        spectrum = proportional_split(Network.of(scenario), spectrum)
    bias_db = capped(bias_db, scenario.max_bias_db)
    bias = 10 ** ((bias_db - bias_db.max()) / 10)
    return design_from_bias(scenario, method, spectrum, bias, warnings)
