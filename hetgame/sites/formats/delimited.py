"""CSV, TSV and their kin, streamed."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from hetgame.errors import InputError
from hetgame.files import LONGEST_LINE_MB
from hetgame.sites.coordinates import shape_in
from hetgame.sites.formats.header import HEAD_ROWS, Grid, Start, find_start, no_table
from hetgame.sites.table import Rows, Table, Wanted

OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
_SEPARATORS = "\t;|,"  # of two that serve equally, the first is less likely to be part of a cell
_HEAD_CHARACTERS = 10**6
_MOST_WRAPPED = 30  # lines in one row of the head


def read_delimited(lines: Iterator[str], wanted: Wanted) -> Table:
    """The table in a text's lines."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE_MB * 10**6))  # for polygons
    head, size = [], 0
    for line in islice(lines, HEAD_ROWS):
        head.append(line)
        if (size := size + len(line)) > _HEAD_CHARACTERS and len(head) > 1:
            break
    text = "".join(head).strip()
    if dump := re.match(r'"?(?:GSM|UMTS|LTE|NR|CDMA|NBIOT)"?([,;\t])(?:.*?\1){12}', text[:999]):
        return Table(OPENCELLID.split(","), _rows(chain(head, lines), dump[1], 0))
    if (
        head and head[0].rstrip().endswith(")") and shape_in(head[0])
    ):  # bare geometries, whose commas are not quoted
        return Table(["wkt"], enumerate(([line] for line in chain(head, lines)), 1))
    found: list[tuple[Start, str, Grid, int]] = []
    marks = re.sub(r"SRID=\d+;", "", text) + ","
    for separator in [*(mark for mark in _SEPARATORS if mark in marks), " "]:
        if separator == " " and any(
            start.doubt < 2 or len(start.header) > 1 for start, *_ in found
        ):
            break
        grid, offsets = _grid(head, separator)
        if start := find_start(grid, wanted):
            found.append((start, separator, grid, offsets[start.first]))
    if not found:
        raise no_table(head)
    start, separator, grid, at = min(found, key=lambda each: (each[0].doubt, -each[0].numbers))
    return start.table(grid, _rows(chain(head[at:], lines), separator, at), "line")


def _grid(head: list[str], separator: str) -> tuple[Grid, list[int]]:
    """The first lines as rows, and the line where each starts. Titles may have stray quotes."""
    grid, offsets = [], [0]
    while (at := offsets[-1]) < len(head):
        lines = head[at : at + _MOST_WRAPPED]
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            grid.append(next(reader))
            offsets.append(at + reader.line_num)
        except csv.Error:
            grid.append(next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True)))
            offsets.append(at + 1)
    return grid, offsets


def _rows(lines: Iterable[str], separator: str, line: int) -> Rows:
    reader, above = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), line
    try:
        for row in reader:
            yield line + 1, row
            line = above + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line + 1}: a quotation mark is out of place ({error})") from None
