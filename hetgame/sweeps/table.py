"""A sweep's table, whose CSV file is also its record of what is done.

Rows are appended as they finish, each ending in the sweep's fingerprint. So a row that a kill cut
short, and a row of another sweep, can both be told from a finished one.
"""

import csv
import io
import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import pandas as pd

from hetgame.errors import InputError
from hetgame.files import csv_cell, decode_text, write_files
from hetgame.sweeps.grid import Grid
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
        self.grid, self.columns, self.fingerprint = grid, grid.columns, grid.fingerprint()
        self.lines: dict[int, str] = {}
        self._header = _line([_cell(name) for name in self.columns])
        self._file: IO[bytes] | None = None
        self._open_files = ExitStack()

    def add(self, point: int, row: Row) -> None:
        """Keep a finished point, on disk too if the table has a file."""
        grid = self.grid
        known = {"point": point, "task": grid.task, "sweep": self.fingerprint}
        row = {**row, **grid.values(point), **known}
        self.lines[point] = _line([_cell(row.get(column)) for column in self.columns])
        if self._file is not None:
            path = Path(self._file.name)
            if path.exists() and os.path.samestat(path.stat(), os.fstat(self._file.fileno())):
                self._file.write(self.lines[point].encode())
            else:  # an editor has saved over it
                self._rewrite(path)

    def text(self) -> str:
        """The CSV, in the order of the points."""
        return self._header + "".join(self.lines[point] for point in sorted(self.lines))

    def frame(self) -> pd.DataFrame:
        """The table as read from its CSV, so that a resumed sweep gives the same one."""
        rows = []
        for point, line in sorted(self.lines.items()):
            row = dict(zip(self.columns, map(_value, _cells(line)), strict=True))
            for key, value in self.grid.values(point).items():  # without the guard on text
                row[key] = _cell(value) if isinstance(value, list | dict) else value
            rows.append(row)
        table = pd.DataFrame(rows)
        # With a failed point's gaps, truth values would be objects that ~ and mean() refuse.
        flags = [c for c in table if pd.api.types.infer_dtype(table[c]) == "boolean"]
        gapped = {c: "boolean" for c in flags if table[c].hasnans}
        return table.astype({**gapped, "warnings": object, "error": object})

    @contextmanager
    def kept_in(self, path: Path) -> Iterator[None]:
        """Take up the rows that `path` has, append new ones to it, and sort it at the end."""
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._open_files:
                found = self._open_files.enter_context(_locked(path)).read()
                self._take_up(path, decode_text(found))
                self._rewrite(path)  # without a row cut short
                try:
                    yield
                finally:
                    self._file = None
                    if self.lines:
                        write_files({path: self.text()})
                    else:
                        path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot keep the table there: {error.strerror}") from None

    def _rewrite(self, path: Path) -> None:
        write_files({path: self.text()})
        self._file = self._open_files.enter_context(_locked(path))

    def _take_up(self, path: Path, text: str) -> None:
        advice = "It is left as it is; name another --out, or delete it to start afresh"
        *lines, last = text.split("\n")
        cells = _cells(last)
        unmarked = len(cells) == len(self.columns) and self.fingerprint[:-1].startswith(cells[-1])
        if not lines or not (unmarked or len(cells) < len(self.columns)):
            lines.append(last)  # it lacks only its line end, and was not cut short
        filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(", ")]
        if filled and _cells(filled[0][1]) != _cells(self._header):
            raise InputError(
                f"{path}: holds a different sweep, or its columns or separator were changed: its "
                f"header is not {self._header[:60]}…. {advice}"
            )
        for number, line in filled[1:]:
            row = _cells(line)
            if row[-1] != self.fingerprint:
                raise InputError(
                    f"{path}: line {number} is from a different sweep: the scenario, its files, "
                    f"the grid, an option or the version differs. {advice}"
                )
            point = int(row[0]) if row[0].isdecimal() else 0
            if len(row) != len(self.columns) or not self._is_point(point, row):
                raise InputError(f"{path}: line {number} was changed; delete it to run it again")
            if row[-2] != LOST:
                self.lines[point] = _line(row)

    def _is_point(self, point: int, row: list[str]) -> bool:
        """Whether a row has its point's values, to the digits that a spreadsheet keeps."""
        if not 1 <= point <= self.grid.size:
            return False
        cells = dict(zip(self.columns, map(_value, row), strict=True))
        for key, value in self.grid.values(point).items():
            found, wanted = cells[key], _value(_cell(value))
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


@contextmanager
def _locked(path: Path) -> Iterator[IO[bytes]]:
    """The file, unbuffered and open for appending, unless another sweep has it."""
    with path.open("a+b", buffering=0) as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{path}: another sweep is writing to it now") from None
            except OSError:  # some network file systems have no locks
                pass
        file.seek(0)
        yield file
