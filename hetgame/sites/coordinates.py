"""The names of coordinate columns, and the numbers, angles and geometries in their cells."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]
DEGREES = "EPSG:4326"
_LONGEST_NUMBER = 80
_LON = "(lon|lng|long|longitude?|longitudine|langengrad|laengengrad|lengtegraad)"
_LAT = "(lat|latitude?|latitudine|breitengrad|breedtegraad)"
_OF, _IN = "(site|cell|station|geo)? ?", " ?(deg|degrees|dd|wgs ?84)?"
_GRID = "(epsg|srid|utm|lv95|l93|lambert).*"
_LON_FIRST = f"{_LON} ?{_LAT}|x ?y"
AXES = (_LON, _LAT)
_NAMES = (  # in order of preference, each with the CRS that it implies
    ((_OF + _LON + _IN, _OF + _LAT + _IN), DEGREES),
    (("x ?km", "y ?km"), "km"),
    (("(x|easting) ?(m|metres|meters)", "(y|northing) ?(m|metres|meters)"), "m"),
    (("x|eastings?", "y|northings?"), None),
    ((f"geo ?point( ?2 ?d)?|{_LAT} ?{_LON}|{_LON} ?{_LAT}",), DEGREES),
    ((rf"(?!.*\b{_LAT}\b).*\b{_LON}\b.*", rf"(?!.*\b{_LON}\b).*\b{_LAT}\b.*"), DEGREES),
    (("(coord|pos) ?x|x ?(coord|pos).*", "(coord|pos) ?y|y ?(coord|pos).*"), None),
    (
        (
            "wk[tb]|geom|geometry|the ?geom|geo ?shape|coordinates( x y)?|coords|location|position"
            "|gps|x ?y",
        ),
        None,
    ),
    (
        (f"(x|easting) {_GRID}|utm ?[xe]|rechtswert", f"(y|northing) {_GRID}|utm ?[yn]|hochwert"),
        None,
    ),
)
_WKT = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?POINT\s*Z?M?[\s(]+(\S+)\s+([^\s),]+)[^,]*$", re.I)
_GEOJSON = re.compile(r'"coordinates"\s*:\s*\[\s*([-+.\deE]+)\s*,\s*([-+.\deE]+)')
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
    """A column's name as plain lower-case words: "SiteLat (°)" is "site lat"."""
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def find_columns(
    header: list[str], degrees: bool = True
) -> tuple[list[list[int]], str | None] | None:
    """The candidate columns for x and y (or for both in one), and the CRS their names imply.

    Without `degrees`, names of longitude and latitude come last.
    """
    names = [words(name) for name in header]
    for patterns, crs in sorted(_NAMES, key=lambda kind: not degrees and kind[1] == DEGREES):
        found = [[i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in patterns]
        if all(found):
            return found, crs
    return None


def x_comes_first(name: str) -> bool:
    """Whether the name of a column of pairs says "lon, lat", against the custom."""
    return bool(re.search(_LON_FIRST, words(name)))


def number(text: str, decimal: str | None = None) -> float:
    """A number as spreadsheets write it, or an angle such as 47°22'30"N; NaN for anything else.

    `decimal` is the decimal mark, "point" or "comma". By default a lone one of either is.
    """
    if len(text) > _LONGEST_NUMBER:
        text = text.strip()
        if len(text) > _LONGEST_NUMBER:
            return math.nan
    if decimal:
        text = text.replace("," if decimal == "point" else ".", "")
    if packed := "E" in text and _PACKED.fullmatch(text):  # which is no power of ten
        text = "{} {} {} E".format(*packed.group(1, 3, 4))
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
    for pattern, plain in _OTHER_ANGLES:
        if found := pattern.fullmatch(text):
            text = found.expand(plain).upper().strip()
            break
    try:
        if angle := _ANGLE.fullmatch(text := text.replace(",", ".")):
            parts = [float(part or 0) for part in angle.group(2, 3, 4)]
            size = parts[0] + parts[1] / 60 + parts[2] / 3600 if max(parts[1:]) <= 60 else math.nan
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
    """(x, y) of a cell that holds a point as WKT, GeoJSON or hexadecimal WKB."""
    if _WKB.match(text) and isinstance(shape := shape_in(text), shapely.Point) and shape:
        return shape.x, shape.y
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
    if re.search("[EW]", parts[0]) and re.search("[NS]", parts[1]):
        return first, second
    if re.search("[NS]", parts[0]) and re.search("[EW]", parts[1]):
        return second, first
    return (first, second) if x_first else (second, first)


def holds_position(cell: str) -> bool:
    """Whether a cell is a position or a shape by its look, whatever its column is called."""
    return bool(_PAIR.fullmatch(cell := cell.strip()) or geometry(cell) or _SHAPE.match(cell))


def shape_in(cell: str) -> shapely.Geometry | None:
    """Any geometry in a cell, as WKT, GeoJSON or hexadecimal WKB."""
    if not _SHAPE.match(cell := cell.strip()):
        return None
    if cell.startswith("{"):
        return shapely.from_geojson(cell, on_invalid="ignore")
    if cell.startswith("0"):
        return shapely.from_wkb(cell, on_invalid="ignore")
    return shapely.from_wkt(cell.rpartition(";")[2], on_invalid="ignore")


def stated_crs(text: str) -> str | None:
    """The CRS that a geometry, a title or a column's name states, if it states just one."""
    if _WKB.match(text) and (shape := shape_in(text)):
        codes = {int(shapely.get_srid(shape))}
    else:
        codes = set(map(int, re.findall(r"(?:SRID|EPSG)\W{0,3}(\d{4,6})(?!\d)", text[:9999], re.I)))
    return f"EPSG:{codes.pop()}" if len(codes) == 1 and 0 not in codes else None
