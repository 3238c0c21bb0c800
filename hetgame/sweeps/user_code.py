"""A user's own classes, functions and objects in a sweep: their names, digests and copies."""

import copy
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from hetgame.errors import InputError

_SIMPLE = (str, int, float, complex, bytes, type(None))


class Part(str):
    """The name that a table shows for a `value`, with a `digest` of its code and state."""

    value: Any
    digest: str
    modules: frozenset[str]
    """The user's own modules that it draws on."""

    @classmethod
    def of(cls, value: Any, name: str | None = None) -> "Part":
        """A part for the value as it is now."""
        part = cls(name or _name(value))
        reading = _CodeReader()
        try:
            part.value = copy.deepcopy(value)
        except Exception as error:  # a user's object may fail in any way
            raise InputError(f"{part}: each point needs a copy, which fails: {error}") from None
        part.digest = hashlib.sha256(repr(reading.of(value)).encode()).hexdigest()
        part.modules = frozenset(reading.modules)
        return part


def _name(value: Any) -> str:
    name = getattr(value, "__name__", None)
    if isinstance(name, str):
        return name
    state = getattr(value, "__dict__", {}).items()
    shown = [f"{k}={v!r}" for k, v in state if k[0] != "_" and isinstance(v, str | int | float)]
    return f"{type(value).__name__}({', '.join(shown)})"


def parts_in(value: Any) -> Iterator[Part]:
    """The parts anywhere in some lists and tables."""
    if isinstance(value, Part):
        yield value
    elif isinstance(value, Mapping):
        yield from parts_in([value[key] for key in sorted(value)])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from parts_in(item)


def fresh(value: Any) -> Any:
    """The value with a new copy of each part's object, so that no two points share one."""
    if isinstance(value, Part):
        return copy.deepcopy(value.value)
    if isinstance(value, dict):
        return {key: fresh(item) for key, item in value.items()}
    return [fresh(item) for item in value] if isinstance(value, list) else value


def packed(value: Any, parts: Iterable[Part]) -> bytes:
    """The value pickled with its parts' code, which a worker may have no way to import."""
    names = {name for part in parts for name in part.modules} & sys.modules.keys()
    modules = [sys.modules[name] for name in names - cloudpickle.list_registry_pickle_by_value()]
    try:
        with suppress(Exception):  # then the worker must import them
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return bytes(cloudpickle.dumps(value))
    finally:
        for module in modules:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(
            f"a part of your own cannot be sent to a worker ({error}); use workers=1"
        ) from None


class _CodeReader:
    """Code and state as nested lists, free of addresses, file names and line numbers.

    What hetgame, Python or an installed package defines counts by its name alone.
    """

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._met: dict[int, tuple[int, Any]] = {}

    def _is_own(self, module: str | None) -> bool:
        module = module or "__main__"
        top = module.partition(".")[0]
        folders = Path(getattr(sys.modules.get(module), "__file__", None) or "").parts
        in_a_package = "site-packages" in folders or "dist-packages" in folders
        installed = in_a_package or top in sys.stdlib_module_names
        if module != "__main__" and (installed or top == "hetgame"):
            return False
        self.modules.add(module)
        return True

    def of(self, value: Any) -> Any:
        if type(value) in (*_SIMPLE, bool):
            return value
        if type(value) in (list, tuple):
            return [self.of(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(_CodeReader().of(item)) for item in value)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, type | FunctionType) and not self._is_own(value.__module__):
            return value.__qualname__
        if id(value) in self._met:
            return ["again", self._met[id(value)][0]]
        self._met[id(value)] = (len(self._met), value)  # held, so that its id stays its own
        if type(value) is dict:
            return [[self.of(key), self.of(item)] for key, item in value.items()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, self.of(value.co_consts)]
        if isinstance(value, FunctionType):
            return self._function(value)
        return self._class(value) if isinstance(value, type) else self._object(value)

    def _function(self, function: FunctionType) -> Any:
        names = sorted(_names(function.__code__))
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        for key, module in list(used.items()):
            if isinstance(module, ModuleType) and self._is_own(module.__name__):
                used[key] = {name: vars(module)[name] for name in names if name in vars(module)}
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                cells.append(cell.cell_contents)
        usual = (function.__defaults__, function.__kwdefaults__)
        return self.of([function.__code__, usual, cells, used])

    def _class(self, kind: type) -> Any:
        members = {
            name: member
            for name, member in sorted(vars(kind).items())
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
        }
        return self.of([kind.__name__, kind.__bases__, members])

    def _object(self, value: Any) -> Any:
        if isinstance(value, property):
            return self.of([value.fget, value.fset])
        if isinstance(value, cached_property):
            return self.of(value.func)
        if hasattr(value, "__wrapped__"):  # a static method, or a cached or compiled function
            return self.of(value.__wrapped__)
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # an open file or the like, whose state cannot be read
            return self.of(type(value))
        if isinstance(recipe, str):
            return recipe
        return self.of([list(step) if isinstance(step, Iterator) else step for step in recipe])


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
