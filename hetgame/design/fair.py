"""The proportionally fair design, which maximises Σ A_k log R̄_k, with equation (14)'s R̄."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

from hetgame import theory
from hetgame.design.caps import capped, decibels, over_caps
from hetgame.design.result import Design, build_design
from hetgame.design.spectrum import ROUNDING, proportional_split
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

_UNUSED = 1e-8  # a smaller share is the solver's way of saying zero
_MIXES_PER_TIER = 8  # random starts
_MOST_STEPS = 300


def fair(scenario: Scenario) -> Design:
    """Climb in A from several starts; for any A the best η is the proportional split.

    The objective is not concave where η follows A, since dropping a tier can be a local maximum.
    So the starts cover different sets and mixes of tiers, and the result is the best found.
    """
    network = Network.of(scenario)
    caps = scenario.max_bias_db
    usable = proportional_split(network, np.ones(len(scenario.tiers))) > 0
    separate = network.bands is None
    limited = bool(np.isfinite(caps).any())

    def loss(shares: Array) -> tuple[float, Array]:
        """The objective's negative, and its gradient on separate bands."""
        shares = np.maximum(shares, 0)
        spectrum = np.maximum(proportional_split(network, shares), ROUNDING)
        rates = theory.tier_rates(network, spectrum, shares)
        kept = theory.marginal_rates(network, spectrum, shares) / rates if separate else 0
        crowding = 2 - 1 / (1 + network.loads * shares) - kept
        return -float(shares @ np.log(rates)), crowding - np.log(rates)

    def within_caps(shares: Array) -> Array:
        bias_db = decibels(theory.bias_from_shares(network, shares))
        if not over_caps(bias_db, caps).any():
            return shares / shares.sum()
        return theory.shares_from_bias(network, 10 ** (capped(bias_db, caps) / 10))

    def climb(start: Array) -> Array:
        shares = minimize(
            loss if separate else lambda shares: loss(shares)[0],
            within_caps(start),
            jac=separate or None,
            method="SLSQP",
            bounds=[(0, 1.0 if allowed or limited else 0.0) for allowed in usable],
            constraints=_constraints(network, caps),
            options={"ftol": 1e-14 if separate else 1e-11, "maxiter": _MOST_STEPS},
        ).x
        shares = np.where(shares > _UNUSED, shares, 0)
        return within_caps(shares if shares.any() else start)

    tiers = np.eye(len(usable))[usable]
    densest = np.cumsum(tiers[np.argsort(-network.densities[usable])], axis=0)
    if separate:
        rng = np.random.default_rng(0)
        mixes = rng.dirichlet(np.full(len(tiers), 0.5), _MIXES_PER_TIER * len(tiers))
        others = [densest * network.densities, tiers, usable - tiers, mixes @ tiers]
    else:  # each step costs far more, and bias wants to stay near 0 dB
        others = [theory.shares_from_bias(network, usable)[None]]
    starts = np.vstack([densest, *others])
    best = min((climb(start) for start in starts if start.any()), key=lambda a: loss(a)[0])
    return build_design(scenario, "fair", proportional_split(network, best), best)


def _constraints(network: Network, caps_db: Array) -> list[dict[str, Any]]:
    """The shares sum to 1. A cap b is linear too: A_k/U_k ≤ b^(2/γ) A_j/U_j, with U unbiased."""
    found: list[dict[str, Any]] = [
        {"type": "eq", "fun": lambda a: a.sum() - 1, "jac": np.ones_like}
    ]
    scale = np.diag(1 / theory.shares_from_bias(network, np.ones(len(caps_db))))
    room = 10 ** (caps_db / 5 / network.exponent)
    pairs = np.argwhere(np.isfinite(caps_db)[:, None] & ~np.eye(len(caps_db), dtype=bool))
    if len(pairs):
        rows = np.array([room[k] * scale[j] - scale[k] for k, j in pairs])
        rows /= np.abs(rows).max(axis=1, keepdims=True)
        found.append({"type": "ineq", "fun": lambda a: rows @ a, "jac": lambda a: rows})
    return found
