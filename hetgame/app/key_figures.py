"""The large numbers over the pictures. Each says where it comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from hetgame.app.sample import ShownDrop
from hetgame.app.scores import Scores
from hetgame.game import GameResult, HetNetModel
from hetgame.game.base_game import FEW_USERS
from hetgame.game.traffic.best_found import BestFound
from hetgame.report.content.text import NOTHING, counted, number
from hetgame.wording import figure, percent, percent_at_least

_AGAINST_THE_BEST_FOUND = "Efficiency, against the best found"


@dataclass(frozen=True)
class KeyFigure:
    """A number, under a `title` that names its source, over what it is to be compared with."""

    title: str
    value: str
    beside: str


def has_few_agents(model: HetNetModel) -> bool:
    """Whether agents on averages are so few that the formula, without their own load, flatters."""
    return model.game.mixed and len(model.users) < FEW_USERS


def key_figures(
    model: HetNetModel, result: GameResult, sample: ShownDrop, scores: Scores
) -> tuple[KeyFigure, ...]:
    """Those that the game has, in their order on the page."""
    return (
        *_steering(model, result),
        *_efficiency(model, result, scores),
        *_rates(sample),
        *_load(result),
        *_handovers(result),
        *_by_formula(model, result),
    )


def _mbps(rate: SupportsFloat) -> str:
    return f"{number(float(rate))} Mbit/s"


def _steering(model: HetNetModel, result: GameResult) -> Iterator[KeyFigure]:
    """Under traffic, the same users under the bias, selfish and priced, as far as played."""
    obedient = result.obedient.geometric_mean_mbps if result.obedient else None
    if model.world.traffic is None or len(result.tiers) == 1:
        return
    if result.geometric_mean_mbps is None or obedient is None:
        return
    beside = f"Under the bias: {number(obedient)}"
    if result.unpriced_geometric_mean_mbps is not None:
        beside += f" · Selfish: {number(result.unpriced_geometric_mean_mbps)}"
    users = "selfish" if result.pricing == "none" else "priced"
    yield KeyFigure(f"Geometric mean rate, {users}", _mbps(result.geometric_mean_mbps), beside)


def _efficiency(model: HetNetModel, result: GameResult, scores: Scores) -> Iterator[KeyFigure]:
    moving = "handovers" in result.history
    optimum = model.game.optimum
    if len(result.tiers) == 1:
        return
    if result.efficiency is None and not moving:
        if isinstance(optimum, BestFound) and optimum.is_withheld:
            yield KeyFigure(_AGAINST_THE_BEST_FOUND, "Searching…", "Play need not wait for it")
        return
    means = result.over_time
    kind = means.optimum_kind if means else result.optimum_kind
    title = "Efficiency, measured on this drop"
    beside = "100% is the best choice of tiers, with one cell for each"
    if result.utilisation is not None:
        title = _AGAINST_THE_BEST_FOUND
        beside = "That is no proven optimum"
    if means:
        beside = f"The mean since round {means.first_round}"
    elif scores.best:
        best = ", ".join(f"{name} {percent(score)}" for name, score in scores.best.items())
        beside = f"Best at rest: {best}"
    worded = percent_at_least if kind == "upper bound" else percent
    yield KeyFigure(
        title, NOTHING if result.efficiency is None else worded(result.efficiency), beside
    )


def _rates(sample: ShownDrop) -> Iterator[KeyFigure]:
    now = sample.now[sample.counted]
    if not now.size:
        yield KeyFigure("Measured on this drop", "No user", "Raise the user density or the area")
        return
    for name, statistic in (("Mean", np.mean), ("Median", np.median)):
        designed = number(float(statistic(sample.designed[sample.counted])))
        title = f"{name} rate, measured on this drop"
        yield KeyFigure(title, _mbps(statistic(now)), f"With the designed bias: {designed}")


def _load(result: GameResult) -> Iterator[KeyFigure]:
    if result.refused_share is None or result.utilisation is None:
        return
    yield KeyFigure("Users refused", percent(result.refused_share), "The rates leave them out")
    overloaded = f"Cells overloaded: {percent(result.overloaded_share or 0)}"
    yield KeyFigure("Mean utilisation of the cells", percent(result.utilisation), overloaded)


def _handovers(result: GameResult) -> Iterator[KeyFigure]:
    if "handovers" not in result.history:
        return
    means = result.over_time
    value = NOTHING
    title = "Handovers a km"
    if means is not None and np.isfinite(means.handovers_per_km.value):
        value = figure(means.handovers_per_km.value)
        title += f", since round {means.first_round}"
    latest = counted(int(result.history["handovers"].iloc[-1]), "handover")
    yield KeyFigure(title, value, f"{latest} in this round")


def _by_formula(model: HetNetModel, result: GameResult) -> Iterator[KeyFigure]:
    """The payoff of the game on averages, which is the formula whatever the layout."""
    if result.game != "average" or has_few_agents(model):
        return
    world = model.world
    if not world.is_poisson:
        beside = "For Poisson tiers, not for this layout"
    elif result.agents <= (result.spectral_radius or 0) + 1:
        beside = f"{result.agents} agents each leave out their own load"
    elif world.has_noise:
        beside = "Without noise, unlike the drop"
    elif model.design.scenario != world:
        beside = "No prediction until the new design"
    else:
        beside = f"Predicted for the design: {number(model.design.mean_rate_mbps)}"
    yield KeyFigure("Mean rate, by the formula", _mbps(result.mean_rate_mbps), beside)
