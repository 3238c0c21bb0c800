"""The utilisations that agree with the interference that they cause.

A cell's utilisation is ρ = min(1, Σ d/c) over its users, and each peak rate c falls as the other
cells' utilisations rise. So passes that start from idle cells climb to the least fixed point. That
it is the only one is unproven.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.traffic.sharing import throughput_mbps
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.radio.traffic.interferers import Interferers

TOLERANCE = 1e-4
"""The passes end when no utilisation moves by this much."""
MOST_PASSES = 500
UNSETTLED = (
    "The cells' utilisations were still moving when their passes ran out, so the rates under "
    "traffic are not final. A slightly different demand may settle."
)


class Surroundings(NamedTuple):
    """For a quick look at some users of a drop: the `airtime` that the others hold in each cell.

    Nobody chooses a cell that has some of that, since its users are not seen. The look ends after
    so many `rounds` of turns, and its passes at this `tolerance`.
    """

    airtime: Array
    rounds: int
    tolerance: float


@dataclass(frozen=True, eq=False)
class Load:
    """A network under traffic.

    By cell: `offered` is the time that its users ask for, Σ d/c, and `utilisation` is that up to 1.
    Statistics count the cells that are `inside`: those that cover the counted ground.
    By user: `demand_mbps` is 0 for one who is refused, `peak_mbps` is its rate while it has its
    cell alone, and `throughput_mbps` its rate while it downloads. Unless the passes have `settled`,
    all of these are only where they stopped.
    """

    offered: Array
    utilisation: Array
    inside: NDArray[np.bool_]
    demand_mbps: Array
    peak_mbps: Array
    throughput_mbps: Array
    settled: bool

    @property
    def overloaded(self) -> NDArray[np.bool_]:
        """Which cells are asked for more time than they have."""
        return self.offered > 1

    @property
    def mean_utilisation(self) -> float:
        """Of the cells inside."""
        return float(self.utilisation[self.inside].mean())

    @property
    def overloaded_share(self) -> float:
        """Of the cells inside."""
        return float(self.overloaded[self.inside].mean())

    def uncarried_share(self, users: NDArray[np.bool_]) -> float:
        """The share of some users' demand that they do not get."""
        return float(1 - self.carried_mbps[users].sum() / self.demand_mbps[users].sum())

    @property
    def carried_mbps(self) -> Array:
        """The part of its demand that each user gets."""
        return np.minimum(self.demand_mbps, self.throughput_mbps)


@dataclass(frozen=True, eq=False)
class Coupling:
    """One association under traffic: by user, its `cell` and its band's `width_mhz`.

    It holds all that is needed to try any demand, and nothing else of the drop's links.
    """

    interferers: "Interferers"
    cell: NDArray[np.intp]
    width_mhz: Array
    surroundings: Surroundings | None = None

    def peak_mbps(self, utilisation: Array) -> Array:
        """Each user's peak rate when the cells have these utilisations."""
        return self.width_mhz * self.interferers.efficiency(utilisation)

    def solve(
        self, demand_mbps: Array, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> Load:
        """The load when each user offers its demand. A `start` near it saves passes."""
        cells = len(self.interferers.tier_of_cell)
        users = np.flatnonzero((demand_mbps > 0) & (self.cell >= 0))
        their_cell = self.cell[users]
        their_demand = demand_mbps[users]
        held: Array | float = 0.0
        if self.surroundings is not None:
            held = self.surroundings.airtime
            tolerance = self.surroundings.tolerance
        utilisation = np.zeros(cells) if start is None else start
        for _ in range(MOST_PASSES):
            peak_mbps = self.peak_mbps(utilisation)
            with np.errstate(divide="ignore"):
                airtime = their_demand / peak_mbps[users]
            offered = held + np.bincount(their_cell, airtime, cells).astype(float)
            before = utilisation
            utilisation = np.minimum(offered, 1.0)
            settled = bool(np.abs(utilisation - before).max(initial=0) < tolerance)
            if settled:
                break
        throughput = throughput_mbps(self.cell, peak_mbps, demand_mbps)
        inside = self.interferers.counted
        return Load(offered, utilisation, inside, demand_mbps, peak_mbps, throughput, settled)
