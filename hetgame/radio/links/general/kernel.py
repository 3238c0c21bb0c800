"""The compiled loop of the general radio: what each user receives from the cells of one tier.

Users are taken in small groups of neighbours. Each link to a group's nearest sites is drawn: line
of sight, shadowing and antenna. The other sites add their mean power. Lengths are in metres and
powers in milliwatts. Indices are unsigned, which spares each a test for Python's negative ones.
"""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.channel.antenna import FLOOR
from hetgame.radio.links.general.far_field import Reach, far_power, near_sites
from hetgame.radio.links.general.fields import Fields, is_blocked, shadow_factor
from hetgame.radio.links.general.gain_tables import (
    BEARINGS,
    ELEMENT_GAIN,
    PATH_GAIN,
    SHADOW_ROW,
    Gains,
    row_before,
)
from hetgame.radio.links.general.link_draws import link_draws
from hetgame.radio.links.heard import SQUARES, STRONGEST, SUM, Heard, put_back, rank_in, take_up
from hetgame.radio.links.tree import Tree
from hetgame.theory import Array

_GROUP_RADII = 5  # the least radius of the near sites, so that the far field is even in a group
_ARCTAN = (0.999866, -0.3302995, 0.180141, -0.085133, 0.0208351)  # by odd power; good to 2e-5
_NO_DISTANCE = 1e-30
_NEXT = np.uint64(1)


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
    beam: np.ndarray  # the row of the table of columns
    width: np.ndarray  # the row of the table of bearings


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
    top: Array,
    far: Array,
    heard: Heard,
) -> None:
    """Add to `heard`. `nodes` are the sites' moments; `near`, `top` and `far` are scratch."""
    radius = reach.radius
    for group in range(len(users.after)):
        if users.after[group] != group + 1:
            continue
        low, high = users.start[group], users.end[group]
        x, y, spread = _centre_and_spread(users, low, high)
        radius, size = near_sites(x, y, radius, _GROUP_RADII * spread, sites, nodes, reach, near)
        far_power(x, y, radius, sites, nodes, masts.weight, reach, far)
        drawn = near[:size]
        skipped = reach.skipped
        for i in range(low, high):
            user = users.order[i]
            place = (users.x[i], users.y[i])
            take_up(heard, user, top)
            listen(place, user, people, sites, masts, gains, None, skipped, drawn, top, heard)
            top[SUM] += far[people.floor[user]]
            put_back(top, heard, user)


@inlined
def _centre_and_spread(users: Tree, low: int, high: int) -> tuple[float, float, float]:
    x = y = spread = 0.0
    for i in range(low, high):
        x += users.x[i] / (high - low)
        y += users.y[i] / (high - low)
    for i in range(low, high):
        spread = max(spread, np.sqrt((users.x[i] - x) ** 2 + (users.y[i] - y) ** 2))
    return x, y, spread


@inlined
def _bearing(east: float, north: float) -> float:
    """Clockwise from north, in 1/BEARINGS of a turn, and never negative."""
    t = (abs(east) - abs(north)) / (abs(east) + abs(north) + _NO_DISTANCE)
    u = t * t
    angle = t * (
        _ARCTAN[0] + u * (_ARCTAN[1] + u * (_ARCTAN[2] + u * (_ARCTAN[3] + u * _ARCTAN[4])))
    )
    angle = np.pi / 2 - np.copysign(np.pi / 4 - angle, north)
    return np.copysign(angle, east) * (BEARINGS / (2 * np.pi)) + 2 * BEARINGS


@compiled
def listen(
    place: tuple[float, float],
    user: int,
    people: People,
    sites: Tree,
    masts: Masts,
    gains: Gains,
    fields: Fields | None,
    skipped: np.uint64,
    near: np.ndarray,
    top: Array,
    heard: Heard,
) -> None:
    """Add the links to the `near` sites to a user's working row, `top`.

    Chance comes from the `fields` for a user who moves, and else from the user's own key. Numba
    compiles only the branches that a call takes.
    """
    links, los, shadows, columns, bearings, nepers = gains
    key = people.key[user]
    floor = np.uint64(people.floor[user])
    depth = people.depth[user]
    cells = heard.cells[user]
    weakest = top[STRONGEST]
    rest = top[SUM]
    squares = top[SQUARES]
    for j in near:
        pair = key ^ masts.key[j]
        if pair < skipped:
            continue
        east, north = place[0] - sites.x[j], place[1] - sites.y[j]
        distance = np.sqrt(east * east + north * north)

        at, way = row_before(distance - depth)
        chance = los[floor, at] + way * (los[floor, at + _NEXT] - los[floor, at])
        if fields is None:
            sight, shadow, other_shadow = link_draws(pair)
            blocked = np.uint64(sight >= chance)
        else:
            blocked = np.uint64(is_blocked(fields, masts.key[j], east, north, chance))
            if blocked and fields.only_in_sight:
                continue

        at, way = row_before(distance)
        height = masts.height[j]
        path = np.uint64(PATH_GAIN) + blocked
        gain = (1 - way) * links[height, floor, at, path]
        gain += way * links[height, floor, at + _NEXT, path]
        row = np.uint64(np.int64(links[height, floor, at, np.uint64(SHADOW_ROW) + blocked]))
        if fields is None:
            gain *= shadows[row, shadow] * shadows[row, other_shadow]
        else:
            gain *= shadow_factor(fields, masts.key[j], east, north, blocked, nepers[row])

        first, last = masts.first[j], masts.last[j]
        element = bearing = 0.0
        if last > first + _NEXT or masts.azimuth[first] >= 0:
            element = (1 - way) * links[height, floor, at, ELEMENT_GAIN]
            element += way * links[height, floor, at + _NEXT, ELEMENT_GAIN]
            bearing = _bearing(east, north)
        for cell in range(first, last):
            power = gain * masts.power[cell]
            if masts.azimuth[cell] >= 0:
                turn = np.uint64(np.int64(bearing - masts.azimuth[cell]) & (BEARINGS - 1))
                column = (1 - way) * columns[masts.beam[cell], floor, at]
                column += way * columns[masts.beam[cell], floor, at + _NEXT]
                power *= column * max(element * bearings[masts.width[cell], turn], FLOOR)
            if power > weakest:
                rank = rank_in(power, cell, top, cells)
                if rank == 0:
                    heard.distance[user] = distance
                power = weakest  # the one that was pushed out joins the rest
                weakest = top[STRONGEST]
            rest += power
            squares += power * power
    top[SUM] = rest
    top[SQUARES] = squares
