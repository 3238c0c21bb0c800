"""Finding the coordinate columns, reading their numbers and projecting them to kilometres."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError

Points = NDArray[np.float64]
_LON = r"(site|cell|station|geo)?(lon|lng|long|longitude)(deg|degrees|dd|wgs84)?"
_LAT = r"(site|cell|station|geo)?(lat|latitude)(deg|degrees|dd|wgs84)?"
_NAMES = (  # in order of preference, each with the CRS that it implies
    ((_LON, _LAT), "EPSG:4326"),
    (("xkm", "ykm"), "km"),
    (("xm", "ym"), "m"),
    (("x|eastings?", "y|northings?"), None),
    (("geopoint(2d)?|lat(itude)?(lon|lng|long|longitude)",), "EPSG:4326"),
    (("wkt|geom|geometry|thegeom|coordinates|coords|location|position",), None),
)


def find_columns(header: list[str]) -> tuple[list[list[int]], str | None] | None:
    """The candidate columns for x and y (or for both in one), and the CRS their names imply."""
    names = [re.sub(r"[\W_]", "", name.lower()) for name in header]
    for patterns, crs in _NAMES:
        found = [[i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in patterns]
        if all(found):
            return found, crs
    return None


def number(text: str) -> float:
    """A number with a decimal point or comma; NaN for anything else."""
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def point(text: str) -> tuple[float, float]:
    """(x, y) from one cell: "POINT (x y)" or "lat, lon"."""
    if wkt := re.match(r"\s*POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)", text, re.IGNORECASE):
        return number(wkt[1]), number(wkt[2])
    parts = re.split(r",\s+|;" if text.count(",") > 1 else r"[,;]", text.strip("() "))
    return (number(parts[1]), number(parts[0])) if len(parts) == 2 else (math.nan, math.nan)


def to_km(points: Points, crs: str, centre: Points) -> Points:
    """(n, 2) points as km east and north of `centre`, in an azimuthal equidistant projection."""
    if crs in ("m", "km"):
        return (points - centre) / (1000 if crs == "m" else 1)
    import pyproj

    try:
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        lon, lat = to_degrees(*centre)
        local = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
        lons, lats = to_degrees(points[:, 0].tolist(), points[:, 1].tolist())
        return np.column_stack(local(lons, lats, errcheck=True))
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"cannot place the coordinates with CRS {crs!r}; give --crs (sites.crs) as an EPSG "
            "code such as EPSG:27700, or m or km for plain x and y"
        ) from None
