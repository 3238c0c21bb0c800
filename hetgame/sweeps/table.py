"""A sweep's table, whose CSV file is also its record of what is done.

Rows are appended as they finish, each ending in the sweep's fingerprint. So a row that a kill cut
short, and a row of another sweep, can both be told from a finished one.
"""

import csv
import io
import json
import math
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
from hetgame.sweeps.worker import LOST, Row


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


class Table:
    """The finished rows of a grid, as lines of CSV by point."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.columns, self.fingerprint = grid, grid.columns, grid.fingerprint
        self.lines: dict[int, str] = {}
        self._header = _line([_cell(name) for name in self.columns])
        self._journal: Journal | None = None

    def add(self, point: int, row: Row) -> None:
        """Keep a finished point, on disk too if the table has a file."""
        grid = self.grid
        known = {"point": point, "task": grid.task, "sweep": self.fingerprint}
        row = {**row, **grid.values(point), **known}
        self.lines[point] = _line([_cell(row.get(column)) for column in self.columns])
        if self._journal is not None:
            self._journal.append(self.lines[point])

    def text(self) -> str:
        """The CSV, in the order of the points."""
        return self._header + "".join(self.lines[point] for point in sorted(self.lines))

    def frame(self) -> pd.DataFrame:
        """The table as read from its CSV, so that a resumed sweep gives the same one."""
        rows = []
        for point, line in sorted(self.lines.items()):
            row = dict(zip(self.columns, map(_value, _cells(line)), strict=True))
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
        with (journal := Journal(path, self.text)).claimed() as found:
            self._take_up(path, found)
            journal.rewrite()  # without a row cut short
            self._journal = journal
            try:
                yield
            finally:
                self._journal = None
                journal.finish(keep=bool(self.lines))

    def _take_up(self, path: Path, text: str) -> None:
        advice = "It is left as it is; name another --out, or delete it to start afresh"
        *lines, last = text.split("\n")
        header = _cells(next((line for line in (*lines, last) if line.strip(", ")), ""))
        cells = _cells(last)
        unmarked = len(cells) == len(header) > 0 and self.fingerprint[:-1].startswith(cells[-1])
        if not lines or not (unmarked or len(cells) < len(header)):
            lines.append(last)  # it lacks only its line end, and was not cut short
        if not (filled := [(n, line) for n, line in enumerate(lines, 1) if line.strip(", ")]):
            return
        if not self._is_header(header):
            raise InputError(
                f"{path}: holds a different sweep, or its columns or separator were changed: its "
                f"header is not {self._header[:60]}…. {advice}"
            )
        for number, line in filled[1:]:
            row = _cells(line)
            if row[-1] != self.fingerprint:
                raise InputError(
                    f"{path}: line {number} is from a different sweep: the scenario, its files, "
                    f"the grid, an option or a part of your own differs. {advice}"
                )
            point = int(row[0]) if row[0].isdecimal() else 0
            stored = dict(zip(header, row, strict=False))
            if len(row) != len(header) or not self._is_point(point, stored):
                raise InputError(f"{path}: line {number} was changed; delete it to run it again")
            if stored["error"] != LOST:
                known = self.grid.values(point)
                self.lines[point] = _line(
                    [stored.get(_cell(name), _cell(known.get(name))) for name in self.columns]
                )
        new = [c for c in self.columns if _cell(c) not in header and c not in self.grid.options]
        if new and self.lines:
            warnings.warn(
                f"{path}: its {counted(len(self.lines), 'stored row', 'has', 'have')} no "
                f"{', '.join(new)}, so those cells stay empty. Delete a row to run it again.",
                stacklevel=6,
            )

    def _is_header(self, header: list[str]) -> bool:
        """Whether a header is this table's, but for options and figures that were added since."""
        ours = [_cell(name) for name in self.columns]
        keys = ours.index("task") + 1
        ends_agree = header[:keys] == ours[:keys] and header[-3:] == ours[-3:]
        return ends_agree and len(set(header) & set(ours)) == len(header)

    def _is_point(self, point: int, stored: dict[str, str]) -> bool:
        """Whether a row has its point's values, to the digits that a spreadsheet keeps."""
        if not 1 <= point <= self.grid.size:
            return False
        for key, value in self.grid.values(point).items():
            found, wanted = _value(stored.get(_cell(key), _cell(value))), _value(_cell(value))
            if isinstance(found, str) or isinstance(wanted, str):
                if str(found).lstrip("'") != str(wanted).lstrip("'"):
                    return False
            elif not (math.isclose(found, wanted, rel_tol=1e-6) or math.isnan(wanted)):
                return False
        return True


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line]))
    except csv.Error:
        return [line]
