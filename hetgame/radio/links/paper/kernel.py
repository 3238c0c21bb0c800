"""Each user's nearest station and coverage on one tier, at a cost linear in the area.

Under Rayleigh fading, coverage is Π 1/(1 + s d^−γ) over the other stations, with s = T d₀^γ.
Users are taken in small groups of neighbours. Near stations enter the product exactly. Far ones
enter as exp(−s Σ d^−γ), a tree node at a time, with the sum expanded to second order about the
group's centre. Both steps have an error bound, and a user is done again with more near stations
until its bound is within `TOLERANCE`.
"""

from functools import lru_cache

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.links.tree import Tree, build_tree, node_moments
from hetgame.theory import Array

TOLERANCE = 1e-3
_BOUND = 0.95 * TOLERANCE  # the rest is for single precision
USERS_PER_GROUP = 64
_STATIONS_PER_LEAF = 8
_FLOOR_KM2 = 1e-18  # added to squared distances, for a user who stands on a station
_LANES = 32  # near stations are taken so many at a time, in single precision and vector code
_NOWHERE = 1e15  # the place of the stations that fill up the last lanes
_ONE, _FLOOR = np.float32(1), np.float32(_FLOOR_KM2)
# Polynomials for log₂(1 + m)/m within a factor of √2 of 1, and for (2^f − 1)/f within ±1/2.
_LOG = tuple(
    np.array([1.4427018, -0.72120842, 0.47979339, -0.36641418, 0.31841403, -0.20686279], "f4")
)
_EXP = tuple(np.array([0.69313672, 0.24022349, 0.05583843, 0.00966638], "f4"))

Disc = tuple[float, float, float]  # x, y and radius
Point = tuple[float, float]
Channel = tuple[float, float, Array]  # γ, T and `_power_table`


def tier_links(
    users: Tree, positions: Array, shifts: Array, exponent: float, threshold: float
) -> tuple[np.ndarray, Array, Array]:
    """Nearest station, its distance in km, and coverage. Stations repeat at each of `shifts`."""
    stations = build_tree(positions, _STATIONS_PER_LEAF)
    count = len(users.x)
    near = np.empty((3, len(shifts) * len(positions) + _LANES), np.float32)
    links = np.zeros(count, np.int32), np.full(count, np.inf), np.full(count, -1.0)
    channel = exponent, threshold, _power_table(exponent)
    _fill(users, stations, node_moments(stations), shifts, channel, near, links)
    serving, squared, coverage = links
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
    hint, allowance = (stations.x[0], stations.y[0]), TOLERANCE / 30
    for group in range(len(users.after)):
        if users.after[group] != group + 1:
            continue
        low, high = users.start[group], users.end[group]
        x, y = users.x[low:high], users.y[low:high]
        serving, squared, coverage = links[0][low:high], links[1][low:high], links[2][low:high]
        disc = _disc_around(x, y)
        hint = _nearest(x, y, disc, stations, moments, shifts, hint, serving, squared)
        reach, worst = 0.0, np.inf
        for i in range(len(x)):
            reach = max(reach, np.sqrt(squared[i]))
        while worst > _BOUND:
            size, field, (remainder, curvature) = _split(
                disc, reach, stations, moments, shifts, channel, allowance, near
            )
            while size % _LANES:
                near[0, size] = near[1, size] = _NOWHERE
                size += 1
            worst = 0.0
            for i in range(len(x)):
                if coverage[i] >= 0:
                    continue
                s = threshold * _half_power(squared[i], table)
                u, v = x[i] - disc[0], y[i] - disc[1]
                far = field[0] + u * (field[1] + u * field[3] + v * field[4])
                far += v * (field[2] + v * field[5])
                # The product includes the serving station, as a factor of 1 + T.
                own_x = _nearest_copy(stations.x[serving[i]], x[i], period) - disc[0]
                own_y = _nearest_copy(stations.y[serving[i]], y[i], period) - disc[1]
                product = _product((u, v), (own_x, own_y), near, size, exponent, threshold)
                covered = min((1 + threshold) / product * np.exp(-s * max(far, 0.0)), 1.0)
                doubt = s * (remainder + s * curvature)  # in log coverage
                growth = doubt * (1 + doubt) if doubt < 1 else np.exp(doubt)  # ≥ e^doubt − 1
                error = max(covered, 1e-300) * growth
                worst = max(worst, error)
                coverage[i] = -1.0 if error > _BOUND else covered
            # The next group is a neighbour, so what suited this one is a good first try.
            factor = min(max(0.6 * TOLERANCE / (worst + 1e-30), 0.1), 1.5)
            allowance = min(allowance * factor, 1.0)


