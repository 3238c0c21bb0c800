"""The page's words: the state of play, the verdict, the warnings and the table of tiers."""

import math
from dataclasses import dataclass

from hetgame.app.key_figures import KeyFigure, key_figures
from hetgame.app.sample import ShownDrop
from hetgame.app.scores import Scores, policy_of
from hetgame.game import GameResult, HetNetModel
from hetgame.report.content.text import Table, counted, number, share
from hetgame.results import Note
from hetgame.wording import figure, percent

_UNSETTLED = {
    "running": "Not an equilibrium yet",
    "cycling": "Not at equilibrium: play goes round in a cycle",
    "out of rounds": "Not at equilibrium within the rounds allowed",
}
_WHILE_MOVING = (
    "A user hands over when it leaves its cell, or finds that another tier pays it better. "
    "The means over time are under the table."
)


@dataclass(frozen=True)
class Readout:
    """All the text about one moment. The `tone` is "moving", "met" or "missed".

    `warnings` ask for some action, and `notes` only say what was done or assumed. Where users
    move, the game's verdict is a long one on `means` over time, and stands apart.
    """

    status: str
    tone: str
    verdict: str
    warnings: tuple[str, ...]
    figures: tuple[KeyFigure, ...]
    changes: str
    table_title: str
    table: Table
    notes: tuple[str, ...] = ()
    means: str = ""


def read_out(model: HetNetModel, result: GameResult, sample: ShownDrop, scores: Scores) -> Readout:
    """The text for a model, its result, and the sample of its drop."""
    messages = list(dict.fromkeys(result.warnings))
    if model.design.scenario != model.world:
        due = min(model.operator.redesign_rounds, default=model.round + 1)
        messages.insert(
            0,
            "The design and its targets were made for the network before the last change. "
            f"The operator designs again in round {due}.",
        )
    state, tone = _state(model, result, scores)
    return Readout(
        status=f"Round {result.rounds} · {_users(model)} · {state}",
        tone=tone,
        verdict=_verdict(model, result, scores),
        warnings=tuple(message for message in messages if not isinstance(message, Note)),
        figures=key_figures(model, result, sample, scores),
        changes=_caption(result),
        table_title=f"Design: {model.design.method} · Pricing: {policy_of(model)}",
        table=_table(model, result),
        notes=tuple(message for message in messages if isinstance(message, Note)),
        means=result.verdict if model.motion else "",
    )


def _users(model: HetNetModel) -> str:
    world = model.world
    design = model.design
    users = f"{figure(world.user_density_per_km2, 4)} users/km²"
    if world.traffic is not None:
        return f"{users} at {figure(world.traffic.demand_mbps)} Mbit/s"
    if design.regime and design.scenario == world:
        return f"{design.regime} regime, {users}"
    return users


def _prices_airtime(model: HetNetModel) -> bool:
    return model.operator.pricing.airtime_prices is not None


def _state(model: HetNetModel, result: GameResult, scores: Scores) -> tuple[str, str]:
    """Whether the users are at an equilibrium, with whatever qualifies that; and the tone."""
    if model.motion is not None:
        if model.round and not result.history["travelled_km"].iloc[-1]:
            return "Users stand still for now", "moving"
        return "Users move, so play does not come to rest", "moving"
    if result.status == "running":
        if model.readings["settled"]:
            return f"At rest until round {model.pending_events[0].round}", "moving"
        if result.dynamics in ("logit", "bandit"):
            return "Not an equilibrium: users keep trying tiers", "moving"
        return _UNSETTLED[result.status], "moving"
    if result.status in _UNSETTLED:
        return _UNSETTLED[result.status], "missed"
    tone = "met" if result.matches_design else "missed"
    if result.fixed_agents == result.agents:
        return "No user is free to move", tone
    if scores.beats_rival:
        return f"At equilibrium: better than {scores.rival}", "met"
    if _prices_airtime(model):
        helps = (result.geometric_mean_mbps or 0) >= (result.unpriced_geometric_mean_mbps or 0)
        return "At equilibrium under airtime prices", "met" if helps else "missed"
    which = "the designed one" if result.matches_design else "not the designed one"
    if result.game == "average" and not model.world.is_poisson:
        which += ", by the formula"
    return f"At equilibrium: {which}", tone


def _verdict(model: HetNetModel, result: GameResult, scores: Scores) -> str:
    """The game's own, unless that would go on about targets to one who has done better."""
    if model.motion is not None:
        return _WHILE_MOVING
    if not (result.converged and scores.beats_rival) or _prices_airtime(model):
        return result.verdict
    if result.efficiency is None:
        return result.verdict
    efficiency = percent(result.efficiency)
    return (
        f"The users have come to rest at an efficiency of {efficiency}, which beats the "
        f"{percent(scores.best[scores.rival])} under {scores.rival} on this drop. "
        "Prices need not meet the design's targets to do that."
    )


def _table(model: HetNetModel, result: GameResult) -> Table:
    plans = model.design.tiers
    tiers = result.tiers  # where users move, their shares are means over time
    names = model.world.names
    columns = {
        "Tier": list(names),
        "Its band (MHz)": [number(plan.spectrum_mhz) for plan in plans],
        "Bias over lowest (dB)": [number(plan.bias_db) for plan in plans],
        "Target": [share(model.readings[f"target_{name}"]) for name in names],
        "Share now": [share(model.readings[f"share_{name}"]) for name in names],
        "Surcharge (Mbit/s)": [_surcharge(tier.surcharge) for tier in tiers],
    }
    if _prices_airtime(model):
        del columns["Target"], columns["Surcharge (Mbit/s)"]
        columns["Price of airtime"] = [number(tier.airtime_price) for tier in tiers]
    if result.utilisation is not None:
        del columns["Its band (MHz)"]
        columns["Utilisation"] = [share(tier.utilisation) for tier in tiers]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _surcharge(mbps: float) -> str:
    return "closed" if math.isinf(mbps) else number(mbps)


def _caption(result: GameResult) -> str:
    if not result.events:
        return ""
    last = result.events[-1]
    return (
        f"Dotted lines mark {counted(len(result.events), 'change')}. "
        f"Before round {last.round}, {last.description}."
    )
