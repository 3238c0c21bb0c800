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
_MOST_POWER_GAP_DB = 12  # likewise


def carrier_pairs(scenario: Scenario, drop: Drop) -> NDArray[np.intp] | None:
    """The (n, 2) pairs of cells that are carriers of one mast, both ways round; None if none is.

    Without traffic they must also face one way, as the carriers of one sector. A cell may pair
    with two that are too far apart to pair with each other. A far lower or weaker cell near a mast,
    such as one on a lamp post, is not on that mast.
    """
    from_file = [tier.layout == "sites" for tier in scenario.tiers]
    if len(set(scenario.bands.of_tier[from_file])) < 2:
        return None
    placement = place(scenario)
    cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
    counts = [len(each.site) for each in cells]
    tier_of_cell = np.repeat(np.arange(len(cells)), counts)
    height_m = np.concatenate([each.height_m for each in cells])
    power_dbm = np.concatenate([each.power_dbm for each in cells])
    pairs = on_one_mast(scenario, tier_of_cell, cell_positions(drop, cells), height_m, power_dbm)
    if scenario.traffic is None:
        azimuth_deg = np.concatenate([each.azimuth_deg for each in cells])
        pairs = pairs[_face_one_way(azimuth_deg[pairs])]
    return both_ways(pairs)


def on_one_mast(
    scenario: Scenario,
    tier_of_cell: NDArray[np.intp],
    positions_km: Array,
    height_m: Array,
    power_dbm: Array,
) -> NDArray[np.intp]:
    """The (n, 2) pairs of real cells of different bands that share a mast, each pair once.

    Tiers that name no band or frequency are classes of station, and share only the very same place.
    """
    band = scenario.bands.of_tier[tier_of_cell]
    is_real = np.array([tier.layout == "sites" for tier in scenario.tiers])[tier_of_cell]
    pairs = KDTree(positions_km).query_pairs(ONE_MAST_KM, output_type="ndarray")
    pairs = pairs[(band[pairs[:, 0]] != band[pairs[:, 1]]) & is_real[pairs].all(axis=1)]
    apart_km = np.linalg.norm(positions_km[pairs[:, 0]] - positions_km[pairs[:, 1]], axis=1)
    alike = height_m[pairs].min(axis=1) >= _LEAST_HEIGHT_SHARE * height_m[pairs].max(axis=1)
    alike &= np.abs(power_dbm[pairs[:, 0]] - power_dbm[pairs[:, 1]]) <= _MOST_POWER_GAP_DB
    is_carrier = np.array([bool(tier.band or tier.carrier_ghz) for tier in scenario.tiers])
    alike &= is_carrier[tier_of_cell[pairs]].all(axis=1)
    return pairs[alike | (apart_km <= _SAME_PLACE_KM)]


def both_ways(pairs: NDArray[np.intp]) -> NDArray[np.intp] | None:
    """Some pairs as a link table has them."""
    return np.vstack([pairs, pairs[:, ::-1]]) if len(pairs) else None


def _face_one_way(azimuth_deg: Array) -> NDArray[np.bool_]:
    """For (n, 2) azimuths. All-round cells, which have none, match only each other."""
    apart_deg = np.abs((azimuth_deg[:, 0] - azimuth_deg[:, 1] + 180) % 360 - 180)
    return (apart_deg <= _ONE_WAY_DEG) | np.isnan(azimuth_deg).all(axis=1)
