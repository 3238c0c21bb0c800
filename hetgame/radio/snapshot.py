"""One drop as two tables: its users, and the cells that serve them."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import Links
from hetgame.radio.placement import Placement
from hetgame.radio.served_drop import LinkedDrop, ServedDrop
from hetgame.radio.traffic.coupling import UNSETTLED
from hetgame.stored import Stored
from hetgame.theory import Array

if TYPE_CHECKING:
    from pandas import DataFrame

_FIRST_COLUMNS = ("station", "tier", "x_km", "y_km", "lon", "lat")


@dataclass(frozen=True, eq=False)
class Snapshot(Stored):
    """A drop's `users` and `stations` as DataFrames, which join on the column `station`.

    `stations` has a row for each cell, with a `key` that no other has. A user's `station` is −1 if
    its tier has none, and the `sampled` users are those that statistics count. Under traffic, a
    user who is `refused` has a rate of 0, and each cell has its `utilisation`, the throughput that
    it carries, and whether statistics have `counted` it.
    """

    users: "DataFrame"
    stations: "DataFrame"

    @classmethod
    def of(
        cls,
        placement: Placement,
        drop: Drop,
        links: Links,
        spectrum_share: ArrayLike,
        tier: NDArray[np.intp],
        demand_mbps: Array | None = None,
    ) -> "Snapshot":
        """The tables when each user is on the tier of that index.

        Under traffic, users offer their `demand_mbps`, by default as `simulate` deals it.
        """
        linked = LinkedDrop(placement, drop, links=links, demand_mbps=demand_mbps)
        return cls.of_served(ServedDrop(linked, linked.service(spectrum_share), tier))

    @classmethod
    def of_served(cls, served: ServedDrop) -> "Snapshot":
        """The tables of a served drop, less the columns that its radio makes no use of."""
        from hetgame.radio import tables  # pandas is slow to import

        placement = served.placement
        load = served.rates.load
        if load is not None and not load.settled:
            warnings.warn(UNSETTLED, RuntimeWarning, stacklevel=3)
        described = tables.described_cells(placement, served.drop)
        unused: list[str] = []
        if not link_maker(placement).has_antennas:
            unused += [*tables.ANTENNA_COLUMNS, "carrier_ghz"]
        if not _has_own_antennas(placement):
            unused += tables.BEAM_COLUMNS
        if (described["id"] == "").all():
            unused.append("id")
        if placement.sites is None or not placement.sites.boundary_file:
            unused.append("inside")
        place = [name for name in _FIRST_COLUMNS if name in described]
        antennas = described.drop(columns=[*place, *unused])
        stations = described[place].join(tables.cell_figures(served)).join(antennas)
        return cls(tables.with_degrees(placement, tables.user_table(served)), stations)


def _has_own_antennas(placement: Placement) -> bool:
    """Whether the site file, and not only the tiers, says what some antenna is like."""
    listed = placement.layout.cells.values() if placement.layout else ()
    columns = ((each.tilt_deg, each.gain_dbi, each.beamwidth_deg) for each in listed)
    return any(np.isfinite(given).any() for given in columns)
