"""From links and an association to each user's rate. `Service.rates` is the one place for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.errors import InputError
from hetgame.radio.association import associate
from hetgame.radio.links import Links, on_own_tier
from hetgame.radio.traffic.coupling import Coupling, Load, Surroundings
from hetgame.radio.traffic.demand import admitted_users
from hetgame.scenario import Scenario
from hetgame.theory import Array, rate_rule

if TYPE_CHECKING:
    from hetgame.radio.traffic.choices import Choices
    from hetgame.radio.traffic.equilibrium import Equilibrium

_REMEMBERED = 2  # associations, beside the newest


@dataclass(frozen=True, eq=False)
class Rates:
    """By user: its rate in `mbps`, and the `peak_mbps` that it gets while it has its cell alone.

    Under traffic a rate is a throughput while downloading, or 0 for a user who is refused, and the
    `load` has the cells' side of it. It was solved on the `coupling`.
    """

    mbps: Array
    peak_mbps: Array
    load: Load | None = None
    coupling: Coupling | None = None

    @classmethod
    def of(cls, load: Load, coupling: Coupling) -> "Rates":
        """The rates under a load."""
        return cls(load.throughput_mbps, load.peak_mbps, load, coupling)


class Service:
    """What a drop's links carry under one split of the spectrum, for any choice of tiers.

    `peak_mbps` is what each user would get on each tier with the cell to itself, and every other
    cell on. A search may bring a rough `efficiency` of its own, (users, tiers), for the links'.

    Under traffic, only the `admitted` users offer their `demand_mbps`, which is by default the
    scenario's. Without it, all are admitted, and `demand_mbps` is None. Links of only some of a
    drop's users come with their `surroundings`.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> links = hetgame.radio.link_table(town, hetgame.radio.draw_drop(town, seed=1))
    >>> service = Service(town, links, [0.2, 0.3, 0.5])
    >>> all_on_femto = np.full(len(links.station), 2)
    >>> print(f"{service.rates(all_on_femto).mbps.mean():.1f} Mbit/s")
    2.6 Mbit/s
    """

    surroundings: Surroundings | None = None  # also for one from an old pickle

    def __init__(
        self,
        scenario: Scenario,
        links: Links,
        spectrum_share: ArrayLike,
        *,
        demand_mbps: ArrayLike | None = None,
        efficiency: Array | None = None,
        surroundings: Surroundings | None = None,
    ) -> None:
        self.scenario = scenario
        self.surroundings = surroundings
        self.links = links
        self.spectrum_share = np.asarray(spectrum_share)
        self.width_mhz = scenario.bandwidth_mhz * self.spectrum_share
        if efficiency is None:
            efficiency = links.efficiency(scenario, spectrum_share)
        self.efficiency = efficiency
        self.peak_mbps = self.width_mhz * efficiency

        self._choices: Choices | None = None
        self._on_masts: dict[bytes, Equilibrium] = {}

        self.admitted = np.ones(len(efficiency), bool)
        self.demand_mbps: Array | None = None
        if scenario.traffic is not None:
            if demand_mbps is None:
                demand_mbps = scenario.traffic.demand_mbps
            self.admitted = admitted_users(scenario, self.peak_mbps, self.width_mhz)
            self.demand_mbps = np.where(self.admitted, demand_mbps, 0.0)

    @property
    def choices(self) -> "Choices":
        """Under traffic, every user's link on every tier, for users who weigh them."""
        from hetgame.radio.traffic.choices import Choices  # Numba is slow to load

        if self._choices is None:
            self._choices = Choices(self)
        return self._choices

    def associate(self, bias: ArrayLike, held: NDArray[np.intp] | None = None) -> NDArray[np.intp]:
        """Each user's tier: the bias picks its mast, and the load one of the carriers there.

        Without traffic, those are the carriers that face the same way. Given the tiers that users
        have `held`, each keeps its carrier while it may be sent there.
        """
        tier = associate(self.scenario, self.links, bias)
        if self.links.carrier_pairs is None:
            return tier
        if self.scenario.traffic is not None:
            return self.on_masts(tier, held).outcome.tier.copy()
        return self.spread_by_numbers(tier, held)

    def spread_by_numbers(
        self, tier: NDArray[np.intp], held: NDArray[np.intp] | None = None
    ) -> NDArray[np.intp]:
        """The users of each `tier` on its carriers, as if all downloaded at once.

        Under traffic that is a quick stand-in for the choice that the load makes.
        """
        from hetgame.radio.carriers import carriers_of, spread  # Numba is slow to load

        peak_mbps = np.where(carriers_of(self.links, tier), self.peak_mbps, 0.0)
        if held is not None:
            stays = on_own_tier(peak_mbps, held) > 0
            tier = np.where(stays, held, tier)
            is_other = np.arange(peak_mbps.shape[1]) != held[:, None]
            peak_mbps[stays[:, None] & is_other] = 0
        return spread(self.links, peak_mbps, tier)

    def on_masts(
        self, picked: NDArray[np.intp], held: NDArray[np.intp] | None = None
    ) -> "Equilibrium":
        """Under traffic, where users rest on the masts of the tiers that a bias has `picked`.

        The last few are remembered, since a game asks for the same ones again and again.
        """
        from hetgame.radio.traffic.associations import on_masts  # Numba is slow to load

        if held is not None:
            return on_masts(self, picked, held)
        key = picked.tobytes()
        if key not in self._on_masts:
            self._on_masts = dict(list(self._on_masts.items())[-_REMEMBERED:])
            self._on_masts[key] = on_masts(self, picked)
        return self._on_masts[key]

    def rates(self, tier: NDArray[np.intp], near: Rates | None = None) -> Rates:
        """The rates when each user is on the tier of that index.

        Without traffic, a cell shares its time equally among all its users, as in the paper's
        equation (13). With it, the rates of a similar association, `near`, save some work.
        """
        if self.demand_mbps is None:
            peak_mbps = on_own_tier(self.peak_mbps, tier)
            return Rates(peak_mbps / cell_loads(self.links, tier), peak_mbps)
        start = near.load.utilisation if near and near.load else None
        coupling = self.coupling(tier)
        return Rates.of(coupling.solve(self.demand_mbps, start), coupling)

    def coupling(self, tier: NDArray[np.intp]) -> Coupling:
        """Under traffic, the association as something on which any demand can be tried."""
        from hetgame.radio.links.general.links import RealLinks  # Numba is slow to load
        from hetgame.radio.traffic.interferers import Interferers

        if not isinstance(self.links, RealLinks):
            raise InputError("links: these name no interferers; make them with [traffic] set")
        interferers = Interferers(self.scenario, self.links, self.spectrum_share, tier)
        cell = self.links.serving_cell(tier)
        return Coupling(interferers, cell, self.width_mhz[tier], self.surroundings)

    def on(self, tier: NDArray[np.intp], rates: Rates | None = None) -> dict[str, np.ndarray]:
        """By user: `rate_mbps`, `served`, `spectral_efficiency`, `coverage` and the radio's levels.

        A user is served if its tier has spectrum, and its link carries anything 0.1% of the time.
        Traffic adds `refused`, `demand_mbps` and `peak_mbps`. The efficiency and the coverage are
        then those under the load, while the levels in dB stay those with every cell on. Give the
        association's `rates` if they are known.
        """
        rates = rates or self.rates(tier)
        width_mhz = self.width_mhz[tier]
        if rates.load is None:
            efficiency = on_own_tier(self.efficiency, tier)
            coverage = on_own_tier(self._coverage, tier)
            traffic = {}
        else:
            efficiency = rates.peak_mbps / np.where(width_mhz > 0, width_mhz, np.inf)
            coupling = rates.coupling or self.coupling(tier)
            coverage = coupling.interferers.coverage(rates.load.utilisation)
            traffic = {
                "refused": ~self.admitted,
                "demand_mbps": rates.load.demand_mbps,
                "peak_mbps": rates.peak_mbps,
            }
        least = self.scenario.rate_factors[tier] * rate_rule(self.scenario).least
        return {
            "rate_mbps": rates.mbps,
            "served": (efficiency >= least) & (width_mhz > 0) & self.admitted,
            **traffic,
            "spectral_efficiency": efficiency,
            "coverage": coverage,
            **{name: on_own_tier(table, tier) for name, table in self._levels_db.items()},
        }

    @cached_property
    def _coverage(self) -> Array:
        return self.links.coverage_with_noise(self.scenario, self.spectrum_share)

    @cached_property
    def _levels_db(self) -> dict[str, Array]:
        return self.links.levels_db(self.scenario, self.spectrum_share)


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
