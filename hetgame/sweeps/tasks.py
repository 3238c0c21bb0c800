"""What a sweep can do at a point: each task's options, and the figures that it reports."""

from dataclasses import dataclass
from typing import Any

from hetgame.design import solve
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import Scenario


@dataclass(frozen=True)
class Task:
    """Options with their defaults, and the attributes of the result and its tiers to report."""

    options: dict[str, Any]
    figures: tuple[str, ...]
    tier_figures: tuple[str, ...]


_DESIGN = {"method": "ssaua", "objective": "mean", "seed": DEFAULT_SEED}
_SPREAD = ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps", "jain_index")
_INTERVAL = ("mean_rate_ci95_low_mbps", "mean_rate_ci95_high_mbps")
# fmt: off
TASKS = {
    "solve": Task(
        _DESIGN,
        ("mean_rate_mbps", "load_aware_rate_mbps", "regime", "threshold_density_per_km2",
         "optimal", "gap_bound", "upper_bound_mbps", "tuning_gain"),
        ("spectrum_share", "association_share", "bias", "bias_db", "surcharge", "coverage",
         "rate_mbps"),
    ),
    "play": Task(
        {**_DESIGN, "pricing": "sps", "game": "average", "dynamics": "sequential",
         "start": "max-power", "redesign_delay": 0,
         **dict.fromkeys(("agents", "max_rounds", "step", "temperature", "tolerance"))},
        ("converged", "matches_design", "status", "rounds", "agents", "exploitability_mbps",
         "design_distance", *_SPREAD, "revenue_mbps"),
        ("association_share", "target_share", "surcharge"),
    ),
    "simulate": Task(
        {**_DESIGN, "drops": 100},
        (*_SPREAD, *_INTERVAL, "predicted_mean_rate_mbps", "load_aware_rate_mbps", "users"),
        ("association_share", "coverage", "rate_mbps"),
    ),
}
# fmt: on
OPTIONS = {name for task in TASKS.values() for name in task.options}


def perform(
    task: str, scenario: Scenario, options: dict[str, Any], threads: int | None
) -> dict[str, Any]:
    """The task's figures by column, with its warnings."""
    rest = dict(options)
    method, seed = rest.pop("method"), rest.pop("seed")
    design = solve(scenario, method, objective=rest.pop("objective", "mean"), seed=seed)
    result: Any = design
    row = {"tuning_gain": design.tuning and design.tuning.gain}
    if task == "play":
        from hetgame.game import play

        result = play(design.scenario, design=design, seed=seed, **rest)
    elif task == "simulate":
        from hetgame.evaluate import simulate

        result = simulate(design.scenario, design=design, seed=seed, workers=threads, **rest)
        row = dict(zip(_INTERVAL, result.mean_rate_ci95_mbps, strict=True))
    row |= {name: getattr(result, name) for name in TASKS[task].figures if name not in row}
    for name in TASKS[task].tier_figures:
        row |= {f"{name}.{tier.name}": getattr(tier, name) for tier in result.tiers}
    return {**row, "warnings": " ".join(dict.fromkeys((*design.warnings, *result.warnings)))}
