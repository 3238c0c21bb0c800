"""An association under traffic, with all that follows from it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.rates import Service
from hetgame.radio.traffic.externality import Harm, marginal_harm
from hetgame.radio.traffic.seats import Seats, seats_of
from hetgame.theory import Array


class Choices:
    """Every user's link on every tier of one drop, on which any association can be tried."""

    def __init__(self, service: Service) -> None:
        assert service.demand_mbps is not None
        self.service = service
        self.demand_mbps = service.demand_mbps
        self.cell = service.links.cell
        users, tiers = self.cell.shape
        self._on_each_tier = [service.coupling(np.full(users, tier)) for tier in range(tiers)]

    def peak_mbps(self, utilisation: Array) -> Array:
        """(users, tiers), when the cells have these utilisations."""
        return np.column_stack([each.peak_mbps(utilisation) for each in self._on_each_tier])


class AssociationOutcome:
    """The `load` when each user is on the `tier` of that index. It never changes.

    The load is solved from idle cells, so it depends on the association and not on its past.
    """

    def __init__(self, choices: Choices, tier: NDArray[np.intp]) -> None:
        self.choices = choices
        self.tier = tier.copy()
        self._coupling = choices.service.coupling(self.tier)
        self.load = self._coupling.solve(choices.demand_mbps)

    @cached_property
    def peak_mbps(self) -> Array:
        """Each user's peak rate on each tier, with the interference as it is."""
        peak_mbps = self.choices.peak_mbps(self.load.utilisation)
        peak_mbps[np.arange(len(self.tier)), self.tier] = self.load.peak_mbps  # to the last digit
        return peak_mbps

    @cached_property
    def harm(self) -> Harm:
        """What each cell's airtime costs all users."""
        return marginal_harm(self._coupling, self.load)

    def seats(self, profile: Array | None = None) -> Seats:
        """New seats under this interference, taken as in `profile`, or else by these tiers."""
        choices = self.choices
        if profile is None:
            profile = np.eye(choices.cell.shape[1])[self.tier]
        cells = len(self.load.utilisation)
        return seats_of(choices.cell, cells, self.peak_mbps, choices.demand_mbps, profile)
