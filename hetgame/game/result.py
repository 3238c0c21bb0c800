"""The result of a game: its verdicts, and rates and payments by tier and by group."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hetgame.design.predictions import SPS_DOUBT
from hetgame.game.events import Recovery, recovery
from hetgame.game.history_row import billed, revenue_mbps
from hetgame.game.optimum import Best, known
from hetgame.game.pricing.fitting import PriceFit
from hetgame.game.traffic import TrafficGame
from hetgame.game.verdict import cautions, verdict
from hetgame.game.verdict.over_time import OverTime
from hetgame.game.verdict.state import GameState
from hetgame.radio import Load, place
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.theory import Array


@dataclass(frozen=True)
class TierOutcome(Result):
    """A tier's share of the users beside the design's, and its surcharge in Mbit/s.

    Under traffic it has its cells' mean `utilisation`, and their mean `airtime_price` over its
    airtime. That price is in log rate: at 5, an airtime of 2% costs a user about 10% of its rate.
    """

    name: str
    association_share: float
    target_share: float
    surcharge: float
    airtime_price: float | None = None
    utilisation: float | None = None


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
    geometric_mean_mbps: float | None = None
    efficiency: float | None = None
    utilisation: float | None = None
    overloaded_share: float | None = None
    uncarried_share: float | None = None
    refused_share: float | None = None


@dataclass(frozen=True)
class GameResult(Result):
    """Where a game stands. `status` is "converged", "cycling", "out of rounds" or "running".

    `converged` certifies that no user who is free to move gains more than `tolerance` × its rate
    by deviating, and that the operator has nothing left to change. `matches_design` is a separate
    verdict on the shares; `design_distance` is the largest gap between a tier's and its target.
    `seed` plays the same game again, and `scenario` is as it was written, before any event.

    The fields from `geometric_mean_mbps` on belong to the local game. `efficiency` is the geometric
    mean rate of all the drop's users who can be served, over the highest that any choice of tiers
    gives them, with one cell for each tier. Unless `optimum_exact`, that optimum is an upper bound
    or None, and a warning says why. `fit` tells how fitted prices fare on fresh drops.

    Under traffic, the certificate holds the interference as it is, and the optimum is only the
    best association found; `optimum_kind` is "exact", "upper bound" or "best found". The rates are
    throughputs of the admitted users, and the fields from `utilisation` on have values.
    `unpriced_geometric_mean_mbps` is that of the same game without prices, if it has any.

    Users who move never converge or cycle, and their game ends "finished". `over_time` has its
    means over time, with intervals. The tiers' shares and targets, `design_distance`,
    `matches_design`, the efficiencies and `handovers_per_km` are those means. All else is of the
    last round.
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
    seed: int | None = None
    restless_agents: int = 0
    geometric_mean_mbps: float | None = None
    optimum_geometric_mean_mbps: float | None = None
    optimum_exact: bool | None = None
    efficiency: float | None = None
    switching_cost: float | None = None
    switches_per_round: float | None = None
    fit: PriceFit | None = None
    optimum_kind: str | None = None
    utilisation: float | None = None
    overloaded_share: float | None = None
    uncarried_share: float | None = None
    refused_share: float | None = None
    load_settled: bool | None = None
    unpriced_geometric_mean_mbps: float | None = None
    handovers_per_km: float | None = None
    over_time: OverTime | None = None
    scenario: Scenario | None = field(default=None, kw_only=True, repr=False, compare=False)


def _spread(rates: Array) -> tuple[float, float, float, float]:
    """The mean, 5th percentile, median and Jain index."""
    mean = float(rates.mean())
    square = float(np.mean(rates**2))
    low, median = np.quantile(rates, [0.05, 0.5]).tolist()
    jain = mean**2 / square if square else np.nan
    return mean, low, median, jain


def _tiers(now: GameState) -> Iterator[TierOutcome]:
    for tier, name in enumerate(now.game.world.names):
        yield TierOutcome(
            name=name,
            association_share=float(now.shares[tier]),
            target_share=float(now.target[tier]),
            surcharge=float(now.surcharges[tier]),
            **_traffic_of_tier(now.traffic, tier),
        )


def _traffic_of_tier(game: TrafficGame | None, tier: int) -> dict[str, Any]:
    if game is None:
        return {}
    utilisation = game.load.utilisation[game.load.inside & (game.links.tier_of_cell == tier)]
    return {
        "airtime_price": float(game.by_tier(game.airtime_prices)[tier]),
        "utilisation": float(utilisation.mean()) if len(utilisation) else None,
    }


def _load_figures(game: TrafficGame, load: Load) -> dict[str, Any]:
    return {
        "utilisation": load.mean_utilisation,
        "overloaded_share": load.overloaded_share,
        "uncarried_share": load.uncarried_share(game.sampled),
        "refused_share": game.refused_share,
    }


