"""Which columns of a table give each row's position, and how to read it from them."""

import math
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from statistics import median

import numpy as np

from hetgame.errors import InputError
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites import coordinates
from hetgame.sites.columns.names import says
from hetgame.sites.coordinates import DEGREES, holds_position, number, point, stated_crs, words
from hetgame.sites.projection import Projection, in_degrees
from hetgame.sites.reading.angles import Angle, find_angles
from hetgame.sites.table import FirstRows, Table, name_for

_OPTIONS = "--x-column and --y-column (sites.x_column, sites.y_column)"
_WIDEST_SPREAD_DEG = 15
_GRID_METRES = (1e4, 4e7)
_CLEARLY_NEARER = 3  # times


@dataclass(frozen=True)
class Position:
    """`read` gives a row's (x, y) from `columns`.

    `crs` is what the file states or the columns' names imply. Where `crs_of` is given, each row
    states its own.
    """

    columns: list[int]
    read: Callable[[list[str]], tuple[float, float]]
    crs: str | None
    notes: list[str] = field(default_factory=list)
    crs_of: Callable[[list[str]], str | None] | None = None


def find_position(
    table: Table, sample: FirstRows, sites: Sites, ground: Projection | None = None
) -> Position:
    """The position of a table's rows. For a file other than the sites', `ground` is theirs."""
    if table.has_geometry and not sites.x_column:
        return Position([0, 1], _pair_reader(0, 1, None, sample), table.crs)
    header = table.header
    notes: list[str] = []
    candidates, crs = _named(table, sample, sites)
    if not all(candidates):
        columns, crs = _by_values(table, sample, sites, ground)
        x, y = (header[column] for column in columns)
        text = f"Going by their values, {x!r} was read as x or longitude, and {y!r} as y."
        x_column, y_column = (name_for(header, column) for column in columns)
        notes.append(Note(text, x_column=x_column, y_column=y_column))
        candidates = [[column] for column in columns]
    may_be_degrees = in_degrees(sites.crs or crs or DEGREES)
    angles = find_angles(header, sample, candidates) if may_be_degrees else None
    if angles:
        candidates = [
            [angle.degrees, *(i for i in found if i not in angle.columns)]
            for angle, found in zip(angles, candidates, strict=True)
        ]
    if any(len(found) > 1 for found in candidates):
        among = ", ".join(header[i] for i in chain(*candidates))
        raise InputError(
            f"choose the coordinates among {among} with {_OPTIONS}; --x-column alone names a "
            "column that holds both"
        )
    first = candidates[0][0]
    second = candidates[-1][0]
    if angles:
        return _split(header, angles, sites.decimal, notes)
    if len(candidates) == 1:
        position = _single(header, sample, first, crs, sites.pair_order)
    elif first == second:
        raise InputError(f"{_OPTIONS} name one column; if it holds both, give only the first")
    else:
        if crs is None and _side(sample, first, "EW") and _side(sample, second, "NS"):
            crs = DEGREES
        read = _pair_reader(first, second, sites.decimal, sample)
        position = Position([first, second], read, crs, notes)
    return _with_stated_crs(position, header, sample)


def _named(table: Table, sample: FirstRows, sites: Sites) -> tuple[list[list[int]], str | None]:
    """The candidates for each coordinate, or for both in one, and the CRS that names imply."""
    header = table.header
    if sites.x_column:
        columns = [table.column(name) for name in (sites.x_column, sites.y_column) if name]
        known = coordinates.find_columns([header[i] for i in columns])
        return [[i] for i in columns], known[1] if known else None
    if sites.y_column:
        raise InputError(f"give both {_OPTIONS}")
    by_look = {i for row in sample for i, cell in enumerate(row) if holds_position(cell)}
    degrees = sites.crs is None or in_degrees(sites.crs)
    found, crs = coordinates.find_columns(header, degrees) or ([[]], None)
    if len(found) == 1 and by_look:  # a column called "location" may be an address
        found = [[i for i in found[0] if i in by_look] or sorted(by_look)]
    elif len(found) == 1 and sample and not crs:
        found = [[i for i in found[0] if any(math.isfinite(sum(point(r[i]))) for r in sample)]]
    return found, crs


