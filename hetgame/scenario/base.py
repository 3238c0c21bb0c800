"""The base of every scenario table: frozen, strict about keys, with errors in plain words."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from hetgame.errors import InputError, suggestion


class Section(BaseModel):
    """One table of a scenario. Building one from bad values raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    other_units: ClassVar[Mapping[str, str]] = {}
    """Keys that give a field in another unit, and that field."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError("\n".join(_describe(e, values) for e in error.errors())) from None

    # Pydantic then validates nested tables itself, which keeps the whole path of a bad key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            known = [*cls.model_fields, *cls.other_units]
            for key in values:
                if key not in known:
                    raise ValueError(f"unknown key {key!r}; {suggestion(str(key), known)}")
        return values

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_truth_as_number(cls, value: Any, validate: Any) -> Any:
        checked = validate(value.item() if isinstance(value, np.generic) else value)
        if isinstance(value, bool) and not isinstance(checked, bool):
            raise ValueError("must be a number, not true or false")
        return checked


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
            step = name if isinstance(name, str) and name.strip() else step + 1
        path.append(str(step))
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "is missing"
    elif error["type"] in ("tuple_type", "model_type"):
        kind = "a list" if error["type"] == "tuple_type" else "a table"
        cause = f"must be {kind}, not {error['input']!r}"
    else:
        cause = f"{error['msg'].replace('Input should', 'must')} (got {error['input']!r})"
    return f"{'.'.join(path)}: {cause}" if path else cause
