"""An area as triangles: a boundary's, or those between neighbouring sites, less wide gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import ONE_MAST_KM
from hetgame.sites.coordinates import Points
from hetgame.stored import Stored

# By default a gap is wide by three measures. Against the longest side that four triangles in five
# stay within: this is about six mean spacings, which a Poisson layout all but never leaves empty.
_GAP_IN_SIDES = 3
# Against the root of the area that this first measure leaves, so that sparse outskirts count.
_GAP_IN_WIDTHS = 0.4
# And against what any one macro site covers.
_LEAST_GAP_KM = 1.0
_THIN_IN_SPACINGS = 5  # median distances to the third nearest site, since operators share roofs
_USUAL_SHARE = 0.8
_NOTABLE_SHARE = 0.1
LEAST_AREA_KM2 = 1e-6
_MOST_ON_A_MAST = 12
_NEIGHBOURS = 3
_OPTION = "--max-gap-km (sites.max_gap_km)"


@dataclass(frozen=True, eq=False)
class Region(Stored):
    """(n, 3, 2) `triangles` in km, which do not overlap."""

    triangles: np.ndarray

    @cached_property
    def areas(self) -> np.ndarray:
        """Each triangle's area in km²."""
        return triangle_areas(self.triangles)

    @cached_property
    def shape(self) -> shapely.Geometry:
        """The triangles as one shape, which may have holes and several parts."""
        shape = self._joined()
        shapely.prepare(shape)
        return shape

    def _joined(self) -> shapely.Geometry:
        return shapely.union_all(shapely.polygons(self.triangles))

    @property
    def notes(self) -> list[str]:
        """What a reader should know about the area."""
        return []

    def uniform_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A Poisson process on the area."""
        return scatter(rng, self.triangles, density_per_km2 * self.areas)


@dataclass(frozen=True, eq=False)
class Coverage(Region):
    """The triangles between sites with no side above `gap_km`, and the `strays` outside them."""

    gap_km: float
    strays: int
    hull_km2: float
    spacing_km: float

    @property
    def notes(self) -> list[str]:
        """What was left out, and what was counted though sites are few there, if that matters."""
        notes: list[str] = []
        area = self.areas.sum()
        left_out = 1 - area / self.hull_km2
        if left_out >= _NOTABLE_SHARE or self.strays:
            gaps = f"Gaps of over {self.gap_km:.3g} km between sites"
            gaps += f" ({left_out:.0%} of their convex hull)"
            if self.strays:
                verbs = ("that still transmits", "that still transmit")
                gaps += f", and {counted(self.strays, 'lone site', *verbs)},"
            notes.append(Note(f"{gaps} are left out of the covered area; {_OPTION} sets that."))
        wide = max(_THIN_IN_SPACINGS * self.spacing_km, _LEAST_GAP_KM)
        thin = self.areas[_longest(self.triangles) > wide].sum() / area
        if thin > 0.5:
            notes.append(
                f"{thin:.0%} of the covered area lies in gaps of over {wide:.3g} km between sites; "
                f"{_OPTION} leaves gaps out."
            )
        return notes


def scatter(rng: np.random.Generator, triangles: np.ndarray, means: np.ndarray) -> Points:
    """A Poisson number of points, with these means, uniformly in each triangle."""
    counts = rng.poisson(means)
    chosen = rng.permutation(np.repeat(np.arange(len(counts)), counts))
    weights = rng.dirichlet(np.ones(3), len(chosen))
    return np.einsum("nk,nkd->nd", weights, triangles[chosen])


def polygons_of(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The plain polygons within any shapes, and the index of the shape that each is from."""
    index = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes, within = shapely.get_parts(shapes, return_index=True)
        index = index[within]
    filled = shapely.area(shapes) > 0
    return shapes[filled], index[filled]


def triangulate(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(n, 3, 2) triangles that fill valid shapes, and the index of the shape that each is in."""
    polygons, index = polygons_of(shapes)
    triangles, within = polygons_of(shapely.constrained_delaunay_triangles(polygons))
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], index[within]


def triangle_areas(triangles: np.ndarray) -> np.ndarray:
    """The areas of (n, 3, 2) triangles."""
    return np.abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1])) / 2


def _longest(triangles: np.ndarray) -> np.ndarray:
    return np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2).max(axis=1)


def find_coverage(points: Points, max_gap_km: float | None = None) -> Coverage:
    """The coverage of sites given in km."""
    points = np.unique(points, axis=0)
    try:
        corners = Delaunay(points).simplices
    except (QhullError, ValueError):
        corners = np.empty((0, 3), dtype=int)
    areas = triangle_areas(points[corners])
    if areas.sum() < LEAST_AREA_KM2:
        raise InputError("sites: they cover no area; that takes three that are not on one line")
    longest = _longest(points[corners])
    usual_side = float(np.quantile(longest, _USUAL_SHARE, method="lower"))
    usual_gap = max(_GAP_IN_SIDES * usual_side, _LEAST_GAP_KM)
    width = float(areas[longest <= usual_gap].sum()) ** 0.5
    gap = max_gap_km or max(usual_gap, _GAP_IN_WIDTHS * width)
    kept = corners[(longest <= gap) & (areas > 0)]
    if not len(kept):
        raise InputError(f"sites.max_gap_km: no three sites are within {gap:g} km of each other")
    strays = len(np.unique(corners)) - len(np.unique(kept))
    spacing = float(np.median(KDTree(points).query(points, [min(4, len(points))])[0]))
    return Coverage(points[kept], gap, strays, float(areas.sum()), spacing)


def mast_spacings_km(masts: Points, points: Points) -> np.ndarray:
    """From each point, the mean distance to the three nearest masts that stand elsewhere.

    It is NaN where there is no such mast.
    """
    away_km, _ = KDTree(np.unique(masts, axis=0)).query(points, _MOST_ON_A_MAST + _NEIGHBOURS)
    elsewhere = np.isfinite(away_km) & (away_km > ONE_MAST_KM)
    nearest = elsewhere & (np.cumsum(elsewhere, axis=1) <= _NEIGHBOURS)
    with np.errstate(invalid="ignore"):
        return np.where(nearest, away_km, 0.0).sum(axis=1) / nearest.sum(axis=1)


def covered_area(points: Points) -> shapely.Geometry:
    """The area that sites given in km cover."""
    return find_coverage(points).shape
