"""Where a network gives out: the tiers and the cells whose users first miss the target."""

import math
from dataclasses import dataclass

import numpy as np

from hetgame import radio
from hetgame.evaluate.loaded_drops import LoadedDrop, LoadedDrops
from hetgame.radio.cells import cell_positions
from hetgame.results import Result
from hetgame.theory import Array

MOST_CELLS = 10
# The rows of a drop's table by cell, of which the last two count only the cells inside.
_USERS, _MISSING, _OFFERED, _INSIDE, _UTILISATION = range(5)


@dataclass(frozen=True)
class LimitingCell(Result):
    """A cell with `users_below_target` just past the capacity.

    Its `id` is the site file's, or else made of its number. It is that `station` of the snapshot
    of that `drop`. A real cell's figures are means over all drops, and a random cell's are those of
    its one drop. An `offered_load` above 1 is an overload.
    """

    id: str
    tier: str
    drop: int
    station: int
    users: float
    users_below_target: float
    offered_load: float
    azimuth_deg: float | None
    x_km: float
    y_km: float
    lon: float | None
    lat: float | None


@dataclass(frozen=True)
class TierCapacity(Result):
    """A tier at the capacity, with its shares of all users and of those who miss the target."""

    name: str
    association_share: float
    below_target_share: float
    utilisation: float


@dataclass(frozen=True)
class Bottlenecks:
    """The `cells` with most users below the target, the `tiers`, and the load over all drops."""

    cells: tuple[LimitingCell, ...] = ()
    tiers: tuple[TierCapacity, ...] = ()
    utilisation: float = math.nan
    uncarried_share: float = math.nan


def bottlenecks(
    drops: LoadedDrops, row: int, demand_mbps: float, target_mbps: float
) -> Bottlenecks:
    """Those of one design, at a demand at which some users miss the target.

    Real cells are named if any of them has such users. A random cell exists in one drop only, so
    otherwise the cells are those of the drop that has most.
    """
    scenario = drops.designs[row].scenario
    real_tiers = [index for index, tier in enumerate(scenario.tiers) if tier.layout == "sites"]

    def look(drop: LoadedDrop, load: radio.Load) -> tuple[Array, np.ndarray, float]:
        uncarried_mbps = (load.demand_mbps - load.carried_mbps)[drop.counted].sum()
        tier_of_cell = drop.coupling.interferers.tier_of_cell
        return _by_cell(drop, load, target_mbps), tier_of_cell, uncarried_mbps

    by_tier = np.zeros((_UTILISATION + 1, len(scenario.tiers)))
    uncarried_mbps = 0.0
    worst_index = 0
    worst_table = np.zeros((_UTILISATION + 1, 0))
    for index, ((table, tier_of_cell, lost),) in enumerate(drops.each(row, [demand_mbps], look)):
        by_tier += [np.bincount(tier_of_cell, figures, by_tier.shape[1]) for figures in table]
        uncarried_mbps += lost
        real = np.isin(tier_of_cell, real_tiers)
        if index == 0:
            real_stations = np.flatnonzero(real)
            real_means = np.zeros((len(table), len(real_stations)))
        real_means += table[:, real] / drops.drops
        if table[_MISSING].sum() > worst_table[_MISSING].sum():
            worst_index = index
            worst_table = table
    cells = _worst(scenario, drops.seed, 0, real_stations, real_means)
    if not cells:
        stations = np.arange(worst_table.shape[1])
        cells = _worst(scenario, drops.seed, worst_index, stations, worst_table)

    with np.errstate(invalid="ignore"):
        shares = by_tier / by_tier.sum(axis=1, keepdims=True)
        utilisations = by_tier[_UTILISATION] / by_tier[_INSIDE]
        utilisation = by_tier[_UTILISATION].sum() / by_tier[_INSIDE].sum()
    columns = shares[_USERS].tolist(), shares[_MISSING].tolist(), utilisations.tolist()
    tiers = tuple(map(TierCapacity, scenario.names, *columns))
    uncarried_share = uncarried_mbps / (demand_mbps * drops.weight[row])
    return Bottlenecks(cells, tiers, float(utilisation), float(uncarried_share))


def _by_cell(drop: LoadedDrop, load: radio.Load, target_mbps: float) -> Array:
    users = drop.counted[drop.coupling.cell[drop.counted] >= 0]
    cell = drop.coupling.cell[users]
    cells = len(load.offered)
    table = np.zeros((_UTILISATION + 1, cells))
    table[_USERS] = np.bincount(cell, minlength=cells)
    table[_MISSING] = np.bincount(cell, load.throughput_mbps[users] < target_mbps, cells)
    table[_OFFERED] = load.offered
    table[_INSIDE] = load.inside
    table[_UTILISATION] = np.where(load.inside, load.utilisation, 0.0)
    return table


def _worst(
    scenario: radio.Placement, seed: int, index: int, stations: np.ndarray, table: Array
) -> tuple[LimitingCell, ...]:
    """Those of a drop's `stations` that have most users below the target, by their `table`."""
    order = np.lexsort((-table[_OFFERED], -table[_MISSING]))[:MOST_CELLS]
    order = order[table[_MISSING, order] > 0]
    if not len(order):
        return ()
    drop = radio.draw_drop(scenario, seed, index, with_users=False)
    cells = [radio.cells_of(scenario, drop, tier) for tier in range(len(scenario.tiers))]
    tier_of_cell = np.repeat(np.arange(len(cells)), [len(own.site) for own in cells])
    ids = np.concatenate([own.id for own in cells])
    azimuths_deg = np.concatenate([own.azimuth_deg for own in cells])
    points_km = cell_positions(drop, cells)
    degrees = None if scenario.layout is None else scenario.layout.to_degrees(points_km)

    found = []
    for place in order:
        station = int(stations[place])
        tier = scenario.tiers[tier_of_cell[station]]
        name = f"station {station}"
        if tier.layout != "sites":
            name += f" of drop {index}"
        azimuth_deg = float(azimuths_deg[station])
        lon, lat = (None, None) if degrees is None else degrees[station].tolist()
        cell = LimitingCell(
            id=str(ids[station]) or name,
            tier=tier.name,
            drop=index,
            station=station,
            users=float(table[_USERS, place]),
            users_below_target=float(table[_MISSING, place]),
            offered_load=float(table[_OFFERED, place]),
            azimuth_deg=None if math.isnan(azimuth_deg) else azimuth_deg,
            x_km=float(points_km[station, 0]),
            y_km=float(points_km[station, 1]),
            lon=lon,
            lat=lat,
        )
        found.append(cell)
    return tuple(found)
