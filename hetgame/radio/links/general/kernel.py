"""The compiled loop of the real radio: what each user receives from the cells of one tier.

Users are taken in small groups of neighbours. Each link to a group's nearest sites is drawn: line
of sight, shadowing and antenna. The other sites add their mean power, a tree node at a time.
Lengths are in metres and powers in milliwatts.

A far link with line of sight is too rare and too strong for its mean to stand in for it. So the
number that a link holds against the chance of line of sight, though uniform, is small only where
the user's key and the site's begin with the same bits. A user's few such "mates" can be found
without looking at the other sites, and are drawn much further out; see `hearing`.
"""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.channel.antenna import FLOOR
from hetgame.radio.links.general.gain_tables import BEARINGS, Gains
from hetgame.radio.links.tree import Tree
from hetgame.theory import Array

STRONGEST = 6
"""How many interferers of a tier are kept one by one. The rest are kept as two moments."""
_GROUP_RADII = 5  # the least radius of the exact sites, so that the far field is even in a group
_OPENING = 0.15  # a far node's radius over its distance, just beyond the exact sites


class People(NamedTuple):
    """By user."""

    key: np.ndarray
    floor: np.ndarray
    depth: Array


class Masts(NamedTuple):
    """By site and height, in their tree's order; then by cell."""

    key: np.ndarray
    height: np.ndarray  # the row of the tables
    first: np.ndarray  # its cells are first:last
    last: np.ndarray
    weight: Array  # a running sum, from 0, of power as a far interferer
    power: Array
    azimuth: Array  # in 1/BEARINGS of a turn, and negative for an omnidirectional cell


class Reach(NamedTuple):
    """Which sites count how."""

    skipped: np.uint64  # links whose keys differ by less than this are left to another pass
    exact: int  # how many are drawn
    radius: float  # a first guess at how far those reach
    limit: float  # sites beyond it are left out
    mean: Array  # the gain of a far site, by floor and distance
    beyond: Array  # the power from past the limit, by floor


class Heard(NamedTuple):
    """By user: the best cell, and the others' power over its own."""

    cell: np.ndarray
    distance: Array
    signal: Array
    others: np.ndarray  # the STRONGEST; then the sum of the rest, and their Σx²/Σx


@compiled
def receive(
    users: Tree,
    people: People,
    sites: Tree,
    nodes: Array,
    masts: Masts,
    gains: Gains,
    reach: Reach,
    near: np.ndarray,
    work: Array,
    heard: Heard,
) -> None:
    """Add to `heard`. `nodes` has their centroids and radii; `near` and `work` are scratch."""
    top, far, radius = work[0], work[1], reach.radius
    for group in range(len(users.after)):
        if users.after[group] != group + 1:
            continue
        low, high = users.start[group], users.end[group]
        x = y = spread = 0.0
        for i in range(low, high):
            x, y = x + users.x[i] / (high - low), y + users.y[i] / (high - low)
        for i in range(low, high):
            spread = max(spread, np.sqrt((users.x[i] - x) ** 2 + (users.y[i] - y) ** 2))
        tries = size = 0
        while True:
            radius = min(max(radius, _GROUP_RADII * spread, 1e-3), reach.limit)
            size = _gather(x, y, radius, sites, nodes, near)
            enough = size >= reach.exact or radius == reach.limit
            if enough and (size < 1.4 * reach.exact or tries > 1):
                break
            radius *= min(max(np.sqrt(1.15 * reach.exact / (size + 1)), 0.5), 2.0)
            tries += 1
        _far_field(x, y, radius, sites, nodes, masts.weight, reach, far)
        for i in range(low, high):
            user = users.order[i]
            top[0] = heard.signal[user]
            for rank in range(STRONGEST + 2):
                top[rank + 1] = heard.others[user, rank] * top[0]
            top[STRONGEST + 2] *= top[STRONGEST + 1]
            place, drawn = (users.x[i], users.y[i]), near[:size]
            _listen(place, user, people, sites, masts, gains, reach.skipped, drawn, top, heard)
            signal = max(top[0], 1e-300)
            rest, squares = top[STRONGEST + 1] + far[people.floor[user]], top[STRONGEST + 2]
            for rank in range(STRONGEST):
                heard.others[user, rank] = top[rank + 1] / signal
            heard.others[user, STRONGEST] = rest / signal
            heard.others[user, STRONGEST + 1] = squares / max(rest, 1e-300) / signal
            heard.signal[user] = top[0]


@inlined
def _place(distance: float) -> tuple[np.uint64, float]:
    """The last table row at or before a distance, and the way from it to the next."""
    bits = np.float64(min(max(distance, 0.125), 134217000.0)).view(np.int64)
    return np.uint64((bits >> 46) - (1020 << 6)), (bits & (1 << 46) - 1) * 2.0**-46


@inlined
def _bearing(east: float, north: float) -> float:
    """Clockwise from north, in 1/BEARINGS of a turn. The polynomial is arctan, to 2e-5."""
    t = (abs(east) - abs(north)) / (abs(east) + abs(north) + 1e-30)
    u = t * t
    angle = t * (0.999866 + u * (-0.3302995 + u * (0.180141 + u * (-0.085133 + u * 0.0208351))))
    angle = np.pi / 2 - np.copysign(np.pi / 4 - angle, north)
    return np.copysign(angle, east) * (BEARINGS / (2 * np.pi))


