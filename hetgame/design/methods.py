"""`solve`: from a scenario and a method's name to a design."""

from dataclasses import replace

from hetgame.design.baselines import fixed, max_power
from hetgame.design.exact import exact
from hetgame.design.fair import fair
from hetgame.design.result import Design, design_from_bias
from hetgame.design.ssaua import ssaua
from hetgame.design.tuned import tuned
from hetgame.errors import InputError, require_choice, require_count
from hetgame.radio import place
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import ScenarioSource

_ANALYTIC = {"ssaua": ssaua, "exact": exact, "fair": fair, "max-power": max_power, "fixed": fixed}
METHODS = (*_ANALYTIC, "tuned")
OBJECTIVES = ("mean", "fair")


def solve(
    scenario: ScenarioSource,
    method: str = "ssaua",
    *,
    objective: str = "mean",
    seed: int = DEFAULT_SEED,
) -> Design:
    """The operator's spectrum split, bias and surcharges. `objective` and `seed` serve "tuned"."""
    require_choice("method", method, METHODS)
    require_choice("objective", objective, OBJECTIVES)
    if method != "tuned" and objective != "mean":
        raise InputError(f"objective: only the method 'tuned' takes one, and this is {method!r}")
    scenario = place(scenario)
    if method == "tuned":
        design = tuned(scenario, objective, require_count("seed", seed, minimum=0))
    else:
        design = _ANALYTIC[method](scenario)
    return replace(design, warnings=(*scenario.notes, *design.warnings))


def design_on(scenario: ScenarioSource, method: str, design: Design | None, seed: int) -> Design:
    """`method`'s design; or a given one's spectrum and bias, with this scenario's predictions."""
    if design is None:
        return solve(scenario, method, seed=seed)
    if not isinstance(design, Design):
        raise InputError(f"design: give what solve returns, not {design!r:.80}")
    scenario = place(scenario, like=design.scenario)
    if scenario.names != design.scenario.names:
        raise InputError(
            f"design: its tiers {design.scenario.names} are not the scenario's {scenario.names}"
        )
    if scenario == design.scenario and scenario.layout is design.scenario.layout:
        return design
    return design_from_bias(scenario, design.method, design.spectrum_share, design.bias)
