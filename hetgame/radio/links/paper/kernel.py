"""Each user's nearest station and coverage on one tier, at a cost linear in the area.

Under Rayleigh fading, coverage is Π 1/(1 + s d^−γ) over the other stations, with s = T d₀^γ: the
paper's equation (8), for given positions. Users are taken in small groups of neighbours. Near
stations enter the product exactly. Far ones enter as exp(−s Σ d^−γ), a tree node at a time, with
the sum expanded to second order about the group's centre. Both steps have an error bound, and a
user is done again with more near stations until its bound is within `TOLERANCE`.
"""

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.links.paper.near_and_far import (
    FLOOR_KM2,
    Channel,
    Point,
    disc_around,
    far_sum,
    nearest,
    split,
)
from hetgame.radio.links.paper.powers import half_power, power_table, vector_power
from hetgame.radio.links.tree import STATIONS_PER_LEAF, Tree, build_tree, node_moments
from hetgame.theory import Array

TOLERANCE = 1e-3
USERS_PER_GROUP = 64
_BOUND = 0.95 * TOLERANCE  # the rest is for single precision
_FIRST_ALLOWANCE = TOLERANCE / 30  # for one far node; each group then adjusts it
_AIMED_ERROR = 0.6 * TOLERANCE  # leaves room, so that few groups are done twice
_DEEPEST_CUT = 0.1  # of the allowance, in one adjustment
_STEEPEST_RISE = 1.5
_NOT_DONE = -1.0  # in place of a coverage

_TINY = 1e-30  # keeps a divisor above 0
_LEAST_COVERAGE = 1e-300  # keeps the bound of a coverage that has underflowed above 0

_LANES = 32  # near stations are taken so many at a time, in single precision and vector code
_NOWHERE = 1e15  # the place of the stations that fill up the last lanes
_ONE = np.float32(1)
_FLOOR = np.float32(FLOOR_KM2)
_LEAST_RATIO = np.float32(1e-12)  # processors are slow on the tiny numbers below its powers


def tier_links(
    users: Tree, positions: Array, shifts: Array, exponent: float, threshold: float
) -> tuple[np.ndarray, Array, Array]:
    """Nearest station, its distance in km, and coverage. Stations repeat at each of `shifts`."""
    stations = build_tree(positions, STATIONS_PER_LEAF)
    count = len(users.x)
    near = np.empty((3, len(shifts) * len(positions) + _LANES), np.float32)
    which = np.empty(near.shape[1], np.int32)
    serving = np.zeros(count, np.int32)
    squared = np.full(count, np.inf)
    coverage = np.full(count, _NOT_DONE)
    channel = exponent, threshold, power_table(exponent)
    moments = node_moments(stations)
    _fill(users, stations, moments, shifts, channel, near, which, (serving, squared, coverage))
    back = np.empty_like(users.order)
    back[users.order] = np.arange(count)
    return stations.order[serving][back], np.sqrt(squared[back]), coverage[back]


@compiled
def _fill(
    users: Tree,
    stations: Tree,
    moments: Array,
    shifts: Array,
    channel: Channel,
    near: np.ndarray,
    which: np.ndarray,
    links: tuple[np.ndarray, Array, Array],
) -> None:
    """Fill `links` in the trees' order. Plain loops on given arrays keep compilation short."""
    exponent, threshold, table = channel
    period = shifts[len(shifts) - 1, 0]
    hint = (stations.x[0], stations.y[0])
    allowance = _FIRST_ALLOWANCE
    for group in range(len(users.after)):
        if users.after[group] != group + 1:
            continue
        low, high = users.start[group], users.end[group]
        x, y = users.x[low:high], users.y[low:high]
        serving = links[0][low:high]
        squared = links[1][low:high]
        coverage = links[2][low:high]
        disc = disc_around(users, low, high)
        centre_x, centre_y, _ = disc
        hint = nearest(x, y, disc, stations, moments, shifts, hint, serving, squared)
        reach = 0.0
        for i in range(len(x)):
            reach = max(reach, np.sqrt(squared[i]))
        worst = np.inf
        while worst > _BOUND:
            size, field, (remainder, curvature) = split(
                disc, reach, stations, moments, shifts, channel, allowance, near, which
            )
            while size % _LANES:
                near[0, size] = near[1, size] = _NOWHERE
                size += 1
            worst = 0.0
            for i in range(len(x)):
                if coverage[i] != _NOT_DONE:
                    continue
                s = threshold * half_power(squared[i], table)
                user = (x[i] - centre_x, y[i] - centre_y)
                server_x = _nearest_copy(stations.x[serving[i]], x[i], period) - centre_x
                server_y = _nearest_copy(stations.y[serving[i]], y[i], period) - centre_y
                product = _product(user, (server_x, server_y), near, size, exponent, threshold)
                # The product includes the serving station, as a factor of 1 + T.
                covered = min((1 + threshold) / product * np.exp(-s * far_sum(field, user)), 1.0)
                error = _error_bound(covered, s * (remainder + s * curvature))
                worst = max(worst, error)
                if error <= _BOUND:
                    coverage[i] = covered
            # The next group is a neighbour, so what suited this one is a good first try.
            factor = min(max(_AIMED_ERROR / (worst + _TINY), _DEEPEST_CUT), _STEEPEST_RISE)
            allowance = min(allowance * factor, 1.0)


@inlined
def _error_bound(coverage: float, doubt: float) -> float:
    """How far a coverage may be off, if its logarithm may be off by `doubt`."""
    growth = doubt * (1 + doubt) if doubt < 1 else np.exp(doubt)  # ≥ e^doubt − 1
    return max(coverage, _LEAST_COVERAGE) * growth


@inlined
def _nearest_copy(station: float, user: float, period: float) -> float:
    if not period:
        return station
    return station + period * np.rint((user - station) / period)


@compiled
def _product(
    user: Point, server: Point, near: np.ndarray, size: int, exponent: float, threshold: float
) -> float:
    """Π (1 + T (d₀/d)^γ) over the near stations. An overflow gives a coverage of 0.

    d₀ is rounded just as the server's d is, so that its own factor is 1 + T however near it is.
    """
    x, y = np.float32(user[0]), np.float32(user[1])
    level = np.float32(threshold)
    half = np.float32(exponent / 2)
    dx, dy = np.float32(server[0]) - x, np.float32(server[1]) - y
    own = dx * dx + dy * dy + _FLOOR
    lanes = near[2]
    for lane in range(_LANES):
        lanes[lane] = _ONE
    for first in range(0, size, _LANES):
        at_x, at_y = near[0, first:], near[1, first:]
        if exponent == 4:  # the paper's, which needs no power function
            for lane in range(_LANES):
                ratio = _ratio(own, at_x[lane] - x, at_y[lane] - y)
                lanes[lane] *= _ONE + level * ratio * ratio
        else:
            for lane in range(_LANES):
                ratio = _ratio(own, at_x[lane] - x, at_y[lane] - y)
                lanes[lane] *= _ONE + level * vector_power(ratio, half)
    a = b = c = d = 1.0  # four chains, which the processor runs at once
    for lane in range(0, _LANES, 4):
        a *= lanes[lane]
        b *= lanes[lane + 1]
        c *= lanes[lane + 2]
        d *= lanes[lane + 3]
    return a * b * c * d


@inlined
def _ratio(own: np.float32, dx: np.float32, dy: np.float32) -> np.float32:
    """(d₀/d)²."""
    return max(own / (dx * dx + dy * dy + _FLOOR), _LEAST_RATIO)
