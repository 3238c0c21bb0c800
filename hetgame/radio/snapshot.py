"""One drop as two tables: its users, and the stations that serve them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.cells import cells_of
from hetgame.radio.channel.buildings import is_indoors
from hetgame.radio.channel.draws import user_keys
from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import Links, on_own_tier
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

        service = Service(placement, links, spectrum_share)
        users = _user_columns(placement, drop, service, tier)
        stations = _station_columns(placement, drop, users)
        return cls(DataFrame(users), DataFrame(stations))


def _user_columns(
    placement: Placement, drop: Drop, service: Service, tier: NDArray[np.intp]
) -> dict[str, np.ndarray]:
    columns = {
        **_position(placement, drop.users),
        "tier": np.array(placement.names, object)[tier],
        "station": service.links.serving_cell(tier),
        **service.on(tier),
        "distance_km": on_own_tier(service.links.distance_km, tier),
        "sampled": drop.sampled,
    }
    indoor_share = placement.radio.indoor_share
    if indoor_share:
        columns["indoors"] = is_indoors(user_keys(drop.users, drop.salt), indoor_share)
    return columns


def _station_columns(
    placement: Placement, drop: Drop, users: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    cells = [cells_of(placement, drop, index) for index in range(len(drop.stations))]
    counts = [len(each.site) for each in cells]
    places = [sites[each.site] for sites, each in zip(drop.stations, cells, strict=True)]
    has_cell = users["station"] >= 0
    station = users["station"][has_cell]
    columns = {
        "station": np.arange(sum(counts)),
        "tier": np.repeat(np.array(placement.names, object), counts),
        **_position(placement, np.concatenate(places)),
        "users": np.bincount(station, minlength=sum(counts)),
        "throughput_mbps": np.bincount(station, users["rate_mbps"][has_cell], sum(counts)),
    }
    described = ["power_dbm"]
    if link_maker(placement).has_antennas:
        described += ["height_m", "azimuth_deg"]
    if any((each.id != "").any() for each in cells):
        described.append("id")
    for name in described:
        columns[name] = np.concatenate([getattr(each, name) for each in cells])
    return columns


def _position(placement: Placement, points_km: Array) -> dict[str, Array]:
    columns = {"x_km": points_km[:, 0], "y_km": points_km[:, 1]}
    degrees = None if placement.layout is None else placement.layout.to_degrees(points_km)
    if degrees is not None:
        columns |= {"lon": degrees[:, 0], "lat": degrees[:, 1]}
    return columns
