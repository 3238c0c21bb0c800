"""Running totals over drops, of a size that does not depend on how many there are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from hetgame.design import Design
from hetgame.theory import Array, rate_rule

LEVELS = ("coupling_gain_db", "sinr_db", "sir_db")
_BY_TIER = ("coverage", "rate_mbps", "spectral_efficiency")
# Rates are counted in bins 0.1% wide, down from a cell's capacity. The last bin stands for 0.
_BINS = 32_768
_BIN_WIDTH = 1e-3
_BIN_DB = 0.02  # levels are counted about 0 dB in the middle bin

Outcome = tuple[np.ndarray, dict[str, np.ndarray]]
"""The sampled users' tiers under a design, and what `radio.Service` gives them."""


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over the sampled users of some drops, for several designs at once."""

    drops: int  # of those that had a sampled user
    by_tier: Array  # (designs, 4, most tiers): users, coverage, rate, efficiency
    sums: Array  # (designs, 3): squared rates, users served, and their log rates
    histogram: Array  # (designs, bins), of rates
    levels: Array  # (designs, LEVELS, bins); the last axis is empty on the paper's radio
    products: Array  # Σ v vᵀ over drops, where v is (each design's total rate, users)

    @classmethod
    def of_drop(cls, designs: Sequence[Design], outcomes: Sequence[Outcome]) -> "Tally":
        """One drop's totals."""
        rows, tiers = len(designs), max(len(design.tiers) for design in designs)
        leveled = any("sir_db" in service for _, service in outcomes)
        by_tier, sums = np.zeros((rows, 4, tiers)), np.zeros((rows, 3))
        histogram, levels = np.zeros((rows, _BINS)), np.zeros((rows, len(LEVELS), _BINS * leveled))
        for row, (tier, service) in enumerate(outcomes):
            rates, served = service["rate_mbps"], service["served"]
            figures = (None, *(service[name] for name in _BY_TIER))
            by_tier[row] = [np.bincount(tier, figure, tiers) for figure in figures]
            sums[row] = np.square(rates).sum(), served.sum(), np.log(rates[served]).sum()
            with np.errstate(divide="ignore"):
                histogram[row] = _counts(-np.log(rates / _capacity(designs[row])) / _BIN_WIDTH)
            for index, name in enumerate(LEVELS):
                if name in service:
                    levels[row, index] = _counts(service[name] / _BIN_DB + _BINS // 2)
        users = len(outcomes[0][0])
        totals = np.append(by_tier[:, 2].sum(axis=1), users)
        return cls(int(users > 0), by_tier, sums, histogram, levels, np.outer(totals, totals))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + vars(other)[name] for name, value in vars(self).items()})

    def __sub__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value - vars(other)[name] for name, value in vars(self).items()})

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

    def unserved_share(self, row: int) -> float:
        """The share of users whom a design does not serve."""
        return float(1 - self.sums[row, 1] / self.users)

    def quantiles(self, row: int, design: Design) -> Array:
        """A design's rate at the probabilities 0, 0.001, …, 1."""
        bins = _BINS - 1 - self._bins_at_quantiles(self.histogram[row, ::-1])
        return np.where(bins < _BINS - 1, _capacity(design) * np.exp(-_BIN_WIDTH * bins), 0)

    def level_quantiles(self, row: int, name: str) -> Array | None:
        """One of `LEVELS` at the same probabilities, or None if the radio does not know it."""
        counts = self.levels[row, LEVELS.index(name)]
        if not counts.any():
            return None
        bins = self._bins_at_quantiles(counts)
        levels = ((bins - _BINS // 2) * _BIN_DB).round(2)
        return np.where(bins > 0, np.where(levels < 299, levels, np.inf), -np.inf)

    def _bins_at_quantiles(self, counts: Array) -> np.ndarray:
        ranks = np.maximum(np.arange(1001) * self.users / 1000, 1)
        return np.searchsorted(np.cumsum(counts), ranks)


def _capacity(design: Design) -> float:
    return design.scenario.bandwidth_mhz * rate_rule(design.scenario).most


def _counts(places: Array) -> np.ndarray:
    return np.bincount(np.clip(np.rint(places), 0, _BINS - 1).astype(int), minlength=_BINS)
