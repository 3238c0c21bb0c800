"""How much more demand a network takes, and which of its cells give out first."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from hetgame import radio
from hetgame.evaluate.bottlenecks import MOST_CELLS, bottlenecks
from hetgame.evaluate.demand_search import DemandSearch
from hetgame.evaluate.loaded_drops import LoadedDrops
from hetgame.evaluate.planning.kept_drops import Collector, Sample
from hetgame.options import SHARE
from hetgame.results import Result

_RESOLUTION = 0.005  # of the demand, which is stated to two digits


@dataclass(frozen=True)
class Growth(Result):
    """`demand_mbps` is the most that each user may offer while a `share` reaches the target.

    It is what `capacity` finds on the first `drops`, and `headroom` is that over today's demand.
    Both are infinite if any demand will do. They are 0 if none will, because even at no load only
    the `idle_share_at_target` reach it.
    """

    demand_mbps: float
    headroom: float
    share: float
    idle_share_at_target: float
    drops: int


@dataclass(frozen=True)
class BusyCell(Result):
    """A real cell, which is that `station` of the first drop, and its means at today's demand.

    Its `id` is empty if the site file gives none. An `offered_load` above 1 is an overload. It has
    `users_below_target` once the demand has just outgrown the network. Both need traffic.
    """

    id: str
    station: int
    tier: str
    azimuth_deg: float
    users: float
    mean_rate_mbps: float
    offered_load: float
    users_below_target: float
    district: str | None
    x_km: float
    y_km: float
    lon: float | None
    lat: float | None


def growth_and_cells(
    collector: Collector, sample: Sample, target_mbps: float, seed: int, threads: int
) -> tuple[Growth | None, tuple[BusyCell, ...]]:
    """The growth that fits and the cells that limit it. Without traffic, only the fullest cells."""
    scenario = collector.design.scenario
    if scenario.traffic is None:
        fullest = sample.cells.nlargest(MOST_CELLS, "users").index
        return None, _busy_cells(scenario, sample, dict.fromkeys(fullest, math.nan))

    drops = len(collector.loaded)
    held = LoadedDrops([collector.design], drops, seed, threads, lambda _: None, collector.loaded)
    search = DemandSearch(partial(held.rates_at, 0), target_mbps, SHARE.default, _RESOLUTION)
    today_mbps = scenario.traffic.demand_mbps
    headroom = search.demand_mbps / today_mbps
    growth = Growth(search.demand_mbps, headroom, search.share, search.idle.share, drops)
    limits = bottlenecks(held, 0, search.failing_mbps if search.found else today_mbps, target_mbps)
    real_tiers = set(sample.cells["tier"])
    missing = {
        cell.station: cell.users_below_target for cell in limits.cells if cell.tier in real_tiers
    }
    return growth, _busy_cells(scenario, sample, missing)


def _busy_cells(
    scenario: radio.Placement, sample: Sample, users_below_target: Mapping[int, float]
) -> tuple[BusyCell, ...]:
    layout = scenario.layout
    assert layout is not None
    found = []
    for station, missing in users_below_target.items():
        cell = sample.cells.loc[station]
        point_km = sample.cells.loc[[station], ["x_km", "y_km"]].to_numpy()
        degrees = layout.to_degrees(point_km)
        lon, lat = (None, None) if degrees is None else degrees[0].tolist()
        district = None
        if layout.districts is not None:
            names = (*layout.districts.names, None)  # the last is for the index −1
            district = names[layout.districts.index_of(point_km)[0]]
        busy = BusyCell(
            id=str(cell["id"]),
            station=int(station),
            tier=cell["tier"],
            azimuth_deg=float(cell["azimuth_deg"]),
            users=float(cell["users"]),
            mean_rate_mbps=float(cell["mean_rate_mbps"]),
            offered_load=float(cell.get("offered_load", math.nan)),
            users_below_target=missing,
            district=district,
            x_km=float(cell["x_km"]),
            y_km=float(cell["y_km"]),
            lon=lon,
            lat=lat,
        )
        found.append(busy)
    return tuple(found)
