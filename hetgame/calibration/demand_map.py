"""The squares on which demand is fitted, and a map of weights on them."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from hetgame.calibration.joining import Indices
from hetgame.scenario.sites import ONE_MAST_KM
from hetgame.sites import SiteLayout
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.ground.area import triangle_areas, triangulate
from hetgame.sites.ground.demand import Demand
from hetgame.sites.ground.spread import squares_among
from hetgame.sites.network.tiers import merged
from hetgame.sites.projection import is_plain
from hetgame.theory import Array

_COLUMN = "mbps_per_km2"
_GUESS_BESIDE_A_FILE = 0.2  # of the start, since there is traffic where nobody resides
_SIDE_SHARE = 0.7  # of the distance to the nearest mast, so that a square lies in one sector
_SMALLEST_KM = 0.05  # a square this small is not halved for that
_MOST_SQUARES = 100_000
_QUARTERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 4
_BLURRED = 5  # a square and its four neighbours
_BLUR_FALL = 1.2  # the furthest of them weighs e^-1.2
_DECIMALS = {DEGREES: 6, "km": 4, "m": 1}  # a decimetre


class Squares:
    """Squares that cover all ground where users live. They are smaller near masts.

    A *map* is an array with each square's traffic in Mbit/s. `guess` is one that follows the masts,
    and sums to 1. `blur` averages a figure of each square with those of its neighbours.
    """

    def __init__(self, layout: SiteLayout) -> None:
        self.layout = layout
        grounds = [layout.covered, *([layout.beyond.shape] if layout.beyond else [])]
        masts = merged(np.vstack(list(layout.stations.values())), 1000 * ONE_MAST_KM)
        coarse = squares_among(masts, shapely.union_all(grounds))
        centres, sides_km, density = _finer_near(masts, *coarse)
        self.blur = _blur(centres)
        half_km = sides_km[:, None] / 2
        self.shapes = shapely.box(*(centres - half_km).T, *(centres + half_km).T)
        self._tree = shapely.STRtree(self.shapes)
        self._pieces = [self._cut_by(ground) for ground in grounds]
        areas = [
            np.bincount(square, triangle_areas(triangles), len(self))
            for triangles, square in self._pieces
        ]
        self._area_km2 = np.maximum(np.sum(areas, axis=0), 1e-12)
        self._inside_share = areas[0] / self._area_km2
        self.guess: Array = density * self._area_km2 / (density @ self._area_km2)

    def __len__(self) -> int:
        return len(self.shapes)

    def _cut_by(self, ground: shapely.Geometry) -> tuple[np.ndarray, Indices]:
        shapely.prepare(ground)
        shapes = self.shapes.copy()
        cut = ~shapely.contains_properly(ground, shapes)
        shapes[cut] = shapely.intersection(shapes[cut], ground)
        return triangulate(shapes)

    def index_of(self, points: Points) -> Indices:
        """The square of each point on the ground."""
        point, square = self._tree.query(shapely.points(points))
        index = np.zeros(len(points), np.intp)
        index[point] = square
        return index

    def start(self) -> Array:
        """The map before any counter: the guess, or mostly what a file says of the users."""
        layout = self.layout
        if layout.users_are_guessed:
            return self.guess
        people = layout.user_points(np.random.default_rng(0), 50 * len(self) / layout.area_km2)
        known = np.bincount(self.index_of(people), minlength=len(self)) / len(people)
        return (1 - _GUESS_BESIDE_A_FILE) * known + _GUESS_BESIDE_A_FILE * self.guess

    def inside_mbps(self, mbps: Array) -> float:
        """The traffic of a map within the covered area."""
        return float(mbps @ self._inside_share)

    def per_km2(self, mbps: Array) -> Array:
        """A map's density in each square."""
        return mbps / self._area_km2

    def layout_of(self, mbps: Array) -> SiteLayout:
        """The layout whose users follow a map."""
        density = self.per_km2(mbps)
        inside, *outside = (
            Demand(triangles, density[square] * triangle_areas(triangles))
            for triangles, square in self._pieces
        )
        beyond = self.layout.beyond
        if beyond is not None:
            beyond = replace(beyond, demand=outside[0].per(inside))
        return replace(self.layout, demand=inside, beyond=beyond, users=None, recipe=None)

    def keys_for(self, mbps: Array) -> dict[str, Any]:
        """The keys of `[sites]` that hold a map as polygons, which a GIS can open too."""
        ground = self.layout.projection
        assert ground is not None
        crs = ground.crs if is_plain(ground.crs) else DEGREES
        shapes = shapely.transform(
            self.shapes, lambda km: _in_one_piece(ground.from_km(km, crs), crs)
        )
        outlines = shapely.to_wkt(shapes, rounding_precision=_DECIMALS[crs])
        pairs = zip(outlines, self.per_km2(mbps), strict=True)
        rows = (f'"{outline}",{density:.4g}\n' for outline, density in pairs)
        return {
            "demand_text": f"wkt,{_COLUMN}\n{''.join(rows)}",
            "demand_column": _COLUMN,
            "demand_crs": crs,
            "demand_is_density": True,
        }


def _finer_near(
    masts: Points, centres: Points, sides_km: Array, density: Array
) -> tuple[Points, Array, Array]:
    """The squares, halved where one would span several sectors of a mast."""
    tree = KDTree(masts)
    while True:
        halved = sides_km > np.maximum(_SIDE_SHARE * tree.query(centres)[0], _SMALLEST_KM)
        if not halved.any() or len(centres) + 3 * halved.sum() > _MOST_SQUARES:
            return centres, sides_km, density
        quarters = centres[halved, None] + sides_km[halved, None, None] * _QUARTERS
        centres = np.vstack([centres[~halved], quarters.reshape(-1, 2)])
        sides_km = np.append(sides_km[~halved], np.repeat(sides_km[halved] / 2, 4))
        density = np.append(density[~halved], np.repeat(density[halved], 4))


def _blur(centres: Points) -> csr_array:
    count = len(centres)
    away_km, nearest = KDTree(centres).query(centres, np.arange(1, min(_BLURRED, count) + 1))
    weights = np.exp(-_BLUR_FALL * (away_km / np.maximum(away_km[:, -1:], 1e-9)) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    own = np.repeat(np.arange(count), nearest.shape[1])
    return csr_array((weights.ravel(), (own, nearest.ravel())), shape=(count, count))


def _in_one_piece(points: Points, crs: str) -> Points:
    """Longitudes that run on past 180°, where a town lies across that line."""
    if crs == DEGREES and np.ptp(points[:, 0]) > 180:
        points[:, 0] %= 360
    return points
