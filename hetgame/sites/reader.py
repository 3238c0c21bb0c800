"""From a file to filtered positions and columns, with an account of every row left out."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import DEGREES, Points, comma_doubt, shape_in, words
from hetgame.sites.filters import IN, LISTED, Condition, conditions
from hetgame.sites.formats import opened, read_table
from hetgame.sites.position import Position, Sample, find_position
from hetgame.sites.projection import Projection, guess_crs, in_degrees
from hetgame.sites.table import MOST_ROWS, Rows, Table, Wanted, clean

ATTRIBUTES = ("id", "power", "height", "azimuth")
_UNREADABLE = "no readable position"
_UNKNOWN = "0, 0 stands for an unknown position"
_OUTLINE = "a polygon or a line, not a point"
_OTHER_CRS = "it states another CRS than the first row"
_NOT_DEGREES = (
    "out of range for longitude and latitude. Metres need their own --crs (sites.crs), and swapped "
    "columns --x-column and --y-column"
)
_OPERATOR = re.compile(
    r"(?!.*\b(ref|site|cell)\b).*\b(operat[oe]u?r|operador|betreiber|netzbetreiber|provider|"
    r"licensee|exploitant|mno|mnc).*|carrier( name)?"
)
_SAMPLE_ROWS = 200
_MOST_BLANK = 2**20  # a spreadsheet may export all of its rows


@dataclass(frozen=True)
class SiteRows:
    """The rows kept: (n, 2) `points` in the file's coordinates, and (n,) `labels`.

    `columns` has the name and the cells of the columns of id, power, height, azimuth and operator.
    """

    points: Points
    labels: np.ndarray
    crs: str
    header: list[str]
    coordinate_columns: list[str]
    rows: int
    filtered: int
    notes: list[str]
    columns: dict[str, tuple[str, np.ndarray]]

    @property
    def centre(self) -> Points:
        """The median position, which a stray row does not move, in the file's coordinates."""
        return np.quantile(self.points, 0.5, axis=0, method="lower")

    @property
    def projection(self) -> Projection:
        """The projection about the centre."""
        return Projection(self.crs, self.centre, self.crs)

    def km(self, ground: Projection | None = None) -> Points:
        """Positions rounded to 1 mm, by default around the centre."""
        return (ground or self.projection).to_km(self.points).round(6)


def read_sites(sites: Sites, usual_crs: str | None = None) -> SiteRows:
    """Read and filter `sites.file` in one pass. `usual_crs` serves where the file implies none."""
    wanted = Wanted("points", sites.x_column, sites.y_column, sites.layer, sites.decimal)
    with opened(sites.file) as source:
        return read_points(read_table(source, wanted), sites, usual_crs)


def sampled(table: Table) -> Sample:
    """The first rows that are not blank, as wide as the header. They are left to be read."""
    head, width = list(islice(table.rows, _SAMPLE_ROWS)), len(table.header)
    table.rows = chain(head, table.rows)
    return [[*row, *[""] * width][:width] for _, row in head if clean("".join(row))]


def filled_rows(table: Table) -> Rows:
    """The rows that are not blank, as wide as the header."""
    width, blank = len(table.header), 0
    for line, row in table.rows:
        if not (row and row[0].isalnum()) and not clean("".join(row)) and not table.has_geometry:
            if (blank := blank + 1) > _MOST_BLANK:
                raise InputError(f"it has over {_MOST_BLANK:,} blank rows on end, the limit")
            continue
        blank = 0
        if len(row) != width:
            if any(map(str.strip, row[width:])):
                raise InputError(
                    f"{table.unit} {line} has more cells than the header; quote cells that hold a "
                    "comma"
                )
            row += [""] * (width - len(row))
        yield line, row


