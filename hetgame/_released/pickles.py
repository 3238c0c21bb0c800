"""Brings what another version pickled up to date.

One rule serves the tables of a scenario and all dataclasses: each is built again from its stored
values, so that what is new takes its default, and caches are left behind. Where that is not
enough, `migrations.py` mends the values first. What still does not fit is refused at once.
"""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

from hetgame import __version__
from hetgame._released.migrations import MIGRATIONS
from hetgame._released.retired import Retired
from hetgame.errors import InputError
from hetgame.scenario.base import Section
from hetgame.stored import Stored, cached_names


def renew_section(section: Section, version: str | None) -> None:
    """Give a scenario, or one of its tables, the keys that it has today."""
    kind = type(section)
    private = section.__pydantic_private__ or {}
    values = _migrated(kind, vars(section) | private)
    private.update({name: values.pop(name) for name in private})
    needed = [key for key, field in kind.model_fields.items() if field.is_required()]
    _require_fit(kind, values, needed, kind.model_fields, version)
    try:
        fresh = kind(**values)
    except InputError:  # a check that came later must not lock the user out of an old result
        fresh = kind.model_construct(**values)
    vars(section).clear()
    vars(section).update(vars(fresh))
    _renew_inside([values, private], version)


def renew_dataclass(stored: Any, version: str | None) -> None:
    """Give a dataclass, and those inside it, the fields that they have today."""
    kind = type(stored)
    values = _migrated(kind, dict(vars(stored)))
    fields = dataclasses.fields(kind)
    needed = [field.name for field in fields if field.init and not _has_default(field)]
    _require_fit(kind, values, needed, [field.name for field in fields], version)
    _renew_inside(values, version)
    names = [field.name for field in fields if field.init and field.name in values]
    vars(stored).clear()
    kind.__init__(stored, **{name: values[name] for name in names})


def _migrated(kind: type, values: dict[str, Any]) -> dict[str, Any]:
    """An object's values, without its caches and after the migrations of its class."""
    for name in cached_names(kind):
        values.pop(name, None)
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("hetgame.") and base.__name__ in MIGRATIONS:
            MIGRATIONS[base.__name__](values)
    return values


def _renew_inside(value: Any, version: str | None) -> None:
    if isinstance(value, Stored | Section):  # these have renewed themselves
        return
    if isinstance(value, Retired):
        raise _refusal(type(value), "that class no longer exists", version)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            _renew_inside(item, version)
    elif dataclasses.is_dataclass(type(value)) and type(value).__module__.startswith("hetgame."):
        renew_dataclass(value, version)


def _has_default(field: dataclasses.Field[Any]) -> bool:
    missing = dataclasses.MISSING
    return field.default is not missing or field.default_factory is not missing


def _require_fit(
    kind: type,
    values: Collection[str],
    needed: Collection[str],
    known: Collection[str],
    version: str | None,
) -> None:
    lacking = [name for name in needed if name not in values]
    if lacking:
        raise _refusal(kind, f"it lacks {', '.join(lacking)}", version)
    unknown = [name for name in values if name not in known]
    if unknown:
        raise _refusal(kind, f"it has {', '.join(unknown)}, which this one does not know", version)


def _refusal(kind: type, cause: str, version: str | None) -> InputError:
    return InputError(
        f"hetgame {__version__} cannot open this pickled {kind.__name__}: {cause}. "
        f"Open it with hetgame {version or '0.1.0 or 0.2.0'}, which wrote it."
    )
