"""Which cells share their users: those of different bands on one mast."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hetgame.radio.cells import cell_positions, cells_of
from hetgame.radio.drop import Drop
from hetgame.radio.placement import place
from hetgame.scenario import Scenario
from hetgame.scenario.sites import ONE_MAST_KM
from hetgame.theory import Array

_ONE_WAY_DEG = 45.5  # beams of 65° then overlap widely; surveyed azimuths often differ by 30°
_SAME_PLACE_KM = 0.001
_LEAST_HEIGHT_SHARE = 0.5  # of the higher cell, for two that are listed apart


def carrier_pairs(scenario: Scenario, drop: Drop) -> NDArray[np.intp] | None:
    """The (n, 2) pairs of cells that are carriers of one mast, both ways round; None if none is.

    Without traffic they must also face one way, as the carriers of one sector. A cell may pair
    with two that are too far apart to pair with each other. A low cell near a mast, such as one on
    a lamp post, is not on that mast.
    """
    band_of_tier = scenario.bands.of_tier
    from_file = [tier.layout == "sites" for tier in scenario.tiers]
    if len(set(band_of_tier[from_file])) < 2:
        return None
    placement = place(scenario)
    cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
    counts = [len(each.site) for each in cells]
    band = np.repeat(band_of_tier, counts)
    is_real = np.repeat(from_file, counts)
    positions_km = cell_positions(drop, cells)
    pairs = KDTree(positions_km).query_pairs(ONE_MAST_KM, output_type="ndarray")
    pairs = pairs[(band[pairs[:, 0]] != band[pairs[:, 1]]) & is_real[pairs].all(axis=1)]

    height_m = np.concatenate([each.height_m for each in cells])[pairs]
    apart_km = np.linalg.norm(positions_km[pairs[:, 0]] - positions_km[pairs[:, 1]], axis=1)
    alike = height_m.min(axis=1) >= _LEAST_HEIGHT_SHARE * height_m.max(axis=1)
    pairs = pairs[alike | (apart_km <= _SAME_PLACE_KM)]
    if scenario.traffic is None:
        azimuth_deg = np.concatenate([each.azimuth_deg for each in cells])
        pairs = pairs[_face_one_way(azimuth_deg[pairs])]
    return np.vstack([pairs, pairs[:, ::-1]]) if len(pairs) else None


def _face_one_way(azimuth_deg: Array) -> NDArray[np.bool_]:
    """For (n, 2) azimuths. All-round cells, which have none, match only each other."""
    apart_deg = np.abs((azimuth_deg[:, 0] - azimuth_deg[:, 1] + 180) % 360 - 180)
    return (apart_deg <= _ONE_WAY_DEG) | np.isnan(azimuth_deg).all(axis=1)
