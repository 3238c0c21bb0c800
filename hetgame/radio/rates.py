"""From links and an association to each user's rate. `Service.rates` is the one place for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.links import Links, on_own_tier
from hetgame.scenario import Scenario
from hetgame.theory import Array, rate_rule


@dataclass(frozen=True, eq=False)
class Rates:
    """By user: its rate in `mbps`, and the `peak_mbps` that it gets while it has its cell alone."""

    mbps: Array
    peak_mbps: Array


class Service:
    """What a drop's links carry under one split of the spectrum, for any choice of tiers.

    `peak_mbps` is what each user would get on each tier with the cell to itself. A search may
    bring a rough `efficiency` of its own, (users, tiers), in place of the links'.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> links = hetgame.radio.link_table(town, hetgame.radio.draw_drop(town, seed=1))
    >>> service = Service(town, links, [0.2, 0.3, 0.5])
    >>> all_on_femto = np.full(len(links.station), 2)
    >>> print(f"{service.rates(all_on_femto).mbps.mean():.1f} Mbit/s")
    2.6 Mbit/s
    """

    def __init__(
        self,
        scenario: Scenario,
        links: Links,
        spectrum_share: ArrayLike,
        *,
        efficiency: Array | None = None,
    ) -> None:
        self.scenario = scenario
        self.links = links
        self.spectrum_share = np.asarray(spectrum_share)
        self.width_mhz = scenario.bandwidth_mhz * self.spectrum_share
        if efficiency is None:
            efficiency = links.efficiency(scenario, spectrum_share)
        self.efficiency = efficiency
        self.peak_mbps = self.width_mhz * efficiency

    def rates(self, tier: NDArray[np.intp]) -> Rates:
        """The rates when each user is on the tier of that index.

        A cell shares its time equally among its users, as in the paper's equation (13).
        """
        peak_mbps = on_own_tier(self.peak_mbps, tier)
        return Rates(peak_mbps / cell_loads(self.links, tier), peak_mbps)

    def on(self, tier: NDArray[np.intp]) -> dict[str, np.ndarray]:
        """By user: `rate_mbps`, `served`, `spectral_efficiency`, `coverage` and the radio's levels.

        A user is served if its tier has spectrum, and its link carries anything 0.1% of the time.
        """
        efficiency = on_own_tier(self.efficiency, tier)
        least = self.scenario.radio.streams * rate_rule(self.scenario).least
        return {
            "rate_mbps": self.rates(tier).mbps,
            "served": (efficiency >= least) & (self.width_mhz[tier] > 0),
            "spectral_efficiency": efficiency,
            **{name: on_own_tier(table, tier) for name, table in self._link_quality.items()},
        }

    @cached_property
    def _link_quality(self) -> dict[str, Array]:
        coverage = self.links.coverage_with_noise(self.scenario, self.spectrum_share)
        return {"coverage": coverage, **self.links.levels_db(self.scenario, self.spectrum_share)}


def user_rates(
    scenario: Scenario, links: Links, spectrum_share: ArrayLike, tier: NDArray[np.intp]
) -> Array:
    """Each user's rate in Mbit/s. For many associations of one drop, keep a `Service`.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> links = hetgame.radio.link_table(town, hetgame.radio.draw_drop(town, seed=1))
    >>> tier = hetgame.radio.associate(town, links, [1, 1, 1])
    >>> print(f"{user_rates(town, links, [0.2, 0.3, 0.5], tier).mean():.1f} Mbit/s")
    3.4 Mbit/s
    """
    return Service(scenario, links, spectrum_share).rates(tier).mbps


def cell_loads(links: Links, tier: NDArray[np.intp]) -> NDArray[np.intp]:
    """How many users each user's cell has, itself included.

    >>> station = np.array([[0, 0], [0, 0], [0, 0]])
    >>> links = Links(station, np.ones((3, 2)), np.ones((3, 2)))
    >>> cell_loads(links, np.array([0, 1, 1])).tolist()
    [1, 2, 2]
    """
    slot = links.serving_cell(tier) + 1  # users without a cell have the first
    return np.bincount(slot)[slot]
