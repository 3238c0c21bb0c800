"""Options that several commands share, and their way of speaking on standard error."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from hetgame.cli import help_pages
from hetgame.files import visible
from hetgame.options import ASSOCIATION, DESIGN_OPTIONS, GAME_OPTIONS, METHOD, Option
from hetgame.results import Note

BUILT_INS = "paper, urban, urban-traffic, 3gpp-uma or 3gpp-umi"  # scenario/ is slow to import
ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help=f"A TOML file, or a built-in: {BUILT_INS}.")
]
ScenariosArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="SCENARIO...", help=f"TOML files, or built-ins: {BUILT_INS}."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key: tiers.macro.power_dbm=49. Repeatable.",
        rich_help_panel=help_pages.SCENARIO,
    ),
]


def output(meaning: str, *flags: str, metavar: str | None = None) -> Any:
    """An option that stands in the help's group on output."""
    return typer.Option(*flags, help=meaning, metavar=metavar, rich_help_panel=help_pages.OUTPUT)


def methods(meaning: str) -> Any:
    """A `--method` that may be repeated. The names take the place of {} in its `meaning`."""
    words = meaning.format(", ".join(METHOD.choices))
    return typer.Option(metavar="NAME", help=words, rich_help_panel=help_pages.DESIGN)


def beside_the_repeatable(table: Mapping[str, Option[Any]]) -> dict[str, Option[Any]]:
    """The design's options and a table's, for a command that repeats two of them by itself."""
    every = {**DESIGN_OPTIONS, **table}
    return {name: option for name, option in every.items() if option not in (METHOD, ASSOCIATION)}


AssociationsOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help=f"{ASSOCIATION.help} Repeat it to compare.",
        rich_help_panel=help_pages.SIMULATION,
    ),
]
JsonOption = Annotated[bool, output("Print one JSON object, not tables.", "--json")]
VerboseOption = Annotated[
    bool, output("Print every table, not only the answer.", "--verbose", "-v")
]
OutOption = Annotated[Path | None, output("A folder to write result.json to.", metavar="FOLDER")]
FormatOption = Annotated[
    list[str] | None,
    output("Write the figures in this format too. Repeatable.", "--format", metavar="pdf|svg"),
]
Given = dict[str, Any]
"""The options of `hetgame.options` that stand on the command line, by name."""
Command = Callable[..., None]
_PLACEHOLDERS = {str: "NAME", int: "N", float: "X"}


def taking(*tables: Mapping[str, Option[Any]]) -> Callable[[Command], Command]:
    """Give a command a flag for each option of some tables. It gets them as `given`, checked."""
    taken = {name: option for table in tables for name, option in table.items()}

    def with_flags(command: Command) -> Command:
        def run(context: typer.Context, **values: Any) -> None:
            given = {}
            for name, option in taken.items():
                value = values.pop(name)
                if name == "start":
                    value = _numbers_or_name(value)
                source = context.get_parameter_source(name)
                if source and source.name != "DEFAULT":
                    given[name] = option.check(value)
            command(given, **values)

        _, *own = inspect.signature(command).parameters.values()
        context = inspect.signature(run).parameters["context"]
        parameters = [context, *own, *map(_flag, taken.values())]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__doc__ = command.__doc__
        return run

    return with_flags


def _group_of(option: Option[Any]) -> str:
    if option.name == "seed":  # it also draws the drops and orders the moves
        return help_pages.SCENARIO
    if option.name in DESIGN_OPTIONS:
        return help_pages.DESIGN
    return help_pages.GAME if option.name in GAME_OPTIONS else help_pages.SIMULATION


def _flag(option: Option[Any]) -> inspect.Parameter:
    kind: Any = option.kind | None if option.default is None else option.kind
    shown = typer.Option(
        option.flag,
        help=option.help,
        metavar=_PLACEHOLDERS[option.kind],
        rich_help_panel=_group_of(option),
    )
    flag = Annotated[kind, shown]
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
    """Write each distinct warning or note to standard error."""
    for warning in dict.fromkeys(warnings):
        kind = "Note" if isinstance(warning, Note) else "Warning"
        tell(f"{kind}: {warning}")
