"""Dotted keys such as `tiers.macro.power_dbm`, applied to a scenario's raw tables."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from hetgame.errors import InputError, suggestion
from hetgame.scenario.base import shown

Overrides = Mapping[str, Any] | Iterable[str]

_UNIT_PAIRS = (("sir_threshold", "sir_threshold_db"), ("power_dbm", "power_w"))
_DEEPEST = 32  # levels of lists and tables; no key takes more than five


def parse_value(text: str) -> Any:
    """Read a TOML value; a bare word is text, and so is whatever else cannot be read.

    >>> parse_value("[1, 2.5]"), parse_value("true"), parse_value("uma")
    ([1, 2.5], True, 'uma')
    """
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):  # bad TOML, too many digits, or too many brackets
        return text.strip()


def apply_overrides(tables: dict[str, Any], overrides: Overrides) -> dict[str, Any]:
    """A copy of `tables` changed by a mapping or by "KEY=VALUE" texts. None removes a key.

    >>> apply_overrides({"tiers": [{"name": "pico", "power_w": 1}]}, ["tiers.pico.power_dbm=33"])
    {'tiers': [{'name': 'pico', 'power_dbm': 33}]}
    """
    tables = {key: _copied(value, key) for key, value in tables.items()}
    if isinstance(overrides, str) or not isinstance(overrides, Iterable):
        overrides = [overrides]
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_split, overrides)
    for key, value in pairs:
        if not isinstance(key, str):
            raise InputError(f"overrides: a key is a text such as 'area.side_km', not {shown(key)}")
        table, last = _locate(tables, key)
        spellings = next((pair for pair in _UNIT_PAIRS if last in pair), ())
        for spelling in spellings:
            table.pop(spelling, None)
        assumed = table.get("placeholders")
        if isinstance(assumed, dict):  # the key is set now
            table["placeholders"] = {
                k: v for k, v in assumed.items() if k not in (last, *spellings)
            }
        if value is None:
            table.pop(last, None)
        else:
            table[last] = _copied(value, key)
    return tables


def quantity(tables: dict[str, Any], key: str) -> tuple[int, str]:
    """A mark that keys share if they set one quantity, in any unit and by name or position."""
    table, last = _locate(tables, key)
    return id(table), next((pair[0] for pair in _UNIT_PAIRS if last in pair), last)


def _split(setting: str) -> tuple[str, Any]:
    if not isinstance(setting, str):
        raise InputError(f"overrides: give a mapping or texts KEY=VALUE, not {shown(setting)}")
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
            named = {row["name"]: row for row in rows if isinstance(row.get("name"), str)}
            table = (numbered | named).get(label)
            if table is None:
                hint = suggestion(label, named or numbered)
                raise InputError(f"{key}: {step} has no entry {label!r}; {hint}")
        if not isinstance(table, dict):
            raise InputError(f"{key}: {step} is a value, not a table")
    return table, rest


def _copied(value: Any, key: str, depth: int = 0) -> Any:
    """A copy of the tables and lists under a key, which shares a user's own objects."""
    if depth > _DEEPEST:
        raise InputError(f"{key}: its lists or tables are nested more than {_DEEPEST} deep")
    if isinstance(value, dict):
        return {name: _copied(item, key, depth + 1) for name, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_copied(item, key, depth + 1) for item in value)
    return value
