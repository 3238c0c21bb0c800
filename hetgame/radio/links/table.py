"""The link table: each user's best cell on each tier, and what that link carries."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.scenario import Scenario
from hetgame.theory import Array

NO_CELL = -1


@dataclass(frozen=True, eq=False)
class Links:
    """Each user's best cell on each tier, as (users, tiers) arrays. Bias changes none of them.

    `station` counts a tier's cells from 0, and `cell` counts the cells of all tiers, tier by tier.
    `coverage` is P(SIR ≥ T), without noise. A tier with no station has station and cell −1, an
    infinite distance and no coverage. This class is the paper's radio, where the best cell is the
    nearest; other radios have a subclass.

    Where some sector has several carriers, `carrier_pairs` has each two of those cells.
    """

    station: NDArray[np.int32]
    distance_km: Array
    coverage: Array
    cells_per_tier: tuple[int, ...] | None = field(default=None, kw_only=True)
    carrier_pairs: NDArray[np.intp] | None = field(default=None, kw_only=True)

    @cached_property
    def first_cell(self) -> NDArray[np.intp]:
        """The number of each tier's first cell, and then the count of all cells."""
        if self.cells_per_tier is None:
            return np.cumsum([0, *(self.station.max(axis=0, initial=NO_CELL) + 1)])
        return np.cumsum([0, *self.cells_per_tier])

    @property
    def cell_count(self) -> int:
        """How many cells all tiers have together."""
        return int(self.first_cell[-1])

    @property
    def tier_of_cell(self) -> NDArray[np.intp]:
        """Each cell's tier."""
        counts = np.diff(self.first_cell)
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def cell(self) -> NDArray[np.intp]:
        """Each user's best cell on each tier, numbered across the tiers."""
        return np.where(self.station < 0, NO_CELL, self.station + self.first_cell[:-1])

    def serving_cell(self, tier: NDArray[np.intp]) -> NDArray[np.intp]:
        """Each user's cell when it is on the tier of that index."""
        station = on_own_tier(self.station, tier)
        return np.where(station < 0, NO_CELL, station + self.first_cell[tier])

    def of_users(self, users: slice | NDArray[np.intp]) -> Self:
        """The rows of some users."""
        rows = {each.name: getattr(self, each.name)[users] for each in _by_user(self)}
        return replace(self, **rows)

    def with_users(self, users: NDArray[np.intp], rows: "Links") -> Self:
        """A copy in which some users have other rows."""
        tables = {each.name: np.copy(getattr(self, each.name)) for each in _by_user(self)}
        for name, table in tables.items():
            table[users] = getattr(rows, name)
        return replace(self, **tables)  # type: ignore[arg-type]

    def with_tiers(self, scenario: Scenario, tiers: Collection[int], other: Self) -> Self:
        """A copy that takes some `tiers` from `other` links of the same users."""
        sources = [other if k in tiers else self for k in range(self.station.shape[1])]
        tables = {each.name: np.copy(getattr(self, each.name)) for each in _by_user(self)}
        for name, table in tables.items():
            for k in tiers:
                table[:, k] = getattr(other, name)[:, k]
        counts = tuple(int(np.diff(links.first_cell)[k]) for k, links in enumerate(sources))
        return replace(self, **tables, cells_per_tier=counts)  # type: ignore[arg-type]

    def strength(self, scenario: Scenario, bias: ArrayLike) -> Array:
        """A figure that ranks each user's tiers as their biased received power does."""
        least_bias = np.finfo(float).tiny
        weight = np.log(scenario.effective_powers_w) + np.log(np.maximum(bias, least_bias))
        return np.exp(weight / scenario.path_loss_exponent) / self.distance_km

    def coverage_with_noise(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """P(SINR ≥ T), with the noise of each tier's own band."""
        if scenario.noise is None:
            return self.coverage
        loss = np.where(self.station < 0, 0, self.distance_km) ** scenario.path_loss_exponent
        noise = scenario.noise_over_power(spectrum_share)
        return self.coverage * np.exp(-scenario.sir_threshold * noise * loss)

    def efficiency(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """Bit/s/Hz, averaged over fading: log₂(1 + T) × coverage, as in the paper's (14)."""
        coverage = self.coverage_with_noise(scenario, spectrum_share)
        return scenario.rate_factors * math.log2(1 + scenario.sir_threshold) * coverage

    def rates_alone(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """What each user would get on each tier with the cell to itself, in Mbit/s."""
        width_mhz = scenario.bandwidth_mhz * np.asarray(spectrum_share)
        return width_mhz * self.efficiency(scenario, spectrum_share)

    def levels_db(self, scenario: Scenario, spectrum_share: ArrayLike) -> dict[str, Array]:
        """Those of `coupling_gain_db`, `sinr_db` and `sir_db`, of mean powers, that it knows."""
        return {}


def _by_user(links: Links) -> list:
    """The fields that have a row for each user. The others, about cells, are given by keyword."""
    return [each for each in fields(links) if not each.kw_only]


def on_own_tier(table: np.ndarray, tier: NDArray[np.intp]) -> np.ndarray:
    """From a (users, tiers) table, each user's value on its own tier.

    >>> on_own_tier(np.array([[1, 2], [3, 4]]), np.array([1, 0])).tolist()
    [2, 3]
    """
    return table[np.arange(len(tier)), tier]
