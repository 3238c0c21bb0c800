"""The points of a grid, run in whatever process they were sent to."""

import copy
import logging
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from threading import Lock
from typing import Any

from hetgame import __version__
from hetgame.errors import InputError
from hetgame.radio import Placement, place
from hetgame.scenario import Scenario
from hetgame.sweeps.grid import Grid
from hetgame.sweeps.input_files import named_files
from hetgame.sweeps.tasks import perform
from hetgame.sweeps.user_code import packed

Row = dict[str, Any]
Parcel = tuple[str, bytes]
"""hetgame's version, and a pickled grid."""
LOST = "The worker died each time it ran this point, perhaps for lack of memory."
"""The error of a point that gave no answer. It is tried again when the sweep is resumed."""

_READINGS_KEPT = 8
_LOG = logging.getLogger("hetgame")


class Worker:
    """Runs points on its own copy of a grid's files, which it reads once for all that agree."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._folder = TemporaryDirectory(prefix="hetgame-") if grid.inputs.files else None
        self._copies: dict[str, Path] = {}
        self._readings: deque[Placement] = deque(maxlen=_READINGS_KEPT)
        self._reading = Lock()

    def run(self, point: int, threads: int | None = 1) -> Row:
        """A point's figures, or its `error`."""
        try:
            changes, options = self.grid.settings(point)
            scenario = copy.deepcopy(self.grid.scenario).changed(changes)
            row = perform(self.grid.task, self._placed(scenario), options, threads)
        except InputError as error:
            row = {"error": str(error)}
        except Exception as error:  # whatever it is, the other points go on
            row = {"error": f"{type(error).__name__}: {error}"}
        for column in row.keys() & {"error", "warnings"}:
            for path in list(self._copies.values()):
                row[column] = row[column].replace(f"{path.parent}{os.sep}", "")
        return row

    def _placed(self, scenario: Scenario) -> Placement:
        files = named_files(scenario)
        if not files:
            return place(scenario)
        with self._reading:
            scenario = scenario.changed({key: self._copy(str(path)) for key, path in files.items()})
            like = next((p for p in self._readings if p.layout and p.layout.fits(scenario)), None)
            placement = place(scenario, like=like)
            if like is None:
                self._readings.append(placement)
            return placement

    def _copy(self, path: str) -> str:
        if path not in self._copies:
            folder = mkdtemp(dir=self._folder.name if self._folder else None)
            self._copies[path] = self.grid.inputs.files[path].write(Path(folder))
        return str(self._copies[path])

    def close(self) -> None:
        """Delete the copies."""
        if self._folder:
            self._folder.cleanup()


def parcel_of(grid: Grid) -> Parcel:
    """What another process needs to run a grid's points."""
    return __version__, packed(grid, grid.parts)


@lru_cache(maxsize=2)
def _unpacked(parcel: Parcel) -> Worker:
    version, grid = parcel
    if version != __version__:
        raise InputError(f"a worker has hetgame {__version__}, and the sweep has {version}")
    try:
        return Worker(pickle.loads(grid))
    except Exception as error:  # a user's code may fail in any way
        raise InputError(f"a worker cannot load a part of your own: {error!r}") from None


def run_sent(parcel: Parcel, point: int, send: Callable[[str], None]) -> Row:
    """Run a point away from the sweep's own process, and `send` back what hetgame logs."""
    with _forwarded(send):
        return _unpacked(parcel).run(point)


@contextmanager
def _forwarded(send: Callable[[str], None]) -> Iterator[None]:
    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(record.getMessage())

    handler = Forward(logging.WARNING)
    _LOG.addHandler(handler)
    try:
        yield
    finally:
        _LOG.removeHandler(handler)


class Notices(set[str]):
    """What workers have logged, such as that they are compiling."""

    def pass_on(self, message: str) -> None:
        """Log a message in this process, unless some worker has sent it before."""
        if message not in self:
            self.add(message)
            _LOG.warning("%s", message)
