"""The search for the most demand at which a share of the users of some drops get a target rate.

The users of all drops are pooled, so a simulation of those drops at the demand found shows that
share. The search knows nothing of the radio: it is handed a function that gives the rates.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq
from scipy.special import expit, logit

from hetgame.evaluate.differences import Difference
from hetgame.results import DEFAULT_SEED
from hetgame.statistics import mean_margin, student_margin
from hetgame.theory import Array

RatesAt = Callable[[Sequence[float]], Iterable[Sequence[Array]]]
"""From some demands in Mbit/s, rising, to each drop's rates of its admitted users under each."""

IDLE_MBPS = 1e-12
ENDLESS_MBPS = 1e9
"""The demands that stand for no load and for any load."""
RESOLUTION = 0.002
"""By default, the capacity is found to within this share of itself."""

_CURVE = (0.1, 0.3, 0.5, 0.7, 0.85, 1.15, 1.35, 1.6, 2.0)  # multiples of the capacity
_SETTLING_RESOLUTION = 0.01
_SETTLING_CURVE_SLACK = 1.12  # the factor by which a tried demand may miss a point of the curve
_NARROW = 1.25  # the ratio of two demands between which a share may be interpolated
_SPREAD = (0.05, 0.95)
_RESAMPLES = 400
_STEPS_IN_INTERVAL = 8  # cells give out abruptly, and coarser steps would hide that noise
_MOST_BEYOND = 0.025  # of the resamples
_BINS = 32_768  # of rates, with the target on an edge
_BIN_WIDTH = 1e-3
_USUAL_RATES_MBPS = (1e-2, 1e4)  # the middle bin lies among them, however far off the target is
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Reading:
    """The rates at one demand.

    By drop: its admitted `users`, those `at_target`, and the `drop_edge_mbps` that the wanted share
    of them get at least. `edge_mbps` is that rate over all drops. It and the median are resolved to
    0.1%, but the edge is always on the right side of the target.
    """

    users: Array
    at_target: Array
    drop_edge_mbps: Array
    edge_mbps: float
    median_mbps: float
    mean_mbps: float

    @property
    def share(self) -> float:
        """The share of all users who get the target."""
        return float(self.at_target.sum() / self.users.sum())

    @property
    def log_odds(self) -> float:
        """The share on the logit scale, on which its errors are less skewed."""
        return float(_log_odds(self.share, self.users.sum()))

    @property
    def log_odds_margin(self) -> float:
        """Student's margin over the drops, and at least that of as many independent users."""
        peopled = self.users > 0
        residuals = (self.at_target - self.share * self.users)[peopled] / self.users[peopled].mean()
        share = expit(self.log_odds)
        variance = share * (1 - share)
        least = student_margin(math.sqrt(variance / self.users.sum()), len(residuals))
        return float(max(mean_margin(residuals), least) / variance)

    def reaches(self, share: float) -> bool:
        """Whether that share of all users get the target."""
        return bool(self.at_target.sum() >= _needed(share, self.users.sum()))


