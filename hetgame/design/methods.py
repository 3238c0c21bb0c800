"""`solve`: from a scenario and a method's name to a design."""

from dataclasses import replace
from typing import Any

import numpy as np

from hetgame import records
from hetgame.design.result import Design, design_from_bias
from hetgame.errors import InputError, require_choice
from hetgame.options import METHOD, OBJECTIVE, SEED, require_meaning
from hetgame.radio import Placement, place
from hetgame.results import DEFAULT_SEED, Progress
from hetgame.scenario import ScenarioSource

METHODS = METHOD.choices
OBJECTIVES = OBJECTIVE.choices


def solve(
    scenario: ScenarioSource,
    method: str | None = None,
    *,
    objective: str | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Design:
    """The operator's spectrum split, bias and surcharges.

    `scenario` is a `Scenario`, the path of a scenario file, or the name of a built-in one.

    `method` is "ssaua", "exact", "fair", "max-power", "fixed" or "tuned". By default it is the one
    in the scenario's `[defaults]`, or else the paper's "ssaua".

    The other arguments serve "tuned", which searches on simulated drops. `objective` is "mean" for
    the mean rate, or "fair" for the mean of its logarithm. By default it is the scenario's, or else
    "mean". `seed` fixes the drops. `progress` is called with the steps done and their total.

    The surcharges are always those of SPS's formula. Where it does not hold, a warning says so,
    and `fit_surcharges` finds the ones that the command `solve` shows.

    >>> design = solve("paper")
    >>> design.regime, design.optimal, design.spectrum_share.round(2).tolist()
    ('sparse', True, [0.2, 0.35, 0.45])
    """
    scenario = place(scenario)
    name = require_choice("method", scenario.choice("method", method), METHODS)
    record = records.METHODS[name]
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
        require_meaning({"method": name, "objective": objective})
    records.require_working("method", name, **scenario.usage)
    record.require_tiers(len(scenario.tiers))
    arguments: dict[str, Any] = {}
    if "objective" in record.reads:
        arguments["objective"] = scenario.choice("objective", objective)
    if "seed" in record.reads:
        arguments["seed"] = SEED.check(seed)
    if record.simulates:
        arguments["progress"] = progress
    # A bias has a say only under that association, so it is designed there.
    obedient = scenario if scenario.traffic is None else scenario.with_association("bias")
    design: Design = record.load()(obedient, **arguments)
    return design if obedient is scenario else replace(design, scenario=scenario)


def design_on(
    scenario: ScenarioSource, method: str | None, design: Design | None, seed: int
) -> Design:
    """`method`'s design; or a given one's spectrum and bias, with this scenario's predictions.

    >>> crowded = hetgame.load_scenario("paper", {"user_density_per_km2": 500})
    >>> design_on(crowded, None, solve("paper"), seed=1).optimal
    False
    """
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
