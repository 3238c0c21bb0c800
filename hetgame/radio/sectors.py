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
_ONE_WAY_DEG = 45.5  # beams of 65° then overlap widely; surveyed azimuths often differ by 30°


def carrier_pairs(scenario: Scenario, drop: Drop) -> NDArray[np.intp] | None:
    """The (n, 2) pairs of cells that are carriers of one sector, both ways round; None if none is.

    A cell may pair with two that face too far apart to pair with each other.
    """
    band_of_tier = scenario.bands.of_tier
    from_file = [tier.layout == "sites" for tier in scenario.tiers]
    if len(set(band_of_tier[from_file])) < 2:
        return None
    placement = place(scenario)
    cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
    band = np.repeat(band_of_tier, [len(each.site) for each in cells])
    azimuth_deg = np.concatenate([each.azimuth_deg for each in cells])
    points = _place_and_direction(cell_positions(drop, cells), azimuth_deg)
    pairs = KDTree(points).query_pairs(1, output_type="ndarray")
    pairs = pairs[band[pairs[:, 0]] != band[pairs[:, 1]]]
    return np.vstack([pairs, pairs[:, ::-1]]) if len(pairs) else None


def _place_and_direction(positions_km: Array, azimuth_deg: Array) -> Array:
    """Points in four dimensions, which are less than 1 apart for the cells of one sector.

    Directions lie on a circle, and an omnidirectional cell at its centre.
    """
    angle = np.radians(azimuth_deg)
    direction = np.nan_to_num(np.column_stack([np.sin(angle), np.cos(angle)]))
    chord = 2 * np.sin(np.radians(_ONE_WAY_DEG) / 2)
    return np.hstack([1000 * positions_km / _ONE_MAST_M, direction / chord])
