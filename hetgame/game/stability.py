"""The predicted stability of best response in the game on averages."""

import math
from dataclasses import dataclass

import numpy as np

from hetgame import theory
from hetgame.design import Design
from hetgame.theory import Array, Network


@dataclass(frozen=True, eq=False)
class RestingPoint:
    """The shares at which a large population of like users comes to rest, and ρ there."""

    shares: Array
    radius: float

    @property
    def step_limit(self) -> float:
        """The step below which users who move at once come back after a small disturbance."""
        return 2 / (1 + self.radius)


def spectral_radius(network: Network, spectrum: Array, shares: Array) -> float:
    """ρ: the most that a best response at `shares` magnifies a shift in the others' mean shares.

    A small disturbance dies away under simultaneous response if ρ < 1, under a damped one if its
    step is below 2/(1 + ρ), and in a population of N only if ρ < N − 1. Of large disturbances, ρ
    says nothing. With g_k the marginal rate, the Jacobian is −(diag(w) − wwᵀ/Σw) diag(β), where
    β_k = r_k g_k/(1 + r_k A_k), and 1/w_k is how fast g_k falls with the user's own share: in the
    paper 2C g_k/(1 + C A_k), and otherwise the sum of that over the rate rule's steps.
    """
    paying = (shares > 0) & (spectrum > 0)
    if not paying.any():
        return 0.0
    coverage, (_, constants, weights) = theory.step_coverage(network, shares), network.steps
    by_step = theory.user_capacity(network, spectrum, shares)[:, None] * coverage**2 * weights
    weight = 1 / (2 * constants * by_step * coverage).sum(axis=1)[paying]
    crowding = (by_step.sum(axis=1) * network.loads / (1 + network.loads * shares))[paying]
    response = np.diag(weight)
    if (paying == (shares > 0)).all():  # else a used tier without spectrum absorbs any shift
        response -= np.outer(weight, weight / weight.sum())
    return float(np.abs(np.linalg.eigvals(response * crowding)).max())


def design_radius(design: Design) -> float:
    """The spectral radius ρ of the best response at a design; NaN where no formula gives it."""
    if not design.scenario.has_game_on_averages:
        return math.nan
    network = Network.of(design.scenario)
    return spectral_radius(network, design.spectrum_share, design.association_share)


def usual_agents(design: Design) -> int:
    """A population that is well above the least at which the design is stable."""
    return min(max(1000, math.ceil(10 * np.nan_to_num(design_radius(design)))), 100_000)


def resting_point(network: Network, spectrum: Array, costs: Array) -> RestingPoint:
    """Where a large population rests if the tiers have these costs.

    >>> design = hetgame.solve("paper")
    >>> rest = resting_point(Network.of(design.scenario), design.spectrum_share, design.surcharge)
    >>> np.allclose(rest.shares, design.association_share)
    True
    """
    shares = resting_shares(network, spectrum, costs)
    return RestingPoint(shares, spectral_radius(network, spectrum, shares))


def resting_shares(network: Network, spectrum: Array, costs: Array) -> Array:
    """The equilibrium of a large population with these costs: g_k(A_k) − cost_k = ν where used."""

    def marginal(shares: Array) -> Array:
        return theory.marginal_rates(network, spectrum, shares) - costs

    def demand(level: float) -> Array:
        shares = np.zeros(len(costs))
        for half in 0.5 ** np.arange(1, 31):
            shares += half * (marginal(shares + half) > level)
        return shares

    low, high = marginal(np.ones(len(costs))).max(), marginal(np.zeros(len(costs))).max()
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if demand(middle).sum() > 1 else (low, middle)
    shares = demand(high)
    # A tier without spectrum is worth the same at any share, so it takes whoever is left.
    shares[marginal(shares).argmax()] += max(1 - shares.sum(), 0)
    return shares
