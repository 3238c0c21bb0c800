"""Options that several commands share, and their way of speaking on standard error."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from hetgame.files import visible
from hetgame.options import GAME_OPTIONS, Option

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="[SCENARIO]", help="A TOML file, or a built-in name.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key: tiers.macro.power_dbm=49. Repeatable."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, not tables.")]
OutOption = Annotated[Path | None, typer.Option(help="A folder to write result.json to.")]
FormatOption = Annotated[
    list[str] | None,
    typer.Option("--format", metavar="pdf|svg", help="Write the figures in this format too."),
]
Given = dict[str, Any]
"""The options of `hetgame.options` that stand on the command line, by name."""
Command = Callable[..., None]


def taking(*tables: Mapping[str, Option[Any]]) -> Callable[[Command], Command]:
    """Give a command a flag for each option of some tables. It gets them as `given`, checked."""
    taken = {name: option for table in tables for name, option in table.items()}

    def with_flags(command: Command) -> Command:
        def run(context: typer.Context, **values: Any) -> None:
            given = {}
            for name, option in taken.items():
                value, source = values.pop(name), context.get_parameter_source(name)
                if source and source.name != "DEFAULT":
                    given[name] = option.check(
                        _numbers_or_name(value) if name == "start" else value
                    )
            command(given, **values)

        _, *own = inspect.signature(command).parameters.values()
        context = inspect.signature(run).parameters["context"]
        parameters = [context, *own, *map(_flag, taken.values())]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__doc__ = command.__doc__
        return run

    return with_flags


def _flag(option: Option[Any]) -> inspect.Parameter:
    panel = "The game" if option.name in GAME_OPTIONS else None
    kind: Any = option.kind | None if option.default is None else option.kind
    flag = Annotated[kind, typer.Option(option.flag, help=option.help, rich_help_panel=panel)]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=flag
    )


def _numbers_or_name(text: str) -> str | list[float]:
    try:
        return [float(value) for value in text.split(",")]
    except ValueError:
        return text


def tell(message: str) -> None:
    """Write to standard error, with control characters made visible."""
    print(visible(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Write each distinct warning to standard error."""
    for warning in dict.fromkeys(warnings):
        tell(f"Warning: {warning}")
