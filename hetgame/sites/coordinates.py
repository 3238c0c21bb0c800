"""The names of coordinate columns, and the numbers, angles and geometries in their cells."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from hetgame.sites.columns.names import POSITIONS, says, terms_for, words_in

Points = NDArray[np.float64]
DEGREES = "EPSG:4326"
_LONGEST_NUMBER = 80
AXES = tuple("|".join(terms_for(axis)) for axis in ("longitude", "latitude"))
_OF_POSITIONS = {idea for patterns, _ in POSITIONS for each in patterns for idea in each.has}
_WKT = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?POINT\s*Z?M?[\s(]+(\S+)\s+([^\s),]+)[^,]*$", re.I)
_GEOJSON = re.compile(r"""["']coordinates["']\s*:\s*[\[(]\s*([-+.\deE]+)\s*,\s*([-+.\deE]+)""")
_KEYED = tuple(  # as in {'lon': 8.5, 'lat': 47.4} or (lat=47.4, lng=8.5)
    re.compile(rf"""\b(?P<key>{names})["']?\s*[:=]\s*["']?(?P<value>[-+]?\d[-+.\deE]*)""", re.I)
    for names in (f"{AXES[0]}|x", f"{AXES[1]}|y")
)
_LONGEST_KEYED = 500
_WKB = re.compile(r"(?:010[1-7]0000[02468ACE]0|00[02468ACE]000000[1-7])[0-9A-F]{32}", re.I)
_SHAPE = re.compile(
    rf"""(?:SRID=\d+;)?(?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION) ?Z?M? ?\("""
    rf"""|\{{.{{0,99}}"coordinates"|{_WKB.pattern}""",
    re.IGNORECASE,
)
_PAIR = re.compile(r"\(?-?\d{1,2}\.\d{3,}, ?-?\d{1,3}\.\d{3,}\)?")
_PACKED = re.compile(r"(\d{1,3})([NSEW])(\d\d)(\d\d(?:\.\d+)?)")
_OTHER_ANGLES = (  # and how _ANGLE would have them
    (_PACKED, r"\1 \3 \4 \2"),  # 19E4822
    (re.compile(r"(\d{1,3})°? ?([NSEW]) ?(\d\d(?!\d).*|\d['′’].*)"), r"\1 \3\2"),  # 19E48'22"
    (re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([NSEW])"), r"\1 \2 \3 \4"),  # 0194822E
    (re.compile(r"(\d{1,3})-(\d\d?)-([\d.]+)[- ]?([NSEW])"), r"\1 \2 \3 \4"),  # 19-48-22E
    (
        re.compile(r"(-?\d+) ?d ?(\d+) ?[m'] ?([\d.,]+) ?[s\"] ?([NSEW]?)"),
        r"\1 \2 \3 \4",
    ),  # 19d48m22s
    (re.compile(r"\d+(?:°|[ :]\d)[^a-z]*[nsew]"), r"\g<0>"),  # 19 48 22 e
)
_ANGLE = re.compile(  # sign or side, degrees, minutes, seconds, side
    r"""([-NSEW]?) ?([\d.]+)[° :]*(?:(?<=[° :])([\d.]+)['′’ :]*"""
    r"""(?:(?<=['′’ :])([\d.]+)["”′' ]*)?)?([NSEW]?)"""
)


def words(name: str) -> str:
    """A column's name as plain lower-case words."""
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def find_columns(
    header: list[str], degrees: bool = True
) -> tuple[list[list[int]], str | None] | None:
    """The candidate columns for x and y (or for both in one), and the CRS their names imply.

    Without `degrees`, names of longitude and latitude come last.
    """
    kinds = sorted(POSITIONS, key=lambda kind: not degrees and kind[1] == DEGREES)
    worded = [(place, name) for place, name in enumerate(header) if says(name, *_OF_POSITIONS)]
    for patterns, crs in kinds if worded else ():
        found = [[place for place, name in worded if each.fits(name)] for each in patterns]
        if all(found):
            return found, crs
    return None


def x_comes_first(name: str) -> bool:
    """Whether the name of a column of pairs says "lon, lat", against the custom."""
    axes = {"longitude", "x", "latitude", "y"}
    named = [axis for word in words_in(name) for axis in sorted(word.ideas & axes)]
    return named[:2] in (["longitude", "latitude"], ["x", "y"])


def number(text: str, decimal: str | None = None) -> float:
    """A number as spreadsheets write it, or an angle such as 47°22'30"N; NaN for anything else.

    `decimal` is the decimal mark, "point" or "comma". By default a lone one of either is.

    >>> number("1 200,5"), number("47°30'S"), number("n/a")
    (1200.5, -47.5, nan)
    """
    if len(text) > _LONGEST_NUMBER:
        text = text.strip()
        if len(text) > _LONGEST_NUMBER:
            return math.nan
    if decimal:
        text = text.replace("," if decimal == "point" else ".", "")
    packed = _PACKED.fullmatch(text) if "E" in text else None  # which is no power of ten
    if packed:
        text = "{} {} {} E".format(*packed.group(1, 3, 4))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        text = _plainly_written(text)
    try:
        angle = _ANGLE.fullmatch(text)
        return _degrees(angle) if angle else float(text)
    except ValueError:
        return math.nan


def _plainly_written(text: str) -> str:
    """A number in ASCII with a decimal point, or an angle as `_ANGLE` has it."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = text.strip().lstrip("'").replace("−", "-")
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # negative, as accountants write it
    # Thousands are grouped by one mark, and decimals follow another.
    grouped = re.fullmatch(r"-?\d{1,3}([ '’,.])\d{3}((?:\1\d{3})*(?!\1)(?:[.,]\d+)?)", text)
    if grouped and (grouped[2] or grouped[1] not in ",."):
        text = text.replace(grouped[1], "")
    for pattern, plain in _OTHER_ANGLES:
        found = pattern.fullmatch(text)
        if found:
            text = found.expand(plain).upper().strip()
            break
    return text.replace(",", ".")


def _degrees(angle: re.Match[str]) -> float:
    degrees, minutes, seconds = (float(part or 0) for part in angle.group(2, 3, 4))
    if max(minutes, seconds) > 60:
        return math.nan
    size = degrees + minutes / 60 + seconds / 3600
    return -size if {angle[1], angle[5]} & {"-", "S", "W"} else size


def comma_doubt(cells: Iterable[str], column: str) -> Iterator[str]:
    """A note if a column's commas could as well group thousands."""
    commas = [cell.strip() for cell in cells if "," in cell]
    if commas and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        yield (
            f"{commas[0]!r} in {column} was read as {number(commas[0]):g}. If commas group "
            "thousands, give --decimal point (sites.decimal); --decimal comma confirms it."
        )


def keyed_point(text: str) -> tuple[float, float, bool] | None:
    """x and y of a cell that names them, and whether it names them as degrees."""
    if len(text) > _LONGEST_KEYED or not (":" in text or "=" in text):
        return None
    x, y = (pattern.search(text) for pattern in _KEYED)
    if not (x and y):
        return None
    return number(x["value"]), number(y["value"]), x["key"].lower() != "x"


def geometry(text: str) -> tuple[float, float] | None:
    """(x, y) of a cell that holds a point as WKT, GeoJSON, hexadecimal WKB, or under keys."""
    shape = shape_in(text) if _WKB.match(text) else None
    if isinstance(shape, shapely.Point) and not shape.is_empty:
        return shape.x, shape.y
    found = _WKT.match(text) or _GEOJSON.search(text)
    if found:
        return number(found[1]), number(found[2])
    keyed = keyed_point(text)
    return keyed[:2] if keyed else None


def point(text: str, x_first: bool = False) -> tuple[float, float]:
    """(x, y) from one cell: a geometry, or "lat, lon".

    >>> point("(50.1, 10.2)"), point("10°E 50°N")
    ((10.2, 50.1), (10.0, 50.0))
    """
    found = geometry(text)
    if found:
        return found
    text = text.strip("()[] ")
    parts = re.split(r",\s+|;" if text.count(",") > 1 else r"[,;]", text)
    if len(parts) == 1:
        parts = text.split()
    if len(parts) != 2:
        return math.nan, math.nan
    first, second = (number(re.sub(r"""^ ?(["'])(.*)\1$""", r"\2", part)) for part in parts)
    if re.search("[EW]", parts[0]) and re.search("[NS]", parts[1]):
        return first, second
    if re.search("[NS]", parts[0]) and re.search("[EW]", parts[1]):
        return second, first
    return (first, second) if x_first else (second, first)


def holds_position(cell: str) -> bool:
    """Whether a cell is a position or a shape by its look, whatever its column is called."""
    cell = cell.strip()
    return bool(_PAIR.fullmatch(cell) or geometry(cell) or _SHAPE.match(cell))


def shape_in(cell: str) -> shapely.Geometry | None:
    """Any geometry in a cell, as WKT, GeoJSON or hexadecimal WKB."""
    cell = cell.strip()
    if not _SHAPE.match(cell):
        return None
    if cell.startswith("{"):
        return shapely.from_geojson(cell, on_invalid="ignore")
    if cell.startswith("0"):
        return shapely.from_wkb(cell, on_invalid="ignore")
    return shapely.from_wkt(cell.rpartition(";")[2], on_invalid="ignore")


def stated_crs(text: str) -> str | None:
    """The CRS that a geometry, a title or a column's name states, if it states just one."""
    shape = shape_in(text) if _WKB.match(text) else None
    if shape:
        codes = {int(shapely.get_srid(shape))}
    else:
        codes = set(map(int, re.findall(r"(?:SRID|EPSG)\W{0,3}(\d{4,6})(?!\d)", text[:9999], re.I)))
    return f"EPSG:{codes.pop()}" if len(codes) == 1 and 0 not in codes else None
