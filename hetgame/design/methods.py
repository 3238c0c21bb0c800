"""`solve`: from a scenario and a method's name to a design."""

from dataclasses import replace

from hetgame.design.baselines import fixed, max_power
from hetgame.design.exact import exact
from hetgame.design.fair import fair
from hetgame.design.result import Design
from hetgame.design.ssaua import ssaua
from hetgame.errors import InputError, require_choice, require_count
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import Scenario

_ANALYTIC = {"ssaua": ssaua, "exact": exact, "fair": fair, "max-power": max_power, "fixed": fixed}
METHODS = (*_ANALYTIC, "tuned")
OBJECTIVES = ("mean", "fair")


def solve(
    scenario: Scenario, method: str = "ssaua", *, objective: str = "mean", seed: int = DEFAULT_SEED
) -> Design:
    """The operator's spectrum split, bias and surcharges. `objective` and `seed` serve "tuned"."""
    require_choice("method", method, METHODS)
    require_choice("objective", objective, OBJECTIVES)
    if method != "tuned" and objective != "mean":
        raise InputError(f"objective: only the method 'tuned' takes one, and this is {method!r}")
    # Site files and tuning need heavy imports, which the analytic methods do not pay for.
    notes: tuple[str, ...] = ()
    if scenario.sites is not None:
        from hetgame.radio.sites import measured, site_layout
        from hetgame.radio.sites.layout import unused_keys

        given, scenario = scenario, measured(scenario)
        notes = (*site_layout(scenario).notes, *unused_keys(given, scenario))
    if method == "tuned":
        from hetgame.design.tuned import tuned

        design = tuned(scenario, objective, require_count("seed", seed, minimum=0))
    else:
        design = _ANALYTIC[method](scenario)
    return replace(design, warnings=(*notes, *design.warnings))
