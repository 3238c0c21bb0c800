"""One drop as two tables: its users, and the stations that serve them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.drop import Drop
from hetgame.radio.links import Links, user_rates
from hetgame.radio.placement import Placement

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A drop's `users` and `stations` as DataFrames, which join on the column `station`.

    A user's `station` is −1 if its tier has none. `sampled` users are those that statistics count.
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
    ) -> "Snapshot":
        """The tables when each user is on the tier of that index."""
        from pandas import DataFrame  # slow to import

        names, own = np.array(placement.names, object), (np.arange(len(tier)), tier)
        counts = [len(stations) for stations in drop.stations]
        first = np.cumsum([0, *counts])
        station = np.where(links.station[own] < 0, -1, links.station[own] + first[tier])
        rates = user_rates(placement, links, spectrum_share, tier)
        users = {
            "x_km": drop.users[:, 0],
            "y_km": drop.users[:, 1],
            "tier": names[tier],
            "station": station,
            "rate_mbps": rates,
            "distance_km": links.distance_km[own],
            "coverage": links.coverage_with_noise(placement, spectrum_share)[own],
            "sampled": drop.sampled,
        }
        x, y = np.concatenate(drop.stations).T
        stations = {
            "station": np.arange(first[-1]),
            "tier": np.repeat(names, counts),
            "x_km": x,
            "y_km": y,
            "users": np.bincount(station + 1, minlength=first[-1] + 1)[1:],
            "throughput_mbps": np.bincount(station + 1, rates, first[-1] + 1)[1:],
        }
        return cls(DataFrame(users), DataFrame(stations))
