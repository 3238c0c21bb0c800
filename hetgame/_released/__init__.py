"""Every import path of a released version that has since moved, and the hook that serves it.

Each TOML file here has the table of one part. Paths leave out the leading "hetgame.", and a line
has one of these forms:

    "old.module" = "new.module"                 the module moved
    "old.module" = ["new.one", "new.other"]     its names are now spread over these
    "old.module:name" = "new.module"            one name moved
    "old.module:name" = "new.module:new_name"   one name moved, or was renamed

The old module may still exist, also as a package: the table then supplies only what it lacks.
Nothing is imported until a program asks for it.

`retired.py` lists the inner classes and functions that released pickles name only in caches and
in the workings of a model. These need no line: one that is gone is read as `Retired`.
"""

import sys
import tomllib
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from hetgame._released.retired import PICKLED, Retired

MOVED: dict[str, str | list[str]] = {
    old: new
    for file in sorted(Path(__file__).parent.glob("*.toml"))
    for old, new in tomllib.loads(file.read_text("utf-8")).items()
}

_TABLE = {f"hetgame.{old}": new for old, new in MOVED.items()}
_PICKLED = {f"hetgame.{module}": names.split() for module, names in PICKLED.items()}
_OLD_MODULES = {old.partition(":")[0] for old in _TABLE} | set(_PICKLED)
_OLD_PACKAGES = {module.rpartition(".")[0] for module in _OLD_MODULES}


def _homes(module: str) -> list[str]:
    """The modules that have taken over the names of an old one."""
    homes = _TABLE.get(module, [])
    if isinstance(homes, str):
        homes = [homes]
    return [f"hetgame.{home}" for home in homes]


def _single_names(module: str) -> list[str]:
    """The names of an old module that have a line of their own."""
    return [old.partition(":")[2] for old in _TABLE if old.startswith(f"{module}:")]


def _all_names(module: str) -> list[str]:
    """What `import *` takes from a module that no longer exists."""
    names = set(_single_names(module))
    for home in map(import_module, _homes(module)):
        public = [name for name in vars(home) if not name.startswith("_")]
        names.update(getattr(home, "__all__", public))
    return sorted(names)


def _look_up(module: ModuleType, name: str) -> Any:
    """What `module` had under `name` when it was released."""
    path = module.__name__
    if f"{path}:{name}" in _TABLE:
        home, _, new_name = str(_TABLE[f"{path}:{name}"]).partition(":")
        return getattr(import_module(f"hetgame.{home}"), new_name or name)
    if f"{path}.{name}" in _OLD_MODULES:
        return import_module(f"{path}.{name}")
    # Python asks a package for a submodule before it imports it. Importing the homes at that
    # moment could close a circle of imports.
    is_submodule = PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None
    if not is_submodule and not name.startswith("__"):
        for heir in map(import_module, _homes(path)):
            if heir is not module and hasattr(heir, name):
                return getattr(heir, name)
    if name in _PICKLED.get(path, ()):
        return type(name, (Retired,), {})
    raise AttributeError(f"module {path!r} has no attribute {name!r}")


def _add_old_names(module: ModuleType) -> None:
    """Let `module` fall back on the table for a name that it lacks."""
    own_look_up = vars(module).get("__getattr__")

    def look_up(name: str) -> Any:
        if own_look_up is not None:
            try:
                return own_look_up(name)
            except AttributeError:
                pass
        return _look_up(module, name)

    vars(module)["__getattr__"] = look_up


def _moved_whole(path: str) -> bool:
    """Whether one module can take the place of an old one."""
    if len(_homes(path)) != 1 or _single_names(path) or path in _OLD_PACKAGES:
        return False
    heir = import_module(_homes(path)[0])
    return all(name in vars(heir) for name in _PICKLED.get(path, ()))


class _Loader:
    """Loads a module of the table: by its own loader if it still exists, or else as a stand-in."""

    def __init__(self, own_loader: Any = None) -> None:
        self.own_loader = own_loader

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("own_loader"), name)  # its source, its data files

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__
        if self.own_loader is not None:
            self.own_loader.exec_module(module)
        elif _moved_whole(path):
            sys.modules[path] = import_module(_homes(path)[0])  # the very same module
            return
        else:
            vars(module)["__all__"] = _all_names(path)
            vars(module)["__dir__"] = lambda: _all_names(path)
        _add_old_names(module)


class _Finder:
    """Steps in for the modules that the table mentions, and for the packages that held them."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == "hetgame" or name not in _OLD_MODULES | _OLD_PACKAGES:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # without an origin, it is a leftover folder
            loader: Any = _Loader()
            return ModuleSpec(name, loader, is_package=name in _OLD_PACKAGES)
        spec.loader = _Loader(spec.loader)
        return spec


def install() -> None:
    """Make the old paths importable. The package calls this once, when it is imported."""
    sys.meta_path.insert(0, _Finder())
    _add_old_names(sys.modules["hetgame"])
