"""From a site file to filtered positions and labels, with an account of every row left out."""

import csv
import math
import zlib
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from hetgame.errors import InputError, suggestion
from hetgame.scenario.sites import Sites
from hetgame.sites import coordinates
from hetgame.sites.coordinates import DEGREES, Points, find_columns, number, point, to_km
from hetgame.sites.table import clean, holds_position, open_table

_UNKNOWN = "0, 0 stands for an unknown position"
_NOT_DEGREES = (
    "out of range for longitude and latitude. Metres need their own --crs (sites.crs), and swapped "
    "columns --x-column and --y-column"
)
_VALUES_KEPT = 2000  # of a filtered column, which may be a million identifiers


@dataclass(frozen=True)
class SiteRows:
    """The rows kept: (n, 2) `points` in the file's coordinates and (n,) `labels`."""

    points: Points
    labels: np.ndarray
    crs: str
    header: list[str]
    coordinate_columns: list[str]
    rows: int
    filtered: int
    notes: list[str]

    @property
    def centre(self) -> Points:
        """The median position, which a stray row does not move, in the file's coordinates."""
        return np.quantile(self.points, 0.5, axis=0, method="lower")

    def km(self) -> Points:
        """Positions around the centre, rounded to 1 mm."""
        return to_km(self.points, self.crs, self.centre).round(6)


def read_sites(sites: Sites, usual_crs: str | None = None) -> SiteRows:
    """Read and filter `sites.file` in one pass. `usual_crs` serves where the file implies none."""
    try:
        return _read(sites, usual_crs)
    except (InputError, OSError, EOFError, UnicodeError, csv.Error, zlib.error) as error:
        raise InputError(f"{sites.file}: {getattr(error, 'strerror', None) or error}") from None


def same_value(cell: str, wanted: str) -> bool:
    """Equal as text or as numbers: a spreadsheet turns 01 into 1, and 900 into 900.0."""
    cell, wanted = clean(cell), clean(wanted)
    return cell == wanted or (cell[-1:].isdigit() and number(cell) == number(wanted))


class _Condition:
    """One column of `where`. It remembers its verdict on each value, for speed and for hints."""

    def __init__(self, header: list[str], name: str, values: tuple[str, ...]) -> None:
        self.name, self.column, self.values = name, _column(header, name), values
        self.verdicts: dict[str, bool] = {}

    def holds(self, row: list[str]) -> bool:
        verdict = self.verdicts.get(cell := row[self.column])
        if verdict is None:
            verdict = any(same_value(cell, value) for value in self.values)
            if verdict or len(self.verdicts) < _VALUES_KEPT:
                self.verdicts[cell] = verdict
        return verdict

    def doubts(self) -> Iterator[str]:
        seen = sorted(set(map(clean, self.verdicts)))
        for value in self.values if seen else ():
            if not any(same_value(cell, value) for cell in seen):
                hint = suggestion(value, seen[:30])
                yield f"--where (sites.where): no row has {self.name} = {value!r}; {hint}"
                continue
            alike = [c for c in seen if c.casefold() == value.casefold() and c not in self.values]
            if alike and value in seen:
                yield f"Rows with {self.name} = {alike[0]!r} are left out; --where can add them."


def _column(header: list[str], name: str) -> int:
    found = [i for i, cell in enumerate(header) if cell == clean(name)]
    found = found or [i for i, c in enumerate(header) if c.casefold() == clean(name).casefold()]
    if len(found) > 1:
        raise InputError(f"several columns are named {name!r}; rename one")
    if not found:
        raise InputError(f"no column is named {name!r}; {suggestion(name, header)}")
    return found[0]


def _coordinates(
    header: list[str], sample: list[list[str]], sites: Sites
) -> tuple[list[int], str | None]:
    if sites.x_column:
        names = [name for name in (sites.x_column, sites.y_column) if name]
        known = find_columns(names)
        return [_column(header, name) for name in names], known[1] if known else None
    by_look = {i for row in sample for i, c in enumerate(row[: len(header)]) if holds_position(c)}
    degrees = sites.crs is None or coordinates.in_degrees(sites.crs)
    found, crs = find_columns(header, degrees) or ([[]], None)
    if len(found) == 1 and by_look:  # a column called "location" may be an address
        found = [[i for i in found[0] if i in by_look] or sorted(by_look)]
    if sites.y_column or any(len(candidates) != 1 for candidates in found):
        among = ", ".join(header[i] for i in chain(*found)) or ", ".join(header)
        raise InputError(
            f"choose the coordinates among {among} with --x-column and --y-column "
            "(sites.x_column, sites.y_column); --x-column alone names a column that holds both"
        )
    return [candidates[0] for candidates in found], crs


