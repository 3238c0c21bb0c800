"""Finding the coordinate columns, reading their numbers and projecting them to kilometres."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError

Points = NDArray[np.float64]
DEGREES = "EPSG:4326"
_LON = "(lon|lng|long|longitude?|longitudine|langengrad|lengtegraad)"
_LAT = "(lat|latitude?|latitudine|breitengrad|breedtegraad)"
_OF, _IN = "(site|cell|station|geo)? ?", " ?(deg|degrees|dd|wgs ?84)?"
_LON_FIRST = f"{_LON} ?{_LAT}|x ?y"
_NAMES = (  # in order of preference, each with the CRS that it implies
    ((_OF + _LON + _IN, _OF + _LAT + _IN), DEGREES),
    (("x ?km", "y ?km"), "km"),
    (("(x|easting) ?(m|metres|meters)", "(y|northing) ?(m|metres|meters)"), "m"),
    (("x|eastings?", "y|northings?"), None),
    ((f"geo ?point( ?2 ?d)?|{_LAT} ?{_LON}|{_LON} ?{_LAT}",), DEGREES),
    ((rf"(?!.*\b{_LAT}\b).*\b{_LON}\b.*", rf"(?!.*\b{_LON}\b).*\b{_LAT}\b.*"), DEGREES),
    (("(coord|pos) ?x|x ?(coord|pos).*", "(coord|pos) ?y|y ?(coord|pos).*"), None),
    (
        ("wkt|geom|geometry|the ?geom|geo ?shape|coordinates|coords|location|position|gps|x ?y",),
        None,
    ),
)
_WKT = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?POINT\s*Z?M?[\s(]+(\S+)\s+([^\s),]+)[^,]*$", re.I)
_GEOJSON = re.compile(r'"coordinates"\s*:\s*\[\s*([-+.\deE]+)\s*,\s*([-+.\deE]+)')
_ANGLE = re.compile(  # sign or side, degrees, minutes, seconds, side
    r"""([-NSEW]?) ?([\d.]+)[° :]*(?:(?<=[° :])([\d.]+)['′’ :]*"""
    r"""(?:(?<=['′’ :])([\d.]+)["”′' ]*)?)?([NSEW]?)"""
)


def _words(name: str) -> str:
    """A column's name as plain lower-case words: "SiteLat (°)" is "site lat"."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def find_columns(
    header: list[str], degrees: bool = True
) -> tuple[list[list[int]], str | None] | None:
    """The candidate columns for x and y (or for both in one), and the CRS their names imply.

    Without `degrees`, names of longitude and latitude come last.
    """
    names = [_words(name) for name in header]
    for patterns, crs in sorted(_NAMES, key=lambda kind: not degrees and kind[1] == DEGREES):
        found = [[i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in patterns]
        if all(found):
            return found, crs
    return None


def x_comes_first(name: str) -> bool:
    """Whether the name of a column of pairs says "lon, lat", against the custom."""
    return bool(re.search(_LON_FIRST, _words(name)))


def number(text: str, decimal: str | None = None) -> float:
    """A number as spreadsheets write it, or an angle such as 47°22'30"N; NaN for anything else.

    `decimal` is the decimal mark, "point" or "comma". By default a lone one of either is.
    """
    if decimal:
        text = text.replace("," if decimal == "point" else ".", "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        text = (
            unicodedata.normalize("NFKC", text.replace("º", "°"))
            .strip()
            .lstrip("'")
            .replace("−", "-")
        )
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # negative, as accountants write it
    # Thousands are grouped by one mark, and decimals follow another.
    grouped = re.fullmatch(r"-?\d{1,3}([ '’,.])\d{3}((?:\1\d{3})*(?!\1)(?:[.,]\d+)?)", text)
    if grouped and (grouped[2] or grouped[1] not in ",."):
        text = text.replace(grouped[1], "")
    try:
        if angle := _ANGLE.fullmatch(text := text.replace(",", ".")):
            size = sum(float(part or 0) / 60**n for n, part in enumerate(angle.group(2, 3, 4)))
            return -size if {angle[1], angle[5]} & {"-", "S", "W"} else size
        return float(text)
    except ValueError:
        return math.nan


def comma_doubt(cells: Iterable[str], column: str) -> Iterator[str]:
    """A note if a column's commas could as well group thousands."""
    commas = [cell.strip() for cell in cells if "," in cell]
    if commas and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        yield (
            f"{commas[0]!r} in {column} was read as {number(commas[0]):g}. If commas group "
            "thousands, give --decimal point (sites.decimal); --decimal comma confirms it."
        )


def geometry(text: str) -> tuple[float, float] | None:
    """(x, y) of a cell that holds a point as WKT or GeoJSON."""
    found = _WKT.match(text) or _GEOJSON.search(text)
    return (number(found[1]), number(found[2])) if found else None


def point(text: str, x_first: bool = False) -> tuple[float, float]:
    """(x, y) from one cell: a geometry, or "lat, lon"."""
    if found := geometry(text):
        return found
    text = text.strip("()[] ")
    parts = re.split(r",\s+|;" if text.count(",") > 1 else r"[,;]", text)
    if len(parts := parts if len(parts) > 1 else text.split()) != 2:
        return math.nan, math.nan
    first, second = map(number, parts)
    return (first, second) if x_first else (second, first)


def in_degrees(crs: str) -> bool:
    """Whether a CRS counts in degrees."""
    if crs in (DEGREES, "m", "km"):
        return crs == DEGREES
    import pyproj

    try:
        return pyproj.CRS(crs).is_geographic
    except pyproj.exceptions.ProjError:
        return False  # `to_km` says what is wrong with it


def to_km(points: Points, crs: str, centre: Points, centre_crs: str | None = None) -> Points:
    """(n, 2) points as km east and north of `centre`, in an azimuthal equidistant projection."""
    centre_crs, per_km = centre_crs or crs, {"m": 1000, "km": 1}
    if crs in per_km and centre_crs in per_km:
        return points / per_km[crs] - centre / per_km[centre_crs]
    import pyproj

    def to_degrees(source: str, xy: Points) -> tuple:
        transformer = pyproj.Transformer.from_crs(source, DEGREES, always_xy=True)
        x, y = xy.T.tolist()
        return transformer.transform(x, y, errcheck=True)

    try:
        lon, lat = to_degrees(centre_crs, centre)
        local = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
        lons, lats = to_degrees(crs, points)
        return np.column_stack(local(lons, lats, errcheck=True))
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"cannot place the coordinates with CRS {crs!r}; give --crs (sites.crs) as an EPSG "
            "code such as EPSG:27700, or m or km for plain x and y"
        ) from None