@compiled
def _listen(
    place: tuple[float, float],
    user: int,
    people: People,
    sites: Tree,
    masts: Masts,
    gains: Gains,
    skipped: np.uint64,
    near: np.ndarray,
    top: Array,
    heard: Heard,
) -> None:
    """Update `top`: the strongest powers, and then the sum and sum of squares of the rest.

    Indices are unsigned, which spares each a test for Python's negative ones.
    """
    links, los, shadows, bearings = gains
    key, floor, depth = people.key[user], np.uint64(people.floor[user]), people.depth[user]
    one, two, tenth = np.uint64(1), np.uint64(2), np.uint64(1023)
    weakest, rest, squares = top[STRONGEST], top[STRONGEST + 1], top[STRONGEST + 2]
    for j in near:
        bits = key ^ masts.key[j]
        if bits < skipped:
            continue
        east, north = place[0] - sites.x[j], place[1] - sites.y[j]
        distance, lead = np.sqrt(east * east + north * north), np.int64(bits >> np.uint64(54))
        bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)  # scrambled as in `draws`
        draw = np.int64(bits >> np.uint64(32)) * 2.0**-32
        draw = (lead + draw) / 1024 if lead < 64 else 1 / 16 + draw * (15 / 16)
        at, way = _place(distance - depth)
        chance = los[floor, at] + way * (los[floor, at + one] - los[floor, at])
        blocked = np.uint64(draw >= chance)
        at, way = _place(distance)
        height, stay = masts.height[j], 1 - way
        gain = stay * links[height, floor, at, blocked]
        gain += way * links[height, floor, at + one, blocked]
        row = np.uint64(np.int64(links[height, floor, at, two + blocked]))
        gain *= shadows[row, bits & tenth] * shadows[row, bits >> np.uint64(10) & tenth]
        first, last, element, column, bearing = masts.first[j], masts.last[j], 0.0, 0.0, 0.0
        if last > first + one or masts.azimuth[first] >= 0:
            element = stay * links[height, floor, at, 4] + way * links[height, floor, at + one, 4]
            column = stay * links[height, floor, at, 5] + way * links[height, floor, at + one, 5]
            bearing = _bearing(east, north) + 2 * BEARINGS
        for cell in range(first, last):
            power = gain * masts.power[cell]
            if masts.azimuth[cell] >= 0:
                turn = np.uint64(np.int64(bearing - masts.azimuth[cell]) & (BEARINGS - 1))
                power *= column * max(element * bearings[turn], FLOOR)
            if power > weakest:
                rank = STRONGEST
                while rank and power > top[rank - 1]:
                    top[rank] = top[rank - 1]
                    rank -= 1
                top[rank] = power
                if not rank:
                    heard.cell[user], heard.distance[user] = cell, distance
                power, weakest = weakest, top[STRONGEST]
            rest += power
            squares += power * power
    top[STRONGEST + 1], top[STRONGEST + 2] = rest, squares


@compiled
def _gather(x: float, y: float, radius: float, sites: Tree, nodes: Array, near: np.ndarray) -> int:
    """List the sites within a radius. The closest go first, which spares the ranking work."""
    size = close = node = 0
    inner = min(radius * radius / 16, 1e6)
    while node < len(nodes):
        if (nodes[node, 0] - x) ** 2 + (nodes[node, 1] - y) ** 2 > (radius + nodes[node, 2]) ** 2:
            node = sites.after[node]
            continue
        if sites.after[node] == node + 1:
            for j in range(sites.start[node], sites.end[node]):
                squared = (sites.x[j] - x) ** 2 + (sites.y[j] - y) ** 2
                if squared <= radius * radius:
                    near[size] = j
                    if squared < inner:
                        near[size], near[close] = near[close], j
                        close += 1
                    size += 1
        node += 1
    return size


@compiled
def _far_field(
    x: float,
    y: float,
    radius: float,
    sites: Tree,
    nodes: Array,
    weight: Array,
    reach: Reach,
    out: Array,
) -> None:
    """By floor, the mean power from the sites outside a radius."""
    for floor in range(len(reach.beyond)):
        out[floor] = reach.beyond[floor]
    node = 0
    while node < len(nodes):
        distance = np.sqrt((nodes[node, 0] - x) ** 2 + (nodes[node, 1] - y) ** 2)
        size, low, high = nodes[node, 2], sites.start[node], sites.end[node]
        if distance + size <= radius or distance - size > reach.limit:
            node = sites.after[node]
        elif distance - size > radius and size <= distance * min(
            _OPENING * np.sqrt(distance / radius), 0.5
        ):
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
def _add(distance: float, weight: float, mean: Array, out: Array) -> None:
    at, way = _place(distance)
    for floor in range(len(mean)):
        out[floor] += weight * ((1 - way) * mean[floor, at] + way * mean[floor, at + np.uint64(1)])