class DemandSearch:
    """The capacity of some drops, which is 0 if no demand holds, and infinite if any does.

    Each figure is worked out when it is first asked for. `readings` has every demand tried.

    Where users choose their cells anew at each demand, a trial is costly, and its share depends a
    little on the demand that it came from. Given the demand at which they have `settled_mbps`
    already, the search starts there, is coarser, and draws its curve through demands that it tried.

    >>> def rates_at(demands):  # two drops of cells that slow down in step with the demand
    ...     for peak in (40, 44):
    ...         yield [np.full(500, max(peak - 10 * demand, 0)) for demand in demands]
    >>> print(f"{DemandSearch(rates_at, target_mbps=10, share=0.95).demand_mbps:.1f}")
    3.0
    """

    def __init__(
        self,
        rates_at: RatesAt,
        target_mbps: float,
        share: float,
        resolution: float = RESOLUTION,
        settled_mbps: float | None = None,
    ) -> None:
        self._rates_at = rates_at
        self._resolution = resolution
        self.target_mbps = target_mbps
        self.share = share
        self.readings: dict[float, Reading] = {}
        self.idle, self.endless = self.read(IDLE_MBPS, ENDLESS_MBPS)
        self._curve_slack = 1.0
        if settled_mbps is not None:
            self._resolution = max(resolution, _SETTLING_RESOLUTION)
            self._curve_slack = _SETTLING_CURVE_SLACK
            self.read(settled_mbps)

    def read(self, *demands: float) -> list[Reading]:
        """The readings at some demands. Those that are new take one pass over the drops."""
        new = sorted(set(demands) - set(self.readings))
        if new:
            counters = [_Counter(self.target_mbps, self.share) for _ in new]
            for rates in self._rates_at(new):
                for counter, own in zip(counters, rates, strict=True):
                    counter.add(own)
            for demand, counter in zip(new, counters, strict=True):
                self.readings[demand] = counter.reading()
        return [self.readings[demand] for demand in demands]

    @cached_property
    def demand_mbps(self) -> float:
        """The highest demand that was seen to hold."""
        if not self.idle.reaches(self.share):
            return 0.0
        if self.endless.reaches(self.share):
            return math.inf
        low, high = self._bracket(self.share, widest=2)

        def excess_mbps(demand: float) -> float:
            return self.read(demand)[0].edge_mbps - self.target_mbps

        brentq(excess_mbps, low, high, xtol=self._resolution * low)
        return self._neighbours(self.share)[0]

    @property
    def found(self) -> bool:
        """Whether some demands hold and others fail."""
        return 0 < self.demand_mbps < math.inf

    @property
    def failing_mbps(self) -> float:
        """The lowest demand that was seen to fail, once a capacity is `found`."""
        return self._neighbours(self.share)[1]

    def curve(self) -> dict[float, Reading]:
        """The readings in order, from no load to twice the capacity."""
        demands = self._curve_mbps
        return dict(zip(demands, self.read(*demands), strict=True))

    @cached_property
    def _curve_mbps(self) -> list[float]:
        if not self.found:
            return [IDLE_MBPS]
        wanted = (factor * self.demand_mbps for factor in (*_CURVE, 1))
        return sorted({IDLE_MBPS, *map(self._tried_near, wanted)})

    def _tried_near(self, demand_mbps: float) -> float:
        """A demand that was tried and may stand for this one, or else this one."""
        apart = {tried: max(tried / demand_mbps, demand_mbps / tried) for tried in self.readings}
        nearest = min(apart, key=apart.__getitem__)
        return nearest if apart[nearest] < self._curve_slack else demand_mbps

    @cached_property
    def ci95_mbps(self) -> tuple[float, float]:
        """The demands at which the share is at either end of its interval, by Woodruff's method.

        Users below the target gather in a few bad drops, which a sample may lack. So the lower end
        also takes in every demand whose own interval still holds the share.
        """
        if not self.found or self.share == 1 or np.count_nonzero(self.idle.users) < 2:
            return math.nan, math.nan
        self.curve()
        margin = self.readings[self.demand_mbps].log_odds_margin
        low = self._crossing(float(expit(logit(self.share) + margin)))
        high = self._crossing(float(expit(logit(self.share) - margin)))
        return min(low, self._surely_holding_mbps(), self.demand_mbps), max(high, self.failing_mbps)

    def gain_over(self, other: "DemandSearch") -> Difference:
        """The relative gain in capacity over another search of the same drops.

        Its interval is from a Bayesian bootstrap that weighs the drops of both alike.
        """
        if not (self.found and other.found):
            return Difference(math.nan, (math.nan, math.nan))
        ratio = self.demand_mbps / other.demand_mbps
        drops = len(self.idle.users)
        margin = math.nan
        if not math.isnan(self.ci95_mbps[0] + other.ci95_mbps[0]):
            weights = np.random.default_rng(DEFAULT_SEED).dirichlet(np.ones(drops), _RESAMPLES)
            log_ratios = self._reweighted(weights) - other._reweighted(weights)
            error = log_ratios.std(ddof=1) * math.sqrt((drops + 1) / (drops - 1))  # unbiased
            margin = float(student_margin(error, drops))
        if margin > 0:
            margin = math.hypot(margin, self._resolution)
        return Difference(ratio - 1, (ratio * math.exp(-margin) - 1, ratio * math.exp(margin) - 1))

    @cached_property
    def drop_demands_mbps(self) -> Array:
        """The capacity of each drop that has users, interpolated between the demands tried."""
        self.curve()
        peopled = self.idle.users > 0
        finite = peopled & (self.endless.drop_edge_mbps < self.target_mbps)
        highest = max(set(self.readings) - {ENDLESS_MBPS})
        while (self.readings[highest].drop_edge_mbps[finite] >= self.target_mbps).any():
            highest = min(_NARROW**2 * highest, ENDLESS_MBPS) if self.found else ENDLESS_MBPS
            self.read(highest)
        demands = np.array(sorted(self.readings))
        edges = np.array([self.readings[demand].drop_edge_mbps for demand in demands])
        return np.array([self._fall(demands, own) for own in edges.T[peopled]])

    @property
    def drop_spread_mbps(self) -> tuple[float, float]:
        """The 5th and 95th percentiles of the drops' own capacities; NaN without two drops."""
        if not self.found or np.count_nonzero(self.idle.users) < 2:
            return math.nan, math.nan
        low, high = np.quantile(self.drop_demands_mbps, _SPREAD, method="inverted_cdf").tolist()
        return low, high

    def _fall(self, demands: Array, edges_mbps: Array) -> float:
        """Where one drop's edge first falls below the target."""
        failing = np.flatnonzero(edges_mbps < self.target_mbps)
        if not len(failing):
            return math.inf
        first = failing[0]
        if first == 0:
            return 0.0
        near = slice(max(first - 2, 0), first + 2)
        levels = np.log(np.maximum(edges_mbps[near], IDLE_MBPS) / self.target_mbps)
        curve = PchipInterpolator(demands[near], levels)
        return float(brentq(curve, demands[first - 1], demands[first]))

    def _neighbours(self, share: float) -> tuple[float, float]:
        """The lowest demand tried at which a share fails, and before it the next one below."""
        high = min(demand for demand, each in self.readings.items() if not each.reaches(share))
        return max(demand for demand in self.readings if demand < high), high

    def _bracket(self, share: float, widest: float) -> tuple[float, float]:
        """Try demands until the `_neighbours` of a share are within a factor of each other."""
        while True:
            low, high = self._neighbours(share)
            if high <= widest * low:
                return low, high
            if (low, high) == (IDLE_MBPS, ENDLESS_MBPS):  # cells fill up near their users' rates
                demand = max(self.endless.mean_mbps / 4, 2 * IDLE_MBPS)
            elif low == IDLE_MBPS:
                demand = high / 2
            elif high == ENDLESS_MBPS:
                demand = 2 * low
            else:
                demand = math.sqrt(low * high)
            if not low < demand < high:
                return low, high
            self.read(demand)

    def _crossing(self, share: float) -> float:
        """The demand at which another share of the users gets the target."""
        if not self.idle.reaches(share):
            return 0.0
        if self.endless.reaches(share):
            return math.inf
        low, high = self._bracket(share, _NARROW)
        levels = [self.readings[high].log_odds, self.readings[low].log_odds]
        return float(np.interp(logit(share), levels, [high, low]))

    def _surely_holding_mbps(self) -> float:
        """The highest demand at which the lower end of the share's interval is the wanted share."""
        demands = sorted(demand for demand in self.readings if demand <= self.failing_mbps)
        least = [each.log_odds - each.log_odds_margin for each in self.read(*demands)]
        sure = np.flatnonzero(np.array(least[:-1]) >= logit(self.share))
        if not len(sure):
            return 0.0
        low, high = sure[-1], sure[-1] + 1
        levels = [least[high], least[low]]
        return float(np.interp(logit(self.share), levels, [demands[high], demands[low]]))

    def _reweighted(self, weights: Array) -> Array:
        """ln capacity for each row of weights by drop; NaN if many lie beyond the demands tried."""
        low, high = np.clip(self.ci95_mbps, self.demand_mbps / 2, 2 * self.demand_mbps)
        self.read(*np.geomspace(low, high, _STEPS_IN_INTERVAL).tolist())
        demands = sorted(set(self.readings) - {IDLE_MBPS, ENDLESS_MBPS}, reverse=True)
        at_target = np.column_stack([each.at_target for each in self.read(*demands)])
        shares = weights @ at_target / (weights @ self.idle.users)[:, None]
        levels = np.maximum.accumulate(_log_odds(shares, self.idle.users.sum()), axis=1)
        wanted = logit(self.share)
        if np.mean((levels[:, 0] > wanted) | (levels[:, -1] < wanted)) > _MOST_BEYOND:
            return np.full(len(weights), math.nan)
        return np.array([np.interp(wanted, own, np.log(demands)) for own in levels])


