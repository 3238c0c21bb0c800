"""The cells of a tier's sites: one for each sector, or one for an omnidirectional site."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.channel.draws import site_keys, uniform
from hetgame.radio.channel.models import station_height_m
from hetgame.radio.drop import Drop
from hetgame.radio.placement import Placement
from hetgame.scenario import Tier
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.theory import Array

_LOWEST_M = 1.5  # the 3GPP formulas have no meaning for a station at 1 m or below
_NORTH_DEG = 0.0
_FACING = 0  # the number of a site's draw


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays by cell, in the order of their `site`, which indexes the tier's stations in the drop.

    `azimuth_deg` is clockwise from north, and NaN for an omnidirectional cell.
    """

    site: NDArray[np.intp]
    azimuth_deg: Array
    power_dbm: Array
    height_m: Array
    id: np.ndarray


def cells_of(placement: Placement, drop: Drop, index: int) -> Cells:
    """The cells of the tier at `index`. What a site file leaves open comes from the tier.

    Without an azimuth, real sites face north, a grid's sites face a neighbour, and others anywhere.

    >>> city = hetgame.place("urban")
    >>> drop = hetgame.radio.draw_drop(city, seed=1, with_users=False)
    >>> len(cells_of(city, drop, 0).site) / len(drop.stations[0])
    3.0
    """
    tier = placement.tiers[index]
    listed, radiated = _listed_cells(placement, tier, drop.stations[index])
    sectors = np.where(np.isnan(listed.azimuth_deg), tier.sectors, 1)
    row = np.repeat(np.arange(len(sectors)), sectors)
    site = listed.site[row]

    azimuth_deg = listed.azimuth_deg[row]
    if tier.sectors > 1:
        sector = np.arange(len(row)) - (np.cumsum(sectors) - sectors)[row]
        facing_deg = _facing_deg(tier, drop, index)[site]
        assumed_deg = (facing_deg + 360 * sector / tier.sectors) % 360
        azimuth_deg = np.where(np.isnan(azimuth_deg), assumed_deg, azimuth_deg)

    power_dbm = listed.power_dbm[row]
    if radiated:  # the channel adds a sector's gain again; an all-round antenna has none
        power_dbm = np.where(np.isnan(azimuth_deg), power_dbm, power_dbm - SECTOR_GAIN_DB)
    power_dbm = np.nan_to_num(power_dbm, nan=tier.power_dbm)

    height_m = np.nan_to_num(listed.height_m[row], nan=station_height_m(placement, index))
    return Cells(site, azimuth_deg, power_dbm, np.maximum(height_m, _LOWEST_M), listed.id[row])


def cell_positions(drop: Drop, cells: Sequence[Cells]) -> Array:
    """Where the `cells` of all tiers stand, as (n, 2) km, in their numbering across the tiers."""
    pairs = zip(drop.stations, cells, strict=True)
    return np.concatenate([sites[own.site].reshape(-1, 2) for sites, own in pairs])


def _listed_cells(placement: Placement, tier: Tier, sites: Array) -> tuple[Cells, bool]:
    """What a site file says of these sites, with NaN for a gap; and whether its powers are EIRP."""
    layout = placement.layout
    if layout is not None and np.array_equal(layout.stations.get(tier.name, ()), sites):
        given = layout.cells[tier.name]
        cells = Cells(given.site, given.azimuth_deg, given.power_dbm, given.height_m, given.id)
        return cells, given.radiated
    gaps = np.full(len(sites), np.nan)
    return Cells(np.arange(len(sites)), gaps, gaps, gaps, np.full(len(sites), "")), False


def _facing_deg(tier: Tier, drop: Drop, index: int) -> Array:
    """Where each site's first sector points, if no file says so."""
    sites = drop.stations[index]
    if tier.layout == "sites":
        return np.full(len(sites), _NORTH_DEG)
    if index in drop.facing_deg:
        return np.full(len(sites), drop.facing_deg[index])
    return 360 * uniform(site_keys(sites, drop.salt), _FACING)
