"""One drop as two tables: its users, and the stations that serve them."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.cells import cell_positions, cells_of
from hetgame.radio.channel.buildings import is_indoors
from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import Links, on_own_tier
from hetgame.radio.links.table import NO_CELL
from hetgame.radio.placement import Placement
from hetgame.radio.rates import Rates, Service
from hetgame.radio.traffic.coupling import UNSETTLED
from hetgame.radio.traffic.demand import demands_mbps
from hetgame.theory import Array

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A drop's `users` and `stations` as DataFrames, which join on the column `station`.

    Each sector is a station of its own. A user's `station` is −1 if its tier has none, and the
    `sampled` users are those that statistics count. Under traffic, a user who is `refused` has a
    rate of 0, and each station has its `utilisation` and the throughput that it carries.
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
        from pandas import DataFrame  # slow to import

        if demand_mbps is None:
            demand_mbps = demands_mbps(placement, drop)
        service = Service(placement, links, spectrum_share, demand_mbps=demand_mbps)
        rates = service.rates(tier)
        if rates.load is not None and not rates.load.settled:
            warnings.warn(UNSETTLED, RuntimeWarning, stacklevel=2)
        users = _user_columns(placement, drop, service, tier, rates)
        stations = _station_columns(placement, drop, users["station"], service.admitted, rates)
        return cls(DataFrame(users), DataFrame(stations))


def _user_columns(
    placement: Placement, drop: Drop, service: Service, tier: NDArray[np.intp], rates: Rates
) -> dict[str, np.ndarray]:
    columns = {
        **_position(placement, drop.users),
        "tier": np.array(placement.names, object)[tier],
        "station": service.links.serving_cell(tier),
        **service.on(tier, rates),
        "distance_km": on_own_tier(service.links.distance_km, tier),
        "sampled": drop.sampled,
    }
    indoor_share = placement.radio.indoor_share
    if indoor_share:
        columns["indoors"] = is_indoors(drop.user_keys, indoor_share)
    return columns


def _station_columns(
    placement: Placement,
    drop: Drop,
    station: NDArray[np.intp],
    admitted: NDArray[np.bool_],
    rates: Rates,
) -> dict[str, np.ndarray]:
    cells = [cells_of(placement, drop, index) for index in range(len(drop.stations))]
    counts = [len(each.site) for each in cells]
    has_cell = (station != NO_CELL) & admitted
    carried_mbps = rates.mbps if rates.load is None else rates.load.carried_mbps
    columns = {
        "station": np.arange(sum(counts)),
        "tier": np.repeat(np.array(placement.names, object), counts),
        **_position(placement, cell_positions(drop, cells)),
        "users": np.bincount(station[has_cell], minlength=sum(counts)),
        "throughput_mbps": np.bincount(station[has_cell], carried_mbps[has_cell], sum(counts)),
    }
    if rates.load is not None:
        columns["utilisation"] = rates.load.utilisation
        columns["offered_load"] = rates.load.offered
        columns["overloaded"] = rates.load.overloaded
        lost_mbps = rates.load.demand_mbps - carried_mbps
        columns["uncarried_mbps"] = np.bincount(station[has_cell], lost_mbps[has_cell], sum(counts))
        refused = (station != NO_CELL) & ~admitted
        columns["refused_users"] = np.bincount(station[refused], minlength=sum(counts))
    described = ["power_dbm"]
    if link_maker(placement).has_antennas:
        described += ["height_m", "azimuth_deg"]
    if _has_own_antennas(placement):
        described += ["tilt_deg", "gain_dbi", "beamwidth_deg"]
    if any((each.id != "").any() for each in cells):
        described.append("id")
    for name in described:
        columns[name] = np.concatenate([getattr(each, name) for each in cells])
    return columns


def _has_own_antennas(placement: Placement) -> bool:
    """Whether the site file, and not only the tiers, says what some antenna is like."""
    listed = placement.layout.cells.values() if placement.layout else ()
    columns = ((each.tilt_deg, each.gain_dbi, each.beamwidth_deg) for each in listed)
    return any(np.isfinite(given).any() for given in columns)


def _position(placement: Placement, points_km: Array) -> dict[str, Array]:
    columns = {"x_km": points_km[:, 0], "y_km": points_km[:, 1]}
    degrees = None if placement.layout is None else placement.layout.to_degrees(points_km)
    if degrees is not None:
        columns |= {"lon": degrees[:, 0], "lat": degrees[:, 1]}
    return columns
