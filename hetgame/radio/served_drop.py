"""A drop with its links, and what its users get once each is on a tier."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.association import associate
from hetgame.radio.drop import Drop
from hetgame.radio.links import Links, link_table
from hetgame.radio.placement import Placement
from hetgame.radio.rates import Rates, Service
from hetgame.radio.traffic.coupling import Coupling, Surroundings
from hetgame.radio.traffic.demand import demands_mbps, group_numbers
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.radio.traffic.equilibrium import Equilibrium, Resting


class LinkedDrop:
    """The `drop` of that `number` of a `placement`, with its `links` and what each user offers.

    The links and the demands are made unless they are given. A part of a drop has `surroundings`.
    """

    def __init__(
        self,
        placement: Placement,
        drop: Drop,
        number: int = 0,
        *,
        links: Links | None = None,
        demand_mbps: Array | None = None,
        surroundings: Surroundings | None = None,
    ) -> None:
        self.placement = placement
        self.surroundings = surroundings
        self.drop = drop
        self.number = number
        self.links = link_table(placement, drop) if links is None else links
        self.demand_mbps = demands_mbps(placement, drop) if demand_mbps is None else demand_mbps
        self._service: Service | None = None

    def service(
        self, spectrum_share: ArrayLike, rough: Callable[[Array], Array] | None = None
    ) -> Service:
        """What the links carry under a split. The last is kept, since the next plan often has it.

        A search may bring a `rough` way from a split to the links' efficiency.
        """
        service = self._service
        if service is None or not np.array_equal(spectrum_share, service.spectrum_share):
            service = Service(
                self.placement,
                self.links,
                spectrum_share,
                demand_mbps=self.demand_mbps,
                efficiency=None if rough is None else rough(np.asarray(spectrum_share)),
                surroundings=self.surroundings,
            )
            self._service = service
        return service

    def serve(
        self, spectrum_share: ArrayLike, bias: ArrayLike, near: "ServedDrop | None" = None
    ) -> "ServedDrop":
        """The drop under a split, a bias and the placement's association.

        The same users under a similar plan or network, `near`, save work.
        """
        service = self.service(spectrum_share)
        start = None
        if near and near.equilibrium and near.service.peak_mbps.shape == service.peak_mbps.shape:
            start = near.equilibrium.resting
        equilibrium = self._equilibrium(service, bias, start)
        if equilibrium is not None:
            return ServedDrop.at(self, service, equilibrium)
        return ServedDrop(self, service, service.associate(bias), near.rates if near else None)

    def serve_from(
        self, spectrum_share: ArrayLike, bias: ArrayLike, start: "Resting"
    ) -> "ServedDrop":
        """The same under traffic, from where these users and cells were `resting`."""
        service = self.service(spectrum_share)
        equilibrium = self._equilibrium(service, bias, start)
        if equilibrium is not None:
            return ServedDrop.at(self, service, equilibrium)
        assert service.demand_mbps is not None
        served = ServedDrop(self, service, service.associate(bias))
        coupling = service.coupling(served.tier)
        served._rates = Rates.of(coupling.solve(service.demand_mbps, start.utilisation), coupling)
        return served

    def _equilibrium(
        self, service: Service, bias: ArrayLike, near: "Resting | None"
    ) -> "Equilibrium | None":
        """None where the load has no say in the association."""
        placement = self.placement
        if placement.traffic is None or len(placement.tiers) == 1:
            return None
        association = placement.traffic.association
        if association == "bias" and self.links.carrier_pairs is None:
            return None
        from hetgame.radio.traffic import associations  # Numba is slow to load

        if association == "bias":
            picked = associate(placement, self.links, bias)
            if near is None:
                return service.on_masts(picked)
            return associations.on_masts(service, picked, near=near)
        groups = placement.groups
        member = group_numbers(placement, self.drop)
        free = np.array([*(group.behaviour != "fixed" for group in groups), True])[member]
        sensitivity = None
        if association == "priced":
            sensitivity = np.array([*(group.price_sensitivity for group in groups), 1.0])[member]
        strongest = associate(placement, self.links, np.ones(len(placement.tiers)))
        return associations.in_the_game(service, strongest, free, sensitivity, near)


class ServedDrop:
    """A linked drop on whose `service` each user is on the `tier` of that index.

    Statistics take the `counted` users: those who are sampled and admitted. Where the load had a
    say in the tiers, they are those of an `equilibrium`. The rest is worked out when it is first
    asked for, without `cached_property`, whose lock would hold other threads up.
    """

    def __init__(
        self,
        linked: LinkedDrop,
        service: Service,
        tier: NDArray[np.intp],
        near: Rates | None = None,
    ) -> None:
        self.linked = linked
        self.placement = linked.placement
        self.drop = linked.drop
        self.service = service
        self.tier = tier
        self.cell = linked.links.serving_cell(tier)
        self.counted = np.flatnonzero(self.drop.sampled & service.admitted)
        self.equilibrium: Equilibrium | None = None
        self._near = near
        self._rates: Rates | None = None
        self._figures: dict[str, np.ndarray] | None = None
        self._coupling: Coupling | None = None
        self._utilisation_at: dict[float, Array] = {}
        self._resting_at: dict[float, Resting] = {}

    @classmethod
    def at(cls, linked: LinkedDrop, service: Service, equilibrium: "Equilibrium") -> Self:
        """The drop with each user where it rests."""
        outcome = equilibrium.outcome
        served = cls(linked, service, outcome.tier)
        served.equilibrium = equilibrium
        served._rates = Rates.of(outcome.load, outcome.coupling)
        return served

    @property
    def resting(self) -> "Resting":
        """Under traffic, what it takes to go on from here."""
        from hetgame.radio.traffic.equilibrium import Resting  # Numba is slow to load

        if self.equilibrium is not None:
            return self.equilibrium.resting
        assert self.rates.load is not None
        return Resting(self.tier, self.rates.load.utilisation)

    @property
    def forgone(self) -> Array:
        """The share of its best priced rate that each user forgoes in the game; 0 if it rests."""
        traffic = self.placement.traffic
        if self.equilibrium is None or traffic is None or traffic.association == "bias":
            return np.zeros(len(self.tier))
        return self.equilibrium.relative_gains()

    @property
    def rates(self) -> Rates:
        """Every user's rate, and under traffic the cells' load."""
        if self._rates is None:
            self._rates = self.service.rates(self.tier, self._near)
            self._coupling = self._rates.coupling
            self._near = None
        return self._rates

    @property
    def figures(self) -> dict[str, np.ndarray]:
        """Every user's figures, as `Service.on` names them."""
        if self._figures is None:
            self._figures = self.service.on(self.tier, self.rates)
        return self._figures

    @property
    def weight(self) -> Array:
        """What each user offers over `traffic.demand_mbps`: 1, its group's multiple, or 0."""
        assert self.placement.traffic is not None and self.service.demand_mbps is not None
        return self.service.demand_mbps / self.placement.traffic.demand_mbps

    def at_demand(self, demand_mbps: float, *, rough: bool = False) -> Self:
        """The same drop at another `traffic.demand_mbps`, of which groups keep their multiple.

        Utilisations grow at least in proportion to the demand, up to 1. So those of a lower demand,
        scaled, are a start from which the passes climb to the same point as from idle cells.
        Users who choose their cells do so anew; for a `rough` answer, only in a round or two.
        """
        if self.equilibrium is not None:
            return self._settled_at(demand_mbps, rough)
        start = None
        lower = [known for known in self._utilisation_at if known <= demand_mbps]
        if lower:
            start = np.minimum(self._utilisation_at[max(lower)] * (demand_mbps / max(lower)), 1.0)
        self._coupling = self._coupling or self.service.coupling(self.tier)
        served = type(self)(self.linked, self.service, self.tier)
        load = self._coupling.solve(demand_mbps * self.weight, start)
        served._rates = Rates.of(load, self._coupling)
        self._utilisation_at[demand_mbps] = load.utilisation
        return served

    def _settled_at(self, demand_mbps: float, rough: bool) -> Self:
        """Users choose again, from where they rested at the nearest demand that was tried."""
        from hetgame.radio.traffic.equilibrium import settle_again  # Numba is slow to load

        assert self.equilibrium is not None and self.placement.traffic is not None
        tried = self._resting_at
        tried.setdefault(self.placement.traffic.demand_mbps, self.equilibrium.resting)
        nearest = min(tried, key=lambda known: abs(math.log(demand_mbps / known)))
        offered_mbps = demand_mbps * self.weight
        growth = demand_mbps / nearest
        equilibrium = settle_again(self.equilibrium, tried[nearest], offered_mbps, growth, rough)
        if not rough:
            tried.setdefault(demand_mbps, equilibrium.resting)
        return self.at(self.linked, self.service, equilibrium)

    def sum_by_cell(self, users: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """For each cell, how many of some `users` it has, or the sum of their `values`.

        The `users` are a mask or indices, and the `values` are those of all users.
        """
        chosen = np.arange(len(self.cell))[users]
        chosen = chosen[self.cell[chosen] >= 0]
        weights = None if values is None else values[chosen]
        return np.bincount(self.cell[chosen], weights, self.linked.links.cell_count)
