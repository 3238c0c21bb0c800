"""A sweep's table, whose CSV file is also its record of what is done.

Rows are appended as they finish, each ending in the sweep's fingerprint. So a row that a kill cut
short, and a row of another sweep, can both be told from a finished one.
"""

import csv
import io
import json
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.files import csv_cell
from hetgame.sweeps.grid import Grid
from hetgame.sweeps.journal import Journal
from hetgame.sweeps.resaved import as_written, cells_of, decimal_mark, is_blank, read_back
from hetgame.sweeps.worker import LOST, Row

_PROSE = ("warnings", "error")
_STATE = re.compile("[a-z ]+")  # a figure that is no number, such as a game's status
_ADVICE = "It is left as it is; name another --out, or delete it to start afresh"


def _cell(value: Any) -> str:
    """A value as text on one line; floats keep every digit."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return csv_cell(" ".join(value.splitlines())) if isinstance(value, str) else str(value)


def _value(cell: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell)
    return {"": math.nan, "true": True, "false": False}.get(cell.lower(), cell)


def _line(cells: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


class SweepTable:
    """The finished rows of a grid, as lines of CSV by point."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.columns = grid.columns
        self.fingerprint = grid.fingerprint
        self.lines: dict[int, str] = {}
        self._header = _line([_cell(name) for name in self.columns])
        self._journal: Journal | None = None

    def add(self, point: int, row: Row) -> None:
        """Keep a finished point, on disk too if the table has a file."""
        row = {**row, **self._known(point)}
        self.lines[point] = _line([_cell(row.get(column)) for column in self.columns])
        if self._journal is not None:
            self._journal.append(self.lines[point])

    def _known(self, point: int) -> Row:
        """The cells that say what is run at a point."""
        own = {"point": point, "task": self.grid.task, "sweep": self.fingerprint}
        return self.grid.values(point) | own

    def text(self) -> str:
        """The CSV, in the order of the points."""
        return self._header + "".join(self.lines[point] for point in sorted(self.lines))

    def frame(self) -> pd.DataFrame:
        """The table as read from its CSV, so that a resumed sweep gives the same one."""
        rows = []
        for point, line in sorted(self.lines.items()):
            row = dict(zip(self.columns, map(_value, cells_of(line)), strict=True))
            for key, value in self.grid.values(point).items():  # without the guard on text
                value = _cell(value) if isinstance(value, list | dict) else value
                row[key] = str(value) if isinstance(value, str) else value  # a part's name alone
            rows.append(row)
        table = pd.DataFrame(rows)
        # With a failed point's gaps, truth values would be objects that ~ and mean() refuse.
        flags = [c for c in table if pd.api.types.infer_dtype(table[c]) == "boolean"]
        gapped = {c: "boolean" for c in flags if table[c].hasnans}
        return table.astype({**gapped, "warnings": object, "error": object})

    @contextmanager
    def kept_in(self, path: Path) -> Iterator[None]:
        """Take up the rows that `path` has, append new ones to it, and sort it at the end."""
        journal = Journal(path, self.text, self.grid.inputs.read)
        with journal.claimed() as found:
            self._take_up(path, found)
            journal.rewrite()  # without a row cut short
            self._journal = journal
            try:
                yield
            finally:
                self._journal = None
                journal.finish(keep=bool(self.lines))

    def _take_up(self, path: Path, text: str) -> None:
        """Keep the rows of a stored table, or refuse one that is not this sweep's."""
        if is_blank(text):
            return
        stored = read_back(text, self.fingerprint)
        if stored is None:
            raise InputError(f"{path}: holds no sweep, which has a column 'point'. {_ADVICE}")
        header = self._known_columns(path, stored.header)
        decimal = decimal_mark(cell for row in stored.rows.values() for cell in row)
        for number, cells in stored.rows.items():
            row = dict(zip(header, cells, strict=False))
            if len(cells) == len(header) and row["sweep"] != self.fingerprint:
                raise InputError(
                    f"{path}: line {number} is from a different sweep: the scenario, its files, "
                    f"the grid, an option or a part of your own differs. {_ADVICE}"
                )
            fault: str | None
            if len(cells) != len(header):
                fault = f"it has {counted(len(cells), 'cell')}, and the header {len(header)}"
            else:
                fault = self._keep(row, decimal)
            if fault:
                raise InputError(
                    f"{path}: line {number} was changed: {fault}. Delete it to run it again"
                )
        if stored.title:
            dropped = " ".join(stored.title)
            warnings.warn(f"{path}: the text above its header is dropped: {dropped}", stacklevel=6)
        new = [name for name in self.columns if name not in (*header, *self.grid.options)]
        if new and self.lines:
            warnings.warn(
                f"{path}: its {counted(len(self.lines), 'stored row', 'has', 'have')} no "
                f"{', '.join(new)}, so those cells stay empty. Delete a row to run it again.",
                stacklevel=6,
            )

    def _known_columns(self, path: Path, header: list[str]) -> list[str]:
        """The columns that a stored header names. It may lack later options and figures."""
        by_name = {_bare_name(column).lower(): column for column in self.columns}
        by_name |= {_bare_name(column): column for column in self.columns}
        names = [_bare_name(cell) for cell in header]
        columns = [by_name.get(name) or by_name.get(name.lower(), name) for name in names]
        needed = ["point", *self.grid.vary, "task", *_PROSE, "sweep"]
        faults = [f"lacks the column {name!r}" for name in needed if name not in columns]
        for name in columns:
            if name not in self.columns:
                faults.append(f"has the column {name!r}, which this sweep has not")
            elif columns.count(name) > 1:
                faults.append(f"has the column {name!r} twice")
        if faults:
            raise InputError(
                f"{path}: holds a different sweep, or its columns were changed: it {faults[0]}. "
                f"{_ADVICE}"
            )
        return columns

    def _keep(self, row: dict[str, str], decimal: str) -> str | None:
        """Take up a stored row; or say which cell is neither its point's value nor a figure.

        A row is run again if its worker died, or if a spreadsheet has lost one of its figures.
        """
        number = _value(as_written(row["point"], decimal))
        if isinstance(number, str) or not 1 <= number <= self.grid.size:
            return f"its point is {row['point']!r:.40}"
        point = int(number)
        cells = {column: _cell(value) for column, value in self._known(point).items()}
        known = set(cells)
        is_whole = row["error"] != LOST
        for column, cell in row.items():
            written = as_written(cell, decimal)
            if column in known:
                if not (_agree(cell, cells[column]) or _agree(written, cells[column])):
                    return f"its {column} is {cell!r:.40}, and not {cells[column]!r:.40}"
            elif column in _PROSE:
                cells[column] = cell if written else ""
            elif written.startswith("#"):  # Excel takes -inf for a formula, and saves #NAME?
                is_whole = False
            elif isinstance(_value(written), str) and not _STATE.fullmatch(written):
                return f"its {column} is {cell!r:.40}"
            else:
                cells[column] = written
        if is_whole:
            self.lines[point] = _line([cells.get(column, "") for column in self.columns])
        return None


def _bare_name(text: str) -> str:
    """A column's name without the guard on text, which a spreadsheet may have dropped."""
    return _cell(text).lstrip("'").strip()


def _agree(stored: str, wanted: str) -> bool:
    """Whether two cells are the same, to the digits that a spreadsheet keeps."""
    found = _value(stored)
    value = _value(wanted)
    if isinstance(found, str) or isinstance(value, str):
        return _bare_name(stored) == _bare_name(wanted)
    return math.isclose(found, value, rel_tol=1e-6) or math.isnan(value)
