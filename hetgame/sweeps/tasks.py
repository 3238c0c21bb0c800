"""What a sweep can do at a point: each task's options, and the figures that it reports."""

from dataclasses import dataclass
from typing import Any

from hetgame.design import solve
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import Scenario


@dataclass(frozen=True)
class Task:
    """Option names, and the attributes of the result and of its tiers that become columns."""

    options: tuple[str, ...]
    figures: tuple[str, ...]
    tier_figures: tuple[str, ...]


DESIGN_DEFAULTS = {"method": "ssaua", "objective": "mean", "seed": DEFAULT_SEED}
_SPREAD = ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps", "jain_index")
_INTERVAL = ("mean_rate_ci95_low_mbps", "mean_rate_ci95_high_mbps")
# fmt: off
TASKS = {
    "solve": Task(
        (*DESIGN_DEFAULTS,),
        ("mean_rate_mbps", "load_aware_rate_mbps", "regime", "threshold_density_per_km2",
         "optimal", "gap_bound", "upper_bound_mbps"),
        ("spectrum_share", "association_share", "bias", "bias_db", "surcharge", "coverage",
         "rate_mbps"),
    ),
    "play": Task(
        (*DESIGN_DEFAULTS, "agents", "max_rounds", "pricing", "game", "dynamics", "start", "step",
         "temperature", "redesign_delay", "tolerance"),
        ("converged", "matches_design", "status", "rounds", "agents", "exploitability_mbps",
         "design_distance", *_SPREAD, "revenue_mbps"),
        ("association_share", "target_share", "surcharge"),
    ),
    "simulate": Task(
        (*DESIGN_DEFAULTS, "drops"),
        (*_SPREAD, *_INTERVAL, "predicted_mean_rate_mbps", "load_aware_rate_mbps", "drops",
         "users"),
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
    method, objective, seed = (rest.pop(name, usual) for name, usual in DESIGN_DEFAULTS.items())
    design = solve(scenario, method, objective=objective, seed=seed)
    result: Any = design
    row = {}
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
