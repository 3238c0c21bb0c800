"""`hetgame simulate`."""

from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options
from hetgame.cli.help_pages import examples
from hetgame.options import DESIGN_OPTIONS, SIMULATION_OPTIONS

EXAMPLES = examples(
    ("The rates under the paper's design.", "hetgame simulate"),
    (
        "The rates without a bias, and one drop's cells and users as CSV.",
        "hetgame simulate urban --method max-power --drops 20 --out drop",
    ),
)


@options.taking(DESIGN_OPTIONS, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[
        Path | None,
        options.output("A folder for the result, and a drop's cells and users.", metavar="FOLDER"),
    ] = None,
) -> None:
    """Measure the rates that users get under a design, by Monte Carlo."""
    from hetgame.cli.job import Job, answers, sections

    job = Job(scenario, settings, given)
    job.check_out("simulate", out)
    job.will(simulates=True)
    design = job.design()
    result = job.simulate(design)
    warnings: list[str] = []
    files = None
    if out is not None:
        from hetgame.report.exports import export_files, export_notes  # it brings in pandas

        state = hetgame.snapshot(design.scenario, design=design, seed=result.seed)
        warnings = list(export_notes(state))
        files = export_files(state)
    answer = answers.simulation_answer(result)
    section = sections.simulation_section(result)
    job.show(result, answer, section, as_json, verbose, out, warnings, files)
