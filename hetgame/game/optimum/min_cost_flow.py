"""The cheapest assignment of users to cells whose places grow dearer as they fill.

This is a minimum-cost flow. Users join one at a time along the cheapest chain of moves, found by
Dijkstra's method under cell prices that keep every arc's cost from being negative. A chain stays
near its user, so this is many times faster than a general linear programme.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

Indices = NDArray[np.intp]

_MARGIN = 1e-11  # keeps rounding from reopening a cell whose distance is final
_NO_CELL = -1


class _Flow(NamedTuple):
    """The problem, and the users who are assigned so far."""

    cell: Indices  # by user and tier
    cost: Array
    first: Indices  # by cell: its first place
    places: Array  # by place: its cost
    member: Indices  # by place: the user who holds it
    load: Indices  # by cell
    price: Array
    place: Indices  # by user
    tier: Indices


class _Chains(NamedTuple):
    """The cheapest known chain of moves to each cell. It ends with `user` taking `tier`."""

    length: Array
    user: Indices
    tier: Indices
    reached: Indices  # the cells that the search has met, with the final ones first


def cheapest_tiers(cell: Indices, cost: Array, first: Indices, places: Array) -> Indices:
    """Each user's tier, given its `cell` and `cost` on each; an infinite cost bars a tier.

    `places[first[s] + n]` is what cell s's place number n costs. It must not fall with n, and a
    cell needs a place for each user who could join it.

    Both of these users prefer cell 0, but its second place is dear, so the less keen one yields:

    >>> cell, cost = np.array([[0, 1], [0, 1]]), np.array([[0.0, 1.0], [0.0, 3.0]])
    >>> cheapest_tiers(cell, cost, np.array([0, 2, 4]), np.array([0.0, 5.0, 0.0, 5.0])).tolist()
    [1, 0]
    """
    users = len(cell)
    cells = len(first) - 1
    flow = _Flow(
        cell,
        cost,
        first,
        places,
        member=np.zeros(len(places), np.intp),
        load=np.zeros(cells, np.intp),
        price=np.append(places, 0.0)[first[:-1]],
        place=np.zeros(users, np.intp),
        tier=np.zeros(users, np.intp),
    )
    chains = _Chains(
        length=np.full(cells, np.inf),
        user=np.zeros(cells, np.intp),
        tier=np.zeros(cells, np.intp),
        reached=np.zeros(cells, np.intp),
    )
    _assign(flow, chains)
    return flow.tier


@compiled
def _assign(flow: _Flow, chains: _Chains) -> None:
    """Let each user in turn join along the cheapest chain of moves."""
    cell, cost, first, places, member, load, price, _, tier = flow
    length, last_user, last_tier, reached = chains
    for newcomer in range(len(cell)):
        count = 0  # of the cells reached
        final = 0  # of those whose chain cannot be bettered
        here = _NO_CELL
        end = _NO_CELL  # the cell whose load the cheapest whole chain raises
        least = math.inf
        while True:
            # Extend the chain to `here` by a move of one of its users; at first, the newcomer's.
            movers = 1 if here == _NO_CELL else load[here]
            for seat in range(movers):
                user = newcomer
                start = 0.0
                if here != _NO_CELL:
                    user = member[first[here] + seat]
                    start = length[here] - price[here] - cost[user, tier[user]]
                for option in range(cell.shape[1]):
                    there = cell[user, option]
                    extended = start + cost[user, option] + price[there]
                    if extended < least and extended < length[there] - _MARGIN:
                        if length[there] == math.inf:
                            reached[count] = there
                            count += 1
                        length[there] = extended
                        last_user[there] = user
                        last_tier[there] = option
            if final == count:
                break
            nearest = _nearest(length, reached, final, count)
            here = reached[nearest]
            if length[here] >= least:
                break
            reached[nearest] = reached[final]
            reached[final] = here
            final += 1
            whole = length[here] + places[first[here] + load[here]] - price[here]
            if whole < least:
                least = whole
                end = here
        for index in range(count):
            price[reached[index]] += max(least - length[reached[index]], 0.0)
            length[reached[index]] = math.inf
        _follow_chain(flow, chains, newcomer, end)


@inlined
def _nearest(length: Array, reached: Indices, final: int, count: int) -> int:
    """Where in `reached` the cell with the shortest chain stands, of those that are not final."""
    nearest = final
    for index in range(final + 1, count):
        if length[reached[index]] < length[reached[nearest]]:
            nearest = index
    return nearest


@inlined
def _follow_chain(flow: _Flow, chains: _Chains, newcomer: int, end: int) -> None:
    """Make the moves, from the last: each user takes the place that the next one has left."""
    vacant = flow.first[end] + flow.load[end]
    flow.load[end] += 1
    here = end
    while True:
        user = chains.user[here]
        old_cell = flow.cell[user, flow.tier[user]]
        old_place = flow.place[user]
        flow.tier[user] = chains.tier[here]
        flow.place[user] = vacant
        flow.member[vacant] = user
        if user == newcomer:
            break
        here = old_cell
        vacant = old_place