class _Counter:
    """Builds a `Reading` drop by drop, and keeps no user's rate."""

    def __init__(self, target_mbps: float, share: float) -> None:
        self._target_mbps = target_mbps
        self._share = share
        self._by_drop: list[tuple[int, int, float]] = []
        self._histogram = np.zeros(_BINS, np.int64)
        self._total_mbps = 0.0
        middle_mbps = np.clip(target_mbps, *_USUAL_RATES_MBPS)
        to_target = math.log(target_mbps) - math.log(middle_mbps)
        self._target_bin = _BINS // 2 + round(to_target / _BIN_WIDTH)

    def add(self, rates: Array) -> None:
        at_target = rates >= self._target_mbps
        edge_mbps = math.nan
        if len(rates):
            rank = len(rates) - _needed(self._share, len(rates))
            edge_mbps = float(np.partition(rates, rank)[rank])
        self._by_drop.append((len(rates), int(at_target.sum()), edge_mbps))
        self._total_mbps += float(rates.sum())
        with np.errstate(divide="ignore", over="ignore"):
            steps = np.floor(np.log(rates / self._target_mbps) / _BIN_WIDTH)
        bins = np.clip(steps + self._target_bin, 0, _BINS - 1).astype(int)
        np.add.at(self._histogram, bins, 1)

    def reading(self) -> Reading:
        users, at_target, edges_mbps = np.array(self._by_drop).T
        mean_mbps = self._total_mbps / users.sum()
        from_the_top = np.cumsum(self._histogram[::-1])
        edge_mbps = self._got_by(self._share, from_the_top)
        median_mbps = self._got_by(0.5, from_the_top)
        return Reading(users, at_target, edges_mbps, edge_mbps, median_mbps, float(mean_mbps))

    def _got_by(self, share: float, from_the_top: np.ndarray) -> float:
        """The rate that a share of the users get at least, given their running count by bin."""
        place = _BINS - 1 - np.searchsorted(from_the_top, _needed(share, from_the_top[-1]))
        if place == 0:
            return 0.0
        return math.exp(math.log(self._target_mbps) + _BIN_WIDTH * (place - self._target_bin + 0.5))


def _log_odds(share: ArrayLike, users: float) -> Array:
    """A share of all or none is taken to be half a user short of that."""
    return logit(np.clip(share, 0.5 / users, 1 - 0.5 / users))


def _needed(share: float, users: float) -> int:
    """How many users make up a share."""
    return max(math.ceil(share * users - _ROUNDING), 1)
