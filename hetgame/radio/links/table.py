"""The users × tiers link table, and the association and rates that follow from it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.drop import Drop
from hetgame.radio.placement import place
from hetgame.scenario import Scenario
from hetgame.theory import Array


@dataclass(frozen=True, eq=False)
class Links:
    """Each user's best cell on each tier, as (users, tiers) arrays. Bias changes none of them.

    `station` counts a tier's cells from 0, and `coverage` is P(SIR ≥ T), without noise. A tier
    with no station has station −1, an infinite distance and no coverage. This class is the paper's
    radio, where the best cell is the nearest; other radios have a subclass.
    """

    station: NDArray[np.int32]
    distance_km: Array
    coverage: Array

    def of_users(self, users: slice | NDArray[np.intp]) -> Self:
        """The rows of some users."""
        return type(self)(**{name: column[users] for name, column in vars(self).items()})

    def strength(self, scenario: Scenario, bias: ArrayLike) -> Array:
        """A figure that ranks each user's tiers as their biased received power does."""
        weight = np.log(scenario.powers_w) + np.log(np.maximum(bias, np.finfo(float).tiny))
        return np.exp(weight / scenario.path_loss_exponent) / self.distance_km

    def coverage_with_noise(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """P(SINR ≥ T), with the noise of each tier's own band."""
        if scenario.noise is None:
            return self.coverage
        loss = np.where(self.station < 0, 0, self.distance_km) ** scenario.path_loss_exponent
        noise = scenario.noise_over_power(spectrum_share)
        return self.coverage * np.exp(-scenario.sir_threshold * noise * loss)

    def efficiency(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """Bit/s/Hz, averaged over fading."""
        coverage = self.coverage_with_noise(scenario, spectrum_share)
        return math.log2(1 + scenario.sir_threshold) * coverage

    def rates_alone(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """What each user would get on each tier with the cell to itself, in Mbit/s."""
        capacity = scenario.bandwidth_mhz * math.log2(1 + scenario.sir_threshold)
        coverage = self.coverage_with_noise(scenario, spectrum_share)
        return np.asarray(spectrum_share) * capacity * coverage

    def levels_db(self, scenario: Scenario, spectrum_share: ArrayLike) -> dict[str, Array]:
        """Those of `coupling_gain_db`, `sinr_db` and `sir_db`, of mean powers, that it knows."""
        return {}


def link_table(scenario: Scenario, drop: Drop, *, steady: bool = False) -> Links:
    """The links of a drop's users.

    With `steady`, for maps, users are outdoors, nothing is drawn, and a loss is its mean in dB.
    Each radio is imported when it is needed, because Numba is slow to load.
    """
    if scenario.is_papers_radio:
        from hetgame.radio.links.paper.links import paper_links

        return paper_links(scenario, drop)
    from hetgame.radio.links.general.links import real_links

    return real_links(place(scenario), drop, steady=steady)


def associate(scenario: Scenario, links: Links, bias: ArrayLike) -> NDArray[np.intp]:
    """Each user's tier: that of the most biased power. `bias` is (tiers,) or (users, tiers).

    A tier of bias 0 is chosen only where no other has a station.
    """
    return links.strength(scenario, bias).argmax(axis=1)


def user_rates(
    scenario: Scenario, links: Links, spectrum_share: ArrayLike, tier: NDArray[np.intp]
) -> Array:
    """Each user's rate in Mbit/s, averaged over fading: η W × efficiency / its cell's users."""
    return on_own_tier(links.rates_alone(scenario, spectrum_share), tier) / cell_loads(links, tier)


def on_own_tier(table: np.ndarray, tier: NDArray[np.intp]) -> np.ndarray:
    """From a (users, tiers) table, each user's value on its own tier."""
    return table[np.arange(len(tier)), tier]


def cell_loads(links: Links, tier: NDArray[np.intp]) -> NDArray[np.intp]:
    """How many users each user's cell has, itself included."""
    cell = (on_own_tier(links.station, tier) + np.intp(1)) * links.station.shape[1] + tier
    return np.bincount(cell)[cell]
