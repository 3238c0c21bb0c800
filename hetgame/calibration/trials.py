"""Drops under a trial map and trial streams, and what the counters would read on them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from hetgame.calibration.demand_map import Squares
from hetgame.calibration.joining import Indices
from hetgame.design import Design
from hetgame.radio import DropSet, Placement, ServedDrop
from hetgame.radio.placement import place_on
from hetgame.sites import SiteLayout
from hetgame.theory import Array

_USERS_PER_CELL = 70  # so a cell's traffic in one drop is off by about an eighth
_USERS_PER_SQUARE = 6
_USERS_PER_DROP = (8_000, 250_000)  # the least and the most
_FIRST_DROP = 10_000  # so the fit never sees a drop on which a result will be measured


@dataclass(frozen=True)
class TrialLoads:
    """Means over some drops, by cell: the traffic and the airtime that are asked for and given."""

    offered_mbps: Array
    carried_mbps: Array
    offered_load: Array
    utilisation: Array


class MapTrials:
    """It serves new drops of a network, and remembers which cell took the users of each square.

    A drop has enough users for the fit, however many subscribers the scenario has.
    """

    def __init__(self, design: Design, squares: Squares, cell_count: int, seed: int) -> None:
        self.design = design
        self.squares = squares
        self.seed = seed
        self.drops_served = 0
        users = max(_USERS_PER_CELL * cell_count, _USERS_PER_SQUARE * len(squares))
        self._users = float(np.clip(users, *_USERS_PER_DROP))
        self._drawn = np.zeros(len(squares))
        self._served = csr_array((cell_count, len(squares)))

    def shares(self, sum_of_cell: Indices) -> csr_array:
        """(sums, squares): the share of a square's users whom the cells of a sum have admitted."""
        cells = np.flatnonzero(sum_of_cell >= 0)
        shape = (sum_of_cell.max() + 1, len(sum_of_cell))
        adding = coo_array((np.ones(len(cells)), (sum_of_cell[cells], cells)), shape=shape)
        return csr_array((adding @ self._served).multiply(1 / np.maximum(self._drawn, 1)))

    def of_map(self, mbps: Array, streams: Array, drops: int = 1) -> TrialLoads:
        """What the cells carry if the users follow a map, and the tiers have these streams."""
        layout = self.squares.layout_of(mbps)
        return self.of_layout(layout, self.squares.inside_mbps(mbps), streams, drops)

    def of_layout(
        self, layout: SiteLayout, inside_mbps: float, streams: Array, drops: int = 1
    ) -> TrialLoads:
        """The same for the users of any layout, who offer so much within its covered area."""
        placement = self._placement(layout, inside_mbps, streams)
        first = _FIRST_DROP + self.drops_served
        drop_set = DropSet([placement], self.seed, range(first, first + drops))
        plan = replace(self.design, scenario=placement)
        readings = [self._read(drop_set.served(number, plan)) for number in drop_set.numbers]
        self.drops_served += drops
        return TrialLoads(*np.mean(readings, axis=0))

    def _placement(self, layout: SiteLayout, inside_mbps: float, streams: Array) -> Placement:
        network = self.design.scenario
        users = self._users if layout.users is None else len(layout.users)
        if layout.users is None and layout.beyond is not None:
            users /= 1 + layout.beyond.mean_users(1)
        changes = {
            "user_density_per_km2": users / layout.area_km2,
            "traffic.demand_mbps": inside_mbps / users,
            "groups": [group.tables() | {"demand_mbps": None} for group in network.groups],
            **streams_keys(streams),
        }
        return place_on(network.written.changed(changes), layout)

    def _read(self, served: ServedDrop) -> list[Array]:
        square = self.squares.index_of(served.drop.users)
        admitted = served.service.admitted & (served.cell >= 0)
        self._drawn += np.bincount(square, minlength=len(self.squares))
        taken = (np.ones(admitted.sum()), (served.cell[admitted], square[admitted]))
        self._served = csr_array(self._served + coo_array(taken, shape=self._served.shape))
        load = served.rates.load
        assert load is not None
        offered_mbps = served.sum_by_cell(admitted, load.demand_mbps)
        carried_mbps = served.sum_by_cell(admitted, load.carried_mbps)
        return [offered_mbps, carried_mbps, load.offered, load.utilisation]


def streams_keys(streams: Array) -> dict[str, float]:
    """Each tier's streams under its dotted key, by its number, as a name may hold anything."""
    return {f"tiers.{number}.streams": float(own) for number, own in enumerate(streams, 1)}
