"""The predicted stability of best response in the game on averages."""

import math
from dataclasses import dataclass

import numpy as np

from hetgame import theory
from hetgame.design import Design
from hetgame.theory import Array, Network

_AGENTS_A_RADIUS = 10  # the design is stable with more than ρ + 1
_USUAL_AGENTS = (1000, 100_000)  # the least and the most
_UNPLACED = 1e-6  # a larger share that finds no tier is more than the halvings' error
_SHARE_HALVINGS = 30  # of a bisection, which finds a share to 1e-9
_LEVEL_HALVINGS = 40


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
    Here g_k is the first term of the paper's equation (37).

    >>> design = hetgame.solve("paper")
    >>> network = Network.of(design.scenario)
    >>> round(spectral_radius(network, design.spectrum_share, design.association_share), 1)
    20.8
    """
    paying = (shares > 0) & (spectrum > 0)
    if not paying.any():
        return 0.0
    _, constants, step_weights = network.steps
    coverage = theory.step_coverage(network, shares)
    capacity = theory.user_capacity(network, spectrum, shares)
    marginal_by_step = capacity[:, None] * coverage**2 * step_weights
    marginal = marginal_by_step.sum(axis=1)
    fall = (2 * constants * marginal_by_step * coverage).sum(axis=1)
    weight = 1 / fall[paying]
    crowding = (marginal * network.loads / (1 + network.loads * shares))[paying]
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
    least, most = _USUAL_AGENTS
    ample = math.ceil(_AGENTS_A_RADIUS * np.nan_to_num(design_radius(design)))
    return min(max(least, ample), most)


def resting_point(network: Network, spectrum: Array, costs: Array) -> RestingPoint:
    """Where a large population rests if the tiers have these costs."""
    shares = resting_shares(network, spectrum, costs)
    return RestingPoint(shares, spectral_radius(network, spectrum, shares))


def resting_shares(network: Network, spectrum: Array, costs: Array) -> Array:
    """The equilibrium of a large population with these costs: g_k(A_k) − cost_k = ν where used.

    These are the paper's equations (37) and (38), with the others' shares equal to one's own.
    """

    def marginal(shares: Array) -> Array:
        return theory.marginal_rates(network, spectrum, shares) - costs

    def demand(level: float) -> Array:
        shares = np.zeros(len(costs))
        for half in 0.5 ** np.arange(1, _SHARE_HALVINGS + 1):
            more = shares + half
            shares = np.where(marginal(more) > level, more, shares)
        return shares

    low = marginal(np.ones(len(costs))).max()
    high = marginal(np.zeros(len(costs))).max()
    for _ in range(_LEVEL_HALVINGS):
        middle = (low + high) / 2
        if demand(middle).sum() > 1:
            low = middle
        else:
            high = middle
    shares = demand(high)
    left = max(1 - shares.sum(), 0)
    worth = marginal(shares)
    if left > _UNPLACED:
        # A tier without spectrum is worth the same at any share, so it takes whoever is left.
        worth = marginal(shares + left)
    shares[worth.argmax()] += left
    return shares
