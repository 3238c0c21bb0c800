"""The proportionally fair design, which maximises Σ A_k log R̄_k."""

import numpy as np
from scipy.optimize import minimize

from hetgame.design.result import Design, build_design
from hetgame.design.spectrum import ROUNDING, proportional_split
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network, coverage, tier_rates

_UNUSED = 1e-8  # a smaller share is the solver's way of saying zero


def fair(scenario: Scenario) -> Design:
    """Climb in A from several starts; for any A the best η is the proportional split.

    The objective is not concave where η follows A, since dropping a tier can be a local maximum.
    So the starts cover different sets and mixes of tiers, and the result is the best found.
    """
    network = Network.of(scenario)
    usable = proportional_split(network, np.ones(len(scenario.tiers))) > 0

    def loss(shares: Array) -> tuple[float, Array]:
        shares = np.maximum(shares, 0)
        spectrum = np.maximum(proportional_split(network, shares), ROUNDING)
        log_rates = np.log(tier_rates(network, spectrum, shares))
        crowding = 2 - 1 / (1 + network.loads * shares) - coverage(network, shares)
        return -float(shares @ log_rates), crowding - log_rates

    def climb(start: Array) -> Array:
        shares = minimize(
            loss,
            start / start.sum(),
            jac=True,
            method="SLSQP",
            bounds=[(0, float(allowed)) for allowed in usable],
            constraints={"type": "eq", "fun": lambda a: a.sum() - 1, "jac": np.ones_like},
            options={"ftol": 1e-14, "maxiter": 300},
        ).x
        shares = np.where(shares > _UNUSED, shares, 0)
        return shares / shares.sum() if shares.any() else start / start.sum()

    tiers = np.eye(len(usable))[usable]
    densest = np.cumsum(tiers[np.argsort(-network.densities[usable])], axis=0)
    scattered = np.random.default_rng(0).dirichlet(np.full(len(tiers), 0.5), 8 * len(tiers)) @ tiers
    starts = np.vstack([densest, densest * network.densities, tiers, usable - tiers, scattered])
    best = min((climb(start) for start in starts if start.any()), key=lambda a: loss(a)[0])
    return build_design(scenario, "fair", proportional_split(network, best), best)
