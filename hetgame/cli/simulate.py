"""`hetgame simulate`."""

from hetgame.cli import options, work
from hetgame.results import DEFAULT_SEED


def command(
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    method: options.MethodOption = "ssaua",
    objective: options.ObjectiveOption = "mean",
    seed: options.SeedOption = DEFAULT_SEED,
    as_json: options.JsonOption = False,
    out: work.Out = None,
    drops: work.Drops = 100,
) -> None:
    """Check a design by Monte Carlo."""
    from hetgame import simulate
    from hetgame.report.sections import simulation_section

    work.check_folder(out)
    design = work.make_design(scenario, settings, method, objective, seed)
    with work.progress_bar("Simulating") as progress:
        result = simulate(design.scenario, design=design, drops=drops, seed=seed, progress=progress)
    warnings = (*design.warnings, *result.warnings)
    work.show(result, warnings, [simulation_section(result)], as_json, out)
