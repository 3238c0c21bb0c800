"""The area that sites cover: the triangles between neighbours, less those across a gap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from hetgame.errors import InputError
from hetgame.radio.sites.coordinates import Points

# By default a gap is wide by three measures. Against the longest side that four triangles in five
# stay within: this is about six mean spacings, which a Poisson layout all but never leaves empty.
_GAP_IN_SIDES = 3
# Against the root of the area that this first measure leaves, so that sparse outskirts count.
_GAP_IN_WIDTHS = 0.4
# And against what any one macro site covers.
_LEAST_GAP_KM = 1.0


@dataclass(frozen=True, eq=False)
class Coverage:
    """(n, 3, 2) `triangles` in km, none with a side above `gap_km`, and the sites outside them."""

    triangles: np.ndarray
    gap_km: float
    strays: int
    hull_km2: float

    @cached_property
    def areas(self) -> np.ndarray:
        """Each triangle's area in km²."""
        return _areas(self.triangles)

    @cached_property
    def shape(self) -> shapely.Geometry:
        """The triangles as one shape, which may have holes and several parts."""
        shape = shapely.union_all(shapely.polygons(self.triangles))
        shapely.prepare(shape)
        return shape

    @property
    def notes(self) -> list[str]:
        """What was left out, if that matters."""
        share = 1 - self.areas.sum() / self.hull_km2
        if share < 0.1 and not self.strays:
            return []
        strays = f", and {self.strays:,} lone site(s), which still transmit," * bool(self.strays)
        return [
            f"Gaps of over {self.gap_km:.3g} km between sites ({share:.0%} of their convex hull)"
            f"{strays} are left out of the covered area; --max-gap-km (sites.max_gap_km) sets that."
        ]

    def uniform_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A Poisson process on the covered area."""
        counts = rng.poisson(density_per_km2 * self.areas)
        chosen = rng.permutation(np.repeat(np.arange(len(counts)), counts))
        weights = rng.dirichlet(np.ones(3), len(chosen))
        return np.einsum("nk,nkd->nd", weights, self.triangles[chosen])


def _areas(triangles: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1])) / 2


def find_coverage(points: Points, max_gap_km: float | None = None) -> Coverage:
    """The coverage of sites given in km."""
    points = np.unique(points, axis=0)
    try:
        corners = Delaunay(points).simplices
    except (QhullError, ValueError):
        corners = np.empty((0, 3), dtype=int)
    areas = _areas(points[corners])
    if areas.sum() < 1e-6:
        raise InputError("sites: they cover no area; that takes three that are not on one line")
    sides = np.linalg.norm(points[corners] - points[np.roll(corners, 1, axis=1)], axis=2)
    longest = sides.max(axis=1)
    usual = max(_GAP_IN_SIDES * float(np.quantile(longest, 0.8, method="lower")), _LEAST_GAP_KM)
    gap = max_gap_km or max(usual, _GAP_IN_WIDTHS * float(areas[longest <= usual].sum()) ** 0.5)
    kept = corners[(longest <= gap) & (areas > 0)]
    if not len(kept):
        raise InputError(f"sites.max_gap_km: no three sites are within {gap:g} km of each other")
    strays = len(np.unique(corners)) - len(np.unique(kept))
    return Coverage(points[kept], gap, strays, float(areas.sum()))
