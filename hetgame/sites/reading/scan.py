"""The one pass over a table's rows: which are kept, which filtered out, and which skipped."""

import math
from array import array
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import Points, shape_in
from hetgame.sites.projection import in_degrees
from hetgame.sites.reading.filters import IN, LISTED, OUT, Condition
from hetgame.sites.reading.position import Position
from hetgame.sites.table import (
    MOST_ROWS,
    Table,
    clean,
    filled_rows,
)

_UNREADABLE = "no readable position"
_CONTINUED = (
    "no readable position. If such rows go on from the one above, as merged cells do when saved "
    "as CSV, fill their positions in, or give the workbook"
)
UNKNOWN = "0, 0 stands for an unknown position"
_OUTLINE = "a polygon or a line, not a point"
_OTHER_CRS = "it states another CRS than the first row"
_NOT_DEGREES = (
    "out of range for longitude and latitude. Metres need their own --crs (sites.crs), and swapped "
    "columns --x-column and --y-column"
)
_FARTHEST = 1e12  # of any coordinate


class Scan(NamedTuple):
    """The `points` kept and their `cells` by place, and how many rows `passed` the filters."""

    points: Points
    cells: dict[int, np.ndarray]
    passed: int
    filtered: int


class Skipped(Counter[str]):
    """Rows that were skipped, by reason, and the first of each."""

    def __init__(self, table: Table, position: Position, azimuth: int | None) -> None:
        super().__init__()
        self.table = table
        self.columns = position.columns
        self.azimuth = azimuth
        self.places: dict[str, str] = {}

    def add(self, reason: str, line: int, row: list[str]) -> None:
        """Count a row, under a more telling reason if its cells give one."""
        is_blank = not any(row[i] for i in self.columns)
        if reason == _UNREADABLE:
            shape = self.table.outlines.get(line) or shape_in(row[self.columns[0]])
            has_azimuth = self.azimuth is not None and row[self.azimuth]
            if shape and "Point" not in shape.geom_type:
                reason = _OUTLINE
            elif is_blank and has_azimuth and self.table.unit == "line":
                reason = _CONTINUED
        self[reason] += 1
        if reason not in self.places:
            self.places[reason] = f"{self.table.unit} {line}"
            if not is_blank:
                self.places[reason] += f" ({', '.join(repr(row[i][:40]) for i in self.columns)})"

    def notes(self) -> Iterator[str]:
        """A warning for each reason."""
        unit = "feature" if self.table.has_geometry else "row"
        for reason, count in self.items():
            yield f"Skipped {counted(count, unit)}, first at {self.places[reason]}: {reason}."


def scan(
    table: Table,
    position: Position,
    crs: str | None,
    sites: Sites,
    where: list[Condition],
    places: set[int],
    skipped: Skipped,
) -> Scan:
    """Read each row once, and keep its cells in the columns at `places`."""
    west, south, east, north = sites.bounds or (-math.inf, -math.inf, math.inf, math.inf)
    degrees = crs is not None and in_degrees(crs)
    if east < west:
        east += 360
    wraps = (degrees or crs is None) and sites.bounds and (west < -180 or 180 < east <= 540)
    read = position.read
    crs_of = None if sites.crs else position.crs_of
    kept = array("d")
    filtered = 0
    passed = 0
    cells: dict[int, list[str]] = {place: [] for place in places}
    spellings: dict[str, str] = {}  # so that equal cells share their memory
    for line, row in filled_rows(table):
        verdict = IN
        for condition in where:
            own = condition.verdict(row)
            if own < verdict:
                verdict = own
                if verdict == OUT:
                    break
        if verdict == OUT:
            filtered += 1
            continue
        x, y = read(row)
        if not abs(x) + abs(y) < _FARTHEST:
            reason = _UNREADABLE
        elif crs_of and crs_of(row) not in (None, crs):
            reason = _OTHER_CRS
        elif degrees and (abs(x) > 360 or abs(y) > 90):
            reason = _NOT_DEGREES
        elif degrees and x == y == 0:
            reason = UNKNOWN
        elif south <= y <= north and (
            west <= x <= east or (wraps and (west <= x + 360 <= east or west <= x - 360 <= east))
        ):
            reason = ""
        else:
            filtered += 1
            continue
        if verdict == LISTED:
            filtered += 1
            for condition in where:
                if not reason and condition.verdict(row) == LISTED:
                    condition.missed += 1
            continue
        passed += 1
        if passed > MOST_ROWS:
            raise InputError(
                f"over {MOST_ROWS:,} rows pass the filters, which is the limit; keep fewer with "
                "--bounds (sites.bounds)"
            )
        if reason:
            skipped.add(reason, line, row)
            continue
        kept.extend((x, y))
        for place, found in cells.items():
            cell = row[place]
            if cell not in spellings:
                spellings[cell] = clean(cell)
            found.append(spellings[cell])
    arrays = {place: np.array(found, object) for place, found in cells.items()}
    return Scan(np.array(kept).reshape(-1, 2), arrays, passed, filtered)


def nothing_left(sites: Sites, skipped: Skipped, filtered: int, notes: list[str]) -> str:
    """Why a file gave no site."""
    if skipped[_OUTLINE] and not filtered:
        return (
            "its features are polygons or lines, not sites. To use them as the area, give a file "
            "of sites, and this one as --boundary (sites.boundary_file)."
        )
    cause = "no site is left." if filtered or skipped else "the file has no rows of sites."
    if filtered and sites.bounds:
        notes.append("--bounds (sites.bounds) is west, south, east, north, in the file's units.")
    elif filtered:
        notes.append(f"--where (sites.where) removed {counted(filtered, 'row')}.")
    return " ".join([cause, *notes])
