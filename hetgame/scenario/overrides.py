"""Dotted keys such as `tiers.macro.power_dbm`, applied to a scenario's raw tables."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from hetgame.errors import InputError, suggestion

Overrides = Mapping[str, Any] | Iterable[str]

_UNIT_PAIRS = (("sir_threshold", "sir_threshold_db"), ("power_dbm", "power_w"))


def parse_value(text: str) -> Any:
    """Read a TOML value; a bare word is text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def apply_overrides(tables: dict[str, Any], overrides: Overrides) -> dict[str, Any]:
    """A copy of `tables` changed by a mapping or by "KEY=VALUE" texts. None removes a key."""
    tables = _copied(tables)
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_split, overrides)
    for key, value in pairs:
        table, last = _locate(tables, key)
        spellings = next((pair for pair in _UNIT_PAIRS if last in pair), ())
        for spelling in spellings:
            table.pop(spelling, None)
        if isinstance(assumed := table.get("placeholders"), dict):  # it is set now
            table["placeholders"] = {
                k: v for k, v in assumed.items() if k not in (last, *spellings)
            }
        if value is None:
            table.pop(last, None)
        else:
            table[last] = _copied(value)
    return tables


def quantity(tables: dict[str, Any], key: str) -> tuple[int, str]:
    """A mark that keys share if they set one quantity, in any unit and by name or position."""
    table, last = _locate(tables, key)
    return id(table), next((pair[0] for pair in _UNIT_PAIRS if last in pair), last)


def _split(setting: str) -> tuple[str, Any]:
    # The search starts past a leading "=" in a tier's name.
    at = next((i for i, c in enumerate(setting) if c == "=" and setting[i - 1 : i] != "."), 0)
    if not setting[:at].strip():
        raise InputError(f"--set {setting}: write KEY=VALUE, such as area.side_km=20")
    return setting[:at].strip(), parse_value(setting[at + 1 :])


def _locate(tables: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """The table that holds a dotted key, and the key's last part."""
    table: Any = tables
    rest = key
    while "." in rest:
        step, rest = rest.split(".", 1)
        table = table.setdefault(step, {})
        if isinstance(table, list | tuple):
            label, _, rest = rest.rpartition(".")
            if not label:
                raise InputError(f"{key}: write {step}.NAME.KEY")
            rows = [row for row in table if isinstance(row, dict)]
            numbered = {str(i): row for i, row in enumerate(rows, 1)}
            named = {str(row["name"]): row for row in rows if "name" in row}
            table = (numbered | named).get(label)
            if table is None:
                hint = suggestion(label, named or numbered)
                raise InputError(f"{key}: {step} has no entry {label!r}; {hint}")
        if not isinstance(table, dict):
            raise InputError(f"{key}: {step} is a value, not a table")
    return table, rest


def _copied(value: Any) -> Any:
    """A copy of the tables and lists, which shares a user's own objects."""
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return type(value)(map(_copied, value)) if type(value) in (list, tuple) else value
