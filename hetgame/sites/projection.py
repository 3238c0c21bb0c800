"""From any coordinates to kilometres on the ground, and back."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from hetgame.errors import InputError
from hetgame.sites.coordinates import DEGREES, Points

_PER_KM = {"m": 1000, "km": 1}
_LONGEST_EDGE_DEG = 0.02  # a longer one bends by metres when it is projected


@lru_cache
def in_degrees(crs: str) -> bool:
    """Whether a CRS counts in degrees."""
    if crs in (DEGREES, *_PER_KM):
        return crs == DEGREES
    try:
        return pyproj.CRS(crs).is_geographic
    except pyproj.exceptions.ProjError:
        return False  # projecting says what is wrong with it


def is_plain(crs: str) -> bool:
    """Whether coordinates are plain metres or kilometres, with no place on the Earth."""
    return crs in _PER_KM


def guess_crs(points: Points, one_column: bool = False) -> tuple[str, str]:
    """The likeliest CRS of positions that come with none, and its unit in a word."""
    if (np.abs(points) > (180, 90)).any():
        return "m", "metres"
    # A plain grid starts near its origin, and a town in degrees is small and far from it.
    placed = points[points.any(axis=1)]
    if len(placed):
        span = np.ptp(placed, axis=0).max()
        if one_column or span < 1 or span < np.abs(placed).min(axis=0).max() / 2:
            return DEGREES, "degrees"
    return "km", "kilometres"


def unwrapped(points: Points, lon: float) -> Points:
    """Longitudes and latitudes, with each longitude within 180° of `lon`."""
    return points - np.outer(np.round((points[:, 0] - lon) / 360), (360, 0))


@dataclass(frozen=True, eq=False)
class Projection:
    """Km east and north of a `centre`, azimuthal equidistant. `crs` is the site file's."""

    crs: str
    centre: Points
    centre_crs: str

    def to_km(self, points: Points, crs: str | None = None) -> Points:
        """(n, 2) points, by default in the site file's coordinates."""
        crs = crs or self.crs
        if is_plain(crs):
            return points / _PER_KM[crs] - self.centre / _PER_KM[self.centre_crs]
        return _moved(self._local(), _convert(points, crs, DEGREES), crs)

    def from_km(self, points: Points, crs: str | None = None) -> Points:
        """The inverse of `to_km`."""
        crs = crs or self.crs
        if is_plain(crs):
            return (points + self.centre / _PER_KM[self.centre_crs]) * _PER_KM[crs]
        return _convert(_moved(self._local(), points, crs, inverse=True), DEGREES, crs)

    def shapes_to_km(self, shapes: np.ndarray, crs: str) -> np.ndarray:
        """Shapes, made valid. Their edges stay straight in their own coordinates."""
        if in_degrees(crs):
            lon = self.from_km(np.zeros((1, 2)), DEGREES)[0, 0]
            shapes = shapely.transform(shapes, lambda points: unwrapped(points, lon))
            shapes = shapely.segmentize(shapely.make_valid(shapes), _LONGEST_EDGE_DEG)
        return shapely.make_valid(shapely.transform(shapes, lambda xy: self.to_km(xy, crs)))

    def crs_of(self, points: Points, stated: str | None, assumed: str | None = None) -> str:
        """The CRS of another file. If it states none, that is degrees or else the site file's."""
        if stated is None:
            may_be_degrees = not is_plain(self.crs) and (np.abs(points) <= (360, 90)).all()
            if assumed not in (None, DEGREES) and not is_plain(self.crs):
                stated = assumed
            elif may_be_degrees and not in_degrees(self.crs):
                stated = DEGREES
            elif may_be_degrees or not in_degrees(self.crs):
                stated = self.crs
            else:
                raise InputError("its positions are not degrees; give their --crs (sites.crs)")
        if stated == "m" and not (is_plain(self.crs) or in_degrees(self.crs)):
            return self.crs
        if is_plain(stated) and not is_plain(self.crs):
            raise InputError(
                "its positions have no place on the Earth; give their --crs (sites.crs)"
            )
        if is_plain(self.crs) and not is_plain(stated):
            raise InputError(
                "it is placed on the Earth, but the sites are plain x and y; give them a CRS"
            )
        return str(stated)

    def _local(self) -> pyproj.Proj:
        lon, lat = _convert(self.centre[None], self.centre_crs, DEGREES)[0].tolist()
        if abs(lat) > 90:
            raise _misplaced(self.centre_crs)
        return _equidistant(lon, lat)


@lru_cache
def _equidistant(lon: float, lat: float) -> pyproj.Proj:
    return pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")


@lru_cache
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def _convert(points: Points, source: str, target: str) -> Points:
    if source == target:
        return points
    crs = target if source == DEGREES else source
    try:
        return _moved(_transformer(source, target).transform, points, crs)
    except pyproj.exceptions.ProjError:
        raise _misplaced(crs) from None


def _moved(transform: Any, points: Points, crs: str, **options: bool) -> Points:
    x, y = points.T.tolist() if len(points) == 1 else points.T  # pyproj takes one for a scalar
    try:
        return np.column_stack(transform(x, y, errcheck=True, **options))
    except pyproj.exceptions.ProjError:
        raise _misplaced(crs) from None


def _misplaced(crs: str) -> InputError:
    return InputError(
        f"cannot place the coordinates with CRS {crs[:80]!r}; give --crs (sites.crs) as an EPSG "
        "code such as EPSG:27700, or m or km for plain x and y"
    )
