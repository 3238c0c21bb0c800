"""`hetgame run`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli import options, work
from hetgame.results import DEFAULT_SEED


def command(
    context: typer.Context,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    method: options.MethodOption = "ssaua",
    objective: options.ObjectiveOption = "mean",
    seed: options.SeedOption = DEFAULT_SEED,
    as_json: options.JsonOption = False,
    out: Annotated[Path, typer.Option(help="The folder for the report.")] = Path("results"),
    drops: work.Drops = 100,
    agents: work.Agents = None,
    max_rounds: work.MaxRounds = None,
    pricing: work.Pricing = "sps",
    game: work.Game = "average",
    dynamics: work.Dynamics = "sequential",
    start: work.Start = "max-power",
    step: work.Step = None,
    temperature: work.Temperature = None,
    redesign_delay: work.Delay = 0,
) -> None:
    """Design the network, play the game, simulate, and write a report."""

    work.check_folder(out)
    design = work.make_design(scenario, settings, method, objective, seed)

    # Only now, so that a bad scenario is refused without waiting for these imports.
    from hetgame.evaluate import simulate
    from hetgame.radio.memory import require_memory
    from hetgame.report.page import Run, write_report

    require_memory(design.scenario, with_users=True)
    played = work.play_game(design, context.params)
    with work.progress_bar("Simulating") as progress:
        simulation = simulate(
            design.scenario, design=design, drops=drops, seed=seed, progress=progress
        )
    run = Run(design, played, simulation, _command_line(context))
    work.show(run, run.warnings, run.sections, as_json)
    write_report(run, out)
    options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")


def _command_line(context: typer.Context) -> str:
    """The command that gives this result again, from the scenario as it was after --set."""
    words = ["hetgame", "run", "scenario.toml"]
    for name, value in sorted(context.params.items()):
        if value is not None and name not in ("scenario", "settings", "as_json", "out"):
            words += [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join(words)
