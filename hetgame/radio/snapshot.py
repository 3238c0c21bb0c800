"""One drop as two tables: its users, and the stations that serve them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.cells import cells_of
from hetgame.radio.channel.buildings import is_indoors
from hetgame.radio.channel.draws import user_keys
from hetgame.radio.drop import Drop
from hetgame.radio.links.table import Links, on_own_tier
from hetgame.radio.placement import Placement
from hetgame.radio.rates import Service
from hetgame.theory import Array

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A drop's `users` and `stations` as DataFrames, which join on the column `station`.

    Each sector is a station of its own. A user's `station` is −1 if its tier has none, and the
    `sampled` users are those that statistics count.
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

        cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
        names, counts = np.array(placement.names, object), [len(each.site) for each in cells]
        first, own = np.cumsum([0, *counts]), on_own_tier(links.station, tier)
        station = np.where(own < 0, -1, own + first[tier])
        served = Service(placement, links, spectrum_share).on(tier)
        users = {
            **_position(placement, drop.users),
            "tier": names[tier],
            "station": station,
            **served,
            "distance_km": on_own_tier(links.distance_km, tier),
            "sampled": drop.sampled,
        }
        if share := placement.radio.indoor_share:
            users["indoors"] = is_indoors(user_keys(drop.users, drop.salt), share)
        places = [sites[each.site] for sites, each in zip(drop.stations, cells, strict=True)]
        stations = {
            "station": np.arange(first[-1]),
            "tier": np.repeat(names, counts),
            **_position(placement, np.concatenate(places)),
            "users": np.bincount(station + 1, minlength=first[-1] + 1)[1:],
            "throughput_mbps": np.bincount(station + 1, served["rate_mbps"], first[-1] + 1)[1:],
        }
        columns = ["power_dbm", *["height_m", "azimuth_deg"] * (not placement.is_papers_radio)]
        for name in columns + ["id"] * any((each.id != "").any() for each in cells):
            stations[name] = np.concatenate([getattr(each, name) for each in cells])
        return cls(DataFrame(users), DataFrame(stations))


def _position(placement: Placement, points_km: Array) -> dict[str, Array]:
    columns = {"x_km": points_km[:, 0], "y_km": points_km[:, 1]}
    layout = placement.layout
    if layout is not None and (degrees := layout.to_degrees(points_km)) is not None:
        columns |= {"lon": degrees[:, 0], "lat": degrees[:, 1]}
    return columns