class _Skipped(Counter[str]):
    """Rows that were skipped, by reason, and the first of each."""

    def __init__(self, table: Table, position: Position) -> None:
        super().__init__()
        self.table, self.columns = table, position.columns
        self.places: dict[str, str] = {}

    def add(self, reason: str, line: int, row: list[str]) -> None:
        if reason == _UNREADABLE:
            shape = self.table.outlines.get(line) or shape_in(row[self.columns[0]])
            reason = _OUTLINE if shape and "Point" not in shape.geom_type else reason
        self[reason] += 1
        if reason not in self.places:
            cells = [repr(row[i][:40]) for i in self.columns]
            shown = f" ({', '.join(cells)})" * any(row[i] for i in self.columns)
            self.places[reason] = f"{self.table.unit} {line}{shown}"

    def notes(self) -> Iterator[str]:
        unit = "feature" if self.table.has_geometry else "row"
        for reason, count in self.items():
            yield f"Skipped {counted(count, unit)}, first at {self.places[reason]}: {reason}."


def read_points(
    table: Table,
    sites: Sites,
    usual_crs: str | None = None,
    ground: Projection | None = None,
    degree_bounds: tuple[float, ...] | None = None,
) -> SiteRows:
    """The rows of an open table.

    For a file that is to lie on the sites, `ground` is theirs. `degree_bounds` are the bounds if
    the file turns out to be in degrees.
    """
    sample = sampled(table)
    position = find_position(table, sample, sites, ground)
    in_geometry = table.has_geometry and not sites.x_column
    assumed = table.assumed_crs if in_geometry or not table.has_geometry else None
    first = np.array([position.read(row) for row in sample]).reshape(-1, 2)
    first = first[np.isfinite(first).all(axis=1)]
    middle = np.median(first, axis=0, keepdims=True) if len(first) else first
    if assumed and not in_degrees(assumed) and (np.abs(middle) <= 360).all():
        assumed = None  # a title or a .prj file speaks of other columns
    crs = sites.crs or position.crs or (None if ground else assumed) or usual_crs
    if crs == "m" and assumed and not (sites.crs or in_degrees(assumed)):
        crs = assumed  # whose metres they are
    if ground and not crs and len(middle):
        crs = ground.crs_of(middle, None, assumed)
    if degree_bounds and crs and in_degrees(crs):
        sites = Sites(**sites.tables() | {"bounds": degree_bounds})
    where = conditions(table, sites.where, sites.where_has)
    columns = _columns(table, sites)
    skipped = _Skipped(table, position)
    points, cells, filtered = _scan(table, position, crs, sites, where, columns, skipped)

    notes = [*table.notes, *position.notes, *skipped.notes()]
    notes += [doubt for condition in where for doubt in condition.doubts()]
    if not len(points):
        far = "none of its points is near the sites; check the order of its coordinates"
        raise InputError(
            far if ground and filtered else _nothing_left(sites, skipped, filtered, notes)
        )
    count, names = len(points) + skipped.total(), [table.header[i] for i in position.columns]
    if ground:
        crs = ground.crs_of(points, crs, assumed)
    elif crs is None:
        crs, word = guess_crs(points, len(names) == 1 or in_geometry)
        notes.append(
            f"No unit is stated, so positions were read as {word}. --crs (sites.crs) settles it: "
            f"m, km, {DEGREES} for degrees, or another EPSG code."
        )
    if in_degrees(crs) and not (known := points.any(axis=1)).all():
        notes.append(f"Skipped {counted((~known).sum(), 'row')}: {_UNKNOWN}.")
        points, cells = points[known], {key: column[known] for key, column in cells.items()}
        if not len(points):
            raise InputError(" ".join(["no site is left.", *notes]))
    notes += _doubts(points, crs, position.crs or assumed, sites, names)
    if len(names) == 2 and not in_degrees(crs) and not sites.decimal:
        read = [row[i] for row in sample for i in position.columns]
        notes += comma_doubt(read, " and ".join(names))
    labels = np.full(len(points), "all", object) if "tier" not in cells else cells.pop("tier")
    labels[labels == ""] = "(blank)"
    found = {key: (table.header[columns[key]], column) for key, column in cells.items()}
    return SiteRows(points, labels, crs, table.header, names, count, filtered, notes, found)


