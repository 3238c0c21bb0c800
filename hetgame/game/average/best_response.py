"""The compiled best responses of the game on averages: the paper's Problem P3, equation (36).

A user maximises Σ_k A_k (H_k G(A_k) − c_k) over its shares A. In the paper G(A) = 1/(1 + C A), and
`c` is that C. Another rate rule has `steps`, whose rows C_i and w_i give G(A) = Σ w_i/(1 + C_i A).
Numba compiles only the branches that a call with None, or with an array, takes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

# Rows of `by_tier`, one array that keeps the cost of a call into compiled code low: the sum of the
# shares that users see, η_k S, the load that one user adds, and room for H_k.
TOTAL, PEAK, CROWDING, CAPACITY = range(4)

_MOST_NEWTON_STEPS = 200
_LAST_MOVE = 1e-8  # of a share: what Newton's method then leaves is of the order of its square
_LEAST_MOVE = 1e-16  # the same for a share near 0
_FILLED = 1 + 1e-13  # shares that sum to less are taken to sum to 1
_FOOTHOLD = 1e-100  # a share that lets tiers be divided evenly when the user holds none of them
_SUM_TOLERANCE = 1e-6  # of the shares that a user's own rule gives
_FETCHED = 64  # users whose rows are brought into the processor's cache together


@compiled
def _worth(steps: Array, one: float, other: float) -> float:
    """Σ_i w_i/((1 + C_i one)(1 + C_i other)): the slope of A·G(A) between two shares."""
    total = 0.0
    for i in range(steps.shape[1]):
        total += steps[1, i] / ((1 + steps[0, i] * one) * (1 + steps[0, i] * other))
    return total


@compiled
def _share_at(steps: Array, worth: float, share: float) -> tuple[float, float]:
    """The share at which that slope is `worth`, from a guess, and the slope's rate of fall."""
    # The slope to the power −1/2 is concave and nearly straight, which suits Newton's method.
    fall = 1.0
    for _ in range(_MOST_NEWTON_STEPS):
        slope = 0.0
        fall = 0.0
        for i in range(steps.shape[1]):
            covered = 1 / (1 + steps[0, i] * share)
            slope += steps[1, i] * covered**2
            fall += 2 * steps[1, i] * steps[0, i] * covered**3
        move = 2 * slope * (math.sqrt(slope / worth) - 1) / fall
        share = max(share + move, 0.0)
        if abs(move) <= _LAST_MOVE * share + _LEAST_MOVE:
            break
    return share, fall


@inlined
def _fill_capacity(seen: Array, by_tier: Array, user: int) -> None:
    """Work out H_k of equation (37) from the shares of the other users."""
    for k in range(by_tier.shape[1]):
        others = max(by_tier[TOTAL, k] - seen[user, k], 0.0)
        by_tier[CAPACITY, k] = by_tier[PEAK, k] / (1 + by_tier[CROWDING, k] * others)


@inlined
def _leading_tier(capacity: Array, cost: Array, full: float) -> int:
    """The tier with the highest marginal utility, were the user wholly on it."""
    lead = 0
    most = -math.inf
    for k in range(len(capacity)):
        marginal = capacity[k] * full - cost[k]
        if marginal > most:
            lead = k
            most = marginal
    return lead


@inlined
def _park(held: Array, capacity: Array, cost: Array, lead: int, rest: float, out: Array) -> None:
    """Put the `rest` on the cheapest tiers without spectrum, in the proportions held so far."""
    parked = 0.0
    for k in range(len(out)):
        if capacity[k] == 0 and cost[k] == cost[lead]:
            parked += held[k] + _FOOTHOLD
    for k in range(len(out)):
        if capacity[k] == 0 and cost[k] == cost[lead]:
            out[k] = rest * (held[k] + _FOOTHOLD) / parked


