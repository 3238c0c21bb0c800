"""From a drop to its link table, by whichever radio the scenario has.

The radios are imported when they are needed, because Numba is slow to load.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from hetgame.radio.drop import Drop
from hetgame.radio.links import Links, associate, on_own_tier
from hetgame.radio.placement import place
from hetgame.scenario import Scenario
from hetgame.theory import Array


def link_table(scenario: Scenario, drop: Drop, *, steady: bool = False) -> Links:
    """The links of a drop's users.

    With `steady`, for maps, users are outdoors, nothing is drawn, and a loss is its mean in dB.
    """
    if scenario.is_papers_radio:
        from hetgame.radio.paper_links import paper_links

        return paper_links(scenario, drop)
    from hetgame.radio.real_links import real_links

    return real_links(place(scenario), drop, steady=steady)


def serving_cells(
    scenario: Scenario, drop: Drop, bias: ArrayLike, points: Array
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tier and its cell that serve each of the (n, 2) `points` on a steady channel."""
    if scenario.is_papers_radio:
        period = drop.period_km
        trees = (KDTree(s % period if period else s, boxsize=period) for s in drop.stations)
        found = zip(*(tree.query(points) for tree in trees), strict=True)
        distance, station = map(np.column_stack, found)
        links = Links(station, np.maximum(distance, 1e-12), np.zeros_like(distance))
    else:
        links = link_table(scenario, replace(drop, users=points), steady=True)
    tier = associate(scenario, links, bias)
    return tier, on_own_tier(links.station, tier)
