"""The link table of the paper's radio, whose power law has a faster way than the general one."""

from itertools import product

import numpy as np

from hetgame.radio.drop import Drop
from hetgame.radio.links.paper import kernel
from hetgame.radio.links.paper.endless_plane import outside_integral
from hetgame.radio.links.table import Links
from hetgame.radio.links.tree import build_tree
from hetgame.scenario import Scenario

_COPIES = np.array(list(product((0.0, -1.0, 1.0), repeat=2)))


def paper_links(scenario: Scenario, drop: Drop) -> Links:
    """The links of a drop's users. Only stations of the same tier interfere."""
    exponent, threshold = float(scenario.path_loss_exponent), float(scenario.sir_threshold)
    users, period = np.asarray(drop.users, float), drop.period_km
    shape = (len(users), len(drop.stations))
    links = Links(
        np.full(shape, -1, np.int32, order="F"),
        np.full(shape, np.inf, order="F"),
        np.zeros(shape, order="F"),
    )
    if not len(users):
        return links
    shifts = _COPIES[:1] if period is None else _COPIES * period
    outside = None if period is None else outside_integral(users, period, exponent)
    groups = build_tree(users, kernel.USERS_PER_GROUP)
    for k, stations in enumerate(drop.stations):
        if not len(stations):
            continue
        nearest, distance, coverage = kernel.tier_links(
            groups, np.asarray(stations, float), shifts, exponent, threshold
        )
        if outside is not None:
            density = scenario.densities_per_km2[k]
            coverage *= np.exp(-density * threshold * distance**exponent * outside)
        links.station[:, k], links.distance_km[:, k] = nearest, distance
        links.coverage[:, k] = coverage
    return links