def _pair_reader(
    first: int, second: int, decimal: str | None, sample: FirstRows
) -> Callable[[list[str]], tuple[float, float]]:
    def careful(row: list[str]) -> tuple[float, float]:
        return number(row[first], decimal), number(row[second], decimal)

    def quick(row: list[str]) -> tuple[float, float]:
        try:
            return float(row[first]), float(row[second])
        except ValueError:
            return careful(row)

    east = any("E" in row[first] for row in sample)  # as in 19E0002, which is no power of ten
    return careful if decimal or east else quick


def _single(
    header: list[str], sample: FirstRows, column: int, crs: str | None, order: str | None
) -> Position:
    """The position in one column. The `order` counts for bare pairs, which name no axis."""
    name = header[column]
    cells = [row[column] for row in sample]
    keyed = [found for found in map(coordinates.keyed_point, cells) if found]
    lettered = any(_side([[cell]], 0, "NSEW") for cell in cells)
    is_bare = not (lettered or any(map(coordinates.geometry, cells)))
    is_bare = is_bare and not any(map(coordinates.shape_in, cells))
    x_first = order == "lon-lat" if order else coordinates.x_comes_first(name)
    notes: list[str] = []
    if lettered or any(are_degrees for *_, are_degrees in keyed):
        crs = DEGREES
    elif is_bare and not (crs or order):
        x_first = x_first or _first_is_no_latitude(cells)
        order, other = ("lon-lat", "lat-lon") if x_first else ("lat-lon", "lon-lat")
        text = (
            f"Pairs in {name} were read as {order.replace('-', ', ')}. For the other order, give "
            f"--pair-order {other} (sites.pair_order)."
        )
        notes.append(Note(text, pair_order=order))
    return Position([column], lambda row: point(row[column], x_first), crs, notes)


def _first_is_no_latitude(cells: list[str]) -> bool:
    pairs = [point(cell, x_first=True) for cell in cells]
    return 2 * sum(abs(second) <= 90 < abs(first) <= 360 for first, second in pairs) > len(pairs)


def _split(
    header: list[str], angles: tuple[Angle, Angle], decimal: str | None, notes: list[str]
) -> Position:
    lon, lat = angles
    parts = [" + ".join(header[i] or f"column {i + 1}" for i in a.columns) for a in angles]
    note = f"Longitude was put together from {parts[0]}, and latitude from {parts[1]}."
    return Position(
        [*lon.columns, *lat.columns],
        lambda row: (lon.read(row, decimal), lat.read(row, decimal)),
        DEGREES,
        [*notes, Note(note)],
    )


def _with_stated_crs(position: Position, header: list[str], sample: FirstRows) -> Position:
    """The position with the CRS that its cells, its columns' names or a column of codes state."""
    first = position.columns[0]
    readers: list[Callable[[list[str]], str | None]] = []
    if len(position.columns) == 1:
        readers.append(lambda row: stated_crs(row[first]))
    codes = [
        i for i, n in enumerate(header) if re.fullmatch("(srid|epsg|crs|srs)( code)?", words(n))
    ]
    if codes and position.crs != DEGREES:
        readers.append(lambda row: stated_crs(f"EPSG:{row[codes[0]]}"))
    for crs_of in readers:
        stated = next(filter(None, map(crs_of, sample)), None)
        if stated:
            return replace(position, crs=stated, crs_of=crs_of)
    return replace(position, crs=stated_crs(header[first]) or position.crs)


def _side(sample: FirstRows, column: int, letters: str) -> bool:
    """Whether a column holds angles that bear one of these letters."""
    cells = [row[column].strip() for row in sample if row[column].strip()]
    marked = (
        c
        for c in cells
        if re.search(f"[{letters}](?![-+a-zA-Z])", c) and re.search(r"[°º'′. ]|\d[NSEW]\d{4}", c)
    )
    readable = sum(abs(number(c)) <= 180 or math.isfinite(sum(point(c))) for c in marked)
    return 2 * readable > len(cells)


