"""The link table of the paper's radio: the nearest station serves, and its own tier interferes."""

import numpy as np

from hetgame.radio.drop import Drop
from hetgame.radio.links.paper import kernel
from hetgame.radio.links.paper.endless_plane import copy_shifts, outside_integral
from hetgame.radio.links.table import NO_CELL, Links
from hetgame.radio.links.tree import build_tree
from hetgame.scenario import Scenario

_NEAREST_KM = 1e-12  # for a point on a station


def make_links(scenario: Scenario, drop: Drop, *, steady: bool = False) -> Links:
    """The links of a drop's users. This channel draws nothing, so it is `steady` anyway."""
    links = _unlinked(drop)
    users = np.asarray(drop.users, float)
    if not len(users):
        return links
    exponent = float(scenario.path_loss_exponent)
    threshold = float(scenario.sir_threshold)
    shifts = copy_shifts(drop.period_km)
    outside = None
    if drop.period_km is not None:
        outside = outside_integral(users, drop.period_km, exponent)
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
        links.station[:, k] = nearest
        links.distance_km[:, k] = distance
        links.coverage[:, k] = coverage
    return links


def make_map_links(scenario: Scenario, drop: Drop) -> Links:
    """Links that are good for association only: they leave the coverage at 0."""
    links = _unlinked(drop)
    for k, stations in enumerate(drop.stations):
        if len(stations):
            distance, nearest = drop.site_tree(k).query(drop.users, workers=-1)
            links.station[:, k] = nearest
            links.distance_km[:, k] = np.maximum(distance, _NEAREST_KM)
    return links


def _unlinked(drop: Drop) -> Links:
    shape = (len(drop.users), len(drop.stations))
    return Links(
        station=np.full(shape, NO_CELL, np.int32, order="F"),
        distance_km=np.full(shape, np.inf, order="F"),
        coverage=np.zeros(shape, order="F"),
        cells_per_tier=tuple(map(len, drop.stations)),
    )
