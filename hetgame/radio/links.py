"""The users × tiers link table, and the association and rates that follow from it."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from hetgame.radio.drop import Drop
from hetgame.radio.outside import outside_integral
from hetgame.scenario import Scenario
from hetgame.theory import Array

_COPIES = np.array(list(product((0.0, -1.0, 1.0), repeat=2)))


@dataclass(frozen=True, eq=False)
class Links:
    """Each user's nearest station on each tier, as (users, tiers) arrays. Bias changes none.

    `coverage` is P(SIR ≥ T) under Rayleigh fading, without noise. A tier with no station has
    station −1, an infinite distance and no coverage.
    """

    station: NDArray[np.int32]
    distance_km: Array
    coverage: Array

    def of_users(self, users: slice | NDArray[np.intp]) -> "Links":
        """The rows of some users."""
        return Links(self.station[users], self.distance_km[users], self.coverage[users])

    def rates_alone(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """What each user would get on each tier with the station to itself, in Mbit/s."""
        capacity = scenario.bandwidth_mhz * math.log2(1 + scenario.sir_threshold)
        coverage = self.coverage_with_noise(scenario, spectrum_share)
        return np.asarray(spectrum_share) * capacity * coverage

    def coverage_with_noise(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """P(SINR ≥ T): `coverage` times exp(−T/SNR), with the noise of each tier's own band."""
        if scenario.noise is None:
            return self.coverage
        loss = np.where(self.station < 0, 0, self.distance_km) ** scenario.path_loss_exponent
        noise = scenario.noise_over_power(spectrum_share)
        return self.coverage * np.exp(-scenario.sir_threshold * noise * loss)


def link_table(scenario: Scenario, drop: Drop) -> Links:
    """The links of a drop's users. Only stations of the same tier interfere."""
    from hetgame.radio import kernel, tree  # Numba is slow to import

    exponent, threshold = float(scenario.path_loss_exponent), float(scenario.sir_threshold)
    users, period = np.asarray(drop.users, float), drop.period_km
    shape = (len(users), len(drop.stations))
    links = Links(
        np.full(shape, -1, np.int32, order="F"),
        np.full(shape, np.inf, order="F"),
        np.zeros(shape, order="F"),
    )
    if not len(users):
        return links
    shifts = _COPIES[:1] if period is None else _COPIES * period
    outside = None if period is None else outside_integral(users, period, exponent)
    groups = tree.build_tree(users, kernel.USERS_PER_GROUP)
    for k, stations in enumerate(drop.stations):
        if not len(stations):
            continue
        nearest, distance, coverage = kernel.tier_links(
            groups, np.asarray(stations, float), shifts, exponent, threshold
        )
        if outside is not None:
            density = scenario.densities_per_km2[k]
            coverage *= np.exp(-density * threshold * distance**exponent * outside)
        links.station[:, k], links.distance_km[:, k] = nearest, distance
        links.coverage[:, k] = coverage
    return links


def associate(scenario: Scenario, links: Links, bias: ArrayLike) -> NDArray[np.intp]:
    """Each user's tier: that of the largest P B d^−γ. `bias` is (tiers,) or (users, tiers).

    A tier of bias 0 is chosen only where no other has a station.
    """
    weight = np.log(scenario.powers_w) + np.log(np.maximum(bias, np.finfo(float).tiny))
    reach = np.exp(weight / scenario.path_loss_exponent)
    return (reach / links.distance_km).argmax(axis=1)


def user_rates(
    scenario: Scenario, links: Links, spectrum_share: ArrayLike, tier: NDArray[np.intp]
) -> Array:
    """Each user's rate in Mbit/s, averaged over fading: η W log₂(1 + T) · coverage / load."""
    alone, rates = links.rates_alone(scenario, spectrum_share), np.zeros(len(tier))
    for k in range(alone.shape[1]):
        members = np.flatnonzero(tier == k)
        station = links.station[:, k][members] + 1  # an empty tier's −1 must be counted too
        rates[members] = alone[:, k][members] / np.bincount(station)[station]
    return rates


def serving_cells(
    scenario: Scenario, drop: Drop, bias: ArrayLike, points: Array
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tier and its cell that serve each of the (n, 2) `points`, for drawing a map."""
    period = drop.period_km
    found = [
        KDTree(s % period if period else s, boxsize=period).query(points) for s in drop.stations
    ]
    distance, station = (np.column_stack(part) for part in zip(*found, strict=True))
    links = Links(station, np.maximum(distance, 1e-12), np.zeros_like(distance))
    tier = associate(scenario, links, bias)
    return tier, station[np.arange(len(tier)), tier]
