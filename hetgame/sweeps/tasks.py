"""What a sweep can do at a point: each task's options, and the figures that it reports."""

from dataclasses import dataclass
from typing import Any

import hetgame
from hetgame.design import solve
from hetgame.errors import InputError
from hetgame.options import (
    CAPACITY_OPTIONS,
    DESIGN_OPTIONS,
    GAME_OPTIONS,
    SIMULATION_OPTIONS,
    defaults,
)
from hetgame.radio import place
from hetgame.scenario import Scenario


@dataclass(frozen=True)
class Task:
    """What a task is `doing`, as `ScenarioUse` takes it, its options' defaults, and its figures.

    A table has the `traffic_figures` only if a point has traffic, and has no `formula_figures` if
    all do. It has the `target_figures` only with a target, the `mobility_figures` only if a point
    has mobility, and the `association_figures` only if an association is chosen.
    """

    doing: dict[str, Any]
    options: dict[str, Any]
    figures: tuple[str, ...]
    tier_figures: tuple[str, ...]
    traffic_figures: tuple[str, ...] = ()
    formula_figures: tuple[str, ...] = ()
    target_figures: tuple[str, ...] = ()
    mobility_figures: tuple[str, ...] = ()
    association_figures: tuple[str, ...] = ()


_DESIGN = defaults(DESIGN_OPTIONS)
_SPREAD = ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps", "jain_index")
_INTERVAL = ("mean_rate_ci95_low_mbps", "mean_rate_ci95_high_mbps")
_DEMAND_INTERVAL = ("demand_ci95_low_mbps", "demand_ci95_high_mbps")
_SHARE_INTERVAL = ("share_at_target_ci95_low", "share_at_target_ci95_high")
_RESTLESS = ("restless_share", "restless_gain")
_FORMULAS = ("predicted_mean_rate_mbps", "load_aware_rate_mbps")
_LOAD = ("refused_share", "utilisation", "overloaded_share", "uncarried_share")
_HANDOVERS = ("handovers_per_km", "handovers_per_hour")
_OVER_TIME = (*_HANDOVERS, "return_share", "restless_share")
_PRICED_LOAD = (*_LOAD, "geometric_mean_mbps", "unpriced_geometric_mean_mbps", "optimum_kind")
# fmt: off
TASKS = {
    "solve": Task(
        {"shows_design": True},
        _DESIGN,
        ("mean_rate_mbps", "load_aware_rate_mbps", "regime", "threshold_density_per_km2",
         "optimal", "gap_bound", "upper_bound_mbps", "tuning_gain", *_HANDOVERS),
        ("spectrum_share", "association_share", "bias", "bias_db", "surcharge", "coverage",
         "rate_mbps"),
        mobility_figures=_HANDOVERS,
    ),
    "play": Task(
        {"plays": True},
        {**_DESIGN, **defaults(GAME_OPTIONS), "user_class": None, "movement": None},
        ("converged", "matches_design", "status", "rounds", "agents", "exploitability_mbps",
         "design_distance", *_SPREAD, "revenue_mbps", "efficiency", "switches_per_round",
         *_PRICED_LOAD, *_OVER_TIME),
        ("association_share", "target_share", "surcharge", "airtime_price", "utilisation"),
        traffic_figures=(*_PRICED_LOAD, "airtime_price"), mobility_figures=_OVER_TIME,
    ),
    "simulate": Task(
        {"simulates": True},
        {**_DESIGN, **defaults(SIMULATION_OPTIONS)},
        (*_SPREAD, *_INTERVAL, *_FORMULAS, "users", "rate_geometric_mean_mbps", "unserved_share",
         "share_at_target", *_SHARE_INTERVAL, *_LOAD, *_RESTLESS),
        ("association_share", "coverage", "rate_mbps", "spectral_efficiency", "utilisation"),
        traffic_figures=_LOAD, formula_figures=_FORMULAS,
        target_figures=("share_at_target", *_SHARE_INTERVAL),
        association_figures=(*_SHARE_INTERVAL, *_RESTLESS),
    ),
    "capacity": Task(
        {"simulates": True, "finds_capacity": True},
        {**_DESIGN, **defaults(CAPACITY_OPTIONS)},
        ("demand_mbps", *_DEMAND_INTERVAL, "refused_share", "headroom", "traffic_mbps_per_km2",
         "utilisation", "uncarried_share", "users", "restless_share"),
        (),
        association_figures=("restless_share",),
    ),
}
# fmt: on
TASK_OPTIONS = {name for task in TASKS.values() for name in task.options}
# The game takes an instance of these, and a sweep its class too.
_MADE_PER_POINT = ("dynamics", "pricing", "movement")


def _game_parts() -> dict[str, type]:
    """By option, the class that a user's own part derives from."""
    from hetgame import game  # Mesa is slow to import

    kinds = (game.Game, game.Dynamics, game.Pricing, game.UserAgent, game.Movement)
    return dict(zip(("game", "dynamics", "pricing", "user_class", "movement"), kinds, strict=True))


def check_own_part(name: str, value: Any) -> None:
    """Refuse an object that the option `name` cannot take."""
    base = _game_parts().get(name)
    if base is None:
        raise InputError(f"{name}: takes a name, a number or a list, not {value!r:.80}")
    derived = isinstance(value, type) and issubclass(value, base)
    if not (derived or (name in _MADE_PER_POINT and isinstance(value, base))):
        raise InputError(f"{name}: give a subclass of {base.__name__}, not {value!r:.80}")


def _over_time(game: Any) -> dict[str, Any]:
    """The means of a game whose users move, with its rate and load over time too; or gaps."""
    means = game.over_time
    if means is None:
        return dict.fromkeys(_OVER_TIME)
    load = ("refused_share", "utilisation", "overloaded_share") if means.utilisation else ()
    return {
        **{name: getattr(means, name).value for name in load},
        "mean_rate_mbps": means.mean_rate_mbps.value,
        "handovers_per_hour": means.handovers_per_hour.value,
        "return_share": means.return_share,
        "restless_share": means.restless_share.value,
    }


def perform(
    task: str, scenario: Scenario, options: dict[str, Any], threads: int | None
) -> dict[str, Any]:
    """The task's figures by column, with its warnings."""
    rest = {name: value for name, value in options.items() if name not in DESIGN_OPTIONS}
    rest |= {name: rest[name]() for name in _MADE_PER_POINT if isinstance(rest.get(name), type)}
    placement = place(scenario).with_association(rest.pop("association", None))
    design = solve(placement, **{name: options[name] for name in _DESIGN.keys() & options.keys()})
    rest |= {"design": design, "seed": options["seed"]}
    result: Any = design
    row = {"tuning_gain": design.tuning and design.tuning.gain}
    if task == "play":
        result = hetgame.play(design.scenario, **rest)
        row = _over_time(result)
    elif task == "simulate":
        result = hetgame.simulate(design.scenario, workers=threads, **rest)
        row = dict(zip(_INTERVAL, result.mean_rate_ci95_mbps, strict=True))
        row |= dict(zip(_SHARE_INTERVAL, result.share_at_target_ci95, strict=True))
    elif task == "capacity":
        result = hetgame.capacity(design.scenario, workers=threads, **rest)
        row = dict(zip(_DEMAND_INTERVAL, result.demand_ci95_mbps, strict=True))
    row |= {name: getattr(result, name) for name in TASKS[task].figures if name not in row}
    for name in TASKS[task].tier_figures:
        row |= {f"{name}.{tier.name}": getattr(tier, name) for tier in result.tiers}
    return {**row, "warnings": " ".join(dict.fromkeys((*design.rate_warnings, *result.warnings)))}
