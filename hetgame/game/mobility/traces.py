"""Users who follow recorded paths."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hetgame.errors import InputError, counted
from hetgame.game.mobility.fixes import IN_KM, checked_fixes
from hetgame.game.mobility.ground import Ground
from hetgame.game.mobility.movement import (
    Movement,
    Walk,
    checked_movement,
    checked_positions,
    unshared,
)
from hetgame.game.mobility.straight_runs import StraightRuns
from hetgame.theory import Array


class Traces(Movement):
    """The first users outdoors follow a table of `user`, `time_s`, and `x_km` and `y_km`.

    The `table` is a DataFrame, or anything that makes one. Among real sites, `lon` and `lat` may
    stand for `x_km` and `y_km`. `time_s` holds seconds, durations, or dates with their times, and
    the game begins at the earliest. Users go straight from fix to fix, and wait before their first
    and after their last. They take the traces in the order of `names`. The rest move as the
    movement `others` says, by default in `StraightRuns`.

    >>> fixes = {"user": ["bus", "bus"], "time_s": [0, 10], "x_km": [0.2, 0.3], "y_km": [0.5, 0.5]}
    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 0})
    >>> model = hetgame.HetNetModel(town, movement=Traces(fixes))
    >>> model.step()
    >>> np.round(model.users[0].pos, 3).tolist()
    [0.21, 0.5]
    """

    def __init__(self, table: Any, others: Movement | None = None) -> None:
        fixes = checked_fixes(table)
        self.others = checked_movement("Traces: others", others) or StraightRuns()
        self._columns = list(fixes.columns[2:])
        trace, names = pd.factorize(fixes["user"])
        self.names = list(names)
        order = np.lexsort([fixes["time_s"], trace])
        self._trace = trace[order]
        self._time_s = (fixes["time_s"] - fixes["time_s"].min()).to_numpy()[order]
        self._points = fixes[self._columns].to_numpy()[order]
        self._first = np.searchsorted(self._trace, np.arange(len(names)))

    def start(self, walk: Walk) -> Array:
        if len(self.names) > len(walk.ids):
            raise InputError(
                f"movement: there are {counted(len(self.names), 'trace')}, and the drop has only "
                f"{counted(len(walk.ids), 'user')} outdoors; raise user_density_per_km2"
            )
        self._points_km = self._in_km(walk.ground)
        left, right, bottom, top = walk.ground.extent
        inside = (self._points_km >= (left, bottom)) & (self._points_km <= (right, top))
        if not inside.all(axis=1).any():
            raise InputError(
                f"movement: no fix of the traces lies in the area, whose x_km runs from {left:g} "
                f"to {right:g} and y_km from {bottom:g} to {top:g}"
            )
        self._ids = walk.ids[: len(self.names)]
        self.others = unshared(self.others)
        return self._with_traced(walk, self.others.start(walk))

    def move(self, walk: Walk) -> Array:
        return self._with_traced(walk, self.others.move(walk))

    def _in_km(self, ground: Ground) -> Array:
        if self._columns == IN_KM:
            return self._points
        from hetgame.sites.coordinates import DEGREES  # its libraries are slow to import

        layout = ground.layout
        if layout is None or layout.projection is None or layout.to_degrees(np.zeros(2)) is None:
            raise InputError("movement: lon and lat need sites on the globe; give x_km and y_km")
        return layout.projection.to_km(self._points, DEGREES)

    def _with_traced(self, walk: Walk, answer: ArrayLike) -> Array:
        positions_km = checked_positions(
            answer, self.others, len(walk.ids), f"at {walk.time_s:g} s"
        )
        present = np.isin(self._ids, walk.ids)
        positions_km[np.isin(walk.ids, self._ids)] = self._at(walk.time_s)[present]
        return positions_km

    def _at(self, time_s: float) -> Array:
        """Where each trace is at a time."""
        passed = np.add.reduceat(self._time_s <= time_s, self._first)
        last = np.append(self._first[1:], len(self._trace)) - 1
        before = self._first + np.maximum(passed - 1, 0)
        after = np.minimum(self._first + passed, last)
        gap_s = self._time_s[after] - self._time_s[before]
        way = (time_s - self._time_s[before]) / np.where(gap_s > 0, gap_s, np.inf)
        start = self._points_km[before]
        return start + way[:, None] * (self._points_km[after] - start)