def _columns(table: Table, sites: Sites) -> dict[str, int]:
    """The columns to keep, by what they give."""
    named = {key: getattr(sites, f"{key}_column") for key in ("tier", *ATTRIBUTES)}
    columns = {key: table.column(name) for key, name in named.items() if name}
    names = [words(name) for name in table.header]
    operators = [i for i, name in enumerate(names) if _OPERATOR.fullmatch(name)]
    if {"mcc", "net"} <= set(names):
        operators.append(names.index("net"))
    return columns | ({"operator": operators[0]} if operators else {})


def _scan(
    table: Table,
    position: Position,
    crs: str | None,
    sites: Sites,
    where: list[Condition],
    columns: dict[str, int],
    skipped: _Skipped,
) -> tuple[Points, dict[str, np.ndarray], int]:
    """The one pass over all rows: the points and cells kept, and how many were filtered out."""
    west, south, east, north = sites.bounds or (-math.inf, -math.inf, math.inf, math.inf)
    degrees = crs is not None and in_degrees(crs)
    east += 360 * (east < west)
    wraps = (degrees or crs is None) and sites.bounds and (west < -180 or 180 < east <= 540)
    read, crs_of = position.read, None if sites.crs else position.crs_of
    kept, filtered, passed = array("d"), 0, 0
    cells: dict[int, list[str]] = {column: [] for column in columns.values()}
    spellings: dict[str, str] = {}  # so that equal cells share their memory
    for line, row in filled_rows(table):
        verdict = IN
        for condition in where:
            if (own := condition.verdict(row)) < verdict and not (verdict := own):
                break
        if not verdict:
            filtered += 1
            continue
        x, y = read(row)
        if not abs(x) + abs(y) < 1e12:
            reason = _UNREADABLE
        elif crs_of and crs_of(row) not in (None, crs):
            reason = _OTHER_CRS
        elif degrees and (abs(x) > 360 or abs(y) > 90):
            reason = _NOT_DEGREES
        elif degrees and x == y == 0:
            reason = _UNKNOWN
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
                condition.missed += not reason and condition.verdict(row) == LISTED
        elif (passed := passed + 1) > MOST_ROWS:
            raise InputError(
                f"over {MOST_ROWS:,} rows pass the filters, which is the limit; keep fewer with "
                "--bounds (sites.bounds)"
            )
        elif reason:
            skipped.add(reason, line, row)
        else:
            kept.extend((x, y))
            for column, found in cells.items():
                if (cell := row[column]) not in spellings:
                    spellings[cell] = clean(cell)
                found.append(spellings[cell])
    arrays = {key: np.array(cells[column], object) for key, column in columns.items()}
    return np.array(kept).reshape(-1, 2), arrays, filtered


def _nothing_left(sites: Sites, skipped: _Skipped, filtered: int, notes: list[str]) -> str:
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


def _doubts(
    points: Points, crs: str, stated: str | None, sites: Sites, names: list[str]
) -> Iterator[str]:
    """Notes on positions that were read, but perhaps not as they were meant."""
    degrees = in_degrees(crs)
    if stated == DEGREES and not degrees and np.abs(points).max() <= 360:
        yield f"{names[0]} looks like degrees, but --crs (sites.crs) has it read as {crs}."
    elif sites.crs and stated not in (None, DEGREES, "m", "km", sites.crs):
        yield f"The file states {stated:.60}, but --crs (sites.crs) has it read as {crs}."
    if degrees and len(points) > 3 and (points == points.round()).all():
        yield (
            "Every position is in whole degrees, and so up to 100 km off. If minutes and seconds "
            "have columns of their own, name them like lat_min and lat_sec."
        )
