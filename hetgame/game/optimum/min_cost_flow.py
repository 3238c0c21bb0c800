"""The cheapest assignment of users to cells whose places grow dearer as they fill.

This is a minimum-cost flow. Users join one at a time along the cheapest chain of moves, found by
Dijkstra's method under cell prices that keep every arc's cost from being negative. A chain stays
near its user, so this is many times faster than a general linear programme.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled
from hetgame.theory import Array

Indices = NDArray[np.intp]


def cheapest_tiers(cell: Indices, cost: Array, first: Indices, places: Array) -> Indices:
    """Each user's tier, given its `cell` and `cost` on each; an infinite cost bars a tier.

    `places[first[s] + n]` is what cell s's place number n costs. It must not fall with n, and a
    cell needs a place for each user who could join it.
    """
    users, cells = len(cell), len(first) - 1
    tier, members = np.zeros(users, np.intp), np.zeros(len(places), np.intp)
    by_cell, price = np.zeros((4, cells), np.intp), np.append(places, 0.0)[first[:-1]]
    distance, slot = np.full(cells, np.inf), np.zeros(users, np.intp)
    _assign(cell, cost, first, places, price, distance, by_cell, members, slot, tier)
    return tier


@compiled
def _assign(
    cell: Indices,
    cost: Array,
    first: Indices,
    places: Array,
    price: Array,
    distance: Array,
    by_cell: Indices,
    members: Indices,
    slot: Indices,
    tier: Indices,
) -> None:
    # `reached` lists the cells that the search has met, and its first `done` are final.
    load, reached, by_user, by_tier = by_cell[0], by_cell[1], by_cell[2], by_cell[3]
    for newcomer in range(len(cell)):
        count = done = 0
        here, last, least = -1, -1, math.inf
        while True:
            for place in range(1 if here < 0 else load[here]):
                user, start = newcomer, 0.0
                if here >= 0:
                    user = members[first[here] + place]
                    start = distance[here] - price[here] - cost[user, tier[user]]
                for k in range(cell.shape[1]):
                    there = cell[user, k]
                    length = start + cost[user, k] + price[there]
                    # The margin keeps rounding from reopening a cell that is final.
                    if length < least and length < distance[there] - 1e-11:
                        if distance[there] == math.inf:
                            reached[count] = there
                            count += 1
                        distance[there], by_user[there], by_tier[there] = length, user, k
            if done == count:
                break
            nearest = done
            for index in range(done + 1, count):
                if distance[reached[index]] < distance[reached[nearest]]:
                    nearest = index
            here = reached[nearest]
            if distance[here] >= least:
                break
            reached[nearest], reached[done] = reached[done], here
            done += 1
            end = distance[here] + places[first[here] + load[here]] - price[here]
            if end < least:
                least, last = end, here
        for index in range(count):
            price[reached[index]] += max(least - distance[reached[index]], 0.0)
            distance[reached[index]] = math.inf
        free = first[last] + load[last]
        load[last] += 1
        while True:  # each user on the chain takes the place that the next one has left
            user = by_user[last]
            left, vacated = cell[user, tier[user]], slot[user]
            tier[user], slot[user], members[free] = by_tier[last], free, user
            if user == newcomer:
                break
            last, free = left, vacated
