"""`solve`: from a scenario and a method's name to a design."""

import numpy as np

from hetgame.design.baselines import fixed, max_power
from hetgame.design.exact import exact
from hetgame.design.fair import fair
from hetgame.design.result import Design, design_from_bias
from hetgame.design.ssaua import ssaua
from hetgame.design.tuned import tuned
from hetgame.errors import InputError, require_choice
from hetgame.options import METHOD, OBJECTIVE, SEED
from hetgame.radio import Placement, place
from hetgame.results import DEFAULT_SEED, Progress
from hetgame.scenario import ScenarioSource

_ANALYTIC = {"ssaua": ssaua, "exact": exact, "fair": fair, "max-power": max_power, "fixed": fixed}
_MOST_TIERS = {"fair": 64, "tuned": 32}  # the searches would take many minutes with more
METHODS, OBJECTIVES = METHOD.choices, OBJECTIVE.choices


def solve(
    scenario: ScenarioSource,
    method: str | None = None,
    *,
    objective: str | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Design:
    """The operator's spectrum split, bias and surcharges. The keywords serve "tuned".

    The `method` and `objective` are by default the scenario's own, or else "ssaua" and "mean".
    """
    scenario = place(scenario)
    method = require_choice("method", scenario.choice("method", method), METHODS)
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
        if method != "tuned" and objective != OBJECTIVE.default:
            raise InputError(
                f"objective: only the method 'tuned' takes one, and this is {method!r}"
            )
    if len(scenario.tiers) > _MOST_TIERS.get(method, len(scenario.tiers)):
        raise InputError(
            f"tiers: the method {method!r} takes at most {_MOST_TIERS[method]}, and there are "
            f"{len(scenario.tiers)}. Use 'ssaua'"
        )
    if method == "tuned":
        return tuned(scenario, scenario.choice("objective", objective), SEED.check(seed), progress)
    return _ANALYTIC[method](scenario)


def design_on(
    scenario: ScenarioSource, method: str | None, design: Design | None, seed: int
) -> Design:
    """`method`'s design; or a given one's spectrum and bias, with this scenario's predictions."""
    if design is None:
        return solve(scenario, method, seed=seed)
    scenario = place_for(design, scenario)
    if scenario == design.scenario and scenario.layout is design.scenario.layout:
        return design
    return design_from_bias(scenario, design.method, design.spectrum_share, design.bias)


def place_for(design: Design, scenario: ScenarioSource | None = None) -> Placement:
    """Place a scenario, by default the design's own, and refuse it unless the design fits it.

    A design fits the same tiers, in the same order, sharing bands in the same way.

    >>> design = hetgame.solve("paper")
    >>> crowded = hetgame.load_scenario("paper", {"user_density_per_km2": 500})
    >>> place_for(design, crowded).user_density_per_km2
    500.0
    """
    if not isinstance(design, Design):
        raise InputError(f"design: give what solve returns, not {design!r:.80}")
    if scenario is None:
        return design.scenario
    scenario = place(scenario, like=design.scenario)
    if scenario.names != design.scenario.names:
        raise InputError(
            f"design: its tiers {design.scenario.names} are not the scenario's {scenario.names}"
        )
    if not np.array_equal(scenario.bands.of_tier, design.scenario.bands.of_tier):
        raise InputError(
            "design: its tiers share bands differently from the scenario's, so its split does not "
            "fit; give its bias as each tier's bias_db, and use the method 'fixed'"
        )
    return scenario
