"""A round of turns under traffic, as the Mesa agents and a simulation both play it."""

import math
from typing import NamedTuple

import numpy as np

from hetgame.radio.traffic import best_response
from hetgame.radio.traffic.best_response import Counts
from hetgame.radio.traffic.choices import AssociationOutcome
from hetgame.radio.traffic.seats import Seats
from hetgame.theory import Array

LEAST_GAIN = 0.001
"""The share of its priced rate that a user must gain by a move."""
_STALE_SHARES = (0.002, 0.02)  # of the users: the fewest and the most moves between two updates


class Terms(NamedTuple):
    """What a user weighs beside its rate; see `best_response`."""

    prices: Array
    costs: Array
    switching_cost: float = 0.0
    least_gain: float = LEAST_GAIN


class Round:
    """The seats as users see them while they take turns, from an `outcome` on.

    A user sees every earlier move in its cells, and takes the interference as given. Where there
    are several bands, a move takes interference from one to another, and users would rush to
    whichever was quiet. So there it follows the moves several times in a round.
    """

    def __init__(self, outcome: AssociationOutcome) -> None:
        self.moves = 0
        self._choices = outcome.choices
        self._seats = outcome.seats()
        self._stale_at = self._next_update()

    @property
    def seats(self) -> Seats:
        """As the next user sees them."""
        if self.moves >= self._stale_at:
            self._update()
        return self._seats

    def hold(self) -> None:
        """Leave the interference as it is from now on."""
        self._stale_at = math.inf

    def move(self, user: int, old_tier: int, new_tier: int) -> None:
        """Let the others see a move."""
        best_response.move(self._seats, user, old_tier, new_tier)
        self.moves += 1

    def take_turns(self, terms: Terms, tier: Counts, order: Counts) -> None:
        """Let the users of `order` take their best `tier` in turn."""
        prices, costs, switching_cost, least_gain = terms
        while len(order):
            seats = self.seats
            most_moves = self._stale_at - self.moves
            turns, moves = best_response.take_turns(
                seats, prices, costs, tier, switching_cost, least_gain, order, True, most_moves
            )
            self.moves += moves
            order = order[turns:]

    def _next_update(self) -> float:
        """After half as many moves again, within limits, so that a small swing is cut up too."""
        if not self._choices.has_several_bands:
            return math.inf
        fewest, most = np.multiply(_STALE_SHARES, len(self._choices.cell))
        return self.moves + float(np.clip(self.moves / 2, fewest, most))

    def _update(self) -> None:
        """One pass of the coupling: the airtime that the taken seats need gives new peak rates."""
        seats = self._seats
        taken = np.flatnonzero(seats.taken)
        with np.errstate(divide="ignore"):
            airtime = seats.demand_mbps[taken] / seats.peak_mbps[taken]
        offered = np.bincount(seats.cell[taken], airtime, len(seats.total_need))[:-1].astype(float)
        surroundings = self._choices.service.surroundings
        if surroundings is not None:
            offered = offered + surroundings.airtime
        peak_mbps = self._choices.peak_mbps(np.minimum(offered, 1.0))
        self._seats = self._choices.seats(peak_mbps, seats.taken.reshape(peak_mbps.shape))
        self._stale_at = self._next_update()
