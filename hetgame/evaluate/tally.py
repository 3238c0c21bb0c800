"""Running totals over drops, of a size that does not depend on how many there are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design import Design
from hetgame.statistics import student_margin
from hetgame.theory import Array, rate_rule

LEVELS = ("coupling_gain_db", "sinr_db", "sir_db")
QUANTILES = 1000
"""The steps from the probability 0 to 1."""

# The rows of `Tally.by_tier`: sums over a tier's users, and under traffic over its cells.
USERS, COVERAGE, RATE, EFFICIENCY, CELLS, UTILISATION, OVERLOADED = range(7)
# The columns of `Tally.sums`.
SAMPLED, SQUARED_RATE, SERVED, LOG_RATE, AT_TARGET, DEMAND, UNCARRIED, UNSETTLED = range(8)

# Rates are counted in bins 0.1% wide, down from a cell's capacity. The last bin stands for 0.
_BINS = 32_768
BIN_WIDTH = 1e-3
_BIN_DB = 0.02  # levels are counted about 0 dB in the middle bin
_ENDLESS_DB = 299  # only a link without noise or interference comes so high


@dataclass(frozen=True, eq=False)
class Outcome:
    """One design on one drop.

    Of the users who are `sampled`, those who were admitted have their `tier` and their `figures`
    from `radio.Service.on`. Those of `everyone` are of all the drop's users.
    """

    sampled: int
    tier: NDArray[np.intp]
    figures: dict[str, np.ndarray]
    load: radio.Load | None
    tier_of_cell: NDArray[np.intp]
    everyone: dict[str, np.ndarray]

    @classmethod
    def of(
        cls, service: radio.Service, tier: NDArray[np.intp], sampled: NDArray[np.bool_]
    ) -> "Outcome":
        """The outcome when each user is on the tier of that index."""
        rates = service.rates(tier)
        counted = np.flatnonzero(sampled & service.admitted)
        everyone = service.on(tier, rates)
        figures = {name: column[counted] for name, column in everyone.items()}
        tier_of_cell = service.links.tier_of_cell
        return cls(int(sampled.sum()), tier[counted], figures, rates.load, tier_of_cell, everyone)


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over some drops, with a row for each of several designs."""

    drops: int  # of those that had a sampled user
    by_tier: Array  # (designs, the rows named above, most tiers)
    sums: Array  # (designs, the columns named above)
    histogram: Array  # (designs, bins), of rates
    levels: Array  # (designs, LEVELS, bins); the last axis is empty on the paper's radio
    products: Array  # Σ v vᵀ over drops, where v has each design's total rate, and then its users

    @classmethod
    def of_drop(
        cls,
        designs: Sequence[Design],
        outcomes: Sequence[Outcome],
        target_mbps: float | None = None,
    ) -> "Tally":
        """One drop's totals."""
        tiers = max(len(design.tiers) for design in designs)
        by_tier = np.array([_sums_by_tier(outcome, tiers) for outcome in outcomes])
        sums = np.array([_sums(outcome, target_mbps) for outcome in outcomes])
        histogram = np.zeros((len(designs), _BINS))
        has_levels = any("sir_db" in outcome.figures for outcome in outcomes)
        levels = np.zeros((len(designs), len(LEVELS), _BINS if has_levels else 0))
        for row, outcome in enumerate(outcomes):
            with np.errstate(divide="ignore"):
                below_capacity = -np.log(outcome.figures["rate_mbps"] / _capacity(designs[row]))
            histogram[row] = _counts(below_capacity / BIN_WIDTH)
            for index, name in enumerate(LEVELS):
                if name in outcome.figures:
                    levels[row, index] = _counts(outcome.figures[name] / _BIN_DB + _BINS // 2)
        totals = np.append(by_tier[:, RATE].sum(axis=1), by_tier[:, USERS].sum(axis=1))
        drops = int(sums[:, SAMPLED].any())
        return cls(drops, by_tier, sums, histogram, levels, np.outer(totals, totals))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + vars(other)[name] for name, value in vars(self).items()})

    def __sub__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value - vars(other)[name] for name, value in vars(self).items()})

    @property
    def users(self) -> int:
        """How many users were sampled under the first design."""
        return int(self.sums[0, SAMPLED])

    def admitted(self, row: int) -> int:
        """How many sampled users a design admits. Its rates are theirs."""
        return int(self.by_tier[row, USERS].sum())

    def mean_rate(self, row: int, minus: int | None = None) -> tuple[float, tuple[float, float]]:
        """A design's mean rate, or its excess over another's, and the 95% confidence interval.

        Users of a drop are correlated, so this is Student's interval for a ratio of drop totals.
        """
        mean, slopes = self._mean_and_slopes(row)
        if minus is not None:
            other_mean, other_slopes = self._mean_and_slopes(minus)
            mean -= other_mean
            slopes -= other_slopes
        if self.drops < 2:
            return mean, (np.nan, np.nan)
        if minus is not None and self._alike_in_every_drop(row, minus):
            return mean, (mean, mean)
        variance = max(float(slopes @ self.products @ slopes), 0.0) * self.drops / (self.drops - 1)
        margin = float(student_margin(np.sqrt(variance), self.drops))
        return mean, (mean - margin, mean + margin)

    def _mean_and_slopes(self, row: int) -> tuple[float, Array]:
        """A design's mean rate, and how it changes with each of the totals in `products`."""
        users = self.admitted(row)
        mean = float(self.by_tier[row, RATE].sum() / users)
        slopes = np.zeros((2, len(self.by_tier)))
        slopes[:, row] = 1 / users, -mean / users
        return mean, slopes.ravel()

    def _alike_in_every_drop(self, row: int, other: int) -> bool:
        """Whether two designs had the same totals, so that any margin would be rounding error."""
        rates, users = np.split(self.products, 2)
        return np.array_equal(rates[row], rates[other]) and np.array_equal(users[row], users[other])

    def unserved_share(self, row: int) -> float:
        """The share of the admitted users whom a design does not serve."""
        return float(1 - self.sums[row, SERVED] / self.admitted(row))

    def refused_share(self, row: int) -> float:
        """The share of the users whom a design does not admit."""
        return float(1 - self.admitted(row) / self.sums[row, SAMPLED])

    def quantiles(self, row: int, design: Design) -> Array:
        """A design's rate at the probabilities 0, 0.001, …, 1."""
        bins = _BINS - 1 - _bins_at_quantiles(self.histogram[row, ::-1])
        return np.where(bins < _BINS - 1, _capacity(design) * np.exp(-BIN_WIDTH * bins), 0)

    def level_quantiles(self, row: int, name: str) -> Array | None:
        """One of `LEVELS` at the same probabilities, or None if the radio does not know it."""
        counts = self.levels[row, LEVELS.index(name)]
        if not counts.any():
            return None
        bins = _bins_at_quantiles(counts)
        levels = ((bins - _BINS // 2) * _BIN_DB).round(2)
        levels[bins == 0] = -np.inf
        levels[levels >= _ENDLESS_DB] = np.inf
        return levels


def at_percent(quantiles: Array, percent: int) -> float:
    """One percentile, from the values at all of the `QUANTILES`."""
    return float(quantiles[percent * QUANTILES // 100])


def _sums_by_tier(outcome: Outcome, tiers: int) -> Array:
    sums = np.zeros((OVERLOADED + 1, tiers))
    sums[USERS] = np.bincount(outcome.tier, minlength=tiers)
    sums[COVERAGE] = np.bincount(outcome.tier, outcome.figures["coverage"], tiers)
    sums[RATE] = np.bincount(outcome.tier, outcome.figures["rate_mbps"], tiers)
    sums[EFFICIENCY] = np.bincount(outcome.tier, outcome.figures["spectral_efficiency"], tiers)
    load = outcome.load
    if load is not None:
        tier = outcome.tier_of_cell[load.inside]
        sums[CELLS] = np.bincount(tier, minlength=tiers)
        sums[UTILISATION] = np.bincount(tier, load.utilisation[load.inside], tiers)
        sums[OVERLOADED] = np.bincount(tier, load.overloaded[load.inside], tiers)
    return sums


def _sums(outcome: Outcome, target_mbps: float | None) -> Array:
    rates = outcome.figures["rate_mbps"]
    served = outcome.figures["served"]
    sums = np.zeros(UNSETTLED + 1)
    sums[SAMPLED] = outcome.sampled
    sums[SQUARED_RATE] = np.square(rates).sum()
    sums[SERVED] = served.sum()
    sums[LOG_RATE] = np.log(rates[served]).sum()
    if target_mbps is not None:
        sums[AT_TARGET] = np.count_nonzero(rates >= target_mbps)
    if outcome.load is not None:
        demand = outcome.figures["demand_mbps"]
        sums[DEMAND] = demand.sum()
        sums[UNCARRIED] = np.maximum(demand - rates, 0).sum()
        sums[UNSETTLED] = not outcome.load.settled
    return sums


def _bins_at_quantiles(counts: Array) -> np.ndarray:
    ranks = np.maximum(np.arange(QUANTILES + 1) * counts.sum() / QUANTILES, 1)
    return np.searchsorted(np.cumsum(counts), ranks)


def _capacity(design: Design) -> float:
    scenario = design.scenario
    return float(scenario.rate_factors.max()) * scenario.bandwidth_mhz * rate_rule(scenario).most


def _counts(places: Array) -> np.ndarray:
    return np.bincount(np.clip(np.rint(places), 0, _BINS - 1).astype(int), minlength=_BINS)
