"""How a game of moving users went, as means over time with intervals."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hetgame.game.mobility import Motion
from hetgame.game.mobility.handovers import RETURN_S
from hetgame.game.mobility.motion import SECONDS_AN_HOUR
from hetgame.results import Result
from hetgame.statistics import time_mean_margin

_WEAKEST_FIRST = ("best found", "upper bound", "exact")
_OF_TRAFFIC = ("utilisation", "overloaded_share", "refused_share")


@dataclass(frozen=True)
class TimeMean(Result):
    """A mean over rounds. Its 95% interval allows for their correlation, and is NaN of too few."""

    value: float
    ci95: tuple[float, float]

    @classmethod
    def of(cls, series: ArrayLike, least: float = 0.0, most: float = math.inf) -> "TimeMean":
        """Of a series whose values lie between `least` and `most`. NaN stands for a gap."""
        values = np.asarray(series, dtype=float)
        values = values[~np.isnan(values)]
        if not len(values):
            return cls(math.nan, (math.nan, math.nan))
        value = float(values.mean())
        margin = time_mean_margin(values)
        low, high = np.clip([value - margin, value + margin], least, most).tolist()
        return cls(value, (low, high))


@dataclass(frozen=True)
class TierOverTime(Result):
    """A tier's share of the users, its target, and the `miss`: the first less the second."""

    name: str
    association_share: TimeMean
    target_share: float
    miss: TimeMean


@dataclass(frozen=True)
class GroupOverTime(Result):
    """A group's mean speed, its shares by tier, and its handovers."""

    name: str
    speed_kmh: float
    association_share: tuple[float, ...]
    handovers_per_km: float
    handovers_per_hour: float


@dataclass(frozen=True)
class HandoverRate(Result):
    """The handovers from the cells of one tier to those of another, or of the same."""

    from_tier: str
    to_tier: str
    count: int
    per_km: float
    per_hour: float


@dataclass(frozen=True)
class OverTime(Result):
    """Means over the rounds from `first_round` to `last_round`, on this drop's stations.

    Unless `warmed_up`, those include the start or a change. `design_distance` is the largest mean
    miss of a tier. `restless_share` is of the users who are free to move, and `mean_gain_mbps` is
    their mean gain from deviating. Efficiency is against the optimum of the moment, which is found
    in `efficiency_rounds` of the rounds, and is of the `optimum_kind`.

    Handovers are by km of the counted users' paths, and by hour of their time, moving or not.
    `return_share` is of those that lead back to the cell that was left at most 5 s before.
    `handover_loss_mbps` is what they cost the mean user, which no rate includes. The last three
    fields are None without traffic.
    """

    first_round: int
    last_round: int
    warmed_up: bool
    round_s: float
    speed_kmh: float
    design_distance: TimeMean
    restless_share: TimeMean
    mean_gain_mbps: TimeMean
    mean_rate_mbps: TimeMean
    efficiency: TimeMean
    obedient_efficiency: TimeMean
    efficiency_rounds: int
    optimum_kind: str | None
    handovers_per_km: TimeMean
    handovers_per_hour: TimeMean
    return_share: float
    handover_loss_mbps: float
    handovers: tuple[HandoverRate, ...]
    tiers: tuple[TierOverTime, ...]
    groups: tuple[GroupOverTime, ...]
    utilisation: TimeMean | None = None
    overloaded_share: TimeMean | None = None
    refused_share: TimeMean | None = None


def over_time(motion: Motion, history: pd.DataFrame, warmed_up: bool) -> OverTime | None:
    """The means over the rounds that have been tallied; None before the first."""
    tally = motion.tally
    rounds = history[history["round"] >= tally.first_round]
    if rounds.empty:
        return None
    names = motion.game.world.names
    round_s = motion.settings.round_s
    km = float(tally.km_by_group.sum())
    hours = float(tally.rounds_on.sum() * round_s / SECONDS_AN_HOUR)
    count = int(tally.pairs.sum())
    tiers = tuple(_tier(name, rounds) for name in names)
    pairs = tuple(
        HandoverRate(names[old], names[new], own, _per(own, km), _per(own, hours))
        for old, row in enumerate(tally.pairs.tolist())
        for new, own in enumerate(row)
    )
    return OverTime(
        first_round=tally.first_round,
        last_round=motion.round,
        warmed_up=warmed_up,
        round_s=round_s,
        speed_kmh=km / hours,
        design_distance=_largest_miss(tiers),
        restless_share=TimeMean.of(rounds["restless_share"], most=1),
        mean_gain_mbps=TimeMean.of(rounds["mean_gain_mbps"]),
        mean_rate_mbps=TimeMean.of(rounds["mean_rate_mbps"]),
        efficiency=TimeMean.of(rounds["efficiency"], most=1),
        obedient_efficiency=TimeMean.of(rounds["obedient_efficiency"], most=1),
        efficiency_rounds=int(rounds["efficiency"].count()),
        optimum_kind=next((kind for kind in _WEAKEST_FIRST if kind in tally.optimum_kinds), None),
        handovers_per_km=_ratio(rounds["handovers"], rounds["travelled_km"]),
        handovers_per_hour=TimeMean.of(rounds["handovers"] * len(rounds) / hours),
        return_share=_per(tally.returns, count) if round_s <= RETURN_S else math.nan,
        handover_loss_mbps=motion.settings.handover_cost_mbit * count / (hours * SECONDS_AN_HOUR),
        handovers=pairs,
        tiers=tiers,
        groups=tuple(_group(motion, index) for index in range(len(tally.km_by_group))),
        **{name: TimeMean.of(rounds[name], most=1) for name in _OF_TRAFFIC if name in rounds},
    )


def _per(amount: float, unit: float) -> float:
    return float(amount / unit) if unit else math.nan


def _ratio(amounts: pd.Series, units: pd.Series) -> TimeMean:
    """The ratio of two sums. Its interval comes from each round's departure from that ratio."""
    if not units.sum():
        return TimeMean.of([])
    ratio = amounts.sum() / units.sum()
    return TimeMean.of(ratio + (amounts - ratio * units) / units.mean())


def _tier(name: str, rounds: pd.DataFrame) -> TierOverTime:
    shares = rounds[f"share_{name}"]
    targets = rounds[f"target_{name}"]
    miss = TimeMean.of(shares - targets, least=-1, most=1)
    return TierOverTime(name, TimeMean.of(shares, most=1), float(targets.mean()), miss)


def _largest_miss(tiers: tuple[TierOverTime, ...]) -> TimeMean:
    """Its interval holds the largest miss if each tier's interval holds that tier's."""
    low, high = np.array([tier.miss.ci95 for tier in tiers]).T
    least = np.maximum(np.maximum(low, -high), 0).max()
    most = np.maximum(-low, high).max()
    return TimeMean(max(abs(tier.miss.value) for tier in tiers), (float(least), float(most)))


def _group(motion: Motion, index: int) -> GroupOverTime:
    tally = motion.tally
    rounds_on = tally.rounds_on[index]
    hours = rounds_on.sum() * motion.settings.round_s / SECONDS_AN_HOUR
    km = tally.km_by_group[index]
    handovers = tally.handovers_by_group[index]
    return GroupOverTime(
        name=motion.population.groups[index].name,
        speed_kmh=_per(km, hours),
        association_share=tuple(_per(own, rounds_on.sum()) for own in rounds_on),
        handovers_per_km=_per(handovers, km),
        handovers_per_hour=_per(handovers, hours),
    )
