"""The usual way of moving."""

import math
import sys
from numbers import Real

import numpy as np

from hetgame.errors import InputError
from hetgame.game.mobility.movement import Movement, Walk
from hetgame.theory import Array


class StraightRuns(Movement):
    """Straight runs of `run_km` on average, each in a new and uniformly random direction.

    A step from the weight w to a lower one, w′, is taken with the chance w′/w. Otherwise the user
    spends the round turning back, as it does at an edge. That is Metropolis's rule, with a
    direction that persists, and it keeps users spread just as the scenario says.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 36})
    >>> hetgame.play(town, movement=StraightRuns(run_km=0.1), max_rounds=4).status
    'finished'
    """

    def __init__(self, run_km: float = 1.0) -> None:
        if not (isinstance(run_km, Real) and 0 < run_km <= math.inf):
            raise InputError(f"run_km: must be a number above 0, not {run_km!r:.80}")
        self.run_km: float = float(run_km) if run_km <= sys.float_info.max else math.inf
        self._headings: Array = np.empty(0)  # by id, in radians

    def start(self, walk: Walk) -> Array:
        self._headings = np.empty(0)
        return walk.positions_km

    def move(self, walk: Walk) -> Array:
        headings = self._turned(walk)
        here = walk.positions_km
        ahead = here + walk.step_km[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
        weight = walk.ground.weight_at(ahead)
        goes = weight > walk.rng.random(len(here)) * walk.ground.weight_at(here)
        self._headings[walk.ids] = np.where(goes, headings, headings + np.pi)
        return np.where(goes[:, None], ahead, here)

    def _turned(self, walk: Walk) -> Array:
        """Each user's heading, which is new for a newcomer and at the end of a run."""
        newcomers = max(walk.ids.max(initial=-1) + 1 - len(self._headings), 0)
        self._headings = np.append(self._headings, walk.rng.uniform(0, 2 * np.pi, newcomers))
        count = len(walk.ids)
        turns = walk.rng.random(count) < -np.expm1(-walk.step_km / self.run_km)
        return np.where(turns, walk.rng.uniform(0, 2 * np.pi, count), self._headings[walk.ids])
