"""Which cell serves each point of a map."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.association import associate
from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import on_own_tier
from hetgame.scenario import Scenario
from hetgame.theory import Array


def serving_cells(
    scenario: Scenario, drop: Drop, bias: ArrayLike, points: Array
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tier and its cell that serve each of the (n, 2) `points` on a steady channel.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> drop = hetgame.radio.draw_drop(town, seed=1)
    >>> tier, cell = serving_cells(town, drop, [1, 1, 1], drop.stations[2][:2])
    >>> tier.tolist(), cell.tolist()
    ([2, 2], [0, 1])
    """
    probes = replace(drop, users=points, origins=None)
    links = link_maker(scenario).load().make_map_links(scenario, probes)
    tier = associate(scenario, links, bias)
    return tier, on_own_tier(links.station, tier)
