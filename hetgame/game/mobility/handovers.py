"""The count of handovers, and what one costs a user."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame import theory
from hetgame.theory import Array

Indices = NDArray[np.intp]

RETURN_S = 5.0
"""A handover is a return if it leads back to the cell that the user left at most so long ago."""
_MEMORY = 0.95  # of the weight of a round, in each later round's estimate of the stays
_FORMULA_KM = 1.0  # the path for which the closed form counts in that estimate


@dataclass(frozen=True, eq=False)
class Trips:
    """One round of the users who count: each one's group, path and tiers, and its handover."""

    group: Indices
    km: Array
    tier_before: Indices
    tier: Indices
    handed_over: NDArray[np.bool_]
    returned: NDArray[np.bool_]


class HandoverTally:
    """Sums over the rounds from `first_round` on, whose size does not grow with them.

    `pairs` counts handovers from tier to tier. `rounds_on` is by group and tier. `optimum_kinds`
    holds the kinds of optimum that efficiency was measured against.
    """

    def __init__(self, groups: int, tiers: int, first_round: int) -> None:
        self.first_round = first_round
        self.pairs = np.zeros((tiers, tiers), np.int64)
        self.rounds_on = np.zeros((groups, tiers), np.int64)
        self.km_by_group = np.zeros(groups)
        self.handovers_by_group = np.zeros(groups, np.int64)
        self.returns = 0
        self.optimum_kinds: set[str | None] = set()
        self._squared_km = np.zeros(groups)

    def add(self, trips: Trips) -> None:
        """Take in a round."""
        groups = len(self.km_by_group)
        handed_over = trips.handed_over
        np.add.at(self.pairs, (trips.tier_before[handed_over], trips.tier[handed_over]), 1)
        np.add.at(self.rounds_on, (trips.group, trips.tier), 1)
        self.km_by_group += np.bincount(trips.group, trips.km, groups)
        self.handovers_by_group += np.bincount(trips.group[handed_over], minlength=groups)
        self.returns += int(trips.returned.sum())
        self._squared_km += np.bincount(trips.group, trips.km**2, groups)

    @property
    def steps_km(self) -> Array:
        """For each group that has moved, the step that its mean km of path belongs to."""
        moved = self.km_by_group > 0
        return self._squared_km[moved] / self.km_by_group[moved]


class Stays:
    """How far a user can go before a tier's cell for it changes, as recent rounds have shown.

    It is measured on all paths, whatever tier their users hold, so that choices do not feed back
    into it. The closed form for Poisson cells stands in until users have gone some way.
    """

    def __init__(self, densities_per_km2: Array) -> None:
        self._by_formula = theory.one_tier_handovers_per_km(densities_per_km2) * _FORMULA_KM
        self._changes = np.zeros(len(densities_per_km2))
        self._km = 0.0

    def add(self, changed: NDArray[np.bool_], km: Array) -> None:
        """Take in a round's steps, and where they `changed` the cell, (users, tiers)."""
        self._changes = _MEMORY * self._changes + np.count_nonzero(changed, axis=0)
        self._km = _MEMORY * self._km + float(km.sum())

    @property
    def length_km(self) -> Array:
        """The mean stay, by tier."""
        return (self._km + _FORMULA_KM) / (self._changes + self._by_formula)

    def costs_mbps(self, cost_mbit: float, step_km: Array, round_s: float) -> Array:
        """(users, tiers): a handover's cost over the expected stay, which is a round at least."""
        return cost_mbit / round_s * np.minimum(step_km[:, None] / self.length_km, 1)
