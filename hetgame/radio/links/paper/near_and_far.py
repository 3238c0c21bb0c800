"""For a group of users: their nearest stations, the near ones, and a series for the far ones."""

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.links.paper.powers import half_power
from hetgame.radio.links.tree import (
    CENTRE_X,
    CENTRE_Y,
    CUBIC_RADIUS,
    RADIUS,
    SUM_XX,
    SUM_XY,
    SUM_YY,
    Tree,
    bounding_box,
)
from hetgame.theory import Array

FLOOR_KM2 = 1e-18
"""Added to squared distances, for a user who stands on a station."""
_SLACK_KM = 1e-9  # so that rounding hides no station at a limit
_TINY = 1e-30  # keeps a divisor above 0
_TABLE_ERROR = 1e-5  # of `half_power`, with room to spare

Disc = tuple[float, float, float]  # x, y and radius
Point = tuple[float, float]
Channel = tuple[float, float, Array]  # γ, T and the `power_table`


@compiled
def disc_around(users: Tree, low: int, high: int) -> Disc:
    x, y = users.x, users.y
    left, right, bottom, top = bounding_box(x, y, low, high)
    centre_x = (left + right) / 2
    centre_y = (bottom + top) / 2
    squared = 0.0
    for i in range(low, high):
        squared = max(squared, (x[i] - centre_x) ** 2 + (y[i] - centre_y) ** 2)
    return centre_x, centre_y, np.sqrt(squared)


@compiled
def nearest(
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
                        trial = (at_x - x[i]) ** 2 + (at_y - y[i]) ** 2 + FLOOR_KM2
                        serving[i] = j if trial < squared[i] else serving[i]
                        squared[i] = min(trial, squared[i])
            node += 1
    return hint


@compiled
def split(
    disc: Disc,
    reach: float,
    stations: Tree,
    moments: Array,
    shifts: Array,
    channel: Channel,
    allowance: float,
    near: np.ndarray,
    which: np.ndarray,
) -> tuple[int, tuple[float, ...], tuple[float, float]]:
    """Write the near stations' offsets from the centre into `near`, and sum the rest.

    `which` gets the near stations' places in their tree.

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
                    which[size] = j
                    size += 1
            node += 1
    return size, (level, by_u, by_v, by_uu, by_uv, by_vv), (remainder, curvature)


@inlined
def far_sum(field: tuple[float, ...], user: Point) -> float:
    """Σ d^−γ over the far stations, at a user's offset from the centre."""
    level, by_u, by_v, by_uu, by_uv, by_vv = field
    u, v = user
    total = level + u * (by_u + u * by_uu + v * by_uv)
    total += v * (by_v + v * by_vv)
    return max(total, 0.0)
