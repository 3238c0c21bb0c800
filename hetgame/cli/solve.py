"""`hetgame solve`."""

from contextlib import suppress

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.errors import InputError
from hetgame.options import DESIGN_OPTIONS

EXAMPLES = examples(
    ("The paper's design for a denser crowd.", "hetgame solve --set user_density_per_km2=500"),
    ("A proportionally fair design, for a script to read.", "hetgame solve --method fair --json"),
)

_CHECK_USERS = 200_000  # over all drops of the check, which then takes about a second
_MOST_USERS = 1_000_000  # in its one drop, where drops are large


@options.taking(DESIGN_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: options.OutOption = None,
) -> None:
    """Show the operator's design: spectrum, bias and surcharges."""
    from hetgame.cli.job import Job
    from hetgame.report.folder import write_data

    job = Job(scenario, settings, given)
    job.check_out("solve", out)
    checks = not job.scenario.is_poisson and not job.scenario.beyond_formulas
    fits = job.scenario.outgrows_sps
    job.will(shows_design=True, simulates=checks, fits=fits)
    design = job.design()
    doubts = _formula_error(design, job.options["seed"]) if checks else []
    result = job.noted(design)
    report = None
    if fits:
        from hetgame.cli.surcharges import with_fitted_surcharges  # it brings in Mesa

        fitted, report = with_fitted_surcharges(design, job.options["seed"])
        result = job.noted(fitted)
    output.show(result, as_json, verbose, report)
    options.warn(doubts)
    if out is not None:
        write_data(result, out, job.scenario)


def _formula_error(design: "hetgame.Design", seed: int) -> list[str]:
    """On a layout that is not Poisson, how far off a short simulation finds the formulas."""
    from hetgame.evaluate.cautions import formula_error
    from hetgame.evaluate.simulation import simulate  # it brings in Numba

    users = design.scenario.mean_users
    drops = max(1, min(30, int(_CHECK_USERS / (users + 1))))
    if users <= _MOST_USERS:
        with suppress(InputError):  # too many stations, or no users
            checked = simulate(design.scenario, design=design, drops=drops, seed=seed)
            return list(formula_error(design, checked.mean_rate_mbps, drops))
    return ["No quick check of the formulas is possible at this size; try hetgame simulate."]
