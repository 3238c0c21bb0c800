"""`hetgame init`."""

from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli import options, work
from hetgame.errors import InputError
from hetgame.files import write_files

_USUAL = Path("scenario.toml")


def command(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = _USUAL,
    out: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a commented scenario to edit: the paper's network."""
    from hetgame.scenario import built_in_text

    if out and file not in (_USUAL, out):
        options.warn([f"{file} has no effect. It counts only without --out."])
    work.check_writable(file := out or file)
    if file.exists() and not force:
        raise InputError(f"{file}: exists already; name another file, or replace it with --force")
    write_files({file: built_in_text()})
    print(f"Wrote {file}. Edit it, then: hetgame run {file}")
