"""Finding where a table starts among titles, notes and blank rows, with a header or without."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from hetgame.errors import InputError
from hetgame.sites.coordinates import find_columns, holds_position, number, point, stated_crs
from hetgame.sites.table import Rows, Table, Wanted, clean, column_numbers, require_width

HEAD_ROWS = 200
_PRECISE = re.compile(r"\d[.,°NSEW]\d\d|\d{6}")  # as coordinates are, and counts and years are not
Grid = list[list[str]]


@dataclass(frozen=True)
class Start:
    """The `header`, and the index of the `first` row below it. `numbers` counts those of a row.

    `doubt` is 0 if names and values agree, 1 if only values were known, and 2 if only names.
    """

    header: list[str]
    first: int
    doubt: int
    numbers: int = 0

    def table(self, head: Grid, rows: Rows, unit: str) -> Table:
        """The table of these rows, with any CRS that its titles state."""
        titles = head[: self.first - (self.header != column_numbers(len(self.header)))]
        crs = stated_crs(" ".join(chain.from_iterable(titles)))
        precise = (sum(bool(_PRECISE.search(cell)) for cell in row) for row in head[self.first :])
        sure = 0.5 * any(count > 1 for count in precise) if self.doubt else 1
        return Table(self.header, rows, unit, assumed_crs=crs, sure=sure)


def grid_table(grid: Iterable[list[str]], wanted: Wanted, unit: str = "row") -> Table:
    """The table among rows of cells."""
    head = list(islice(rest := iter(grid), HEAD_ROWS))
    if (start := find_start(head, wanted)) is None:
        raise no_table(", ".join(filter(None, row)) for row in head)
    rows = enumerate(chain(head[start.first :], rest), start.first + 1)
    return start.table(head, rows, unit)


def no_table(lines: Iterable[str]) -> InputError:
    """The refusal of a file in which nothing looks like positions."""
    first = next((line.strip()[:200] for line in lines if line.strip()), None)
    if first is None:
        return InputError("it is empty")
    return InputError(
        f"found no coordinates in the table that starts {first!r}; name their columns with "
        "--x-column and --y-column (sites.x_column, sites.y_column)"
    )


def find_start(head: Grid, wanted: Wanted) -> Start | None:
    """Where the table starts. A title may look like a header, so the last one above data wins."""
    require_width(max(map(len, head), default=0))
    head = [[clean(cell) for cell in row] for row in head]
    given = [clean(name).casefold() for name in (wanted.x_column, wanted.y_column) if name]
    by_number = [int(name) - 1 for name in given if re.fullmatch("[1-9][0-9]{0,5}", name)]
    named: list[tuple[int, list[int]]] = []
    for at, row in enumerate(() if given and len(by_number) == len(given) else head):
        for above, columns in reversed(named):
            if not any(row[len(head[above]) :]) and _fits(row, columns, bool(given)):
                return _below(head, above, at, 0)
        if given:
            name = min(given, key=str.isdigit)
            columns = [i for i, cell in enumerate(row) if cell.casefold() == name]
        else:
            columns = [group[0] for group in (find_columns(row) or [[]])[0]]
        if columns:
            named.append((at, columns))
    if found := _by_values(head, by_number if len(by_number) == len(given) else []):
        return found
    return Start(head[named[0][0]], named[0][0] + 1, 2) if named else None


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
        numbers = _numbers(row := head[at])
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
                return _below(head, above, at, 1)
            if not others & numbers:
                break
            first = above  # a row of data with gaps
        return Start(column_numbers(max(map(len, head[first:]))), first, 1, len(numbers))
    return None


def _below(head: Grid, at: int, data: int, doubt: int) -> Start:
    """The start below a header, which merged cells may have spread over two rows."""
    header, first = head[at], at + 1
    if first < data and _completes(header, head[first]):
        header, first = _joined(header, head[first]), first + 1
    elif at and _completes(header, head[at - 1]) and sum(map(bool, head[at - 1])) > 1:
        upper = head[at - 1]
        header = [own or above for own, above in zip_longest(header, upper, fillvalue="")]
        if doubt:
            header = _joined(upper, head[at])
    return Start(header, first, doubt, len(_numbers(head[data])))


def _completes(header: list[str], other: list[str]) -> bool:
    pairs = zip_longest(header, other, fillvalue="")
    return any(cell and not own for own, cell in pairs) and not _numbers(other)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        names.append(f"{group} {below}".strip())
    return names
