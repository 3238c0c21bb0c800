"""Which cell serves each point of a map."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from hetgame.radio.drop import Drop
from hetgame.radio.links.table import Links, associate, link_table, on_own_tier
from hetgame.scenario import Scenario
from hetgame.theory import Array


def serving_cells(
    scenario: Scenario, drop: Drop, bias: ArrayLike, points: Array
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tier and its cell that serve each of the (n, 2) `points` on a steady channel."""
    if scenario.is_papers_radio:
        period = drop.period_km
        trees = (KDTree(s % period if period else s, boxsize=period) for s in drop.stations)
        found = zip(*(tree.query(points, workers=-1) for tree in trees), strict=True)
        distance, station = map(np.column_stack, found)
        links = Links(station, np.maximum(distance, 1e-12), np.zeros_like(distance))
    else:
        links = link_table(scenario, replace(drop, users=points), steady=True)
    tier = associate(scenario, links, bias)
    return tier, on_own_tier(links.station, tier)
