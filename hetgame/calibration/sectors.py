"""Which groups of counted cells share their ground, and so are one sum to the map's fit."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hetgame.calibration.joining import Indices, components
from hetgame.scenario.sites import ONE_MAST_KM

_ONE_WAY_DEG = 60  # half of the angle between three sectors


def sectors_of(cells: pd.DataFrame, cell_group: Indices) -> Indices:
    """A number for each group, which the carriers of one sector share.

    A network's own rules split a sector's traffic between its carriers, so that split says nothing
    of where the users are. A mast's sectors are the cells of its tier that has the most.
    """
    counted = cells[cell_group >= 0].assign(group=cell_group[cell_group >= 0])
    near = KDTree(counted[["x_km", "y_km"]]).query_pairs(ONE_MAST_KM, output_type="ndarray")
    group = counted["group"].to_numpy()
    tier = pd.factorize(counted["tier"])[0]
    azimuth_deg = counted["azimuth_deg"].to_numpy()
    pairs = []
    for members in counted.groupby(components(len(counted), near)).indices.values():
        leads = tier[members] == np.bincount(tier[members]).argmax()
        leaders = members[leads]
        for cell in members[~leads]:
            apart_deg = np.abs((azimuth_deg[leaders] - azimuth_deg[cell] + 180) % 360 - 180)
            both_all_round = np.isnan(azimuth_deg[leaders]) & np.isnan(azimuth_deg[cell])
            apart_deg = np.where(both_all_round, 0, np.nan_to_num(apart_deg, nan=np.inf))
            if apart_deg.min() <= _ONE_WAY_DEG:
                pairs.append((group[cell], group[leaders[apart_deg.argmin()]]))
    return components(cell_group.max() + 1, pairs)
