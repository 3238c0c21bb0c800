"""A CSV, TSV or GeoJSON file, perhaps gzipped, as a header and a stream of numbered rows."""

import csv
import gzip
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

from hetgame.errors import InputError
from hetgame.files import LARGEST_TEXT_MB, decode_text, read_whole, text_lines
from hetgame.sites.coordinates import DEGREES, find_columns, geometry, number, point

Rows = Iterator[tuple[int, list[str]]]
OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
_SEPARATORS = ",;\t|"
_HEAD_LINES = 200
_PAIR = re.compile(r"\(?-?\d{1,2}\.\d{3,}, ?-?\d{1,3}\.\d{3,}\)?")


def clean(text: str) -> str:
    """A cell without stray or invisible spaces, and with one spelling of each accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u2060\ufeff]", "", text))
    return " ".join(text.replace("\0", " ").split())


def open_table(path: Path, x_column: str | None) -> tuple[list[str], Rows, str | None]:
    """The header, the rows with their line (or feature) numbers, and the CRS the file states."""
    lines = _lines(path)
    if whole := next(lines):
        return _geojson(whole)
    head = list(islice(lines, _HEAD_LINES))
    text = "".join(head).strip()
    if not text:
        raise InputError("the file is empty")
    if dump := re.match(r'"?(?:GSM|UMTS|LTE|NR|CDMA|NBIOT)"?([,;\t])(?:.*?\1){12}', text):
        return OPENCELLID.split(","), _rows(chain(head, lines), dump[1], 0), None
    at, separator = _find_header(head, x_column)
    return _cells(head[at], separator), _rows(chain(head[at + 1 :], lines), separator, at + 1), None


def holds_position(cell: str) -> bool:
    """Whether a cell is a position by its look alone, whatever its column is called."""
    return bool(geometry(cell) or _PAIR.fullmatch(cell.strip()))


def _lines(path: Path) -> Iterator[str]:
    with path.open("rb") as raw:
        stream: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        if stream.peek(4)[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise InputError("this is a workbook or a zip archive; save the table as CSV")
        is_json = stream.peek(99).translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()[:1] == b"{"
        yield decode_text(read_whole(stream), LARGEST_TEXT_MB) if is_json else ""
        yield from text_lines(stream)


def _cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [clean(cell) for cell in cells]


def _find_header(head: list[str], x_column: str | None) -> tuple[int, str]:
    """The header's line and separator. A title may look like one, so the last above data wins."""
    named: list[tuple[int, str, int, list[int]]] = []
    for at, line in enumerate(head):
        for above, separator, width, columns in sorted(named, key=lambda found: -found[0]):
            if _fits(_cells(line, separator), width, columns, bool(x_column)):
                return above, separator
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            header = _cells(line, separator)
            if x_column:
                wanted = clean(x_column).casefold()
                columns = [i for i, name in enumerate(header) if name.casefold() == wanted]
            else:
                columns = [group[0] for group in (find_columns(header) or [[]])[0]]
            if columns:
                named.append((at, separator, len(header), columns))
    if named:
        return named[0][:2]
    filled = [] if x_column else [at for at, line in enumerate(head) if re.search(r"\w", line)]
    for at, first_row in pairwise(filled):
        separator = max(_SEPARATORS, key=head[at].count)
        if any(map(holds_position, _cells(head[at], separator))):
            break
        if any(map(holds_position, _cells(head[first_row], separator))):
            return at, separator
    first = next(line for line in head if line.strip()).strip()[:200]
    raise InputError(
        f"found no {repr(x_column) if x_column else 'coordinate'} column in {first!r}; name the "
        "coordinates with --x-column and --y-column (sites.x_column, sites.y_column)"
    )


def _fits(row: list[str], width: int, columns: list[int], chosen: bool) -> bool:
    if any(row[width:]) or len(row) <= max(columns):
        return False
    if len(columns) == 1 and math.isfinite(sum(point(row[columns[0]]))):
        return True
    return (chosen or len(columns) > 1) and all(math.isfinite(number(row[i])) for i in columns)


def _rows(lines: Iterable[str], separator: str, line: int) -> Rows:
    reader, above = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), line
    try:
        for row in reader:
            yield line + 1, row
            line = above + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line + 1}: a quotation mark is out of place ({error})") from None


def _geojson(text: str) -> tuple[list[str], Rows, str | None]:
    try:
        document = json.loads(text)
        features = [document] if document.get("type") == "Feature" else document["features"]
        properties = [feature.get("properties") or {} for feature in features]
        names = list(dict.fromkeys(chain.from_iterable(properties)))
        rows = []
        for feature, values in zip(features, properties, strict=True):
            cells = (*_xy(feature.get("geometry") or {}), *(values.get(name) for name in names))
            rows.append(["" if cell is None else str(cell) for cell in cells])
        crs = (document.get("crs") or {}).get("properties", {}).get("name") or DEGREES
        crs = DEGREES if crs.endswith(("CRS84", ":4326")) else crs
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"not a GeoJSON FeatureCollection of points: {error}") from None
    return ["geometry.x", "geometry.y", *map(clean, names)], enumerate(rows, 1), crs


def _xy(shape: dict[str, Any]) -> list[Any]:
    kind, position = shape.get("type"), shape.get("coordinates") or []
    if kind == "MultiPoint" and len(position) == 1:  # as GIS programs export a point layer
        kind, position = "Point", position[0]
    return [*position, "", ""][:2] if kind == "Point" else ["", ""]
