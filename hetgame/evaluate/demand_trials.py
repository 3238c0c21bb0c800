"""Any demand, tried under one design on a set of drops."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.demand_search import ENDLESS_MBPS, IDLE_MBPS, RESOLUTION, DemandSearch
from hetgame.evaluate.monte_carlo import require_admitted, require_users
from hetgame.radio.traffic.demand import require_scalable
from hetgame.theory import Array

Found = TypeVar("Found")


class DemandTrials:
    """The `drops` under a `design` whose scenario has `[traffic]`.

    Over all drops, it has so many `sampled` users, of whom so many are `admitted`, and those offer
    `weight` times the demand. `unsettled` has the numbers of the drops in which some load did not
    settle. `tick` is told how many loads each piece of work has solved.
    """

    def __init__(
        self, drops: radio.DropSet, design: Design, tick: Callable[[int], None] = lambda _: None
    ) -> None:
        require_scalable(design.scenario)
        self.drops = drops
        self.design = design
        self.unsettled: set[int] = set()
        self._tick = tick
        counts = sum(drops.each(self._counts, lambda *_: tick(0)), np.zeros(4))
        self.sampled, self.admitted, self.weight, equilibria = counts.tolist()
        self._users_choose = equilibria > 0
        require_users(self.sampled, len(drops))
        require_admitted(self.admitted, design)

    @property
    def refused_share(self) -> float:
        """Of the sampled users."""
        return float(1 - self.admitted / self.sampled)

    def search(
        self, target_mbps: float, share: float, resolution: float = RESOLUTION
    ) -> DemandSearch:
        """The search for the most demand at which a `share` of the users gets a target."""
        traffic = self.design.scenario.traffic
        assert traffic is not None
        settled_mbps = traffic.demand_mbps if self._users_choose else None
        return DemandSearch(self.rates_at, target_mbps, share, resolution, settled_mbps)

    def each(
        self, demands: Sequence[float], look: Callable[[radio.ServedDrop], Found]
    ) -> Iterator[list[Found]]:
        """For each drop in turn, what `look` finds at each of the demands."""

        def work(number: int) -> list[Found]:
            served = self.drops.served(number, self.design)
            found = []
            for demand_mbps in demands:
                loaded = served.at_demand(
                    demand_mbps, rough=demand_mbps in (IDLE_MBPS, ENDLESS_MBPS)
                )
                assert loaded.rates.load is not None
                if not loaded.rates.load.settled:
                    self.unsettled.add(number)
                found.append(look(loaded))
            return found

        return self.drops.each(work, lambda *_: self._tick(len(demands)))

    def rates_at(self, demands: Sequence[float]) -> Iterator[list[Array]]:
        """For each drop in turn, its counted users' throughputs at each of the demands."""
        return self.each(demands, lambda loaded: loaded.rates.mbps[loaded.counted])

    def _counts(self, number: int) -> Array:
        served = self.drops.served(number, self.design)
        counted = served.counted
        users = served.drop.sampled.sum(), len(counted), served.weight[counted].sum()
        return np.array([*users, served.equilibrium is not None])
