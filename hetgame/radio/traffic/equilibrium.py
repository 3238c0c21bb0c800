"""Where the users of a drop come to rest under traffic, without agents.

They play the local game by sequential best response: for free or under airtime prices, and among
all tiers or only some.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.traffic import best_response
from hetgame.radio.traffic.airtime import REVISIONS, felt_prices, revised_prices
from hetgame.radio.traffic.best_response import Counts
from hetgame.radio.traffic.choices import AssociationOutcome, Choices
from hetgame.radio.traffic.coupling import Surroundings
from hetgame.radio.traffic.turns import LEAST_GAIN, Round, Terms
from hetgame.theory import Array

_MOST_ROUNDS = 30  # once the prices stay
_ROUGH_ROUNDS = 2
_FEW_MOVES = 0.003  # of the users; in a city about so many never rest
_REVISIONS_PER_DOUBLING = 10  # of the demand, from the prices of another
WARM_REVISIONS = REVISIONS // 2
"""So many revisions are enough from the prices of a similar network."""


class Freedom(NamedTuple):
    """Which tiers are `open` to each user, and its `sensitivity` to any airtime prices."""

    open: NDArray[np.bool_]
    sensitivity: Array | None = None


class Resting(NamedTuple):
    """What it takes to go on from an equilibrium: by user its `tier`, and the rest by cell."""

    tier: Counts
    utilisation: Array | None = None
    prices: Array | None = None


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The `outcome` at which users rest, and each cell's airtime price."""

    outcome: AssociationOutcome
    prices: Array
    freedom: Freedom

    @property
    def resting(self) -> Resting:
        """Where it stands."""
        return Resting(self.outcome.tier, self.outcome.load.utilisation, self.prices)

    def relative_gains(self) -> Array:
        """The share of its best priced rate that each user forgoes; 0 if it is at rest."""
        outcome = self.outcome
        terms = _terms(outcome.choices, self.freedom, self.prices)
        gains = np.empty(len(outcome.tier))
        seats = outcome.seats()
        best_response.fill_relative_gains(seats, terms.prices, terms.costs, outcome.tier, gains)
        return np.where(gains > LEAST_GAIN, gains, 0.0)


def settle(
    choices: Choices,
    freedom: Freedom,
    start: Resting,
    revisions: int = REVISIONS,
    rounds_to_rest: int = _MOST_ROUNDS,
) -> Equilibrium:
    """Let users take turns from a `start`, each round in a new order, until hardly any moves.

    Prices are revised after each of the first rounds. Users weigh a move with the interference
    held, though it changes that, so a few may go back and forth for ever.
    """
    if freedom.sensitivity is None:
        revisions = 0
    most_rounds = revisions + rounds_to_rest
    surroundings = choices.service.surroundings
    if surroundings is not None:
        freedom = _within(surroundings, choices, freedom, start.tier)
        revisions = min(revisions, surroundings.rounds)
        most_rounds = revisions + surroundings.rounds
    movers = np.flatnonzero((freedom.open.sum(axis=1) > 1) & (choices.demand_mbps > 0))
    outcome = AssociationOutcome(choices, start.tier, start.utilisation)
    prices = np.zeros(len(outcome.load.offered)) if start.prices is None else start.prices
    rng = np.random.default_rng(0)  # the users are in a random order already
    rounds = 0
    while len(movers) and rounds < most_rounds:
        tier = outcome.tier.copy()
        turns = Round(outcome)
        turns.take_turns(_terms(choices, freedom, prices), tier, rng.permutation(movers))
        if turns.moves:
            outcome = AssociationOutcome(choices, tier, outcome.load.utilisation)
        if rounds < revisions:
            prices = revised_prices(prices, outcome.harm.total, rounds)
        rounds += 1
        if rounds > revisions and turns.moves <= _FEW_MOVES * len(tier):
            break
    return Equilibrium(outcome, prices, freedom)


def settle_again(
    before: Equilibrium, start: Resting, demand_mbps: Array, growth: float, rough: bool = False
) -> Equilibrium:
    """The same game at another demand, from the `start` of one that is a factor `growth` lower."""
    choices = before.outcome.choices.offering(demand_mbps)
    assert start.utilisation is not None and start.prices is not None
    if growth == 1:
        outcome = AssociationOutcome(choices, start.tier, start.utilisation)
        return Equilibrium(outcome, start.prices, before.freedom)
    start = start._replace(utilisation=np.minimum(growth * start.utilisation, 1.0))
    if rough:
        return settle(choices, before.freedom, start, 0, _ROUGH_ROUNDS)
    revisions = math.ceil(_REVISIONS_PER_DOUBLING * math.sqrt(abs(math.log2(growth))))
    return settle(choices, before.freedom, start, min(revisions, WARM_REVISIONS))


def _within(
    surroundings: Surroundings, choices: Choices, freedom: Freedom, tier: Counts
) -> Freedom:
    """The freedom without the cells of users who are left out, unless a user starts there."""
    is_seen = np.append(surroundings.airtime, 0)[choices.cell] == 0
    is_own = choices.profile(tier) > 0
    return freedom._replace(open=freedom.open & (is_seen | is_own))


def _terms(choices: Choices, freedom: Freedom, prices: Array) -> Terms:
    sensitivity = (
        np.zeros(len(choices.cell)) if freedom.sensitivity is None else freedom.sensitivity
    )
    costs = np.where(freedom.open, 0.0, np.inf)
    return Terms(felt_prices(prices, choices.cell, sensitivity), costs)
