"""How a command shows its result: as JSON, as one screen, or with every table."""

from pathlib import Path

from rich.console import Console

from hetgame.cli.options import tell, warn
from hetgame.report.blocks import Report, View, messages_in
from hetgame.report.kinds import report_of
from hetgame.report.render.terminal import print_blocks
from hetgame.results import Result, code_of

IGNORED = "ignored"
"""The code of a warning on a setting without effect. It is given before the work, and not again."""


def show(
    result: Result, as_json: bool, verbose: bool = False, report: Report | None = None
) -> None:
    """Print a result and then its warnings. A `report` may stand in for the result's own."""
    if as_json:
        print(result.to_json(), flush=True)
        messages = list(getattr(result, "warnings", ()))
        if verbose:
            warn(["--verbose has no effect. It counts only without --json."])
    else:
        report = report or report_of(result)
        assert report is not None
        view: View = "short" if report.has_summary and not verbose else "full"
        blocks = report.shown(view)
        console = Console()
        print_blocks(console, blocks)
        if view == "short":
            console.print("--verbose prints every table.", style="dim", highlight=False)
        messages = messages_in(blocks)
    warn(message for message in messages if code_of(message) != IGNORED)


def say_written(page: Path) -> None:
    """Say where a report is."""
    tell(f"Wrote {page}, with its figures and data beside it.")
