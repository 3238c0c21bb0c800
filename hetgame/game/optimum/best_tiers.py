"""The highest geometric mean rate that any choice of tiers gives the users of a drop.

A user has one cell for each tier, the one that would serve it. Another cell may be better.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import counted
from hetgame.game.optimum.branch_and_bound import ROUNDING, ServedUsers, least_cost
from hetgame.game.optimum.min_cost_flow import Indices
from hetgame.theory import Array
from hetgame.wording import percent

ALWAYS_SOLVED = 50_000
"""The most users for whom the optimum is found however they crowd the cells."""
MOST_USERS = 1_000_000
_MOST_WORK = 1e8  # users × users a cell, which the time grows with


@dataclass(frozen=True)
class Best:
    """Some choice of tiers has `reached_mbps`, and none exceeds `bound_mbps`. NaN if unknown.

    The bound is infinite where a search has found what it could, and nothing is proven.
    """

    reached_mbps: float = math.nan
    bound_mbps: float = math.nan
    note: str = ""
    """Why the two are unknown or differ."""

    @property
    def exact(self) -> bool:
        """Whether the optimum itself is known."""
        return self.reached_mbps == self.bound_mbps

    @property
    def benchmark_mbps(self) -> float:
        """What efficiency is measured against: the bound, or without one the best found."""
        return self.reached_mbps if math.isinf(self.bound_mbps) else self.bound_mbps

    @property
    def kind(self) -> str | None:
        """What that benchmark is: "exact", "upper bound" or "best found"; None if unknown."""
        if math.isnan(self.bound_mbps):
            return None
        if math.isinf(self.bound_mbps):
            return "best found"
        return "exact" if self.exact else "upper bound"


class Optimum:
    """The optimum of one drop under one spectrum split, worked out when it is first asked for.

    `cell` and `alone`, the rate of a user with the cell to itself, are (users, tiers). Cell −1
    stands for a tier that has no station. These two users do best apart, with 8 and 2 Mbit/s:

    >>> cell, alone = np.array([[0, 1], [0, 1]]), np.array([[8.0, 1.0], [3.0, 2.0]])
    >>> optimum = Optimum(cell, alone, servable=np.array([True, True]))
    >>> round(optimum.best.reached_mbps, 6), optimum.best.exact
    (4.0, True)
    >>> round(optimum.efficiency(optimum.geometric_mean(alone[:, 0] / 2)), 3)
    0.612
    """

    def __init__(self, cell: Indices, alone: Array, servable: NDArray[np.bool_]) -> None:
        self._cell = cell
        self._alone = alone
        self.servable = servable

    def geometric_mean(self, rates: Array) -> float:
        """Of the users who can be served, among the `rates` of all."""
        return geometric_mean(rates[self.servable])

    def efficiency(self, geometric_mean: float) -> float:
        """A geometric mean rate as a share of the benchmark."""
        return min(geometric_mean / self.best.benchmark_mbps, 1.0)

    @cached_property
    def best(self) -> Best:
        """The optimum, or what is known of it."""
        cell = self._cell
        users = len(cell)
        servable = self.servable
        if not servable.any():
            return Best(note="No user can be served, so there is no efficiency.")
        crowding = users / np.count_nonzero(np.bincount(cell[cell >= 0]))
        if users > MOST_USERS or (users > ALWAYS_SOLVED and users * crowding > _MOST_WORK):
            return Best(
                note=f"The optimum of {users:,} users, {crowding:,.0f} to a cell, would take too "
                f"long, so there is no efficiency. With up to {ALWAYS_SOLVED:,} there always is."
            )
        served = ServedUsers(cell[servable], self._alone[servable], cell.max() + 1)
        floor, found = least_cost(served, cell[~servable])
        reached = math.exp(-found / servable.sum())
        bound = math.exp(-floor / servable.sum())
        if bound <= reached * (1 + ROUNDING):
            return Best(reached, reached)
        unserved = counted(
            np.count_nonzero(~servable),
            "user",
            "cannot be served but loads",
            "cannot be served but load",
        )
        note = (
            f"{unserved} some cell, so the optimum is an upper bound. It exceeds the best choice "
            f"found by {percent(bound / reached - 1, 2)}, so the efficiency may be that much "
            "too low."
        )
        return Best(reached, bound, note)


def geometric_mean(rates: Array) -> float:
    """The geometric mean, which one rate of 0 makes 0. It is NaN of no rates."""
    if not len(rates):
        return math.nan
    with np.errstate(divide="ignore"):
        return math.exp(np.log(rates).mean())


def known(value: float) -> float | None:
    """None in place of NaN."""
    return None if math.isnan(value) else value
