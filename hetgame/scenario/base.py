"""The base of every scenario table: frozen, strict about keys, with errors in plain words."""

import math
import os
import reprlib
import unicodedata
from collections.abc import Collection, Hashable, Mapping
from numbers import Real
from pkgutil import resolve_name
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticUndefined

from hetgame.errors import InputError, suggestion
from hetgame.results import as_html
from hetgame.stored import VERSION, WRITER

SUM_TOLERANCE = 1e-9
LARGEST_INTEGER = 2**63 - 1  # as in TOML
_INVISIBLE = {"Zs", "Cf"}  # Unicode's categories of spaces and of joiners
_NOT_ON_A_LINE = {"Cc", "Cs", "Zl", "Zp"}  # controls, surrogates, and breaks

Share = Annotated[float, Field(ge=0, le=1)]
Decibels = Annotated[float, Field(ge=-300, le=300)]
Placeholders = dict[str, float | str] | None  # keys of a table, with the values assumed for them
# The limits are far outside any real network, and keep every formula inside floating point.
Positive = Annotated[float, Field(ge=1e-6, le=1e9)]


class _ShortRepr(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel = 3
        self.maxstring = 80
        self.maxother = 80

    def repr_int(self, x: int, level: int) -> str:
        if abs(x) < 10**self.maxlong:
            return repr(x)
        return (
            f"a number of about {math.log10(abs(x)):,.0f} digits"  # Python may refuse to print it
        )


def shown(value: Any) -> str:
    """A value as it stands in a message, cut short however long or deep it is."""
    return _ShortRepr().repr(value)


def one_of(name: str, choices: Collection[str]) -> str:
    """A name, if it is among the choices. The table adds the place to the error."""
    if name not in choices:
        raise ValueError(f"{shown(name)} is not known; {suggestion(name, choices)}")
    return name


def visible_line(name: str) -> str:
    """A name, unless it shows nothing, breaks the line or has a control character."""
    categories = {unicodedata.category(character) for character in name}
    if categories <= _INVISIBLE or categories & _NOT_ON_A_LINE:
        raise ValueError(f"must be visible text on one line, not {shown(name)}")
    return name


def take_other_unit(values: Any, key: str, field: str) -> tuple[Any, float | None]:
    """Remove `key`, which gives `field` in another unit, and return its number."""
    if not isinstance(values, Mapping) or key not in values:
        return values, None
    if field in values:
        raise ValueError(f"give {field} or {key}, not both")
    values = dict(values)
    number = values.pop(key)
    if isinstance(number, Real) and not isinstance(number, bool):
        try:
            if math.isfinite(number):
                return values, float(number)
        except OverflowError:  # it is finite, and beyond any limit that the caller checks
            return values, -math.inf if number < 0 else math.inf
    raise ValueError(f"{key} must be a finite number, not {shown(number)}")


class Section(BaseModel):
    """One table of a scenario. Building one from bad values raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    other_units: ClassVar[Mapping[str, str]] = {}
    """Keys that give a field in another unit, and that field."""
    file_keys: ClassVar[tuple[str, ...]] = ()
    """The keys that are paths."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError("\n".join(_describe(e, values) for e in error.errors())) from None
        except RecursionError:
            raise InputError("lists or tables are nested too deeply") from None

    # Pydantic then validates nested tables itself, which keeps the whole path of a bad key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __eq__(self, other: object) -> bool:
        """Only the keys count, and not where they were read."""
        if type(other) is not type(self):
            return NotImplemented
        return vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(_hashable(vars(self)))

    def __getstate__(self) -> dict[str, Any]:
        private = self._without_caches(self.__pydantic_private__)
        return super().__getstate__() | {"__pydantic_private__": private, WRITER: VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        private = self._without_caches(state["__pydantic_private__"])
        super().__setstate__(state | {"__pydantic_private__": private})
        if state.get(WRITER) != VERSION:
            resolve_name("hetgame._released.pickles:renew_section")(self, state.get(WRITER))

    @classmethod
    def _without_caches(cls, private: dict[str, Any] | None) -> dict[str, Any] | None:
        """The private attributes. One with a `default_factory` is a cache, and starts anew."""
        kept = {}
        for name, attribute in cls.__private_attributes__.items():
            empty_cache: Any = attribute.default_factory
            if empty_cache is not None:
                kept[name] = empty_cache()
            elif private and name in private:
                kept[name] = private[name]
            elif attribute.default is not PydanticUndefined:
                kept[name] = attribute.default
        return kept if cls.__private_attributes__ else None

    def _repr_html_(self) -> str | None:
        """What Jupyter shows of a whole scenario; None for one of its tables."""
        return as_html(self)

    def tables(self) -> dict[str, Any]:
        """The keys that are set, as plain tables. A user's own objects stay as they are."""
        return {key: _plain(value) for key, value in vars(self).items() if value is not None}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            known = [*cls.model_fields, *cls.other_units]
            for key in values:
                if key not in known:
                    raise ValueError(f"unknown key {shown(key)}; {suggestion(str(key), known)}")
        return values

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_truth_as_number(cls, value: Any, validate: Any) -> Any:
        checked = validate(value.item() if isinstance(value, np.generic) else value)
        if isinstance(value, bool) and not isinstance(checked, bool):
            raise ValueError("must be a number, not true or false")
        return checked

    @field_validator("*")
    @classmethod
    def _a_possible_path(cls, value: Any, info: ValidationInfo) -> Any:
        if info.field_name in cls.file_keys and value is not None and not can_name_a_file(value):
            raise ValueError(f"{shown(value)} has a character that no file's name can have")
        return value


def can_name_a_file(path: str | os.PathLike[str]) -> bool:
    """Whether the operating system takes a text as a path at all."""
    try:
        return b"\0" not in os.fsencode(path)
    except UnicodeEncodeError:
        return False


def _hashable(value: Any) -> Hashable:
    """What equal values share. A user's own object may have no hash, and so counts for nothing."""
    if isinstance(value, Mapping):
        return frozenset((key, _hashable(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_hashable, value))
    return value if isinstance(value, Section | str | int | float) else None


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.tables()
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value


def _describe(error: Mapping[str, Any], values: Any) -> str:
    """One validation error as "tiers.macro.power_dbm: cause", the path that `--set` takes."""
    path = []
    for step in error["loc"]:
        try:
            values = values[step]
        except (KeyError, IndexError, TypeError):
            values = None
        name = values.get("name") if isinstance(values, Mapping) else None
        if isinstance(step, int):
            is_named = isinstance(name, str) and name.strip() and name.isprintable()
            step = name if is_named else step + 1
        path.append(str(step))
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "is missing"
    elif error["type"] in ("tuple_type", "model_type"):
        kind = "a list" if error["type"] == "tuple_type" else "a table"
        cause = f"must be {kind}, not {shown(error['input'])}"
    else:
        cause = f"{error['msg'].replace('Input should', 'must')} (got {shown(error['input'])})"
    return f"{'.'.join(path)}: {cause}" if path else cause


def standing_placeholders(table: Any) -> list[str]:
    """The keys of a table that still have the value that its `placeholders` list for them."""
    listed = table.placeholders or {}
    return [key for key, value in listed.items() if getattr(table, key, None) == value]
