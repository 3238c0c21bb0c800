"""Each user's throughput in a cell that shares its time equally among its active users."""

import numpy as np
from numpy.typing import NDArray

from hetgame.theory import Array


def throughput_mbps(cell: NDArray[np.intp], peak_mbps: Array, demand_mbps: Array) -> Array:
    """What each user gets while it downloads. One without a cell, −1, or without demand gets 0.

    A user of peak rate c and demand d is active for the share a = min(1, d/x) of the time, and gets
    x = c/(1 + Σ a of its cell's other users). With A the sum of a over the whole cell, that is
    x = min(c/A, (c + d)/(1 + A)). As d grows, it becomes c over the number of users.

    >>> throughput_mbps(np.array([0, 0]), np.array([10.0, 10.0]), np.array([2.0, 2.0])).round(6)
    array([8., 8.])
    """
    throughput = np.zeros(len(cell))
    present = np.flatnonzero((cell >= 0) & (demand_mbps > 0))
    cell, peak, demand = cell[present], peak_mbps[present], demand_mbps[present]
    active = active_users(cell, demand / (peak + demand))[cell]
    with np.errstate(over="ignore"):
        throughput[present] = np.minimum(peak / active, (peak + demand) / (1 + active))
    return throughput


def active_users(cell: NDArray[np.intp], need: Array) -> Array:
    """A by cell, from each user's `need` b = d/(c + d).

    A user is active for the share min(1, b(1 + A)). So with K users always active, and B the sum of
    b over the others, A = (K + B)/(1 − B). Going from the neediest user down, each is always active
    for as long as b(1 + K) ≥ 1 − B.

    >>> active_users(np.array([0, 0, 1]), np.array([0.25, 0.25, 0.9])).round(6)
    array([1., 1.])
    """
    total = np.bincount(cell, need)
    crowded = np.bincount(cell, need >= 1 - total[cell]) > 0  # its neediest user is always active
    users = np.flatnonzero(crowded[cell])
    users = users[np.lexsort((-need[users], cell[users]))]
    sorted_cell, sorted_need = cell[users], need[users]

    first = np.searchsorted(sorted_cell, sorted_cell)
    needier_count = np.arange(len(users)) - first
    before = np.cumsum(sorted_need) - sorted_need
    left = total[sorted_cell] - (before - before[first])
    always_active = np.zeros(len(cell), bool)
    always_active[users] = sorted_need * (1 + needier_count) >= 1 - left

    count = np.bincount(cell, always_active)
    rest = np.bincount(cell, np.where(always_active, 0.0, need))
    return (count + rest) / (1 - rest)
