"""CSV, TSV and their kin, streamed."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, filterfalse, islice
from typing import NamedTuple

from hetgame.files import LONGEST_LINE_MB
from hetgame.sites.coordinates import shape_in
from hetgame.sites.formats.header import HEAD_ROWS, ONLY_NAMES, Grid, Start, find_start, no_table
from hetgame.sites.table import Malformed, Rows, Table, Wanted

OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
_SEPARATORS = "\t;|,"  # of two that serve equally, the first is less likely to be part of a cell
_HEAD_CHARACTERS = 10**6
_MOST_WRAPPED = 30  # lines in one row of the head
_DUMP = re.compile(r'"?(?:GSM|UMTS|LTE|NR|CDMA|NBIOT)"?([,;\t])(?:.*?\1){12}')  # of OpenCelliD


class _Parting(NamedTuple):
    """How the head reads with one separator. `above` counts the lines before the first row."""

    start: Start
    separator: str
    grid: Grid
    above: int


def read_delimited(lines: Iterator[str], wanted: Wanted) -> Table:
    """The table in a text's lines."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE_MB * 10**6))  # for polygons
    head = _head(lines)
    malformed = Malformed()
    dump = _DUMP.match("".join(head).strip()[:999])
    if dump:
        rows = _rows(chain(head, lines), dump[1], 0, malformed)
        return Table(OPENCELLID.split(","), rows, malformed=malformed)
    if head and head[0].rstrip().endswith(")") and shape_in(head[0]):
        bare_geometries = ([line] for line in chain(head, lines))  # whose commas are not quoted
        return Table(["wkt"], enumerate(bare_geometries, 1))
    start, separator, grid, above = _best_reading(head, wanted)
    rows = _rows(chain(head[above:], lines), separator, above, malformed)
    table = start.table(grid, rows, "line")
    table.malformed = malformed
    return table


def _head(lines: Iterator[str]) -> list[str]:
    head = []
    size = 0
    for line in islice(lines, HEAD_ROWS):
        head.append(line)
        size += len(line)
        if size > _HEAD_CHARACTERS and len(head) > 1:
            break
    return head


def _best_reading(head: list[str], wanted: Wanted) -> _Parting:
    def readings_by(separators: list[str]) -> Iterator[_Parting]:
        for separator in separators:
            grid, offsets = _grid(head, separator)
            start = find_start(grid, wanted)
            if start:
                yield _Parting(start, separator, grid, offsets[start.first])

    text = re.sub(r"SRID=\d+;", "", "".join(head).strip())
    readings = list(readings_by([mark for mark in _SEPARATORS if mark in text or mark == ","]))
    if all(each.start.doubt == ONLY_NAMES and len(each.start.header) <= 1 for each in readings):
        readings += readings_by([" "])
    if not readings:
        raise no_table(head)
    return min(readings, key=lambda each: (each.start.doubt, -each.start.numbers))


def _grid(head: list[str], separator: str) -> tuple[Grid, list[int]]:
    """The first lines as rows, and the line where each starts. Titles may have stray quotes."""
    grid = []
    offsets = [0]
    while offsets[-1] < len(head):
        at = offsets[-1]
        lines = head[at : at + _MOST_WRAPPED]
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            grid.append(next(reader))
            offsets.append(at + reader.line_num)
        except csv.Error:
            grid.append(next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True)))
            offsets.append(at + 1)
    return grid, offsets


def _rows(lines: Iterator[str], separator: str, line: int, malformed: Malformed) -> Rows:
    """The rows below a `line`. After a stray quotation mark, reading goes on at the next line."""
    held: list[str] = []  # the lines of the row that is being read
    again: Iterator[str] = iter(())
    while True:
        holding = filterfalse(held.append, chain(again, lines))  # each line passes, and is held
        try:
            for row in csv.reader(holding, delimiter=separator, skipinitialspace=True, strict=True):
                yield line + 1, row
                line += len(held)
                held.clear()
            return
        except csv.Error as error:
            line += 1
            malformed.add(f"line {line}: a quotation mark is out of place ({error})", line)
            again = iter([*held[1:], *again])
            held.clear()
