"""One reading for each small square of ground, so that a car at a red light counts once."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hetgame.calibration.signal.log import Readings
from hetgame.sites.coordinates import Points
from hetgame.theory import Array

SQUARE_M = 10
MOST_PLACES = 10_000
"""Of one band. So many put its median within about 0.2 dB, and more would only take time."""


class LoggedPlaces(NamedTuple):
    """(n, 2) places in `km`, and the RSRP at each."""

    km: Points
    rsrp_dbm: Array


def squares_of(km: Points, side_m: float) -> NDArray[np.intp]:
    """The square of each place, numbered from 0 among those that hold any."""
    corners = np.floor(1000 * km / side_m)
    return np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)[1]


def places_of(readings: Readings, phone_reports: bool, rng: np.random.Generator) -> LoggedPlaces:
    """A drive's readings are averaged in dB. Of phones' reports, one is drawn for each square.

    A mean of those would mix users indoors and out, and be like neither. Where a drive lists
    several cells at one position, as a scanner does, the strongest counts.
    """
    x, y = readings.km.T
    rows = pd.DataFrame({"x": x, "y": y, "rsrp": readings.rsrp_dbm})
    if phone_reports:
        rows = rows.sort_values(["x", "y", "rsrp"])  # so the log's order does not matter
        rows = rows.sample(frac=1, random_state=rng)
    else:
        rows["cell"] = readings.cells[0].cells if readings.cells else ""
        by_cell = rows.groupby(["x", "y", "cell"]).mean()
        rows = by_cell.groupby(["x", "y"]).max().reset_index()
    by_square = rows.groupby(squares_of(rows[["x", "y"]].to_numpy(), SQUARE_M))
    squares = by_square.first() if phone_reports else by_square.mean()
    if len(squares) > MOST_PLACES:
        squares = squares.sample(MOST_PLACES, random_state=rng)
    return LoggedPlaces(squares[["x", "y"]].to_numpy().round(6), squares["rsrp"].to_numpy())
