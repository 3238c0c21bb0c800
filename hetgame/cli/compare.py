"""`hetgame compare`."""

from typing import Annotated

import typer

import hetgame
from hetgame.cli import options, work
from hetgame.options import DESIGN_OPTIONS, SIMULATION_OPTIONS

_SHARED = {name: option for name, option in DESIGN_OPTIONS.items() if name != "method"}


@options.taking(_SHARED, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    method: Annotated[
        list[str] | None, typer.Option(help="Set this method beside max power. Repeatable.")
    ] = None,
) -> None:
    """Put the methods side by side, on the same drops."""
    from hetgame.cli.job import Job, sections

    work.check_folder(out)
    job = Job(scenario, settings, given)
    usual: tuple[str, ...] = (
        "ssaua",
        "fixed",
    )  # the second joins in if the scenario has any key that it reads
    usual += (job.options["method"],)
    job.will(simulates=True, methods=("max-power", *(method or usual)))
    with work.progress_bar("Simulating") as progress:
        result = hetgame.compare(job.scenario, methods=method, progress=progress, **given)
    job.show(result, sections.comparison_section(result), as_json, out)
