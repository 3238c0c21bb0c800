"""Each user's nearest station and coverage on one tier, at a cost linear in the area.

Under Rayleigh fading, coverage is Π 1/(1 + s d^−γ) over the other stations, with s = T d₀^γ: the
paper's equation (8), for given positions. Users are taken in small groups of neighbours. Near
stations enter the product exactly. Far ones enter as exp(−s Σ d^−γ), a tree node at a time, with
the sum expanded to second order about the group's centre. Both steps have an error bound, and a
user is done again with more near stations until its bound is within `TOLERANCE`.
"""

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.links.paper.powers import half_power, power_table, vector_power
from hetgame.radio.links.tree import (
    CENTRE_X,
    CENTRE_Y,
    CUBIC_RADIUS,
    RADIUS,
    STATIONS_PER_LEAF,
    SUM_XX,
    SUM_XY,
    SUM_YY,
    Tree,
    bounding_box,
    build_tree,
    node_moments,
)
from hetgame.theory import Array

TOLERANCE = 1e-3
USERS_PER_GROUP = 64
_BOUND = 0.95 * TOLERANCE  # the rest is for single precision
_FIRST_ALLOWANCE = TOLERANCE / 30  # for one far node; each group then adjusts it
_AIMED_ERROR = 0.6 * TOLERANCE  # leaves room, so that few groups are done twice
_DEEPEST_CUT = 0.1  # of the allowance, in one adjustment
_STEEPEST_RISE = 1.5
_TABLE_ERROR = 1e-5  # of `half_power`, with room to spare
_NOT_DONE = -1.0  # in place of a coverage

_SLACK_KM = 1e-9  # so that rounding hides no station at a limit
_FLOOR_KM2 = 1e-18  # added to squared distances, for a user who stands on a station
_TINY = 1e-30  # keeps a divisor above 0
_LEAST_COVERAGE = 1e-300  # keeps the bound of a coverage that has underflowed above 0

_LANES = 32  # near stations are taken so many at a time, in single precision and vector code
_NOWHERE = 1e15  # the place of the stations that fill up the last lanes
_ONE = np.float32(1)
_FLOOR = np.float32(_FLOOR_KM2)
_LEAST_RATIO = np.float32(1e-12)  # processors are slow on the tiny numbers below its powers

Disc = tuple[float, float, float]  # x, y and radius
Point = tuple[float, float]
Channel = tuple[float, float, Array]  # γ, T and the `power_table`


