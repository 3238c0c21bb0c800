"""`hetgame run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hetgame.cli import options, work
from hetgame.cli.help_pages import examples
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS, SIMULATION_OPTIONS
from hetgame.results import Note

if TYPE_CHECKING:
    from hetgame.cli.job import Job
    from hetgame.design import Design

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
    job.will(plays=True, simulates=True, shows_design=True)
    design = job.design()

    # Only now, so that a bad scenario is refused without waiting for these imports.
    from hetgame.radio.memory import require_memory

    require_memory(design.scenario, with_users=True)
    if design.scenario.sites is None:
        _run(job, design, as_json, verbose, out, formats or [])
    else:
        from hetgame.cli import planning

        planning.run(job, design, as_json, verbose, out, formats or [])
    options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")


def _run(
    job: "Job", design: "Design", as_json: bool, verbose: bool, out: Path, formats: list[str]
) -> None:
    """The run of a network in the simulated square."""
    from hetgame.report.content.answers import run_answer
    from hetgame.report.run import Run, write_report

    again = work.command_line(["run", "scenario.toml"], job.counting_options())
    game = job.play(design)
    if design.method == "max-power" or len(design.tiers) == 1:  # the baseline would be the same
        run = Run(job.noted(design), game, job.simulate(design), again)
    else:
        run = Run.of(job.noted(design), game, job.beside_max_power(design), again)
    warnings = [warning for warning in run.warnings if warning not in job.ignored]
    if not (verbose or as_json):  # the game's notes are on tables that the answer leaves out
        notes = {each for each in game.warnings if isinstance(each, Note)}
        warnings = [each for each in warnings if each not in notes - set(run.simulation.warnings)]
    work.show(run, warnings, run.sections, as_json, answer=run_answer(run), verbose=verbose)
    write_report(run, out, formats)
