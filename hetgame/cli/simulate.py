"""`hetgame simulate`."""

from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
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
    from hetgame.cli.job import Job
    from hetgame.report.folder import write_data

    job = Job(scenario, settings, given)
    job.check_out("simulate", out)
    job.will(simulates=True)
    design = job.design()
    with progress_bar("Simulating") as progress:
        chosen = job.chosen(SIMULATION_OPTIONS)
        simulation = hetgame.simulate(design.scenario, design=design, progress=progress, **chosen)
    result = job.noted(simulation)
    output.show(result, as_json, verbose)
    if out is not None:
        options.warn(write_data(result, out, job.scenario))
