"""From a site file to filtered positions and labels, with an account of every row left out."""

import csv
import math
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hetgame.errors import InputError, suggestion
from hetgame.radio.sites.coordinates import Points, find_columns, number, point, to_km
from hetgame.radio.sites.table import clean, open_table
from hetgame.scenario.sites import Sites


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
        """The middle of the bounding box, in the file's coordinates."""
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2

    def km(self) -> Points:
        """Positions around the centre, rounded to 1 mm."""
        return to_km(self.points, self.crs, self.centre).round(6)


def read_sites(sites: Sites) -> SiteRows:
    """Read and filter `sites.file` in one pass."""
    try:
        return _read(sites)
    except (InputError, OSError, EOFError, csv.Error, zlib.error) as error:
        raise InputError(f"{sites.file}: {getattr(error, 'strerror', None) or error}") from None


def _column(header: list[str], name: str) -> int:
    found = [i for i, cell in enumerate(header) if cell.casefold() == clean(name).casefold()]
    if len(found) > 1:
        raise InputError(f"several columns are named {name!r}; rename one")
    if not found:
        raise InputError(f"no column is named {name!r}; {suggestion(name, header)}")
    return found[0]


def _coordinates(header: list[str], sites: Sites) -> tuple[list[int], str | None]:
    if sites.x_column:
        names = [name for name in (sites.x_column, sites.y_column) if name]
        known = find_columns(names)
        return [_column(header, name) for name in names], known[1] if known else None
    found = find_columns(header)
    if sites.y_column or not found or any(len(candidates) > 1 for candidates in found[0]):
        raise InputError(
            f"choose the coordinates among {', '.join(header)} with both --x-column and "
            "--y-column (sites.x_column, sites.y_column)"
        )
    return [candidates[0] for candidates in found[0]], found[1]


def _read(sites: Sites) -> SiteRows:
    header, rows, stated = open_table(Path(sites.file), sites.x_column)
    columns, crs = ([0, 1], stated) if stated else _coordinates(header, sites)
    crs = sites.crs or crs
    tier = _column(header, sites.tier_column) if sites.tier_column else None
    where = [(_column(header, k), set(map(clean, v))) for k, v in sites.where.items()]
    west, south, east, north = sites.bounds or (-math.inf, -math.inf, math.inf, math.inf)
    points, labels, filtered = [], [], 0
    skipped: Counter[str] = Counter()
    first: dict[str, int] = {}
    for line, row in rows:
        if not any(map(str.strip, row)):
            continue
        if any(map(str.strip, row[len(header) :])):
            raise InputError(f"line {line} has more cells than the header; quote decimal commas")
        row += [""] * (len(header) - len(row))
        if where and not all(clean(row[i]) in values for i, values in where):
            filtered += 1
            continue
        cell = row[columns[0]]
        x, y = point(cell) if len(columns) == 1 else (number(cell), number(row[columns[1]]))
        if not math.isfinite(x + y):
            reason = "no readable position"
        elif crs == "EPSG:4326" and (abs(x) > 360 or abs(y) > 90 or x == y == 0):
            reason = "degrees out of range or 0, 0; metres need --crs"
        elif west <= x <= east and south <= y <= north:
            points.append((x, y))
            labels.append("all" if tier is None else clean(row[tier]) or "(blank)")
            continue
        else:
            filtered += 1
            continue
        skipped[reason] += 1
        first.setdefault(reason, line)
    unit = "feature" if stated else "line"
    notes = [f"Skipped {n} row(s), first at {unit} {first[r]}: {r}." for r, n in skipped.items()]
    if not points:
        cause = f"no site is left; where and bounds removed {filtered} rows."
        raise InputError(" ".join([cause, *notes]))
    if crs is None:
        small = (np.abs(points) <= (180, 90)).all()
        close = np.ptp(points, axis=0).max() < 1
        crs = "m" if not small else "EPSG:4326" if close or len(columns) == 1 else "km"
        notes.append(f"No unit is stated, so positions were read as {crs}; --crs settles it.")
    names = [header[i] for i in columns]
    count = len(points) + skipped.total()
    return SiteRows(np.array(points), np.array(labels), crs, header, names, count, filtered, notes)
