"""The highest geometric mean rate that any choice of tiers gives the users of a drop.

With a the rate that a user would get alone, it maximises Σ log a − Σ n log(n + m) over the cells,
each with n users who can be served and m who cannot. The latter get no rate anywhere, but still
take their share of some cell's time. Once they are placed, the rest is a minimum-cost flow.
"""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from hetgame.game.optimum.min_cost_flow import Indices, cheapest_tiers
from hetgame.theory import Array

ALWAYS_SOLVED = 50_000
"""The most users for whom the optimum is found however they crowd the cells."""
MOST_USERS = 1_000_000
_MOST_WORK = 1e8  # users × users a cell, which the time grows with
_MOST_BRANCHED = 12  # unserved users whose every placement is searched
_SEARCH_USERS = 500_000  # summed over the steps of that search
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Best:
    """Some choice of tiers has `reached_mbps`, and none exceeds `bound_mbps`. NaN if unknown."""

    reached_mbps: float = math.nan
    bound_mbps: float = math.nan
    note: str = ""
    """Why the two are unknown or differ."""


class Optimum:
    """The optimum of one drop under one spectrum split, worked out when it is first asked for.

    `cell` and `alone` are (users, tiers), with cell −1 for a tier that has no station.
    """

    def __init__(self, cell: Indices, alone: Array, servable: NDArray[np.bool_]) -> None:
        self._cell, self._alone, self.servable = cell, alone, servable

    def geometric_mean(self, rates: Array) -> float:
        """Of the users who can be served, among the `rates` of all."""
        with np.errstate(divide="ignore"):
            logs = np.log(rates[self.servable])
        return math.exp(logs.mean()) if len(logs) else math.nan

    def efficiency(self, geometric_mean: float) -> float:
        """A geometric mean rate as a share of the optimum, or of its bound."""
        return min(geometric_mean / self.best.bound_mbps, 1.0)

    @cached_property
    def best(self) -> Best:
        """The optimum, or what is known of it."""
        cell, alone, users = self._cell, self._alone, len(self._cell)
        if not self.servable.any():
            return Best(note="No user can be served, so there is no efficiency.")
        crowding = users / np.count_nonzero(np.bincount(cell[cell >= 0]))
        if users > MOST_USERS or (users > ALWAYS_SOLVED and users * crowding > _MOST_WORK):
            return Best(
                note=f"The optimum of {users:,} users, {crowding:,.0f} to a cell, would take too "
                f"long, so there is no efficiency. With up to {ALWAYS_SOLVED:,} there always is."
            )
        problem = _Problem(cell[self.servable], alone[self.servable], cell.max() + 1)
        least, found = _search(problem, cell[~self.servable])
        reached, bound = (math.exp(-cost / self.servable.sum()) for cost in (found, least))
        if bound <= reached * (1 + _ROUNDING):
            return Best(reached, reached)
        return Best(
            reached,
            bound,
            f"{np.count_nonzero(~self.servable):,} users cannot be served but load some cell, so "
            f"the optimum is an upper bound. It is at most {100 * (bound / reached - 1):.2g}% too "
            "high, and the efficiency that much too low.",
        )


class _Problem:
    """The users who can be served. A cost is minus the sum of their log rates."""

    def __init__(self, cell: Indices, alone: Array, cells: int) -> None:
        usable = (cell >= 0) & (alone > 0)
        self.cells, self._cell = cells, np.ascontiguousarray(np.maximum(cell, 0))
        self._cost = np.full(cell.shape, np.inf)
        self._cost[usable] = -np.log(alone[usable])
        sizes = np.bincount(cell[usable], minlength=cells)
        self._first, self._owner = np.append(0, sizes.cumsum()), np.repeat(np.arange(cells), sizes)
        self._before = np.arange(len(self._owner)) - self._first[self._owner]

    def count(self, cell: Indices) -> Indices:
        """How often each cell occurs."""
        return np.bincount(cell[cell >= 0], minlength=self.cells)

    def _flow(self, places: Array) -> tuple[float, Indices]:
        tier = cheapest_tiers(self._cell, self._cost, self._first, places)
        own = np.arange(len(tier)), tier
        load = self.count(self._cell[own])
        return float(self._cost[own].sum() + places[self._before < load[self._owner]].sum()), load

    def solve(self, idle: Indices) -> tuple[float, Indices]:
        """The least cost, and its loads, with `idle` unserved users in each cell."""
        n, m = self._before, idle[self._owner]
        return self._flow(_sharing(n + 1, m) - _sharing(n, m))

    def relax(self, idle: Indices, unplaced: Indices, load: Indices) -> tuple[float, Indices]:
        """A floor on the cost over all placements of more unserved users, and a good placement.

        Each pays a fee for its cell, which the cell gets back (a Lagrangian relaxation). Since a
        cell's cost is concave in their number, it then takes either all or none of them.
        """
        most = self.count(unplaced)
        refund = _sharing(load, idle + most) - _sharing(load, idle)
        fees = np.where(unplaced < 0, np.inf, (refund / np.maximum(most, 1))[unplaced])
        m, more, back = idle[self._owner], most[self._owner], refund[self._owner]
        before, after = (
            np.minimum(_sharing(n, m), _sharing(n, m + more) - back)
            for n in (self._before, self._before + 1)
        )
        places = after - before
        for cell in np.flatnonzero(most * np.diff(self._first)):
            own = slice(self._first[cell], self._first[cell + 1])
            places[own] = isotonic_regression(places[own]).x  # the convex hull from below
        floor = self._flow(places)[0] - refund.sum() + fees.min(axis=1).sum()
        return floor, idle + self.count(unplaced[np.arange(len(fees)), fees.argmin(axis=1)])


def _sharing(served: Indices, idle: Indices) -> Array:
    return xlogy(served, served + idle)


def _search(problem: _Problem, unserved: Indices) -> tuple[float, float]:
    """A floor on the least cost and the least found, by branch and bound on unserved users."""
    forced = (unserved >= 0).sum(axis=1) == 1
    idle, unplaced = problem.count(unserved[forced]), unserved[~forced]
    found, load = problem.solve(idle)
    if not len(unplaced):
        return found, found
    steps = min(_SEARCH_USERS // load.sum(), 1000) if len(unplaced) <= _MOST_BRANCHED else 0
    open_nodes: list[tuple[float, tuple[int, ...]]] = [(found, ())]
    found = math.inf
    for _ in range(1 + steps):
        floor, placed = heapq.heappop(open_nodes)
        held = idle + problem.count(np.array(placed, np.intp))
        lower, guess = problem.relax(held, unplaced[len(placed) :], load)
        found = min(found, problem.solve(guess)[0])
        if len(placed) < len(unplaced):
            for cell in unplaced[len(placed)].tolist():
                if cell >= 0:
                    heapq.heappush(open_nodes, (max(floor, lower), (*placed, cell)))
        if not open_nodes or open_nodes[0][0] >= found - _ROUNDING:
            return found, found
    return open_nodes[0][0], found


def known(value: float) -> float | None:
    """None in place of NaN."""
    return None if math.isnan(value) else value
