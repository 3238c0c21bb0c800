"""Each user's nearest station and coverage on one tier, at a cost linear in the area.

Under Rayleigh fading, coverage is Π 1/(1 + s d^−γ) over the other stations, with s = T d₀^γ.
Users are taken in small groups of neighbours. Near stations enter the product exactly. Far ones
enter as exp(−s Σ d^−γ), a tree node at a time, with the sum expanded to second order about the
group's centre. Both steps have an error bound, and a group is done again with more near stations
until the bound is within `TOLERANCE` for each of its users.
"""

import numpy as np

from hetgame.compiled import compiled
from hetgame.radio.tree import Tree, build_tree, node_moments
from hetgame.theory import Array

TOLERANCE = 1e-3
USERS_PER_GROUP = 32
_STATIONS_PER_LEAF = 4
_FLOOR_KM2 = 1e-18  # added to squared distances, for a user who stands on a station
_ROOT_2, _LOG_2 = 2**0.5, float(np.log(2))

Disc = tuple[float, float, float]  # x, y and radius
Point = tuple[float, float]


def tier_links(
    users: Tree, positions: Array, shifts: Array, exponent: float, threshold: float
) -> tuple[np.ndarray, Array, Array]:
    """Nearest station, its distance in km, and coverage. Stations repeat at each of `shifts`."""
    stations = build_tree(positions, _STATIONS_PER_LEAF)
    count, near = len(users.x), np.empty((3, len(shifts) * len(positions)))
    links = np.zeros(count, np.int32), np.full(count, np.inf), np.empty(count)
    _fill(users, stations, node_moments(stations), shifts, exponent, threshold, near, links)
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
    exponent: float,
    threshold: float,
    near: Array,
    links: tuple[np.ndarray, Array, Array],
) -> None:
    """Fill `links` in the trees' order. Plain loops on given arrays keep compilation short."""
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
        while worst > TOLERANCE:
            size, field, (remainder, curvature) = _split(
                disc, reach, stations, moments, shifts, exponent, threshold, allowance, near
            )
            near_x, near_y, terms, worst = near[0, :size], near[1, :size], near[2, :size], 0.0
            for i in range(len(x)):
                s = threshold * _half_power(squared[i], exponent)
                u, v = x[i] - disc[0], y[i] - disc[1]
                far = field[0] + u * (field[1] + u * field[3] + v * field[4])
                far += v * (field[2] + v * field[5])
                _terms(x[i], y[i], squared[i], near_x, near_y, exponent, threshold, terms)
                # The product includes the serving station, as a factor of 1 + T.
                covered = min((1 + threshold) / _product(terms) * np.exp(-s * max(far, 0.0)), 1.0)
                doubt = s * (remainder + s * curvature)  # in log coverage
                growth = doubt * (1 + doubt) if doubt < 1 else np.exp(doubt)  # ≥ e^doubt − 1
                worst = max(worst, max(covered, 1e-300) * growth)
                coverage[i] = covered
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
    exponent: float,
    threshold: float,
    allowance: float,
    near: Array,
) -> tuple[int, tuple[float, ...], tuple[float, float]]:
    """Write the near stations into `near`, and sum the rest.

    A node is far if it lies beyond `reach`, the largest d₀, and its error in log coverage is within
    `allowance`. Returns how many are near; the far Σ d^−γ as coefficients of 1, u, v, u², uv and v²
    in the offset from the centre; and (a, b) such that log coverage errs by at most a s + b s²:
    a is Taylor's remainder, and b comes from x − log(1 + x) ≤ x²/2.
    """
    s = threshold * _half_power(reach * reach, exponent)
    third_derivative = exponent * (exponent + 1) * (exponent + 2) / 6
    size = 0
    level = by_u = by_v = by_uu = by_uv = by_vv = remainder = curvature = 0.0
    for copy in range(len(shifts)):
        shift_x, shift_y, node = shifts[copy, 0], shifts[copy, 1], 0
        while node < len(moments):
            dx, dy = disc[0] - moments[node, 0] - shift_x, disc[1] - moments[node, 1] - shift_y
            low, high, squared = stations.start[node], stations.end[node], dx * dx + dy * dy
            gap = np.sqrt(squared) - moments[node, 2] - disc[2]
            if gap > reach + 1e-9:
                count, strongest = high - low, _half_power(1 / (gap * gap), exponent)
                a = count * strongest * third_derivative * ((moments[node, 3] + disc[2]) / gap) ** 3
                b = count * strongest * strongest / 2
                if s * (a + s * b) <= allowance:
                    value = _half_power(1 / squared, exponent)
                    slope, bend = exponent * value / squared, (exponent + 2) / squared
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
                    near[0, size], near[1, size] = stations.x[j] + shift_x, stations.y[j] + shift_y
                    size += 1
            node += 1
    return size, (level, by_u, by_v, by_uu, by_uv, by_vv), (remainder, curvature)


