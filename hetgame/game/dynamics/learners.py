"""Users who learn by trial. Row u of everything here is what user u alone knows."""

import numpy as np
from numpy.typing import NDArray

from hetgame.theory import Array

Indices = NDArray[np.intp]

LATEST_WEIGHT = 0.5
"""The weight of a user's latest rate on a tier in its estimate of that tier."""
TURNING = 0.2
"""The chance that a user turns to a better tier in a round; after a trial it does so at once."""
EXPLORING = 3
"""In its round t, a user tries a random tier with the chance min(TURNING, EXPLORING/t).

It does not try again a tier that gave it no rate at all.
"""
LEAST_EXPLORING = 0.05
"""What users who move learn goes stale, so they try every tier, with at least this chance."""


class Learners:
    """Each user's running estimate of its rate on each tier, which is infinite until tried."""

    def __init__(self, tiers: int, moving: bool = False) -> None:
        self._moving = moving
        self.estimates = np.empty((0, tiers))
        self._trying = np.empty(0, bool)
        self._ids = np.empty(0, np.intp)
        self._age = np.empty(0, np.intp)

    def renew(self, ids: Indices) -> None:
        """Keep the memory of the users who are still there. They come first, in their old order."""
        stay = np.isin(self._ids, ids)
        newcomers = len(ids) - int(stay.sum())
        untried = np.full((newcomers, self.estimates.shape[1]), np.inf)
        self.estimates = np.vstack([self.estimates[stay], untried])
        self._trying = np.pad(self._trying[stay], (0, newcomers))
        self._age = np.pad(self._age[stay], (0, newcomers))
        self._ids = ids

    def forgive(self) -> None:
        """Count the tiers that gave no rate as untried, since the network has changed."""
        self.estimates[self.estimates == 0] = np.inf

    def observe(self, held: Indices, rates: Array) -> None:
        """Take the rate that each user got on the tier that it held."""
        own = np.arange(len(held)), held
        before = np.where(np.isinf(self.estimates[own]), rates, self.estimates[own])
        self.estimates[own] = before + LATEST_WEIGHT * (rates - before)
        self._age += 1

    def choose(
        self, held: Indices, costs: Array, switching_cost: float, rng: np.random.Generator
    ) -> Indices:
        """Each user's next tier. An infinite cost marks a tier that is closed or not heard."""
        users = np.arange(len(held))
        barred = np.isinf(costs)
        lots = np.where(barred, -1, rng.random(costs.shape))  # to choose among equals
        turning_draws, exploring_draws = rng.random((2, len(held)))

        worth = np.where(barred, -np.inf, self.estimates - np.where(barred, 0, costs))
        worth[users, held] += switching_cost
        most = worth.max(axis=1)
        best = np.where(worth == most[:, None], lots, -1).argmax(axis=1)
        eager = (turning_draws < TURNING) | self._trying | barred[users, held]
        chosen = np.where(eager & (worth[users, held] < most), best, held)

        trial = lots.argmax(axis=1)
        exploring = np.minimum(TURNING, EXPLORING / self._age)
        hopeful = ~barred.all(axis=1)
        if self._moving:
            exploring = np.maximum(exploring, LEAST_EXPLORING)
        else:
            hopeful &= self.estimates[users, trial] > 0
        curious = hopeful & (exploring_draws < exploring)
        self._trying = (curious & (trial != held)) | np.isinf(most)
        return np.where(curious, trial, chosen)
