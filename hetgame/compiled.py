"""Numba's compiler, with its cache in the user's cache folder and never in the package."""

import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path | None:
    """`NUMBA_CACHE_DIR` if it is set, or else the user's cache; None if it cannot be written."""
    try:
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("hetgame"))
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # RuntimeError: there is no home folder
        return None
    return folder


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on first use. It releases Python's lock, and divides as NumPy does.

    There is no fast-math: with it, fresh and cached code differ in their last digits. The cache
    notices edits to the function's own file only, so what it calls belongs in that file.
    """
    folder, config = cache_folder(), cast(Any, numba.config)
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")  # Numba reads it right now
    try:
        compiler = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", **options)
        return cast(Function, compiler(function))
    finally:
        config.CACHE_DIR = usual


def inlined(function: Function) -> Function:
    """As `compiled`, for a small function that becomes part of its callers' loops."""
    return compiled(function, forceinline=True)


class _Notice(event.Listener):
    """Says once why a run is slow to start."""

    said = False

    def on_start(self, happening: Any) -> None:
        ours = happening.data["dispatcher"].py_func.__module__.startswith("hetgame.")
        if ours and not self.said:
            self.said = True
            later = (
                "Each part is compiled only once."
                if cache_folder()
                else "No cache can be written, so every run does; NUMBA_CACHE_DIR can name one."
            )
            logging.getLogger("hetgame").warning(
                "Compiling numerical code that this run needs, which takes some seconds. %s", later
            )

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Notice())
