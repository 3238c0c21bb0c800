"""Finding where a table starts among titles, notes and blank rows, with a header or without."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from hetgame.errors import InputError
from hetgame.sites.coordinates import find_columns, holds_position, number, point, stated_crs
from hetgame.sites.table import (
    NoTableError,
    Rows,
    Table,
    Wanted,
    clean,
    column_numbers,
    require_width,
)

HEAD_ROWS = 200
_PRECISE = re.compile(r"\d[.,°NSEW]\d\d|\d{6}")  # as coordinates are, and counts and years are not
_UNIT = re.compile(r"[(\[]?(%|#|[kmgt]?i?(b|bits?|bytes?)(ps|/s)?|min|s)[)\]]?", re.IGNORECASE)
Grid = list[list[str]]
NAMES_AND_VALUES, ONLY_VALUES, ONLY_NAMES = range(3)
"""What shows that a table starts at some row, from the least doubt to the most."""
Merged = list[tuple[tuple[int, int], tuple[int, int]]]
"""The first and the last (row, column) of each range of merged cells, from 0."""


@dataclass(frozen=True)
class Start:
    """The `header`, and the index of the `first` row below it. `numbers` counts those of a row.

    `doubt` is NAMES_AND_VALUES, ONLY_VALUES or ONLY_NAMES.
    """

    header: list[str]
    first: int
    doubt: int
    numbers: int = 0

    def table(self, head: Grid, rows: Rows, unit: str) -> Table:
        """The table of these rows, with any CRS that its titles state."""
        has_header = self.header != column_numbers(len(self.header))
        titles = head[: self.first - 1] if has_header else head[: self.first]
        crs = stated_crs(" ".join(chain.from_iterable(titles)))
        if self.doubt == NAMES_AND_VALUES:
            sure = 1.0
        else:
            sure = 0.5 if any(map(_has_precise_pair, head[self.first :])) else 0.0
        return Table(self.header, rows, unit, assumed_crs=crs, sure=sure)


def _has_precise_pair(row: list[str]) -> bool:
    return len([cell for cell in row if _PRECISE.search(cell)]) > 1


def grid_table(
    grid: Iterable[list[str]], wanted: Wanted, unit: str = "row", merged: Merged | None = None
) -> Table:
    """The table among rows of cells. A `merged` cell counts in each of the rows that it spans.

    >>> grid = [["lon", "lat", "azimuth"], ["10", "50", "0"], ["", "", "180"]]
    >>> list(grid_table(grid, Wanted(), merged=[((1, 0), (2, 0)), ((1, 1), (2, 1))]).rows)
    [(2, ['10', '50', '0']), (3, ['10', '50', '180'])]
    """
    rest = iter(grid)
    head = list(islice(rest, HEAD_ROWS))
    start = find_start(head, wanted)
    if start is None:
        raise no_table(", ".join(filter(None, row)) for row in head)
    rows: Rows = enumerate(chain(head[start.first :], rest), start.first + 1)
    if merged:
        rows = _filled_down(rows, merged)
    return start.table(head, rows, unit)


def _filled_down(rows: Rows, merged: Merged) -> Iterator[tuple[int, list[str]]]:
    starting: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in merged:
        starting.setdefault(top + 1, []).append((column, bottom + 1))
    spanning: dict[int, tuple[str, int]] = {}  # by column, the value and its last line
    for line, row in rows:
        for column, last in starting.get(line, ()):
            if column < len(row):
                spanning[column] = row[column], last
        for column, (value, last) in spanning.items():
            if line <= last:
                row[column] = row[column] or value
        yield line, row


def no_table(lines: Iterable[str]) -> InputError:
    """The refusal of a file in which nothing looks like positions."""
    first = next((line.strip()[:200] for line in lines if line.strip()), None)
    if first is None:
        return InputError("it is empty")
    error = NoTableError(
        f"found no coordinates in the table that starts {first!r}; name their columns with "
        "--x-column and --y-column (sites.x_column, sites.y_column)"
    )
    error.names = tuple(map(clean, re.split("[,;|\t]", first)))
    return error


def find_start(head: Grid, wanted: Wanted) -> Start | None:
    """Where the table starts. A title may look like a header, so the last one above data wins."""
    require_width(max(map(len, head), default=0))
    head = [[clean(cell) for cell in row] for row in head]
    if wanted.is_header:
        return _by_names(head, wanted.is_header)
    given = [clean(name).casefold() for name in (wanted.x_column, wanted.y_column) if name]
    if given and all(re.fullmatch("[1-9][0-9]{0,5}", name) for name in given):
        return _by_values(head, [int(name) - 1 for name in given])
    headers: list[tuple[int, list[int]]] = []  # rows with coordinates' names, and their columns
    for at, row in enumerate(head):
        for above, columns in reversed(headers):
            if not any(row[len(head[above]) :]) and _fits(row, columns, bool(given)):
                return _below(head, above, at, NAMES_AND_VALUES)
        columns = _named_coordinates(row, given)
        if columns:
            headers.append((at, columns))
    found = _by_values(head, [])
    if found or not headers:
        return found
    first_header = headers[0][0]
    return Start(head[first_header], first_header + 1, ONLY_NAMES)


def _by_names(head: Grid, is_header: Callable[[list[str]], bool]) -> Start | None:
    """The start below the fullest row that is a header, or else below the fullest of all."""
    filled = {at: sum(map(bool, row)) for at, row in enumerate(head) if any(row)}
    named = [at for at in filled if filled[at] > 1 and is_header(head[at])]
    if not filled:
        return None
    at = max(named or filled, key=filled.__getitem__)
    header = head[at]
    first = at + 1
    below = [cell for row in head[first : first + 1] for cell in row if cell]
    if below and all(_UNIT.fullmatch(cell) for cell in below):
        names = zip_longest(header, head[first], fillvalue="")
        header = [f"{name} ({unit})" if unit else name for name, unit in names]
        first += 1
    return Start(header, first, NAMES_AND_VALUES if named else ONLY_NAMES, filled[at])


def _named_coordinates(row: list[str], given: list[str]) -> list[int]:
    if given:
        name = min(given, key=str.isdigit)
        return [i for i, cell in enumerate(row) if cell.casefold() == name]
    found = find_columns(row)
    return [candidates[0] for candidates in found[0]] if found else []


def _fits(row: list[str], columns: list[int], chosen: bool) -> bool:
    if len(row) <= max(columns):
        return False
    cell = row[columns[0]]
    if len(columns) == 1 and (holds_position(cell) or math.isfinite(sum(point(cell)))):
        return True
    return (chosen or len(columns) > 1) and all(math.isfinite(number(row[i])) for i in columns)


def _numbers(row: list[str]) -> set[int]:
    return {i for i, cell in enumerate(row) if math.isfinite(number(cell)) or holds_position(cell)}


def _by_values(head: Grid, columns: list[int]) -> Start | None:
    """The start of the first rows that look like data, for a header that is foreign or absent."""
    filled = [at for at, row in enumerate(head) if any(row)]
    if filled and head[filled[0]] == ["0", *column_numbers(len(head[filled[0]]) - 1)]:
        del filled[0]  # what pandas writes for columns without names
    for k, at in enumerate(filled):
        row = head[at]
        numbers = _numbers(row)
        below = [_numbers(head[next_at]) for next_at in filled[k + 1 : k + 4]] or [numbers]
        if columns:
            is_data = _fits(row, columns, True)
        else:
            is_data = any(map(holds_position, row)) or any(len(numbers & b) > 1 for b in below)
        if not is_data:
            continue
        first = at
        for above in reversed(filled[:k]):
            others = _numbers(head[above])
            words = {i for i, cell in enumerate(head[above]) if cell} - others
            if 2 * len(words & numbers) > len(numbers):
                return _below(head, above, at, ONLY_VALUES)
            if not others & numbers:
                break
            first = above  # a row of data with gaps
        width = max(map(len, head[first:]))
        return Start(column_numbers(width), first, ONLY_VALUES, len(numbers))
    return None


def _below(head: Grid, at: int, data: int, doubt: int) -> Start:
    """The start below a header, which merged cells may have spread over two rows."""
    header = head[at]
    first = at + 1
    if first < data and _completes(header, head[first]):
        header = _joined(header, head[first])
        first += 1
    elif at and _completes(header, head[at - 1]) and sum(map(bool, head[at - 1])) > 1:
        upper = head[at - 1]
        if doubt == NAMES_AND_VALUES:
            header = [own or above for own, above in zip_longest(header, upper, fillvalue="")]
        else:
            header = _joined(upper, header)
    return Start(header, first, doubt, len(_numbers(head[data])))


def _completes(header: list[str], other: list[str]) -> bool:
    pairs = zip_longest(header, other, fillvalue="")
    return any(cell and not own for own, cell in pairs) and not _numbers(other)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    names = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        names.append(f"{group} {below}".strip())
    return names
