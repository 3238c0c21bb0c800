"""`hetgame simulate`."""

from pathlib import Path
from typing import Annotated

import typer

import hetgame
from hetgame.cli import options, work
from hetgame.options import DESIGN_OPTIONS, SIMULATION_OPTIONS


@options.taking(DESIGN_OPTIONS, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the result, and a drop's cells and users.")
    ] = None,
) -> None:
    """Check a design by Monte Carlo."""
    from hetgame.cli.job import Job, sections

    work.check_folder(out, (work.RESULT_FILE, *work.DROP_FILES))
    job = Job(scenario, settings, given)
    job.will(simulates=True)
    result = job.simulate(design := job.design())
    warnings: list[str] = []
    files = None
    if out is not None:
        from hetgame.report.exports import export_files, export_notes  # it brings in pandas

        state = hetgame.snapshot(design.scenario, design=design, seed=result.seed)
        warnings, files = list(export_notes(state)), export_files(state)
    job.show(result, sections.simulation_section(result), as_json, out, warnings, files)