@compiled
def _disc_around(x: Array, y: Array) -> Disc:
    left, right, bottom, top, squared = x[0], x[0], y[0], y[0], 0.0
    for i in range(len(x)):
        left, right, bottom, top = (
            min(left, x[i]),
            max(right, x[i]),
            min(bottom, y[i]),
            max(top, y[i]),
        )
    centre_x, centre_y = (left + right) / 2, (bottom + top) / 2
    for i in range(len(x)):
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
    slack = 2 * disc[2] + 1e-9
    limit = np.hypot(hint[0] - disc[0], hint[1] - disc[1]) + slack
    for copy in range(len(shifts)):
        shift_x, shift_y, node = shifts[copy, 0], shifts[copy, 1], 0
        while node < len(moments):
            dx, dy = moments[node, 0] + shift_x - disc[0], moments[node, 1] + shift_y - disc[1]
            if dx * dx + dy * dy > (limit + moments[node, 2]) ** 2:
                node = stations.after[node]
                continue
            if stations.after[node] == node + 1:
                for j in range(stations.start[node], stations.end[node]):
                    at_x, at_y = stations.x[j] + shift_x, stations.y[j] + shift_y
                    away = np.sqrt((at_x - disc[0]) ** 2 + (at_y - disc[1]) ** 2)
                    if away > limit:
                        continue
                    if away + slack < limit:
                        limit, hint = away + slack, (at_x, at_y)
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
    s = threshold * _half_power(reach * reach, table)
    size = 0
    level = by_u = by_v = by_uu = by_uv = by_vv = remainder = curvature = 0.0
    for copy in range(len(shifts)):
        shift_x, shift_y, node = shifts[copy, 0], shifts[copy, 1], 0
        while node < len(moments):
            dx, dy = disc[0] - moments[node, 0] - shift_x, disc[1] - moments[node, 1] - shift_y
            low, high, squared = stations.start[node], stations.end[node], dx * dx + dy * dy
            distance, extent = np.sqrt(squared), moments[node, 2] + disc[2] + 1e-30
            if distance - extent > reach + 1e-9:
                count, inverse, t = high - low, 1 / squared, extent / distance
                value = _half_power(inverse, table)
                strongest = _half_power(1 / (distance - extent) ** 2, table)
                kept = value * (1 + exponent * t * (1 + (exponent + 1) * t / 2))
                a = (strongest - kept) * ((moments[node, 3] + disc[2]) / extent) ** 3
                a, b = count * (a + 1e-5 * strongest), count * strongest * strongest / 2
                if s * (a + s * b) <= allowance:
                    slope, bend = exponent * value * inverse, (exponent + 2) * inverse
                    xx, yy = slope * (bend * dx * dx - 1) / 2, slope * (bend * dy * dy - 1) / 2
                    xy = slope * bend * dx * dy
                    level += count * value + xx * moments[node, 4]
                    level += xy * moments[node, 5] + yy * moments[node, 6]
                    by_u, by_v = by_u - count * slope * dx, by_v - count * slope * dy
                    by_uu, by_uv, by_vv = by_uu + count * xx, by_uv + count * xy, by_vv + count * yy
                    remainder, curvature = remainder + a, curvature + b
                    node = stations.after[node]
                    continue
            if stations.after[node] == node + 1:
                for j in range(low, high):
                    near[0, size] = stations.x[j] + shift_x - disc[0]
                    near[1, size] = stations.y[j] + shift_y - disc[1]
                    size += 1
            node += 1
    return size, (level, by_u, by_v, by_uu, by_uv, by_vv), (remainder, curvature)


