"""Scenario files and the built-in scenarios."""

import os
import re
import tomllib
import unicodedata
from importlib.resources import files
from pathlib import Path
from typing import Any

from hetgame.errors import InputError, require_choice
from hetgame.files import read_text
from hetgame.scenario.base import can_name_a_file, shown
from hetgame.scenario.network import Scenario
from hetgame.scenario.overrides import Overrides, apply_overrides
from hetgame.scenario.sites import Sites

BUILT_IN = ("paper", "urban", "urban-traffic", "3gpp-uma", "3gpp-umi")
ScenarioSource = Scenario | str | os.PathLike[str]
"""A scenario, the name of a built-in one, or the path of a file."""


def built_in_text(name: str = "paper") -> str:
    """The commented TOML of the built-in scenario of that `name`.

    >>> "[[tiers]]" in built_in_text("urban")
    True
    """
    require_choice("built-in scenario", name, BUILT_IN)
    return files("hetgame.scenario").joinpath(f"{name}.toml").read_text(encoding="utf-8")


def load_scenario(
    source: str | os.PathLike[str] = "paper", overrides: Overrides | None = None
) -> Scenario:
    """Read a scenario, change it, and validate it once.

    `source` is the path of a TOML file, or a built-in name: "paper", "urban", "urban-traffic",
    "3gpp-uma" or "3gpp-umi". `overrides` gives new values by dotted key, as a mapping or as the
    texts "KEY=VALUE" that `--set` takes. A tier goes by its name or its number from 1, and None
    removes a key. Paths in the file are relative to the file, and those in `overrides` to the
    working folder.

    >>> load_scenario("paper", {"tiers.macro.power_dbm": 49}).tiers[0].power_dbm
    49.0
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"scenario: give a Scenario, a built-in name or a file's path, not {shown(source)}"
        )
    if not can_name_a_file(source):
        raise InputError(f"scenario: {shown(source)} has a character that no file's name can have")
    path = Path(source)
    try:
        text = built_in_text(str(source)) if source in BUILT_IN else read_text(path)
    except FileNotFoundError:
        raise InputError(
            f"{source}: no such scenario file, and no built-in scenario ({', '.join(BUILT_IN)})"
        ) from None
    except OSError as error:
        raise InputError(f"{source}: cannot read the scenario: {error.strerror}") from None
    try:
        tables = _anchor_paths(_parse(text), path.parent)
        scenario = Scenario(**_anchor_paths(apply_overrides(tables, overrides or {}), Path()))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if source not in BUILT_IN:
        scenario._source_file = Path(os.path.realpath(path))
    return scenario


def as_scenario(source: ScenarioSource) -> Scenario:
    """A scenario as it is, or else the one that a name or a path stands for.

    >>> as_scenario("paper").names
    ('macro', 'pico', 'femto')
    """
    return source if isinstance(source, Scenario) else load_scenario(source)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}{_what_stands_there(text, str(error))}") from None
    except ValueError:  # Python converts no more than some thousands of digits
        raise InputError(_too_long(text, r"[\d_]{1000}", "a number has too many digits")) from None
    except RecursionError:
        cause = "lists or tables are nested too deeply"
        raise InputError(_too_long(text, r"(?:[\[{][^\[\]{}]*){30}", cause)) from None


def _what_stands_there(text: str, message: str) -> str:
    """The line that the parser's message names, and its character if the eye would miss that."""
    place = re.search(r"at line (\d+), column (\d+)", message)
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    quoted = f": {line.strip()[:80]!r}" if line.strip() else ""
    character = line[int(place[2]) - 1 :][:1]
    if character.isascii():
        return quoted
    name = unicodedata.name(character, "special character").lower()
    return f"{quoted}. The character there is {name!r}; use plain spaces, signs and quotes"


def _too_long(text: str, pattern: str, cause: str) -> str:
    """A message for what the parser gives up on without saying where."""
    found = re.search(pattern, text)
    if found is None:
        return f"not valid TOML: {cause}"
    line = text.count("\n", 0, found.start()) + 1
    return f"not valid TOML: {cause} (at line {line})"


def _anchor_paths(tables: dict[str, Any], folder: Path) -> dict[str, Any]:
    sites = tables.get("sites")
    if not isinstance(sites, dict):
        return tables
    for key in Sites.file_keys:
        path = sites.get(key)
        if isinstance(path, str | Path) and can_name_a_file(path):  # validation refuses the rest
            sites[key] = os.path.realpath(folder / os.path.expanduser(path))
    return tables
