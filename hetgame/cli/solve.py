"""`hetgame solve`."""

from hetgame.cli.options import (
    JsonOption,
    MethodOption,
    ObjectiveOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    warn,
)
from hetgame.results import DEFAULT_SEED


def command(
    scenario: ScenarioArgument = "paper",
    settings: SetOption = None,
    method: MethodOption = "ssaua",
    objective: ObjectiveOption = "mean",
    seed: SeedOption = DEFAULT_SEED,
    as_json: JsonOption = False,
) -> None:
    """Show the operator's design: spectrum, bias and surcharges."""
    from hetgame.design import solve
    from hetgame.scenario import load_scenario

    design = solve(load_scenario(scenario, settings), method, objective=objective, seed=seed)
    warn(design.warnings)
    if as_json:
        print(design.to_json())
    else:
        from rich.console import Console

        from hetgame.report.tables import print_design

        print_design(Console(), design)