@inlined
def _nearest_copy(station: float, user: float, period: float) -> float:
    return station + period * np.rint((user - station) / period) if period else station


@compiled
def _product(
    user: Point, server: Point, near: np.ndarray, size: int, exponent: float, threshold: float
) -> float:
    """Π (1 + T (d₀/d)^γ) over the near stations. An overflow gives a coverage of 0.

    d₀ is rounded just as the server's d is, so that its own factor is 1 + T however near it is.
    """
    x, y, lanes = np.float32(user[0]), np.float32(user[1]), near[2]
    level, half = np.float32(threshold), np.float32(exponent / 2)
    dx, dy = np.float32(server[0]) - x, np.float32(server[1]) - y
    own = dx * dx + dy * dy + _FLOOR
    for lane in range(_LANES):
        lanes[lane] = _ONE
    for first in range(0, size, _LANES):
        at_x, at_y = near[0, first:], near[1, first:]
        if exponent == 4:
            for lane in range(_LANES):
                ratio = _ratio(own, at_x[lane] - x, at_y[lane] - y)
                lanes[lane] *= _ONE + level * ratio * ratio
        else:
            for lane in range(_LANES):
                ratio = _ratio(own, at_x[lane] - x, at_y[lane] - y)
                lanes[lane] *= _ONE + level * _power(ratio, half)
    a = b = c = d = 1.0  # four chains, which the processor runs at once
    for lane in range(0, _LANES, 4):
        a, b = a * lanes[lane], b * lanes[lane + 1]
        c, d = c * lanes[lane + 2], d * lanes[lane + 3]
    return a * b * c * d


@inlined
def _ratio(own: np.float32, dx: np.float32, dy: np.float32) -> np.float32:
    """(d₀/d)², kept clear of the tiny numbers on which processors are slow."""
    return max(own / (dx * dx + dy * dy + _FLOOR), np.float32(1e-12))


@inlined
def _power(value: np.float32, power: np.float32) -> np.float32:
    """value^power for 0 < value ≤ 1. Unlike the library's, it compiles to vector code."""
    bits = np.float32(value).view(np.int32)
    octave = np.int32(np.int32(bits - 0x3F3504F3) >> 23)  # the constant is √½
    m = np.int32(bits - np.int32(octave << 23)).view(np.float32) - _ONE
    m2 = m * m
    log = m * (_LOG[0] + m * _LOG[1] + m2 * (_LOG[2] + m * _LOG[3] + m2 * (_LOG[4] + m * _LOG[5])))
    log = max(power * (np.float32(octave) + log), np.float32(-100))
    whole = np.rint(log)
    f = log - whole
    exp = _ONE + f * (_EXP[0] + f * _EXP[1] + f * f * (_EXP[2] + f * _EXP[3]))
    return exp * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@lru_cache(maxsize=16)
def _power_table(exponent: float) -> Array:
    """x^(γ/2) for each octave of a float, and then at 2049 steps through the octave from 1."""
    with np.errstate(over="ignore"):
        octaves = 2.0 ** ((np.arange(2048) - 1023) * exponent / 2)
    return np.append(octaves, (1 + np.arange(2049) / 2048) ** (exponent / 2))


@inlined
def _half_power(value: float, table: Array) -> float:
    """value^(γ/2), to 3e-6."""
    bits = np.float64(value).view(np.int64)
    at, way = np.uint64(2048 + (bits >> 41 & 2047)), (bits & (1 << 41) - 1) * 2.0**-41
    within = table[at] + way * (table[at + np.uint64(1)] - table[at])
    return table[np.uint64(bits >> 52)] * within
