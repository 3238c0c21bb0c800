"""The least cost of an association, where a cost is minus the sum of the users' log rates.

With a the rate that a user would get alone, the cost is Σ n log(n + m) − Σ log a, over cells that
each have n users who can be served and m who cannot. The latter get no rate anywhere, but still
take their share of some cell's time. Once they are placed, the rest is a minimum-cost flow, so the
search branches on their places.
"""

import heapq
import math

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from hetgame.game.optimum.min_cost_flow import Indices, cheapest_tiers
from hetgame.theory import Array

ROUNDING = 1e-9
"""Costs that are this near count as equal."""
_MOST_BRANCHED = 12  # unserved users whose every placement is searched
_MOST_STEPS = 1000
_MOST_USERS = 500_000  # summed over the steps


class ServedUsers:
    """The users who can be served. `cell` and `alone` are (users, tiers); −1 is no cell."""

    def __init__(self, cell: Indices, alone: Array, cells: int) -> None:
        usable = (cell >= 0) & (alone > 0)
        self._cells = cells
        self._cell = np.ascontiguousarray(np.maximum(cell, 0))
        self._cost = np.full(cell.shape, np.inf)
        self._cost[usable] = -np.log(alone[usable])
        # A cell has a place for each user who could join it.
        sizes = np.bincount(cell[usable], minlength=cells)
        self._first = np.append(0, sizes.cumsum())
        self._cell_of_place = np.repeat(np.arange(cells), sizes)
        self._places_before = np.arange(sizes.sum()) - self._first[self._cell_of_place]

    def count(self, cell: Indices) -> Indices:
        """How often each cell occurs."""
        return np.bincount(cell[cell >= 0], minlength=self._cells)

    def solve(self, idle: Indices) -> tuple[float, Indices]:
        """The least cost, and its loads, with `idle` unserved users in each cell."""
        served = self._places_before
        unserved = idle[self._cell_of_place]
        return self._flow(_sharing(served + 1, unserved) - _sharing(served, unserved))

    def relax(self, idle: Indices, unplaced: Indices, load: Indices) -> tuple[float, Indices]:
        """A floor on the cost over all placements of more unserved users, and a good placement.

        Each pays a fee for its cell, which the cell gets back (a Lagrangian relaxation). Since a
        cell's cost is concave in their number, it then takes either all or none of them.
        """
        most = self.count(unplaced)
        refund = _sharing(load, idle + most) - _sharing(load, idle)
        fee = refund / np.maximum(most, 1)
        fees = np.where(unplaced < 0, np.inf, fee[unplaced])
        owner = self._cell_of_place

        def cell_cost(served: Indices) -> Array:
            with_none = _sharing(served, idle[owner])
            with_all = _sharing(served, idle[owner] + most[owner]) - refund[owner]
            return np.minimum(with_none, with_all)

        places = cell_cost(self._places_before + 1) - cell_cost(self._places_before)
        for cell in np.flatnonzero((most > 0) & (np.diff(self._first) > 0)):
            own = slice(self._first[cell], self._first[cell + 1])
            places[own] = isotonic_regression(places[own]).x  # the convex hull from below
        floor = self._flow(places)[0] - refund.sum() + fees.min(axis=1).sum()
        cheapest = unplaced[np.arange(len(fees)), fees.argmin(axis=1)]
        return floor, idle + self.count(cheapest)

    def _flow(self, places: Array) -> tuple[float, Indices]:
        tier = cheapest_tiers(self._cell, self._cost, self._first, places)
        own = np.arange(len(tier)), tier
        load = self.count(self._cell[own])
        taken = self._places_before < load[self._cell_of_place]
        return float(self._cost[own].sum() + places[taken].sum()), load


def _sharing(served: Indices, idle: Indices) -> Array:
    return xlogy(served, served + idle)


def least_cost(served: ServedUsers, unserved: Indices) -> tuple[float, float]:
    """A floor on the least cost, and the least found. `unserved` has those users' cells by tier.

    An unserved user goes where it takes time from nobody:

    >>> served = ServedUsers(np.array([[0, 1]]), np.array([[np.e, 1.0]]), cells=2)
    >>> least_cost(served, unserved=np.array([[0, 1]]))
    (-1.0, -1.0)
    """
    has_one_cell = (unserved >= 0).sum(axis=1) == 1
    idle = served.count(unserved[has_one_cell])
    unplaced = unserved[~has_one_cell]
    floor, load = served.solve(idle)
    if not len(unplaced):
        return floor, floor
    steps = 0
    if len(unplaced) <= _MOST_BRANCHED:
        steps = min(_MOST_USERS // load.sum(), _MOST_STEPS)
    open_nodes: list[tuple[float, tuple[int, ...]]] = [(floor, ())]
    found = math.inf
    for _ in range(1 + steps):
        floor, placed = heapq.heappop(open_nodes)
        held = idle + served.count(np.array(placed, np.intp))
        relaxed, guess = served.relax(held, unplaced[len(placed) :], load)
        found = min(found, served.solve(guess)[0])
        if len(placed) < len(unplaced):
            for cell in unplaced[len(placed)].tolist():
                if cell >= 0:
                    heapq.heappush(open_nodes, (max(floor, relaxed), (*placed, cell)))
        if not open_nodes or open_nodes[0][0] >= found - ROUNDING:
            return found, found
    return open_nodes[0][0], found
