"""Every user's choice of tiers under traffic, and all that follows from an association."""

import copy
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.traffic.externality import Harm, marginal_harm
from hetgame.radio.traffic.seats import Seats, seats_of
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.radio.rates import Service


class Choices:
    """Every user's link on every tier of one drop, on which any association can be tried."""

    def __init__(self, service: "Service") -> None:
        assert service.demand_mbps is not None
        self.service = service
        self.demand_mbps = service.demand_mbps
        self.cell = service.links.cell
        self.has_several_bands = len(set(service.scenario.bands.of_tier)) > 1
        users, tiers = self.cell.shape
        self._on_each_tier = [service.coupling(np.full(users, tier)) for tier in range(tiers)]
        self._order: NDArray[np.intp] | None = None

    def offering(self, demand_mbps: Array) -> Self:
        """The same choices for users who each offer another demand."""
        other = copy.copy(self)
        other.demand_mbps = demand_mbps
        return other

    def peak_mbps(self, utilisation: Array) -> Array:
        """(users, tiers), when the cells have these utilisations."""
        return np.column_stack([each.peak_mbps(utilisation) for each in self._on_each_tier])

    def seats(self, peak_mbps: Array, profile: Array) -> Seats:
        """New seats with these peak rates, taken as in `profile`."""
        cells = self.service.links.cell_count
        seats = seats_of(self.cell, cells, peak_mbps, self.demand_mbps, profile, self._order)
        self._order = seats.order
        return seats

    def profile(self, tier: NDArray[np.intp]) -> Array:
        """(users, tiers): 1 on each user's own tier."""
        return np.eye(self.cell.shape[1]).take(tier, axis=0)


class AssociationOutcome:
    """The `load` when each user is on the `tier` of that index. It never changes.

    Unless it has utilisations to `start` from, the load is solved from idle cells, so that it
    depends on the association and not on its past.
    """

    def __init__(
        self, choices: Choices, tier: NDArray[np.intp], start: Array | None = None
    ) -> None:
        self.choices = choices
        self.tier = tier.copy()
        self.coupling = choices.service.coupling(self.tier)
        self.load = self.coupling.solve(choices.demand_mbps, start)
        self._peak_mbps: Array | None = None
        self._harm: Harm | None = None

    @property
    def peak_mbps(self) -> Array:
        """Each user's peak rate on each tier, with the interference as it is."""
        if self._peak_mbps is None:
            peak_mbps = self.choices.peak_mbps(self.load.utilisation)
            users = np.arange(len(self.tier))
            peak_mbps[users, self.tier] = self.load.peak_mbps  # to the last digit
            self._peak_mbps = peak_mbps
        return self._peak_mbps

    @property
    def harm(self) -> Harm:
        """What each cell's airtime costs all users."""
        if self._harm is None:
            self._harm = marginal_harm(self.coupling, self.load)
        return self._harm

    def seats(self, profile: Array | None = None) -> Seats:
        """New seats under this interference, taken as in `profile`, or else by these tiers."""
        if profile is None:
            profile = self.choices.profile(self.tier)
        return self.choices.seats(self.peak_mbps, profile)
