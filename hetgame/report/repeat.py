"""What it takes to get a result again: a command, and the scenarios that it names."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from hetgame.options import OPTIONS
from hetgame.scenario import Scenario

ONE_SCENARIO = "scenario.toml"


def command_line(words: list[str], chosen: Mapping[str, Any]) -> str:
    """A command with the flags of some options of `hetgame.options`. A tuple repeats its flag."""
    for name, values in sorted(chosen.items()):
        for value in values if isinstance(values, tuple) else [values]:
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            words = [*words, OPTIONS[name].flag, text]
    return shlex.join(["hetgame", *words])


def numbered(scenarios: Iterable[Scenario]) -> dict[str, Scenario]:
    """Several scenarios, by the names that a report gives their files."""
    return {f"scenario{number}.toml": each for number, each in enumerate(scenarios, 1)}


def scenarios_of(rows: Iterable[Any]) -> dict[str, Scenario]:
    """The same for the rows of a comparison or a capacity, of which several may share one."""
    return numbered({row.scenario: row.design.scenario.written for row in rows}.values())


def command_of_several(
    command: str, scenarios: Iterable[Scenario], methods: Iterable[str], given: Mapping[str, Any]
) -> str:
    """The line of a command that takes several scenarios and methods."""
    flags = [word for name in methods for word in ("--method", name)]
    return command_line([command, *numbered(scenarios), *flags], given)
