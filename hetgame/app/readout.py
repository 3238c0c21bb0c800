"""The page's words and numbers. Each number says where it comes from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from hetgame.app.sample import Sample
from hetgame.design.predictions import SPS_DOUBT
from hetgame.game import GameResult, HetNetModel
from hetgame.report.text import Table, counted, number, share
from hetgame.wording import figure, percent, percent_at_least

YOURS = "yours"
"""The method of a design whose bias a slider has changed."""

_UNSETTLED = {
    "running": "Not an equilibrium yet",
    "cycling": "Not at equilibrium: play goes round in a cycle",
    "out of rounds": "Not at equilibrium within the rounds allowed",
}
_FULL_EFFICIENCY = "100% is the best choice of tiers, with one cell for each"
_BY_HAND = "by hand"
_POLICIES = {"sps": "SPS", "fixed": _BY_HAND}
_HEADER = [
    "Tier",
    "Its band (MHz)",
    "Bias over lowest (dB)",
    "Target",
    "Share now",
    "Surcharge (Mbit/s)",
]


@dataclass(frozen=True)
class Figure:
    """A number, under a `title` that names its source, over what it is to be compared with."""

    title: str
    value: str
    beside: str


@dataclass(frozen=True)
class Readout:
    """All the text about one moment. The `tone` is "moving", "met" or "missed"."""

    status: str
    tone: str
    verdict: str
    warnings: tuple[str, ...]
    figures: tuple[Figure, ...]
    changes: str
    table_title: str
    table: Table


class Scores:
    """The `best` efficiency at which users have come to rest, by pricing, on the present drop."""

    def __init__(self) -> None:
        self.best: dict[str, float] = {}
        self._world: object = None

    def note(self, model: HetNetModel) -> None:
        """Count the game as it stands, if it is at rest."""
        if model.world is not self._world:
            self._world = model.world
            self.best = {}
        score = model.efficiency if model.readings["settled"] else None
        if score is not None:
            name = _BY_HAND if model.design.method == YOURS else _policy(model)
            self.best[name] = max(score, self.best.get(name, 0))


def _policy(model: HetNetModel) -> str:
    name = model.operator.pricing.name
    return _POLICIES.get(name, name)


def read_out(model: HetNetModel, result: GameResult, sample: Sample, scores: Scores) -> Readout:
    """The text for a model, its result, and the sample of its drop."""
    design = model.design
    world = model.world
    outdated = design.scenario != world
    regime = f"{design.regime} regime, " if design.regime and not outdated else ""
    users = f"{figure(world.user_density_per_km2, 4)} users/km²"
    warnings = [w for w in result.warnings if w != SPS_DOUBT or result.pricing == "sps"]
    if outdated:
        due = min(model.operator.redesign_rounds, default=model.round + 1)
        warnings.insert(
            0,
            "The design and its targets were made for the network before the last change. "
            f"The operator designs again in round {due}.",
        )
    rows = []
    for plan, now in zip(design.tiers, result.tiers, strict=True):
        designed = [number(plan.spectrum_mhz), number(plan.bias_db)]
        shares = [share(now.target_share), share(now.association_share)]
        surcharge = "closed" if math.isinf(now.surcharge) else number(now.surcharge)
        rows.append([plan.name, *designed, *shares, surcharge])
    return Readout(
        status=f"Round {result.rounds} · {regime}{users} · {_state(model, result)}",
        tone=_tone(result),
        verdict=result.verdict,
        warnings=tuple(dict.fromkeys(warnings)),
        figures=(*_measured(result, sample, scores), *_by_formula(model, result, outdated)),
        changes=_caption(result),
        table_title=f"Design: {design.method} · Pricing: {_policy(model)}",
        table=[_HEADER, *rows],
    )


def _state(model: HetNetModel, result: GameResult) -> str:
    """Whether the users are at an equilibrium, with whatever qualifies that."""
    if result.status == "running" and result.dynamics in ("logit", "bandit"):
        return "Not an equilibrium: users keep trying tiers"
    if result.status in _UNSETTLED:
        return _UNSETTLED[result.status]
    if result.fixed_agents == result.agents:
        return "No user is free to move"
    which = "the designed one" if result.matches_design else "not the designed one"
    state = f"At equilibrium: {which}"
    if result.game == "average" and not model.world.is_poisson:
        state += ", by the formula"
    return state


def _tone(result: GameResult) -> str:
    if result.status == "running":
        return "moving"
    return "met" if result.converged and result.matches_design else "missed"


def _mbps(rate: SupportsFloat) -> str:
    return f"{number(float(rate))} Mbit/s"


def _measured(result: GameResult, sample: Sample, scores: Scores) -> Iterator[Figure]:
    if result.efficiency is not None and len(result.tiers) > 1:
        best = ", ".join(f"{name} {percent(score)}" for name, score in scores.best.items())
        beside = f"Best at rest: {best}" if best else _FULL_EFFICIENCY
        worded = percent_at_least if result.optimum_kind == "upper bound" else percent
        value = worded(result.efficiency)
        if result.optimum_kind == "best found":
            value += " of the best found"
        yield Figure("Efficiency, measured on this drop", value, beside)
    now, designed = (rates[sample.drop.sampled] for rates in (sample.now, sample.designed))
    if not now.size:
        yield Figure("Measured on this drop", "No user", "Raise the user density or the area")
        return
    for name, statistic in (("Mean", np.mean), ("Median", np.median)):
        beside = f"With the designed bias: {number(float(statistic(designed)))}"
        yield Figure(f"{name} rate, measured on this drop", _mbps(statistic(now)), beside)


def _by_formula(model: HetNetModel, result: GameResult, outdated: bool) -> Iterator[Figure]:
    """The payoff of the game on averages, which is the formula whatever the layout."""
    if result.game != "average":
        return
    world = model.world
    predicted = model.design.mean_rate_mbps
    if not world.is_poisson:
        beside = "For Poisson tiers, not for this layout"
    elif result.agents <= (result.spectral_radius or 0) + 1:
        beside = f"{result.agents} agents each leave out their own load"
    elif world.has_noise:
        beside = "Without noise, unlike the drop"
    elif outdated:
        beside = "No prediction until the new design"
    else:
        beside = f"Predicted for the design: {number(predicted)}"
    yield Figure("Mean rate, by the formula", _mbps(result.mean_rate_mbps), beside)


def _caption(result: GameResult) -> str:
    if not result.events:
        return ""
    last = result.events[-1]
    return (
        f"Dotted lines mark {counted(len(result.events), 'change')}. "
        f"Before round {last.round}, {last.description}."
    )
