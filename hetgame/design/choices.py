"""Whether a network leaves its operator and its users anything to choose."""

import numpy as np
from scipy.spatial import KDTree

from hetgame.radio import Placement

_ONE_MAST_KM = 1e-3


def leaves_a_choice(scenario: Placement) -> bool:
    """False for one tier, and for mere carriers: licensed bands on mostly the same real masts.

    There is then no spectrum to split, and a sector spreads its users by load under any bias.
    """
    if len(scenario.tiers) == 1:
        return False
    layout = scenario.layout
    bands = scenario.bands
    if layout is None or len(layout.stations) < len(scenario.tiers):
        return True
    if bands.shared or not bands.licensed.all():
        return True
    most, *others = sorted(layout.stations.values(), key=len, reverse=True)
    masts = most
    for own in others:
        on_a_mast = KDTree(masts).query(own)[0] <= _ONE_MAST_KM
        if on_a_mast.mean() < 0.5:
            return True
        masts = np.vstack([masts, own])
    return False