def tier_links(
    users: Tree, positions: Array, shifts: Array, exponent: float, threshold: float
) -> tuple[np.ndarray, Array, Array]:
    """Nearest station, its distance in km, and coverage. Stations repeat at each of `shifts`."""
    stations = build_tree(positions, STATIONS_PER_LEAF)
    count = len(users.x)
    near = np.empty((3, len(shifts) * len(positions) + _LANES), np.float32)
    serving = np.zeros(count, np.int32)
    squared = np.full(count, np.inf)
    coverage = np.full(count, _NOT_DONE)
    channel = exponent, threshold, power_table(exponent)
    moments = node_moments(stations)
    _fill(users, stations, moments, shifts, channel, near, (serving, squared, coverage))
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
        disc = _disc_around(users, low, high)
        centre_x, centre_y, _ = disc
        hint = _nearest(x, y, disc, stations, moments, shifts, hint, serving, squared)
        reach = 0.0
        for i in range(len(x)):
            reach = max(reach, np.sqrt(squared[i]))
        worst = np.inf
        while worst > _BOUND:
            size, field, (remainder, curvature) = _split(
                disc, reach, stations, moments, shifts, channel, allowance, near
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
                covered = min((1 + threshold) / product * np.exp(-s * _far_sum(field, user)), 1.0)
                error = _error_bound(covered, s * (remainder + s * curvature))
                worst = max(worst, error)
                if error <= _BOUND:
                    coverage[i] = covered
            # The next group is a neighbour, so what suited this one is a good first try.
            factor = min(max(_AIMED_ERROR / (worst + _TINY), _DEEPEST_CUT), _STEEPEST_RISE)
            allowance = min(allowance * factor, 1.0)


@inlined
def _far_sum(field: tuple[float, ...], user: Point) -> float:
    """Σ d^−γ over the far stations, at a user's offset from the centre."""
    level, by_u, by_v, by_uu, by_uv, by_vv = field
    u, v = user
    total = level + u * (by_u + u * by_uu + v * by_uv)
    total += v * (by_v + v * by_vv)
    return max(total, 0.0)


@inlined
def _error_bound(coverage: float, doubt: float) -> float:
    """How far a coverage may be off, if its logarithm may be off by `doubt`."""
    growth = doubt * (1 + doubt) if doubt < 1 else np.exp(doubt)  # ≥ e^doubt − 1
    return max(coverage, _LEAST_COVERAGE) * growth


@compiled
def _disc_around(users: Tree, low: int, high: int) -> Disc:
    x, y = users.x, users.y
    left, right, bottom, top = bounding_box(x, y, low, high)
    centre_x = (left + right) / 2
    centre_y = (bottom + top) / 2
    squared = 0.0
    for i in range(low, high):
        squared = max(squared, (x[i] - centre_x) ** 2 + (y[i] - centre_y) ** 2)
    return centre_x, centre_y, np.sqrt(squared)


@compiled
def _nearest(
    x: Array,
    y: Array,
    disc: Disc,
    stations: Tree,
    moments: Array,
    shifts: Array,
    hint: Point,
    serving: np.ndarray,
    squared: Array,
) -> Point:
    """Fill in each user's nearest station and d₀², and return the one nearest to the centre.

    With any station δ from the centre, such as `hint`, none beyond δ + 2·radius can serve.
    """
    centre_x, centre_y, radius = disc
    slack = 2 * radius + _SLACK_KM
    limit = np.hypot(hint[0] - centre_x, hint[1] - centre_y) + slack
    for copy in range(len(shifts)):
        shift_x, shift_y = shifts[copy, 0], shifts[copy, 1]
        node = 0
        while node < len(moments):
            dx = moments[node, CENTRE_X] + shift_x - centre_x
            dy = moments[node, CENTRE_Y] + shift_y - centre_y
            if dx * dx + dy * dy > (limit + moments[node, RADIUS]) ** 2:
                node = stations.after[node]
                continue
            if stations.after[node] == node + 1:
                for j in range(stations.start[node], stations.end[node]):
                    at_x, at_y = stations.x[j] + shift_x, stations.y[j] + shift_y
                    away = np.sqrt((at_x - centre_x) ** 2 + (at_y - centre_y) ** 2)
                    if away > limit:
                        continue
                    if away + slack < limit:
                        limit = away + slack
                        hint = (at_x, at_y)
                    for i in range(len(x)):
                        trial = (at_x - x[i]) ** 2 + (at_y - y[i]) ** 2 + _FLOOR_KM2
                        serving[i] = j if trial < squared[i] else serving[i]
                        squared[i] = min(trial, squared[i])
            node += 1
    return hint


@compiled
def _split(
    disc: Disc,
    reach: float,
    stations: Tree,
    moments: Array,
    shifts: Array,
    channel: Channel,
    allowance: float,
    near: np.ndarray,
) -> tuple[int, tuple[float, ...], tuple[float, float]]:
    """Write the near stations' offsets from the centre into `near`, and sum the rest.

    A node is far if it lies beyond `reach`, the largest d₀, and its error in log coverage is within
    `allowance`. Returns how many are near; the far Σ d^−γ as coefficients of 1, u, v, u², uv and v²
    in the offset from the centre; and (a, b) such that log coverage errs by at most a s + b s²:
    b comes from x − log(1 + x) ≤ x²/2. a is Taylor's remainder, which is largest where a station
    and a user lean straight towards each other, with a little more for the table's own error.
    """
    exponent, threshold, table = channel
    centre_x, centre_y, radius = disc
    s = threshold * half_power(reach * reach, table)
    size = 0
    level = by_u = by_v = by_uu = by_uv = by_vv = 0.0
    remainder = curvature = 0.0
    for copy in range(len(shifts)):
        shift_x, shift_y = shifts[copy, 0], shifts[copy, 1]
        node = 0
        while node < len(moments):
            low, high = stations.start[node], stations.end[node]
            dx = centre_x - moments[node, CENTRE_X] - shift_x
            dy = centre_y - moments[node, CENTRE_Y] - shift_y
            squared = dx * dx + dy * dy
            distance = np.sqrt(squared)
            extent = moments[node, RADIUS] + radius + _TINY
            if distance - extent > reach + _SLACK_KM:
                count = high - low
                inverse = 1 / squared
                value = half_power(inverse, table)
                strongest = half_power(1 / (distance - extent) ** 2, table)
                t = extent / distance
                kept = value * (1 + exponent * t * (1 + (exponent + 1) * t / 2))
                usual_lean = (moments[node, CUBIC_RADIUS] + radius) / extent
                a = count * ((strongest - kept) * usual_lean**3 + _TABLE_ERROR * strongest)
                b = count * strongest * strongest / 2
                if s * (a + s * b) <= allowance:
                    slope = exponent * value * inverse
                    bend = (exponent + 2) * inverse
                    xx = slope * (bend * dx * dx - 1) / 2
                    yy = slope * (bend * dy * dy - 1) / 2
                    xy = slope * bend * dx * dy
                    level += count * value + xx * moments[node, SUM_XX]
                    level += xy * moments[node, SUM_XY] + yy * moments[node, SUM_YY]
                    by_u -= count * slope * dx
                    by_v -= count * slope * dy
                    by_uu += count * xx
                    by_uv += count * xy
                    by_vv += count * yy
                    remainder += a
                    curvature += b
                    node = stations.after[node]
                    continue
            if stations.after[node] == node + 1:
                for j in range(low, high):
                    near[0, size] = stations.x[j] + shift_x - centre_x
                    near[1, size] = stations.y[j] + shift_y - centre_y
                    size += 1
            node += 1
    return size, (level, by_u, by_v, by_uu, by_uv, by_vv), (remainder, curvature)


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
