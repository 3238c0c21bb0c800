"""Drops on which any demand can be tried under some designs, without making their links again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.monte_carlo import (
    Found,
    Served,
    each_drop,
    require_admitted,
    require_users,
    served_drop,
)
from hetgame.radio.traffic.demand import require_scalable
from hetgame.theory import Array

HELD_BYTES = 1e9
"""The most memory for the drops that are kept. The others are made again for each pass."""
_BYTES_PER_USER = 100  # of a `LoadedDrop`, and as many again for each tier


@dataclass(frozen=True, eq=False)
class LoadedDrop:
    """One design on one drop.

    A user offers its `weight` times the demand: 1, or its group's multiple, or 0 if it is refused.
    Of the `sampled` users, those who are admitted are `counted`.
    """

    coupling: radio.Coupling
    weight: Array
    counted: NDArray[np.intp]
    sampled: int
    _solved: dict[float, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, served: Served) -> "LoadedDrop":
        """What it takes to try other demands on a drop under traffic."""
        service = served.service
        sampled = served.drop.sampled
        traffic = service.scenario.traffic
        assert traffic is not None and service.demand_mbps is not None
        require_scalable(service.scenario)
        return cls(
            service.coupling(served.tier),
            service.demand_mbps / traffic.demand_mbps,
            np.flatnonzero(sampled & service.admitted),
            int(sampled.sum()),
        )

    def load(self, demand_mbps: float) -> radio.Load:
        """The load at a demand.

        Utilisations grow at least in proportion to the demand, up to 1. So those of a lower demand,
        scaled, are a start from which the passes climb to the same point as from idle cells.
        """
        start = None
        lower = [known for known in self._solved if known <= demand_mbps]
        if lower:
            start = np.minimum(self._solved[max(lower)] * (demand_mbps / max(lower)), 1.0)
        load = self.coupling.solve(demand_mbps * self.weight, start)
        self._solved[demand_mbps] = load.utilisation
        return load


class LoadedDrops:
    """The first `drops` of a seed under `designs`, whose scenarios all have `[traffic]`.

    `tick` is told how many loads each piece of work has solved. By design, `unsettled` has the
    numbers of the drops in which some load did not settle. Drops that have been `made` already
    may be given by number and row.
    """

    def __init__(
        self,
        designs: Sequence[Design],
        drops: int,
        seed: int,
        threads: int,
        tick: Callable[[int], None],
        made: Mapping[int, dict[int, LoadedDrop]] | None = None,
    ) -> None:
        self.designs = designs
        self.drops = drops
        self.seed = seed
        self.unsettled: list[set[int]] = [set() for _ in designs]
        self._threads = threads
        self._tick = tick
        self._held: dict[int, dict[int, LoadedDrop]] = dict(made or {})
        drop_bytes = sum(
            design.scenario.drawn_users * _BYTES_PER_USER * (1 + len(design.tiers))
            for design in designs
        )
        self._most_held = int(HELD_BYTES // max(drop_bytes, 1))

        counts = sum(each_drop(self._hold, drops, threads, lambda *_: tick(0)))
        self.sampled, self.admitted, self.weight = np.transpose(counts)
        require_users(self.sampled[0], drops)
        for admitted, design in zip(self.admitted, designs, strict=True):
            require_admitted(admitted, design)

    def each(
        self, row: int, demands: Sequence[float], look: Callable[[LoadedDrop, radio.Load], Found]
    ) -> Iterator[list[Found]]:
        """For each drop in turn, what `look` finds at each of the demands under one design."""

        def work(index: int) -> list[Found]:
            drop = self._held[index][row] if index in self._held else self._made(index)[row]
            found = []
            for demand_mbps in demands:
                load = drop.load(demand_mbps)
                if not load.settled:
                    self.unsettled[row].add(index)
                found.append(look(drop, load))
            return found

        return each_drop(work, self.drops, self._threads, lambda *_: self._tick(len(demands)))

    def rates_at(self, row: int, demands: Sequence[float]) -> Iterator[list[Array]]:
        """For each drop in turn, its counted users' throughputs at each of the demands."""
        return self.each(row, demands, lambda drop, load: load.throughput_mbps[drop.counted])

    def _hold(self, index: int) -> Array:
        """Keep a drop if there is room. By design: its sampled and counted users, and weights."""
        made = self._held.get(index) or self._made(index)
        if index < self._most_held:
            self._held[index] = made
        drops = (made[row] for row in range(len(self.designs)))
        return np.array([(d.sampled, len(d.counted), d.weight[d.counted].sum()) for d in drops])

    def _made(self, index: int) -> dict[int, LoadedDrop]:
        return {
            each.row: LoadedDrop.of(each) for each in served_drop(self.designs, self.seed, index)
        }
