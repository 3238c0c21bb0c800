"""Which cells are carriers of one sector: those of different bands on one mast, facing one way."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hetgame.radio.cells import cell_positions, cells_of
from hetgame.radio.drop import Drop
from hetgame.radio.placement import place
from hetgame.scenario import Scenario
from hetgame.theory import Array

_ONE_MAST_M = 1.0
_ONE_WAY_DEG = 20.0  # about a third of a beam; the antennas of one sector are seldom parallel


def sectors_with_carriers(scenario: Scenario, drop: Drop) -> NDArray[np.intp] | None:
    """Each cell's sector, under the number of its first cell; None if no sector has two bands."""
    band_of_tier = scenario.bands.of_tier
    from_file = [tier.layout == "sites" for tier in scenario.tiers]
    if len(set(band_of_tier[from_file])) < 2:
        return None
    placement = place(scenario)
    cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
    band = np.repeat(band_of_tier, [len(each.site) for each in cells])
    azimuth_deg = np.concatenate([each.azimuth_deg for each in cells])
    points = _place_and_direction(cell_positions(drop, cells), azimuth_deg)

    alone = np.arange(len(band))
    sector = alone.copy()
    for later_band in range(1, band_of_tier.max() + 1):
        firsts = np.flatnonzero((band < later_band) & (sector == alone))
        joining = np.flatnonzero(band == later_band)
        gap, nearest = KDTree(points[firsts]).query(points[joining], distance_upper_bound=1)
        found = np.isfinite(gap)
        sector[joining[found]] = firsts[nearest[found]]
    return None if np.array_equal(sector, alone) else sector


def _place_and_direction(positions_km: Array, azimuth_deg: Array) -> Array:
    """Points in four dimensions, which are less than 1 apart for the cells of one sector.

    Directions lie on a circle, and an omnidirectional cell at its centre.
    """
    angle = np.radians(azimuth_deg)
    direction = np.nan_to_num(np.column_stack([np.sin(angle), np.cos(angle)]))
    chord = 2 * np.sin(np.radians(_ONE_WAY_DEG) / 2)
    return np.hstack([1000 * positions_km / _ONE_MAST_M, direction / chord])