def _traffic(now: GameState) -> dict[str, Any]:
    if now.traffic is None or now.baselines is None:
        return {}
    unpriced = now.baselines.unpriced
    return {
        **_load_figures(now.traffic, now.traffic.load),
        "load_settled": now.traffic.load.settled,
        "unpriced_geometric_mean_mbps": unpriced.geometric_mean_mbps if unpriced else None,
    }


def _groups(now: GameState) -> Iterator[GroupOutcome]:
    rates = now.certificate.rates
    payments = now.game.profile @ billed(now.surcharges) + now.game.airtime_payments()
    for index, group in enumerate(now.population.groups):
        members = now.population.member == index
        counted = members & now.game.sampled
        yield GroupOutcome(
            name=group.name,
            agents=int(members.sum()),
            price_sensitivity=group.price_sensitivity,
            free_to_move=group.behaviour != "fixed",
            mean_rate_mbps=float(rates[counted].mean()) if counted.any() else np.nan,
            mean_payment_mbps=float(payments[counted].mean()) if counted.any() else np.nan,
            exploitability_mbps=float(now.certificate.gains[members].max(initial=0)),
        )


def _obedient(now: GameState) -> Obedient | None:
    outcome = now.game.obedient(now.design.bias)
    if outcome is None:
        return None
    shares, rates = outcome
    mean = now.obedient_geometric_mean
    load = {}
    if now.traffic is not None and now.baselines is not None:
        load = _load_figures(now.traffic, now.baselines.obedient)
    return Obedient(
        tuple(shares.tolist()), *_spread(rates), rates, known(mean), now.efficiency(mean), **load
    )


def _switches_per_round(now: GameState) -> float | None:
    if "switches" not in now.history:
        return None
    return float(now.history["switches"][1:].sum() / max(now.round, 1))


def _warnings(now: GameState, groups: tuple[GroupOutcome, ...]) -> Iterator[str]:
    for warning in now.design.warnings:
        if warning != SPS_DOUBT or now.pricing.name == "sps":
            yield warning
    yield from cautions(now)
    for group in groups:
        if not group.agents:
            yield f"The group {group.name} is too small to have an agent."


def summarise(now: GameState) -> GameResult:
    """The result of a game as it stands."""
    game = now.game
    changes = now.timeline.changes
    groups = tuple(_groups(now))
    rates = now.certificate.rates[game.sampled]
    mean, low, median, jain = _spread(rates)
    best = game.optimum.best if game.optimum else Best()
    result = GameResult(
        converged=now.status == "converged",
        matches_design=now.matches_design,
        status=now.status,
        verdict=verdict(now),
        game=game.name,
        dynamics=now.dynamics.name,
        pricing=now.pricing.name,
        rounds=now.round,
        agents=len(now.population.free),
        fixed_agents=int(np.count_nonzero(~now.population.free)),
        exploitability_mbps=now.certificate.exploitability,
        tolerance=now.tolerance,
        design_distance=now.distance,
        spectral_radius=game.spectral_radius(now.design),
        cycle_length=now.cycle_length,
        mean_rate_mbps=mean,
        rate_p5_mbps=low,
        rate_median_mbps=median,
        jain_index=jain,
        revenue_mbps=revenue_mbps(game, now.shares, now.surcharges),
        tiers=tuple(_tiers(now)),
        groups=groups,
        events=tuple(recovery(change, changes, now.history) for change in changes),
        obedient=_obedient(now),
        warnings=tuple(_warnings(now, groups)),
        history=now.history,
        rates_mbps=rates,
        seed=now.seed,
        restless_agents=now.certificate.restless,
        geometric_mean_mbps=known(now.geometric_mean),
        optimum_geometric_mean_mbps=known(best.benchmark_mbps),
        optimum_exact=best.exact if game.optimum else None,
        efficiency=now.efficiency(now.geometric_mean),
        switching_cost=getattr(game, "switching_cost", None),
        switches_per_round=_switches_per_round(now),
        fit=now.fit,
        optimum_kind=best.kind,
        scenario=place(game.world).written,
        **_traffic(now),
    )
    return result if now.over_time is None else _with_means(result, now.over_time)


def _with_means(result: GameResult, means: OverTime) -> GameResult:
    """The last round's result, with means over time for the figures that the verdict gives."""
    tiers = tuple(
        replace(tier, association_share=own.association_share.value, target_share=own.target_share)
        for tier, own in zip(result.tiers, means.tiers, strict=True)
    )
    assert result.obedient is not None
    return replace(
        result,
        tiers=tiers,
        design_distance=means.design_distance.value,
        efficiency=known(means.efficiency.value),
        obedient=replace(result.obedient, efficiency=known(means.obedient_efficiency.value)),
        handovers_per_km=known(means.handovers_per_km.value),
        over_time=means,
    )