def _by_values(
    table: Table, sample: FirstRows, sites: Sites, ground: Projection | None
) -> tuple[list[int], str | None]:
    """x and y where their letters, or the sites' place, leave no doubt; else a proposal."""
    header = table.header
    free = set(range(len(header))) - {table.column(n) for n in [sites.tier_column] if n}
    lettered = [[i for i in sorted(free) if _side(sample, i, side)] for side in ("EW", "NS")]
    if all(len(found) == 1 for found in lettered) and lettered[0] != lettered[1]:
        return [found[0] for found in lettered], DEGREES
    cause = "it has no header" if table.numbered else "no column has a coordinate's name"
    of_an_axis = [i for i in sorted(free) if says(header[i], "x", "y")]
    likely = _likely_pair(sample, of_an_axis) or _likely_pair(sample, sorted(free))
    if not likely:
        among = f"1 to {len(header)}" if table.numbered else ", ".join(header[:40])
        raise InputError(f"{cause}; choose the coordinates among {among} with {_OPTIONS}")
    x, y = likely
    middle = np.array(list(likely.values()))
    swapped = _lies_swapped(ground, middle, sites.crs) if ground else None
    if swapped is not None:
        return [y, x] if swapped else [x, y], None
    if abs(middle[0]) <= 90 < abs(middle[1]) <= 180:
        x, y = y, x
    names = [name_for(header, x), name_for(header, y)]
    raise InputError(
        f"{cause}, but columns {names[0]} (about {likely[x]:.7g}) and {names[1]} (about "
        f"{likely[y]:.7g}) look like coordinates. If the first is the longitude or easting, give "
        f"--x-column {shlex.quote(names[0])} --y-column {shlex.quote(names[1])} (sites.x_column, "
        "sites.y_column); if it is the latitude, swap them"
    )


def _likely_pair(sample: FirstRows, columns: list[int]) -> dict[int, float]:
    """The two columns that look most like degrees, or like a grid's metres, with their medians."""
    middles = {}
    digits = {}  # of the columns that may be degrees: the more and the closer, the likelier
    metres = []
    for i in columns:
        cells = [row[i].strip() for row in sample if row[i].strip()]
        values = [value for value in map(number, cells) if math.isfinite(value)]
        if 2 * len(values) <= len(cells):
            continue
        middle = median(values)
        middles[i] = middle
        spread = median(abs(value - middle) for value in values)
        places = [len(re.sub(r"^\D*\d*|\D", "", cell)) for cell in cells]
        if abs(middle) <= 180 and spread < _WIDEST_SPREAD_DEG and max(places):
            digits[i] = (min(5, max(places)), -spread)
        elif _GRID_METRES[0] < abs(middle) < _GRID_METRES[1] and not _is_a_counter(values):
            metres.append(i)
    best = sorted(sorted(digits, key=digits.__getitem__)[-2:])
    neighbours = next((pair for pair in pairwise(metres) if pair[1] == pair[0] + 1), ())
    weak = len(best) < 2 or (neighbours and min(digits[i][0] for i in best) < 3)
    return {i: middles[i] for i in (neighbours if weak else best)}


def _is_a_counter(values: list[float]) -> bool:
    steps = set(np.diff(values))
    return len(steps) <= 1 if len(values) > 3 else not steps


def _lies_swapped(ground: Projection, pair: np.ndarray, crs: str | None) -> bool | None:
    """Whether a pair lies nearer the sites if it is swapped; None unless that is clear."""
    distances: list[float] = []
    for points in (pair[None], pair[None, ::-1]):
        try:
            distances.append(math.hypot(*ground.to_km(points, ground.crs_of(points, crs))[0]))
        except InputError:
            distances.append(np.inf)
    if _CLEARLY_NEARER * min(distances) < max(distances):
        return distances[1] < distances[0]
    return None
