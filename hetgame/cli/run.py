"""`hetgame run`."""

from pathlib import Path
from typing import Annotated

from hetgame.cli import options, work
from hetgame.cli.help_pages import examples
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS, SIMULATION_OPTIONS

EXAMPLES = examples(
    ("The paper's network, with a report in the folder results.", "hetgame run"),
    (
        "A city on a 3GPP radio, with figures for a paper.",
        "hetgame run urban --out city --format pdf",
    ),
)

_FILES = ("report.html", work.RESULT_FILE, "rounds.csv", "map.png", "convergence.png", "rates.png")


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
    from hetgame.cli.job import Job, answers

    work.check_folder(out, (*_FILES, *work.DROP_FILES))
    work.check_formats(formats, out)
    job = Job(scenario, settings, given)
    job.will(plays=True, simulates=True, shows_design=True)
    design = job.design()

    # Only now, so that a bad scenario is refused without waiting for these imports.
    from hetgame.evaluate.differences import Difference
    from hetgame.radio.memory import require_memory
    from hetgame.report.run import Run, write_report

    require_memory(design.scenario, with_users=True)
    again = work.command_line(["run", "scenario.toml"], job.counting_options())
    game = job.play(design)
    if design.method == "max-power" or len(design.tiers) == 1:  # the baseline would be the same
        run = Run(job.noted(design), game, job.simulate(design), again)
    else:
        baseline, own = job.beside_max_power(design).methods
        run = Run(
            job.noted(design),
            game,
            own.as_simulation(),
            again,
            baseline=baseline.as_simulation(),
            gain=Difference(own.difference_mbps, own.difference_ci95_mbps),
        )
    warnings = [warning for warning in run.warnings if warning not in job.ignored]
    answer = answers.run_answer(run)
    work.show(run, warnings, run.sections, as_json, answer=answer, verbose=verbose)
    write_report(run, out, formats or ())
    options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")