def _guess_crs(points: Points, one_column: bool) -> tuple[str, str]:
    if (np.abs(points) > (180, 90)).any():
        return "m", "metres"
    # A plain grid starts near its origin, and a town in degrees is small and far from it.
    placed = points[points.any(axis=1)]
    if len(placed):
        span = np.ptp(placed, axis=0).max()
        if one_column or span < 1 or span < np.abs(placed).min(axis=0).max() / 2:
            return DEGREES, "degrees"
    return "km", "kilometres"


def _read(sites: Sites, usual_crs: str | None) -> SiteRows:
    header, rows, stated = open_table(Path(sites.file), sites.x_column)
    sample = list(islice(rows, 20))
    in_geometry = stated and not sites.x_column
    columns, crs = (
        ([0, 1], stated) if in_geometry else _coordinates(header, [r for _, r in sample], sites)
    )
    named, crs, decimal = crs, sites.crs or crs or usual_crs, sites.decimal
    tier = _column(header, sites.tier_column) if sites.tier_column else None
    where = [_Condition(header, name, values) for name, values in sites.where.items()]
    west, south, east, north = sites.bounds or (-math.inf, -math.inf, math.inf, math.inf)
    width, first, second = len(header), columns[0], columns[-1]
    x_first = coordinates.x_comes_first(header[first])
    kept, labels, filtered = array("d"), [], 0
    spellings: dict[str, str] = {}
    skipped: Counter[str] = Counter()
    places: dict[str, str] = {}
    for line, row in chain(sample, rows):
        if not (row and row[0].isalnum()) and not clean("".join(row)):
            continue
        if len(row) != width:
            if any(map(str.strip, row[width:])):
                raise InputError(
                    f"line {line} has more cells than the header; quote cells that hold a comma"
                )
            row += [""] * (width - len(row))
        if where and not all(condition.holds(row) for condition in where):
            filtered += 1
            continue
        cell = row[first]
        x, y = (
            point(cell, x_first)
            if len(columns) == 1
            else (number(cell, decimal), number(row[second], decimal))
        )
        if not abs(x) + abs(y) < 1e12:
            reason = "no readable position"
        elif crs == DEGREES and (abs(x) > 360 or abs(y) > 90):
            reason = _NOT_DEGREES
        elif crs == DEGREES and x == y == 0:
            reason = _UNKNOWN
        elif west <= x <= east and south <= y <= north:
            kept.extend((x, y))
            label = "all" if tier is None else row[tier]
            if label not in spellings:
                spellings[label] = clean(label) or "(blank)"
            labels.append(spellings[label])
            continue
        else:
            filtered += 1
            continue
        skipped[reason] += 1
        if reason not in places:
            places[reason] = f"{line} ({', '.join(repr(row[i][:40]) for i in columns)})"

    unit = "feature" if stated else "line"
    notes = [f"Skipped {n:,} row(s), first at {unit} {places[r]}: {r}." for r, n in skipped.items()]
    notes += [doubt for condition in where for doubt in condition.doubts()]
    if not kept:
        cause = "no site is left." if filtered or skipped else "the file has no rows of sites."
        if filtered and sites.bounds:
            notes.append(
                "--bounds (sites.bounds) is west, south, east, north, in the file's units."
            )
        elif filtered:
            notes.append(f"--where (sites.where) removed {filtered:,} row(s).")
        raise InputError(" ".join([cause, *notes]))
    points, named_labels = np.array(kept).reshape(-1, 2), np.array(labels, object)
    names, count = [header[i] for i in columns], len(labels) + skipped.total()
    if crs is None:
        crs, word = _guess_crs(points, len(columns) == 1)
        notes.append(
            f"No unit is stated, so positions were read as {word}. --crs (sites.crs) settles it: "
            f"m, km, {DEGREES} for degrees, or another EPSG code."
        )
        if crs == DEGREES and not (known := points.any(axis=1)).all():
            notes.append(f"Skipped {(~known).sum():,} row(s): {_UNKNOWN}.")
            points, named_labels = points[known], named_labels[known]
    elif named == DEGREES and not coordinates.in_degrees(crs) and np.abs(points).max() <= 360:
        notes.append(f"{names[0]} looks like degrees, but --crs (sites.crs) has it read as {crs}.")
    cells = [row[i] for _, row in sample for i in columns if i < len(row)]
    if len(columns) == 1 and not named and not any(map(coordinates.geometry, cells)):
        notes.append(
            f"Pairs in {names[0]} were read as {'lon, lat' if x_first else 'lat, lon'}; the "
            "column's name settles it, if you make it lat_lon or lon_lat."
        )
    if len(columns) == 2 and crs != DEGREES and not decimal:
        notes += coordinates.comma_doubt(cells, " and ".join(names))
    return SiteRows(points, named_labels, crs, header, names, count, filtered, notes)
