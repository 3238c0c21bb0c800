"""The cells of a tier's sites: one for each sector, or one for an omnidirectional site."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.channel.draws import site_keys, uniform
from hetgame.radio.channel.models import station_height_m
from hetgame.radio.drop import Drop
from hetgame.radio.placement import Placement
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.theory import Array

_LOWEST_M = 1.5  # the 3GPP formulas have no meaning for a station at 1 m or below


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
    """
    tier, sites, layout = placement.tiers[index], drop.stations[index], placement.layout
    site, gaps = np.arange(len(sites)), np.full(len(sites), np.nan)
    azimuth, power, height, name, radiated = gaps, gaps, gaps, np.full(len(sites), ""), False
    if layout is not None and np.array_equal(layout.stations.get(tier.name, ()), sites):
        given = layout.cells[tier.name]
        site, azimuth, power, height = (
            given.site,
            given.azimuth_deg,
            given.power_dbm,
            given.height_m,
        )
        name, radiated = given.id, given.radiated
    counts = np.where(np.isnan(azimuth), tier.sectors, 1)
    row = np.repeat(np.arange(len(site)), counts)
    azimuth = azimuth[row]
    if tier.sectors > 1:
        facing = 0.0 if tier.layout == "sites" else drop.facing_deg.get(index)
        turned = (
            360 * uniform(site_keys(sites, drop.salt), 0)[site[row]] if facing is None else facing
        )
        sector = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
        azimuth = np.where(np.isnan(azimuth), (turned + 360 * sector / tier.sectors) % 360, azimuth)
    power = power[row] - SECTOR_GAIN_DB * (radiated & ~np.isnan(azimuth))
    height = np.nan_to_num(height[row], nan=station_height_m(placement, index))
    return Cells(
        site[row],
        azimuth,
        np.nan_to_num(power, nan=tier.power_dbm),
        np.maximum(height, _LOWEST_M),
        name[row],
    )
