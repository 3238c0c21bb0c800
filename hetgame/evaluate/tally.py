"""Running totals over drops, of a size that does not depend on how many there are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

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
RESTLESS, FORGONE = range(8, 10)
ADMITTED = FORGONE + 1  # follows them in a ratio

# Rates are counted in bins 0.1% wide, down from a cell's capacity. The last bin stands for 0.
_BINS = 32_768
BIN_WIDTH = 1e-3
_BIN_DB = 0.02  # levels are counted about 0 dB in the middle bin
_ENDLESS_DB = 299  # only a link without noise or interference comes so high


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over some drops, with a row for each of several designs."""

    drops: int  # of those that had a sampled user
    by_tier: Array  # (designs, the rows named above, most tiers)
    sums: Array  # (designs, the columns named above)
    histogram: Array  # (designs, bins), of rates
    levels: Array  # (designs, LEVELS, bins); the last axis is empty on the paper's radio
    products: Array  # Σ v vᵀ over drops, where v has each design's total rate, and then its users
    sum_products: Array  # by design, Σ v vᵀ, where v has its `sums` and then its admitted users

    @classmethod
    def of_drop(
        cls,
        designs: Sequence[Design],
        served_drops: Iterable[radio.ServedDrop],
        target_mbps: float | None = None,
    ) -> "Tally":
        """One drop's totals, from that drop as it is served under each design."""
        tiers = max(len(design.tiers) for design in designs)
        by_tier = np.zeros((len(designs), OVERLOADED + 1, tiers))
        sums = np.zeros((len(designs), FORGONE + 1))
        histogram = np.zeros((len(designs), _BINS))
        levels = np.zeros((len(designs), len(LEVELS), 0))
        for row, served in enumerate(served_drops):
            figures = {name: column[served.counted] for name, column in served.figures.items()}
            by_tier[row] = _sums_by_tier(served, figures, tiers)
            sums[row] = _sums(served, figures, target_mbps)
            with np.errstate(divide="ignore"):
                below_capacity = -np.log(figures["rate_mbps"] / _capacity(designs[row]))
            histogram[row] = _counts(below_capacity / BIN_WIDTH)
            if "sir_db" in figures and not levels.size:
                levels = np.zeros((len(designs), len(LEVELS), _BINS))
            for index, name in enumerate(LEVELS):
                if name in figures:
                    levels[row, index] = _counts(figures[name] / _BIN_DB + _BINS // 2)
        totals = np.append(by_tier[:, RATE].sum(axis=1), by_tier[:, USERS].sum(axis=1))
        drops = int(sums[:, SAMPLED].any())
        with_users = np.column_stack([sums, by_tier[:, USERS].sum(axis=1)])
        sum_products = with_users[:, :, None] * with_users[:, None, :]
        return cls(drops, by_tier, sums, histogram, levels, np.outer(totals, totals), sum_products)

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
        margin = self._margin(slopes, self.products)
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

    def ratio(self, row: int, total: int, over: int = ADMITTED) -> tuple[float, float]:
        """One of a design's `sums` over another, and the margin of its 95% interval over drops."""
        sums = np.append(self.sums[row], self.admitted(row))
        if not sums[over]:
            return np.nan, np.nan
        ratio = float(sums[total] / sums[over])
        if self.drops < 2:
            return ratio, np.nan
        slopes = np.zeros(len(sums))
        slopes[[total, over]] = 1 / sums[over], -ratio / sums[over]
        return ratio, self._margin(slopes, self.sum_products[row])

    def _margin(self, slopes: Array, products: Array) -> float:
        """That of a figure which changes by `slopes` with totals that have these `products`."""
        variance = max(float(slopes @ products @ slopes), 0.0) * self.drops / (self.drops - 1)
        return float(student_margin(np.sqrt(variance), self.drops))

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


def _sums_by_tier(served: radio.ServedDrop, figures: dict[str, np.ndarray], tiers: int) -> Array:
    tier = served.tier[served.counted]
    sums = np.zeros((OVERLOADED + 1, tiers))
    sums[USERS] = np.bincount(tier, minlength=tiers)
    sums[COVERAGE] = np.bincount(tier, figures["coverage"], tiers)
    sums[RATE] = np.bincount(tier, figures["rate_mbps"], tiers)
    sums[EFFICIENCY] = np.bincount(tier, figures["spectral_efficiency"], tiers)
    load = served.rates.load
    if load is not None:
        tier = served.linked.links.tier_of_cell[load.inside]
        sums[CELLS] = np.bincount(tier, minlength=tiers)
        sums[UTILISATION] = np.bincount(tier, load.utilisation[load.inside], tiers)
        sums[OVERLOADED] = np.bincount(tier, load.overloaded[load.inside], tiers)
    return sums


def _sums(
    served: radio.ServedDrop, figures: dict[str, np.ndarray], target_mbps: float | None
) -> Array:
    rates = figures["rate_mbps"]
    sums = np.zeros(FORGONE + 1)
    sums[SAMPLED] = served.drop.sampled.sum()
    sums[SQUARED_RATE] = np.square(rates).sum()
    sums[SERVED] = figures["served"].sum()
    sums[LOG_RATE] = np.log(rates[figures["served"]]).sum()
    if target_mbps is not None:
        sums[AT_TARGET] = np.count_nonzero(rates >= target_mbps)
    load = served.rates.load
    if load is not None:
        demand = figures["demand_mbps"]
        sums[DEMAND] = demand.sum()
        sums[UNCARRIED] = np.maximum(demand - rates, 0).sum()
        sums[UNSETTLED] = not load.settled
        forgone = served.forgone[served.counted]
        sums[RESTLESS] = np.count_nonzero(forgone)
        sums[FORGONE] = forgone.sum()
    return sums


def _bins_at_quantiles(counts: Array) -> np.ndarray:
    ranks = np.maximum(np.arange(QUANTILES + 1) * counts.sum() / QUANTILES, 1)
    return np.searchsorted(np.cumsum(counts), ranks)


def _capacity(design: Design) -> float:
    scenario = design.scenario
    return float(scenario.rate_factors.max()) * scenario.bandwidth_mhz * rate_rule(scenario).most


def _counts(places: Array) -> np.ndarray:
    return np.bincount(np.clip(np.rint(places), 0, _BINS - 1).astype(int), minlength=_BINS)
