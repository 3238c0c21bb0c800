"""`hetgame init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli import help_pages, options
from hetgame.cli.help_pages import examples
from hetgame.errors import InputError
from hetgame.files import check_writable, visible, write_files

EXAMPLES = examples(
    ("The paper's network, in scenario.toml.", "hetgame init"),
    ("A city on a 3GPP radio, in a file of your choice.", "hetgame init city.toml --from urban"),
)

_USUAL = Path("scenario.toml")


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The file to write, or the built-in to start from."),
    ] = _USUAL,
    out: Annotated[Path | None, options.output("The same as FILE.", metavar="FILE")] = None,
    source: Annotated[
        str,
        typer.Option(
            "--from",
            metavar="NAME",
            rich_help_panel=help_pages.SCENARIO,
            help=f"The built-in: {options.BUILT_INS}.",
        ),
    ] = "paper",
    force: Annotated[bool, options.output("Replace an existing file.", "--force")] = False,
) -> None:
    """Write a commented scenario to edit, by default the paper's network."""
    from hetgame.scenario import BUILT_IN, built_in_text

    if str(file) in BUILT_IN:  # such a file would be hidden by the built-in of that name
        source = str(file)
        file = _USUAL
    if out and file not in (_USUAL, out):
        options.warn([f"{file} has no effect. It counts only without --out."])
    file = out or file
    check_writable(file)
    if file.exists() and not force:
        raise InputError(f"{file}: exists already; name another file, or replace it with --force")
    write_files({file: built_in_text(source)})
    print(visible(f"Wrote {file}. Edit it, then: hetgame run {shlex.quote(str(file))}"))
