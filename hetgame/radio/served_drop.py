"""A drop with its links, and what its users get once each is on a tier."""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.drop import Drop
from hetgame.radio.links import Links, link_table
from hetgame.radio.links.reuse import relinked, unchanged_tiers
from hetgame.radio.placement import Placement
from hetgame.radio.rates import Rates, Service
from hetgame.radio.traffic.coupling import Coupling
from hetgame.radio.traffic.demand import demands_mbps
from hetgame.theory import Array


class LinkedDrop:
    """The `drop` of that `number` of a `placement`, with its `links` and what each user offers.

    The links and the demands are made unless they are given.
    """

    def __init__(
        self,
        placement: Placement,
        drop: Drop,
        number: int = 0,
        *,
        links: Links | None = None,
        demand_mbps: Array | None = None,
    ) -> None:
        self.placement = placement
        self.drop = drop
        self.number = number
        self.links = link_table(placement, drop) if links is None else links
        self.demand_mbps = demands_mbps(placement, drop) if demand_mbps is None else demand_mbps
        self._service: Service | None = None

    def edited(self, placement: Placement, drop: Drop) -> "LinkedDrop":
        """The `drop` of another placement. Only the tiers that differ are linked again."""
        unchanged = unchanged_tiers(placement, drop, self.placement, self.drop)
        links = relinked(placement, drop, unchanged, self.links)
        return LinkedDrop(placement, drop, self.number, links=links)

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
            )
            self._service = service
        return service

    def serve(
        self, spectrum_share: ArrayLike, bias: ArrayLike, near: Rates | None = None
    ) -> "ServedDrop":
        """The drop under a split and a bias. The rates of a similar plan, `near`, save work."""
        service = self.service(spectrum_share)
        return ServedDrop(self, service, service.associate(bias), near)


class ServedDrop:
    """A linked drop on whose `service` each user is on the `tier` of that index.

    Statistics take the `counted` users: those who are sampled and admitted. The rest is worked out
    when it is first asked for, without `cached_property`, whose lock would hold other threads up.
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
        self._near = near
        self._rates: Rates | None = None
        self._figures: dict[str, np.ndarray] | None = None
        self._coupling: Coupling | None = None
        self._utilisation_at: dict[float, Array] = {}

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

    def at_demand(self, demand_mbps: float) -> Self:
        """The same drop at another `traffic.demand_mbps`, of which groups keep their multiple.

        Utilisations grow at least in proportion to the demand, up to 1. So those of a lower demand,
        scaled, are a start from which the passes climb to the same point as from idle cells.
        """
        start = None
        lower = [known for known in self._utilisation_at if known <= demand_mbps]
        if lower:
            start = np.minimum(self._utilisation_at[max(lower)] * (demand_mbps / max(lower)), 1.0)
        self._coupling = self._coupling or self.service.coupling(self.tier)
        served = type(self)(self.linked, self.service, self.tier)
        served._rates = Rates.under(self._coupling, demand_mbps * self.weight, start)
        assert served._rates.load is not None
        self._utilisation_at[demand_mbps] = served._rates.load.utilisation
        return served

    def sum_by_cell(self, users: np.ndarray, values: Array | None = None) -> Array:
        """For each cell, how many of some `users` it has, or the sum of their `values`.

        The `users` are a mask or indices, and the `values` are those of all users.
        """
        chosen = np.arange(len(self.cell))[users]
        chosen = chosen[self.cell[chosen] >= 0]
        weights = None if values is None else values[chosen]
        return np.bincount(self.cell[chosen], weights, self.linked.links.cell_count)
