"""Running totals over drops, of a size that does not depend on how many there are."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from hetgame import radio
from hetgame.design import Design
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

# Rates are counted in bins 0.1% wide, down from a station's capacity. The last bin stands for 0.
_BINS = 32_768
_BIN_WIDTH = 1e-3


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over the sampled users of some drops, for several designs at once."""

    drops: int  # of those that had a sampled user
    by_tier: Array  # (designs, 3, tiers): users, coverage, rate
    squared_rates: Array  # (designs,)
    histogram: Array  # (designs, bins)
    products: Array  # Σ v vᵀ over drops, where v is (each design's total rate, users)

    @classmethod
    def of_drop(cls, scenario: Scenario, designs: list[Design], drop: radio.Drop) -> "Tally":
        """Apply each design to the same links."""
        links, tiers = radio.link_table(scenario, drop), len(scenario.tiers)
        counted, capacity = np.flatnonzero(drop.sampled), Network.of(scenario).capacity
        by_tier = np.zeros((len(designs), 3, tiers))
        squared_rates, histogram = np.zeros(len(designs)), np.zeros((len(designs), _BINS))
        for row, design in enumerate(designs):
            tier = radio.associate(scenario, links, design.bias)
            rates = radio.user_rates(scenario, links, design.spectrum_share, tier)[counted]
            tier = tier[counted]
            coverage = links.coverage_with_noise(scenario, design.spectrum_share)[counted, tier]
            by_tier[row] = [np.bincount(tier, each, tiers) for each in (None, coverage, rates)]
            squared_rates[row] = np.square(rates).sum()
            with np.errstate(divide="ignore"):
                bins = np.clip(np.rint(-np.log(rates / capacity) / _BIN_WIDTH), 0, _BINS - 1)
            histogram[row] = np.bincount(bins.astype(int), minlength=_BINS)
        totals = np.append(by_tier[:, 2].sum(axis=1), len(counted))
        products = np.outer(totals, totals)
        return cls(int(len(counted) > 0), by_tier, squared_rates, histogram, products)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + vars(other)[name] for name, value in vars(self).items()})

    @property
    def users(self) -> int:
        """How many users were sampled."""
        return int(self.by_tier[0, 0].sum())

    def mean_rate(self, row: int, minus: int | None = None) -> tuple[float, tuple[float, float]]:
        """A design's mean rate, or its excess over another's, and the 95% confidence interval.

        Users of a drop are correlated, so this is Student's interval for a ratio of drop totals.
        """
        weights = np.zeros(len(self.by_tier))
        weights[row] = 1
        if minus is not None:
            weights[minus] -= 1
        mean = float(weights @ self.by_tier[:, 2].sum(axis=1) / self.users)
        if self.drops < 2:
            return mean, (np.nan, np.nan)
        residual = np.append(weights, -mean)
        variance = max(residual @ self.products @ residual, 0) * self.drops / (self.drops - 1)
        half = float(stdtrit(self.drops - 1, 0.975) * np.sqrt(variance) / self.users)
        return mean, (mean - half, mean + half)

    def quantiles(self, row: int, capacity_mbps: float) -> Array:
        """A design's rate at the probabilities 0, 0.001, …, 1."""
        rates = capacity_mbps * np.exp(-_BIN_WIDTH * np.arange(_BINS)[::-1])
        rates[0] = 0
        ranks = np.maximum(np.arange(1001) * self.users / 1000, 1)
        return rates[np.searchsorted(np.cumsum(self.histogram[row, ::-1]), ranks)]
