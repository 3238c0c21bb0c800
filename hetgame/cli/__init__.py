"""The command line.

Each name in `COMMANDS` is a module with a `command` and its `EXAMPLES`. A command imports its heavy
parts only when it runs.
"""

import atexit
import gc
import sys
import warnings
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from hetgame import __version__
from hetgame.cli.help_pages import CommandHelp, MainHelp, examples
from hetgame.cli.options import Command, tell, warn
from hetgame.errors import InputError

COMMANDS = (
    "run",
    "solve",
    "play",
    "simulate",
    "compare",
    "capacity",
    "improve",
    "sweep",
    "init",
    "sites",
    "calibrate",
    "viz",
)

EXAMPLES = examples(
    ("Design the paper's network, let its users play, and write a report.", "hetgame run"),
    (
        "Turn a list of sites into a scenario of its busy hour, for hetgame run.",
        "hetgame sites masts.csv --subscribers 50000 --out town.toml",
    ),
    ("See a command's own examples and options.", "hetgame simulate --help"),
)

app = typer.Typer(
    cls=MainHelp,
    epilog=EXAMPLES,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _with_its_own_errors(command: Command) -> Command:
    """Typer takes any EOFError for the end of a user's typing, and would say only "Aborted."."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except EOFError as error:
            raise RuntimeError(f"a file or a stream ended too early: {error}") from error

    return run


for _name in COMMANDS:
    _module = import_module(f"hetgame.cli.{_name}")
    app.command(_name, cls=CommandHelp, epilog=_module.EXAMPLES)(
        _with_its_own_errors(_module.command)
    )


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hetgame {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Design a multi-tier cellular network, let selfish users play it, and simulate it."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input ends with a message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console lacks μ and ρ
    if arguments is None:  # the process is ours: spare its exit a collection of all objects
        atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            app(arguments, prog_name="hetgame")
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