@compiled
def water_fill(
    seen: Array, costs: Array, by_tier: Array, c: float, steps: Array | None, user: int, out: Array
) -> float:
    """Fill `out` with the shares, summing to 1, whose marginal utilities all equal ν; return ν.

    In the paper, equations (37) and (38) give A_k = max(0, (√(H_k/(c_k+ν)) − 1)/C).
    """
    _fill_capacity(seen, by_tier, user)
    capacity = by_tier[CAPACITY]
    cost = costs[user]
    full = 1 / (1 + c) ** 2  # the slope of A·G(A) at a share of 1
    if steps is not None:
        full = _worth(steps, 1.0, 1.0)
        empty = _worth(steps, 0.0, 0.0)
    lead = _leading_tier(capacity, cost, full)
    # The level is ν + c_lead. At first the leading tier alone takes the whole user. The sum of
    # shares is convex and falling in the level, so Newton's method climbs without overshooting.
    level = capacity[lead] * full
    total = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        total = 0.0
        slope = 0.0
        for k in range(len(out)):
            price = max(cost[k] - cost[lead] + level, capacity[k] * full)
            out[k] = 0.0
            if steps is not None:
                if capacity[k] * empty > price:
                    out[k], fall = _share_at(steps, price / capacity[k], seen[user, k])
                    total += out[k]
                    slope += 1 / (capacity[k] * fall)
            elif capacity[k] > price:
                root = math.sqrt(capacity[k] / price)
                out[k] = (root - 1) / c
                total += out[k]
                slope += root / (2 * c * price)
        if total < _FILLED or level + (total - 1) / slope == level:
            break
        level += (total - 1) / slope
    if level == 0:
        _park(seen[user], capacity, cost, lead, max(1 - total, 0.0), out)
        total = max(total, 1.0)
    for k in range(len(out)):
        out[k] /= total
    return level - cost[lead]


@compiled
def move(profile: Array, by_tier: Array, user: int, choice: Array, live: bool) -> bool:
    """Give a user these shares, if they are shares. The others see that at once if `live`."""
    total = 0.0
    for share in choice:
        if not share >= 0:
            return False
        total += share
    if len(choice) != profile.shape[1] or abs(total - 1) > _SUM_TOLERANCE:
        return False
    for k in range(len(choice)):
        if live:
            by_tier[TOTAL, k] += choice[k] / total - profile[user, k]
        profile[user, k] = choice[k] / total
    return True


@inlined
def _fetch(seen: Array, costs: Array, users: NDArray[np.intp], scratch: Array) -> None:
    """Read both ends of these users' rows, so that the waits for memory overlap."""
    total = 0.0
    for user in users:
        total += seen[user, 0] + seen[user, -1] + costs[user, 0] + costs[user, -1]
    scratch[0] = total  # or the compiler would drop the reading


@compiled
def take_turns(
    profile: Array,
    seen: Array,
    costs: Array,
    by_tier: Array,
    c: float,
    steps: Array | None,
    live: bool,
    order: NDArray[np.intp],
    best: Array,
) -> int:
    """Move the users of `order` to their best responses, and count those who had one.

    It stops at a user whose response is no shares, as under costs that are not numbers.
    """
    for turn in range(len(order)):
        if turn % _FETCHED == 0:
            _fetch(seen, costs, order[turn : turn + _FETCHED], best)
        water_fill(seen, costs, by_tier, c, steps, order[turn], best)
        if not move(profile, by_tier, order[turn], best, live):
            return turn
    return len(order)


@compiled
def fill_rates(
    seen: Array, by_tier: Array, c: float, steps: Array | None, user: int, shares: Array, out: Array
) -> None:
    """H_k G(A_k): a user's rate while on each tier, if it took these shares. See equation (35)."""
    _fill_capacity(seen, by_tier, user)
    for k in range(len(out)):
        if steps is None:
            out[k] = by_tier[CAPACITY, k] / (1 + c * shares[k])
        else:
            out[k] = by_tier[CAPACITY, k] * _worth(steps, 0.0, shares[k])


@compiled
def fill_gains(
    profile: Array,
    costs: Array,
    by_tier: Array,
    c: float,
    steps: Array | None,
    best: Array,
    out: Array,
) -> None:
    """What each user would gain by its best response. A closed tier's price is no part of that."""
    for user in range(len(profile)):
        level = water_fill(profile, costs, by_tier, c, steps, user, best)
        gain = 0.0
        for k in range(len(best)):
            held = profile[user, k]
            cost = costs[user, k] if costs[user, k] < math.inf else 0.0
            # The difference of two utilities, factored so that tiny gains survive rounding.
            if steps is None:
                slope = by_tier[CAPACITY, k] / ((1 + c * best[k]) * (1 + c * held))
            else:
                slope = by_tier[CAPACITY, k] * _worth(steps, best[k], held)
            gain += (best[k] - held) * (slope - cost - level)
        out[user] = max(gain, 0.0)
