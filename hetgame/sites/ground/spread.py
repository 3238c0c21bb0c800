"""A guess of where users are, if no file tells: operators build where the users are.

The density is (d + 50 m)^-1.5, where d is the distance to the fifth nearest mast. That gives about
the right crowding. It does not know which masts are the busy ones.
"""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from hetgame.sites.coordinates import Points
from hetgame.sites.ground.demand import Demand, demand_of_squares

LEAST_MASTS = 5
"""A place is as crowded as its nearest masts, so many of them, are close."""

_SOFTENING_KM = 0.05  # keeps the density finite in a knot of masts
_EXPONENT = 1.5  # chosen on Abidjan's population, which 1 and 2 fit nearly as well
_SIDE_SHARE = 0.25  # of d + 50 m, so the density at a square's corner is within about 30%
_SQUARES_PER_MAST = 25  # about, at that share
_ENOUGH_SQUARES = 100_000  # beyond these, the squares of a large network are coarser
_QUARTERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 4


def near_the_masts(masts: Points, shape: shapely.Geometry) -> Demand:
    """That density on a shape, for masts that are each listed once and may stand outside it."""
    return demand_of_squares(*squares_among(masts, shape), shape)


def squares_among(masts: Points, shape: shapely.Geometry) -> tuple[Points, np.ndarray, np.ndarray]:
    """The centres, sides in km and densities of squares that cover a shape.

    They are halved until they are small beside d.
    """
    tree = KDTree(masts)
    rank = min(LEAST_MASTS, len(masts))
    masts_inside = int(shapely.intersects_xy(shape, *masts.T).sum())
    coarsening = math.sqrt(max(masts_inside * _SQUARES_PER_MAST / _ENOUGH_SQUARES, 1))
    west, south, east, north = shape.bounds
    side_km = max(east - west, north - south)
    centres = np.array([[(west + east) / 2, (south + north) / 2]])
    found = []
    while len(centres):
        reach_km = tree.query(centres, [rank])[0][:, 0] + _SOFTENING_KM
        is_small = side_km <= _SIDE_SHARE * coarsening * reach_km
        sides_km = np.full(is_small.sum(), side_km)
        found.append((centres[is_small], sides_km, reach_km[is_small] ** -_EXPONENT))
        centres = (centres[~is_small, None] + side_km * _QUARTERS).reshape(-1, 2)
        side_km /= 2
        squares = shapely.box(*(centres - side_km / 2).T, *(centres + side_km / 2).T)
        centres = centres[shapely.intersects(shape, squares)]
    centres, sides_km, densities = map(np.concatenate, zip(*found, strict=True))
    return centres, sides_km, densities
