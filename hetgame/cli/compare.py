"""`hetgame compare`."""

from typing import Annotated

import typer

from hetgame.cli import options, work
from hetgame.results import DEFAULT_SEED


def command(
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    method: Annotated[
        list[str] | None, typer.Option(help="Set this method beside max power. Repeatable.")
    ] = None,
    objective: options.ObjectiveOption = "mean",
    seed: options.SeedOption = DEFAULT_SEED,
    as_json: options.JsonOption = False,
    out: work.Out = None,
    drops: work.Drops = 100,
) -> None:
    """Put the methods side by side, on the same drops."""
    from hetgame import compare, load_scenario
    from hetgame.report.sections import comparison_section

    work.check_folder(out)
    network = load_scenario(scenario, settings)
    with work.progress_bar("Simulating") as progress:
        result = compare(
            network, methods=method, objective=objective, drops=drops, seed=seed, progress=progress
        )
    work.show(result, result.warnings, [comparison_section(result)], as_json, out)
