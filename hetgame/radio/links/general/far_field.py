"""Which sites are near a group of users, and the mean power that the far ones add."""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.links.general.gain_tables import row_before
from hetgame.radio.links.tree import CENTRE_X, CENTRE_Y, RADIUS, Tree
from hetgame.theory import Array

_LEAST_RADIUS_M = 1e-3
_AIMED_SURPLUS = 1.15  # of near sites over those needed, so that the next group has enough too
_MOST_SURPLUS = 1.4  # beyond it a smaller radius is tried, but only twice
_TRIES = 2
_MOST_GROWTH = 2.0  # of the radius in one try, either way
_CLOSE_SHARE = 1 / 16  # of the near sites' disc, whose sites are listed first
_CLOSE_M2 = 1000.0**2
_OPENING = 0.15  # a far node's radius over its distance, just beyond the near sites
_WIDEST_OPENING = 0.5


class Reach(NamedTuple):
    """Which sites count how."""

    skipped: np.uint64  # links whose keys differ by less than this are left to another pass
    exact: int  # how many are drawn
    radius: float  # a first guess at how far those reach
    limit: float  # sites beyond it are left out
    mean: Array  # the gain of a far site, by floor and distance
    beyond: Array  # the power from past the limit, by floor


@compiled
def near_sites(
    x: float,
    y: float,
    radius: float,
    least_radius: float,
    sites: Tree,
    nodes: Array,
    reach: Reach,
    near: np.ndarray,
) -> tuple[float, int]:
    """List in `near` the sites of a disc that holds enough. Returns its radius and their count."""
    tries = 0
    while True:
        radius = min(max(radius, least_radius, _LEAST_RADIUS_M), reach.limit)
        size = gather(x, y, radius, sites, nodes, near)
        enough = size >= reach.exact or radius == reach.limit
        if enough and (size < _MOST_SURPLUS * reach.exact or tries >= _TRIES):
            return radius, size
        growth = np.sqrt(_AIMED_SURPLUS * reach.exact / (size + 1))
        radius *= min(max(growth, 1 / _MOST_GROWTH), _MOST_GROWTH)
        tries += 1


@compiled
def gather(x: float, y: float, radius: float, sites: Tree, nodes: Array, near: np.ndarray) -> int:
    """List the sites within a radius. The closest go first, which spares the ranking work."""
    close_m2 = min(radius * radius * _CLOSE_SHARE, _CLOSE_M2)
    size = 0
    close = 0
    node = 0
    while node < len(nodes):
        node_m2 = (nodes[node, CENTRE_X] - x) ** 2 + (nodes[node, CENTRE_Y] - y) ** 2
        if node_m2 > (radius + nodes[node, RADIUS]) ** 2:
            node = sites.after[node]
            continue
        if sites.after[node] == node + 1:
            for j in range(sites.start[node], sites.end[node]):
                squared = (sites.x[j] - x) ** 2 + (sites.y[j] - y) ** 2
                if squared <= radius * radius:
                    near[size] = j
                    if squared < close_m2:
                        near[size] = near[close]
                        near[close] = j
                        close += 1
                    size += 1
        node += 1
    return size


@compiled
def far_power(
    x: float,
    y: float,
    radius: float,
    sites: Tree,
    nodes: Array,
    weight: Array,
    reach: Reach,
    out: Array,
) -> None:
    """Fill `out` with the mean power from the sites outside a radius, by floor."""
    for floor in range(len(reach.beyond)):
        out[floor] = reach.beyond[floor]
    node = 0
    while node < len(nodes):
        low, high = sites.start[node], sites.end[node]
        distance = np.sqrt((nodes[node, CENTRE_X] - x) ** 2 + (nodes[node, CENTRE_Y] - y) ** 2)
        size = nodes[node, RADIUS]
        if distance + size <= radius or distance - size > reach.limit:
            node = sites.after[node]
        elif distance - size > radius and _is_compact(size, distance, radius):
            if distance <= reach.limit:
                _add(distance, weight[high] - weight[low], reach.mean, out)
            node = sites.after[node]
        else:
            if sites.after[node] == node + 1:
                for j in range(low, high):
                    squared = (sites.x[j] - x) ** 2 + (sites.y[j] - y) ** 2
                    if radius * radius < squared <= reach.limit**2:
                        _add(np.sqrt(squared), weight[j + 1] - weight[j], reach.mean, out)
            node += 1


@inlined
def _is_compact(size: float, distance: float, radius: float) -> bool:
    """Whether a node may count as one site. Those further out matter less, and may be wider."""
    return size <= distance * min(_OPENING * np.sqrt(distance / radius), _WIDEST_OPENING)


@inlined
def _add(distance: float, weight: float, mean: Array, out: Array) -> None:
    at, way = row_before(distance)
    for floor in range(len(mean)):
        out[floor] += weight * ((1 - way) * mean[floor, at] + way * mean[floor, at + np.uint64(1)])
