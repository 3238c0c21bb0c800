"""`hetgame run`."""

from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli import options, work
from hetgame.options import OPTIONS

_FILES = ("report.html", work.RESULT_FILE, "rounds.csv", "map.png", "convergence.png", "rates.png")


@options.taking(OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: Annotated[Path, typer.Option(help="The folder for the report.")] = Path("results"),
    formats: options.FormatOption = None,
) -> None:
    """Design the network, play the game, simulate, and write a report."""
    from hetgame.cli.job import Job

    work.check_folder(out, (*_FILES, *work.DROP_FILES))
    work.check_formats(formats, out)
    job = Job(scenario, settings, given)
    job.will(plays=True, simulates=True, shows_design=True)
    design = job.design()

    # Only now, so that a bad scenario is refused without waiting for these imports.
    from hetgame.radio.memory import require_memory
    from hetgame.report.run import Run, write_report

    require_memory(design.scenario, with_users=True)
    again = work.command_line(["run", "scenario.toml"], job.counting_options())
    game, (simulation, baseline) = job.play(design), job.simulate_beside_max_power(design)
    run = Run(job.noted(design), game, simulation, again, baseline=baseline)
    work.show(run, [w for w in run.warnings if w not in job.ignored], run.sections, as_json)
    write_report(run, out, formats or ())
    options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")
