"""Structured Spectrum Allocation and User Association, the paper's method."""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.design.marginals import uncrowded_shares
from hetgame.design.paper_plan import design_from_plan, papers_network
from hetgame.design.result import Design
from hetgame.design.spectrum import ROUNDING, priority_split
from hetgame.scenario import Scenario
from hetgame.theory import Network, peak_shares, rate_upper_bound


def ssaua(scenario: Scenario) -> Design:
    """Denser tiers get spectrum first; association depends on the regime.

    Theorem 1 tells the regimes apart, and the split is equation (20) in both (Theorems 2 and 3).
    Sparse: the optimum of equation (22). Dense: each tier sits at its peak a_k and the sparsest
    takes the rest (Theorem 4, equation (27)), within √(λ_max C/μ) of the optimum (equation (34)).
    Both claims need limits that rise with density, and tiers of one capacity S.
    """
    network = papers_network(scenario)
    # Equal densities are ranked by their limits, which keeps the guarantees wherever that can.
    rising = np.lexsort((network.spectrum_max, network.spectrum_min, network.densities))
    spectrum = priority_split(network, rising[::-1])
    shares = peak_shares(network)
    dense = shares.sum() < 1
    if dense:
        shares[rising[0]] = 1 - shares[rising[1:]].sum()
    else:
        shares = uncrowded_shares(network, spectrum * network.relative_capacity)

    unmet = _unmet_assumption(scenario, network, rising)
    if unmet:
        warning = (
            f"SSAUA assumes that {unmet}. It claims neither optimality nor a bound here; the "
            "method 'exact' finds the optimum."
        )
        return design_from_plan(scenario, "ssaua", spectrum, shares, warnings=(warning,))
    if not dense or len(shares) == 1:
        return design_from_plan(scenario, "ssaua", spectrum, shares, gap_bound=0.0)
    return design_from_plan(
        scenario,
        "ssaua",
        spectrum,
        shares,
        gap_bound=math.sqrt(network.c / network.loads.min()),
        upper_bound_mbps=rate_upper_bound(network, spectrum, shares),
    )


def _unmet_assumption(scenario: Scenario, network: Network, rising: NDArray[np.intp]) -> str:
    """An assumption of the theorems that fails, in words; empty if all hold."""
    for key in ("spectrum_min", "spectrum_max"):
        falls = np.flatnonzero(np.diff(getattr(network, key)[rising]) < 0)
        if falls.size:
            sparser, denser = (scenario.names[k] for k in rising[falls[0] : falls[0] + 2])
            return (
                f"spectrum limits rise with density, but {sparser} has a higher {key} than {denser}"
            )
    factors = scenario.rate_factors
    if not math.isclose(factors.min(), factors.max(), rel_tol=ROUNDING):
        most = scenario.names[factors.argmax()]
        least = scenario.names[factors.argmin()]
        return (
            f"a hertz carries as much on every tier, but streams and downlink_share make it carry "
            f"more on {most} than on {least}"
        )
    return ""
