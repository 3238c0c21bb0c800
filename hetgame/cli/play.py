"""`hetgame play`."""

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
    out: work.Out = None,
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
    """Let selfish users choose their bias, and say where they settle."""
    from hetgame.report.sections import game_section

    work.check_folder(out)
    design = work.make_design(scenario, settings, method, objective, seed)
    result = work.play_game(design, context.params)
    work.show(result, result.warnings, [game_section(result)], as_json, out)
