"""`hetgame run`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS, SIMULATION_OPTIONS

EXAMPLES = examples(
    ("The paper's network, with a report in the folder results.", "hetgame run"),
    (
        "A city on a 3GPP radio, with figures for a paper.",
        "hetgame run urban --out city --format pdf",
    ),
    ("A planner's report on real sites.", "hetgame run town.toml --target-mbps 5"),
)


@options.taking(DESIGN_OPTIONS, GAME_OPTIONS, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[Path, options.output("The folder for the report.", metavar="FOLDER")] = Path(
        "results"
    ),
    formats: options.FormatOption = None,
) -> None:
    """Design the network, play the game, simulate, and write a report."""
    from hetgame.cli.job import Job

    job = Job(scenario, settings, given)
    job.check_out("run", out, formats)
    job.will(plays=True, simulates=True, assesses=True, shows_design=True)
    with progress_bar("Running") as progress:
        result = hetgame.run(job.scenario, progress=progress, **given)
    result = replace(result, design=job.noted(result.design))
    output.show(result, as_json, verbose)
    output.say_written(hetgame.write_report(result, out, formats or ()))
