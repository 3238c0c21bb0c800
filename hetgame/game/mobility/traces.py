"""Users who follow recorded paths."""

from typing import Any

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.game.mobility.ground import Ground
from hetgame.game.mobility.movement import Movement, Walk, unshared
from hetgame.game.mobility.straight_runs import StraightRuns
from hetgame.theory import Array

_PLAIN = ["x_km", "y_km"]
_DEGREES = ["lon", "lat"]


class Traces(Movement):
    """The first users outdoors follow a table of `user`, `time_s`, and `x_km` and `y_km`.

    Among real sites, `lon` and `lat` may stand for the last two. The game begins at the table's
    earliest time. Users go straight from fix to fix, and wait before their first and after their
    last. They take the traces in the order of `names`, and the rest move as `others` says.

    >>> fixes = {"user": ["bus", "bus"], "time_s": [0, 10], "x_km": [0.2, 0.3], "y_km": [0.5, 0.5]}
    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 0})
    >>> model = hetgame.HetNetModel(town, movement=Traces(fixes))
    >>> model.step()
    >>> np.round(model.users[0].pos, 3).tolist()
    [0.21, 0.5]
    """

    def __init__(self, table: Any, others: Movement | None = None) -> None:
        fixes = _checked(table)
        self.others = others or StraightRuns()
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
        if self._columns == _PLAIN:
            return self._points
        from hetgame.sites.coordinates import DEGREES  # its libraries are slow to import

        layout = ground.layout
        if layout is None or layout.projection is None or layout.to_degrees(np.zeros(2)) is None:
            raise InputError("movement: lon and lat need sites on the globe; give x_km and y_km")
        return layout.projection.to_km(self._points, DEGREES)

    def _with_traced(self, walk: Walk, positions_km: Any) -> Array:
        positions_km = np.array(positions_km, dtype=float)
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


def _checked(table: Any) -> pd.DataFrame:
    """The columns user, time_s and a pair of coordinates, if every fix is whole."""
    wanted = "give a table with the columns user, time_s, and x_km and y_km or lon and lat"
    try:
        fixes = pd.DataFrame(table).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"Traces: {wanted}, such as pandas.read_csv makes") from error
    numbers = ["time_s", *(_PLAIN if "x_km" in fixes or "lon" not in fixes else _DEGREES)]
    for column in ("user", *numbers):
        if column not in fixes:
            raise InputError(f"Traces: there is no column {column}; {wanted}")
    if fixes.empty:
        raise InputError("Traces: the table has no rows")
    values = fixes[numbers].apply(pd.to_numeric, errors="coerce").astype(float)
    sound = np.isfinite(values).assign(user=fixes["user"].notna())
    if not sound.all(axis=None):
        row, column = np.argwhere(~sound.to_numpy())[0]
        name = sound.columns[column]
        raise InputError(f"Traces: row {row + 1} has no usable {name}: {fixes[name][row]!s:.40}")
    values.insert(0, "user", fixes["user"])
    values = values.drop_duplicates()
    twice = values.duplicated(["user", "time_s"])
    if twice.any():
        raise InputError(f"Traces: row {twice.idxmax() + 1} puts a user in two places at one time")
    return values
