"""Numba's compiler, with its cache in the user's cache folder and never in the package.

Numba trusts its cache's files, and notices only edits to a function's own file. This cache compiles
again when a file is damaged, and when a function or a constant from another file has changed.
"""

import logging
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryFile
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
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


class _CheckedFiles(IndexDataCacheFile):
    """A function's files in the cache. One that is cut or corrupt counts as missing.

    Damaged machine code could crash the process, so it is stored with a checksum. It is also
    labelled with what it was compiled from, since the index may have been written without it.
    An index is sound only if it names the files that Numba would, which it numbers from 1.
    """

    def _load_index(self) -> dict[Any, str]:
        try:
            index = dict(super()._load_index())
            self._dump(index)  # saving writes the other entries back, so they must allow it
            names = {self._data_name(number + 1) for number in range(len(index))}
            return index if set(index.values()) == names else {}
        except Exception:  # unpickling arbitrary bytes can raise anything
            return {}

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((self._source_stamp, key, data))
        with suppress(OSError):  # a full disk costs the next run some time, and no more
            super().save(key, (sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        try:
            checksum, content = super().load(key)
            if sha256(content).digest() != checksum:
                return None
            stamp, stored_key, data = pickle.loads(content)
        except Exception:
            return None
        return data if (stamp, stored_key) == (self._source_stamp, key) else None


class _Cache(FunctionCache):
    """A function's cache, which is stamped with everything that is compiled into the function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.file_stamp = self._impl.locator.get_source_stamp()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba looks here before it compiles. Only by now is all that the function calls defined.
        stamp = (self.file_stamp, tuple(_ingredients(self._py_func, seen=set())))
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)
        return super().load_overload(signature, context)


def _names(code: CodeType) -> Iterator[str]:
    """The global names and the attributes that some code mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _ingredients(function: Any, seen: set[Any]) -> Iterator[Any]:
    """The constants that Numba freezes into `function`, and the stamps of the files it calls."""
    seen.add(function)
    names = list(_names(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    for module in [value for value in values if isinstance(value, ModuleType)]:
        if module.__name__.partition(".")[0] not in ("numba", "numpy"):
            values += [vars(module).get(name) for name in names]
    for value in values:
        if isinstance(value, np.ndarray):
            yield sha256(value.tobytes()).digest()
        elif isinstance(value, int | float | str | tuple | np.number):
            yield repr(value)
        elif hasattr(value, "_fields"):  # a class of named tuples
            yield value._fields
        elif hasattr(value, "py_func") and value.py_func not in seen:
            yield getattr(getattr(value, "_cache", None), "file_stamp", None)
            yield from _ingredients(value.py_func, seen)


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on first use. It releases Python's lock, and divides as NumPy does.

    There is no fast-math: with it, fresh and cached code differ in their last digits.
    """
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    folder = cache_folder()
    if folder is not None and dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        config = cast(Any, numba.config)
        usual = config.CACHE_DIR
        config.CACHE_DIR = str(folder)  # Numba reads it right now
        try:
            dispatcher._cache = _Cache(function)
        finally:
            config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """As `compiled`, for a small function that becomes part of its callers' loops."""
    return compiled(function, forceinline=True)


def uncounted(function: Function) -> Function:
    """As `inlined`, for a function that makes no array and returns none.

    Numba then counts no references, which for a tuple of many arrays costs more than the work.
    """
    return compiled(function, forceinline=True, _nrt=False)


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
