"""One point of a grid, run in whatever process it was sent to."""

import hashlib
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any

from hetgame import __version__
from hetgame.errors import InputError
from hetgame.sweeps.grid import FILE_KEYS, Grid
from hetgame.sweeps.tasks import OPTIONS, perform

Row = dict[str, Any]
LOST = "The worker died each time it ran this point, perhaps for lack of memory."
"""The error of a point that gave no answer. It is tried again when the sweep is resumed."""

_WRITING = Lock()


@cache
def _folder() -> TemporaryDirectory:
    return TemporaryDirectory(prefix="hetgame-")


@cache
def _local_copy(content: bytes) -> str:
    path = Path(_folder().name, hashlib.sha256(content).hexdigest())
    path.write_bytes(content)
    return str(path)


def run_point(grid: Grid, point: int, threads: int | None = 1) -> Row:
    """A point's figures, or its `error`."""
    if grid.version != __version__:
        raise InputError(f"a worker has hetgame {__version__}, and the sweep has {grid.version}")
    changes = grid.values(point)
    options = {name: changes.pop(name) for name in OPTIONS & changes.keys()}
    copies = {}
    for key in FILE_KEYS:
        own = getattr(grid.scenario.sites, key.removeprefix("sites."), None)
        if name := changes.get(key, own):
            with _WRITING:
                changes[key] = _local_copy(grid.files[str(name)])
            copies[changes[key]] = Path(str(name)).name
    try:
        return perform(grid.task, grid.scenario.changed(changes), options, threads)
    except Exception as error:  # whatever it is, the other points go on
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    for copy, name in copies.items():
        cause = cause.replace(copy, name)
    return {"error": cause}
