"""The result of a game: its verdicts, and rates and payments by tier and by group."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hetgame.game.changes import Recovery, recovery
from hetgame.game.local import LocalGame
from hetgame.game.verdict import cautions, verdict
from hetgame.results import Result
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


@dataclass(frozen=True)
class TierOutcome(Result):
    """A tier's share of the users beside the design's, and its surcharge in Mbit/s."""

    name: str
    association_share: float
    target_share: float
    surcharge: float


@dataclass(frozen=True)
class GroupOutcome(Result):
    """A group's mean rate and payment, and the most that one of it would gain by deviating."""

    name: str
    agents: int
    price_sensitivity: float
    free_to_move: bool
    mean_rate_mbps: float
    mean_payment_mbps: float
    exploitability_mbps: float


@dataclass(frozen=True)
class Obedient(Result):
    """What the local game's users would get on the same drop if all took the design's bias."""

    association_share: tuple[float, ...]
    mean_rate_mbps: float
    rate_p5_mbps: float
    rate_median_mbps: float
    jain_index: float
    rates_mbps: Array = field(repr=False, compare=False)


@dataclass(frozen=True)
class GameResult(Result):
    """Where a game stands. `status` is "converged", "cycling", "out of rounds" or "running".

    `converged` certifies that no user who is free to move gains more than `tolerance` × its rate
    by deviating, and that the operator has nothing left to change. `matches_design` is a separate
    verdict on the shares; `design_distance` is the largest gap between a tier's and its target.
    """

    converged: bool
    matches_design: bool
    status: str
    verdict: str
    game: str
    dynamics: str
    pricing: str
    rounds: int
    agents: int
    fixed_agents: int
    exploitability_mbps: float
    tolerance: float
    design_distance: float
    spectral_radius: float | None
    cycle_length: int | None
    mean_rate_mbps: float
    rate_p5_mbps: float
    rate_median_mbps: float
    jain_index: float
    revenue_mbps: float
    tiers: tuple[TierOutcome, ...]
    groups: tuple[GroupOutcome, ...]
    events: tuple[Recovery, ...]
    obedient: Obedient | None
    warnings: tuple[str, ...]
    history: pd.DataFrame = field(repr=False, compare=False)
    rates_mbps: Array = field(repr=False, compare=False)


def _spread(rates: Array) -> tuple[float, float, float, float]:
    """The mean, 5th percentile, median and Jain index."""
    mean, square = float(rates.mean()), float(np.mean(rates**2))
    low, median = np.quantile(rates, [0.05, 0.5]).tolist()
    return mean, low, median, mean**2 / square if square else np.nan


def _groups(model: "HetNetModel") -> Iterator[GroupOutcome]:
    payments = model.game.profile @ np.nan_to_num(model.surcharges, posinf=0)
    for index, group in enumerate(model.population.groups):
        members = model.population.member == index
        counted = members & model.game.sampled
        yield GroupOutcome(
            name=group.name,
            agents=int(members.sum()),
            price_sensitivity=group.price_sensitivity,
            free_to_move=group.behaviour != "fixed",
            mean_rate_mbps=float(model.rates_mbps()[counted].mean()) if counted.any() else np.nan,
            mean_payment_mbps=float(payments[counted].mean()) if counted.any() else np.nan,
            exploitability_mbps=float(model.certificate.gains[members].max(initial=0)),
        )


def summarise(model: "HetNetModel") -> GameResult:
    """The result of `model` as it stands."""
    game, history = model.game, model.history()
    shares, target = game.shares(), model.operator.aim.association_share
    distance = float(np.abs(shares - target).max())
    # Users who are all alike must each hold the design; otherwise only their total can.
    alike = game.mixed and len(model.population.groups) == 1
    furthest = float(np.abs(game.profile - target).max()) if alike else distance
    matches = distance <= game.share_tolerance and furthest <= 10 * game.share_tolerance
    obedient = None
    if isinstance(game, LocalGame):
        obedient_shares, rates = game.obedient(model.design.bias)
        obedient = Obedient(tuple(obedient_shares.tolist()), *_spread(rates), rates)
    rates = model.rates_mbps()[game.sampled]
    mean, low, median, jain = _spread(rates)
    rows = np.column_stack([shares, target, model.surcharges]).tolist()
    groups = tuple(_groups(model))
    return GameResult(
        converged=model.status == "converged",
        matches_design=matches,
        status=model.status,
        verdict=verdict(model, matches, distance, furthest),
        game=game.name,
        dynamics=model.dynamics.name,
        pricing=model.operator.pricing.name,
        rounds=model.round,
        agents=len(model.users),
        fixed_agents=len(model.users) - len(model.movers),
        exploitability_mbps=model.certificate.exploitability,
        tolerance=model.tolerance,
        design_distance=distance,
        spectral_radius=model.operator.spectral_radius if game.mixed else None,
        cycle_length=model.cycle_length,
        mean_rate_mbps=mean,
        rate_p5_mbps=low,
        rate_median_mbps=median,
        jain_index=jain,
        revenue_mbps=model.readings["revenue_mbps"],
        tiers=tuple(TierOutcome(n, *row) for n, row in zip(model.world.names, rows, strict=True)),
        groups=groups,
        events=tuple(recovery(change, model.changes, history) for change in model.changes),
        obedient=obedient,
        warnings=(
            *model.design.warnings,
            *cautions(model),
            *(f"The group {g.name} is too small to have an agent." for g in groups if not g.agents),
        ),
        history=history,
        rates_mbps=rates,
    )
