"""A CSV, TSV or GeoJSON file, perhaps gzipped, as a header and a stream of numbered rows."""

import csv
import gzip
import json
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from hetgame.errors import InputError
from hetgame.files import decode_text
from hetgame.radio.sites.coordinates import find_columns

Rows = Iterator[tuple[int, list[str]]]
OPENCELLID = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,signal"


def clean(text: str) -> str:
    """A cell without stray spaces, and with one spelling of each accent."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def open_table(path: Path, x_column: str | None) -> tuple[list[str], Rows, str | None]:
    """The header, the rows with their line (or feature) numbers, and the CRS the file states."""
    lines = _lines(path)
    head = list(islice(lines, 50))
    text = "".join(head).strip()
    if not text:
        raise InputError("the file is empty")
    if text.startswith("{"):
        return _geojson("".join(chain(head, lines)))
    if re.match(r"(GSM|UMTS|LTE|NR|CDMA)(,[^,\n]*){13}(\n|$)", text):
        return OPENCELLID.split(","), enumerate(csv.reader(chain(head, lines)), 1), None
    for at, line in enumerate(head):
        for separator in sorted(",;\t|", key=line.count, reverse=True):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            header = [clean(cell) for cell in cells]
            if x_column in header if x_column else find_columns(header):
                body = chain(head[at + 1 :], lines)
                reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
                return header, ((at + 1 + reader.line_num, row) for row in reader), None
    raise InputError(
        f"found no {x_column or 'coordinate'} column in {text.splitlines()[0][:200]!r}; name the "
        "coordinates with --x-column and --y-column (sites.x_column, sites.y_column)"
    )


def _lines(path: Path) -> Iterator[str]:
    """Decode a block of whole lines at a time, so that memory stays bounded."""
    with path.open("rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        while block := stream.read(1 << 20):
            if block.startswith(b"PK\x03\x04"):
                raise InputError("this is a workbook or a zip archive; save the table as CSV")
            block += stream.read() if b"\0" in block[:200] else stream.readline()
            yield from (f"{line}\n" for line in decode_text(block).removesuffix("\n").split("\n"))


def _geojson(text: str) -> tuple[list[str], Rows, str | None]:
    try:
        document = json.loads(text)
        features = document["features"]
        properties = [feature.get("properties") or {} for feature in features]
        names = list(dict.fromkeys(chain.from_iterable(properties)))
        rows = []
        for feature, values in zip(features, properties, strict=True):
            geometry = feature.get("geometry") or {}
            x, y, *_ = geometry["coordinates"] if geometry.get("type") == "Point" else ("", "")
            cells = (x, y, *(values.get(name) for name in names))
            rows.append(["" if cell is None else str(cell) for cell in cells])
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"not a GeoJSON FeatureCollection of points: {error}") from None
    return ["geometry.x", "geometry.y", *map(clean, names)], enumerate(rows, 1), crs or "EPSG:4326"
