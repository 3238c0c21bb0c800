"""The command line. Each command imports its heavy parts only when it runs."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from hetgame import __version__
from hetgame.cli.options import tell, warn
from hetgame.errors import InputError

COMMANDS = ("run", "solve", "play", "simulate", "compare", "sweep", "init", "sites", "viz")

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _name in COMMANDS:
    app.command(_name)(import_module(f"hetgame.cli.{_name}").command)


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