@compiled
def _terms(
    x: float,
    y: float,
    squared: float,
    at_x: Array,
    at_y: Array,
    exponent: float,
    threshold: float,
    out: Array,
) -> None:
    """Each station's 1 + T (d₀/d)^γ, where `squared` is d₀². Each loop compiles to vector code."""
    if exponent == 4:
        for j in range(len(out)):
            ratio = squared / ((at_x[j] - x) ** 2 + (at_y[j] - y) ** 2 + _FLOOR_KM2)
            out[j] = 1 + threshold * ratio * ratio
    elif _has_roots(exponent):
        for j in range(len(out)):
            ratio = squared / ((at_x[j] - x) ** 2 + (at_y[j] - y) ** 2 + _FLOOR_KM2)
            out[j] = 1 + threshold * _by_roots(ratio, exponent)
    else:
        for j in range(len(out)):
            ratio = squared / ((at_x[j] - x) ** 2 + (at_y[j] - y) ** 2 + _FLOOR_KM2)
            out[j] = 1 + threshold * _power(ratio, exponent / 2)


@compiled
def _product(terms: Array) -> float:
    """In four chains, which the processor runs at once. An overflow gives a coverage of 0."""
    a = b = c = d = 1.0
    rest = len(terms) % 4
    for j in range(rest):
        a *= terms[j]
    for j in range(rest, len(terms), 4):
        a, b, c, d = a * terms[j], b * terms[j + 1], c * terms[j + 2], d * terms[j + 3]
    return a * b * c * d


@compiled
def _half_power(value: float, exponent: float) -> float:
    """value^(γ/2)."""
    if exponent == 4:
        return value * value
    return _by_roots(value, exponent) if _has_roots(exponent) else value ** (exponent / 2)


@compiled
def _power(value: float, power: float) -> float:
    """value^power to 1e-8, for 0 < value ≤ 1. Unlike the library's, it compiles to vector code."""
    bits = np.float64(value).view(np.int64)
    mantissa = np.int64((bits & (1 << 52) - 1) | 1023 << 52).view(np.float64)  # in [1, 2)
    t = (mantissa - _ROOT_2) / (mantissa + _ROOT_2)
    u = t * t
    log = 2 * t * (1 + u * (1 / 3 + u * (1 / 5 + u * (1 / 7 + u * (1 / 9)))))  # of mantissa/√2
    log2 = max(power * (np.int32(bits >> 52) - 1022.5 + log * (1 / _LOG_2)), -1000.0)
    whole = np.rint(log2)
    x = (log2 - whole) * _LOG_2
    tail = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320)))
    exp = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * tail))))
    return exp * np.int64(np.int64(np.int32(whole) + 1023) << 52).view(np.float64)


@compiled
def _has_roots(exponent: float) -> bool:
    """Whether γ is one of 2.5, 3, …, 5.5, for which square roots replace the slow power."""
    return exponent < 6 and 2 * exponent == int(2 * exponent)


@compiled
def _by_roots(value: float, exponent: float) -> float:
    quarters, root = int(2 * exponent), np.sqrt(value)
    whole = value * value if quarters & 8 else value
    return whole * (root if quarters & 2 else 1.0) * (np.sqrt(root) if quarters & 1 else 1.0)
