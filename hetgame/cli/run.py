"""`hetgame run`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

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
) -> None:
    """Design the network, play the game, simulate, and write a report."""
    from hetgame.cli.job import Job

    work.check_folder(out, _FILES)
    job = Job(scenario, settings, given)
    job.will(plays=True, simulates=True, shows_design=True)
    design = job.design()

    # Only now, so that a bad scenario is refused without waiting for these imports.
    from hetgame.radio.memory import require_memory
    from hetgame.report.page import Run, write_report

    require_memory(design.scenario, with_users=True)
    again = _command_line(job.counting_options())
    run = Run(job.noted(design), job.play(design), job.simulate(design), again)
    work.show(run, [w for w in run.warnings if w not in job.ignored], run.sections, as_json)
    write_report(run, out)
    options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")


def _command_line(chosen: dict[str, Any]) -> str:
    """The command that gives this result again, from the scenario as it was after --set."""
    words = ["hetgame", "run", "scenario.toml"]
    for name, value in sorted(chosen.items()):
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        words += [OPTIONS[name].flag, text]
    return shlex.join(words)
