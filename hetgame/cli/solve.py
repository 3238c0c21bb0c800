"""`hetgame solve`."""

from contextlib import suppress
from typing import TYPE_CHECKING

from hetgame.cli import options, work
from hetgame.errors import InputError
from hetgame.results import DEFAULT_SEED

if TYPE_CHECKING:
    from hetgame.design import Design

_CHECK_USERS = 200_000  # over all drops of the check, which then takes about a second
_MOST_USERS = 1_000_000  # in its one drop, where drops are large


def command(
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    method: options.MethodOption = "ssaua",
    objective: options.ObjectiveOption = "mean",
    seed: options.SeedOption = DEFAULT_SEED,
    as_json: options.JsonOption = False,
    out: work.Out = None,
) -> None:
    """Show the operator's design: spectrum, bias and surcharges."""
    from hetgame.report.sections import design_section

    work.check_folder(out)
    design = work.make_design(scenario, settings, method, objective, seed)
    warnings = [*design.warnings, *_formula_error(design, seed)]
    work.show(design, warnings, [design_section(design)], as_json, out)


def _formula_error(design: "Design", seed: int) -> list[str]:
    """On a layout that is not Poisson, how far off a short simulation finds the formulas."""
    if design.scenario.is_poisson:
        return []
    from hetgame import radio
    from hetgame.evaluate.simulation import formula_error, simulate

    users = radio.mean_users(design.scenario)
    drops = max(1, min(30, int(_CHECK_USERS / (users + 1))))
    if users <= _MOST_USERS:
        with suppress(InputError):  # too many stations, or no users
            checked = simulate(design.scenario, design=design, drops=drops, seed=seed)
            return list(formula_error(design, checked.mean_rate_mbps, drops))
    return ["No quick check of the formulas is possible at this size; try hetgame simulate."]
