"""Options that several commands share, and their way of speaking on standard error."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from hetgame.files import visible

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="[SCENARIO]", help="A TOML file, or the built-in 'paper'.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key: tiers.macro.power_dbm=49. Repeatable."
    ),
]
MethodOption = Annotated[
    str, typer.Option("--method", help="ssaua, exact, fair, max-power, fixed or tuned.")
]
ObjectiveOption = Annotated[
    str, typer.Option("--objective", help="What 'tuned' maximises: mean, or fair (mean log rate).")
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The same seed, the same result.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, not tables.")]


def tell(message: str) -> None:
    """Write to standard error, with control characters made visible."""
    print(visible(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Write each distinct warning to standard error."""
    for warning in dict.fromkeys(warnings):
        tell(f"Warning: {warning}")
