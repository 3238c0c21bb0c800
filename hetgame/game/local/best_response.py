"""The compiled best responses and moves of the local game.

`load` counts each cell's users, and its last entry is no cell. `tiers` holds each user's tier, and
`switch` is what leaving it costs. An infinite cost marks a tier that is closed or has no station.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

# What a user's step reads lies side by side in `rows` (users, tiers, 3): the cell that serves it,
# the rate that the user would get there alone, and the cost.
COLUMNS = 3
CELL, ALONE, COST = range(COLUMNS)
Counts = NDArray[np.intp]


@inlined
def _net(rows: Array, sharing: float, switch: float, user: int, tier: int, held: int) -> float:
    """A user's utility on a tier whose cell has `sharing` users, itself included."""
    utility = rows[user, tier, ALONE] / sharing - rows[user, tier, COST]
    return utility if tier == held else utility - switch


@inlined
def _sharing(rows: Array, load: Counts, user: int, tier: int, held: int) -> int:
    """The users in a user's cell on a tier, itself included. The loads count it on `held`."""
    present = load[int(rows[user, tier, CELL])]
    return present if tier == held else present + 1


@inlined
def _utility(rows: Array, load: Counts, switch: float, user: int, tier: int, held: int) -> float:
    """A user's utility on a tier under the loads as they are."""
    return _net(rows, _sharing(rows, load, user, tier, held), switch, user, tier, held)


@inlined
def _shift_load(rows: Array, load: Counts, user: int, old_tier: int, new_tier: int) -> None:
    load[int(rows[user, old_tier, CELL])] -= 1
    load[int(rows[user, new_tier, CELL])] += 1


@compiled
def best_tier(rows: Array, load: Counts, tiers: Counts, switch: float, user: int) -> int:
    """The tier that pays a user most. A tie keeps the user where it is.

    This user has 6 Mbit/s among three on tier 0, and would have 4 alone on tier 1, at a cost of 1:

    >>> rows = np.array([[[0, 6.0, 0], [1, 4.0, 1]]])
    >>> load, tiers = np.array([3, 0, 0]), np.array([0])
    >>> [best_tier(rows, load, tiers, switch, 0) for switch in (0.0, 1.0)]
    [1, 0]
    """
    held = tiers[user]
    best = held
    most = _utility(rows, load, switch, user, held, held)
    for tier in range(rows.shape[1]):
        utility = _utility(rows, load, switch, user, tier, held)
        if utility > most:
            best = tier
            most = utility
    return best


@compiled
def best_tier_against(rows: Array, sharing: Array, tiers: Counts, switch: float, user: int) -> int:
    """The same, if the user expects `sharing` (users, tiers) users in a cell that it joins."""
    held = tiers[user]
    best = held
    most = _net(rows, sharing[user, held], switch, user, held, held)
    for tier in range(rows.shape[1]):
        utility = _net(rows, sharing[user, tier], switch, user, tier, held)
        if utility > most:
            best = tier
            most = utility
    return best


@compiled
def sharing_under(rows: Array, profile: Array, cells: int) -> Array:
    """The users in each user's cell on each tier, if it joined and the others played `profile`."""
    users, tiers = profile.shape
    load = np.zeros(cells)
    for user in range(users):
        for tier in range(tiers):
            load[int(rows[user, tier, CELL])] += profile[user, tier]
    sharing = np.empty((users, tiers))
    for user in range(users):
        for tier in range(tiers):
            others = load[int(rows[user, tier, CELL])] - profile[user, tier]
            sharing[user, tier] = others + 1
    return sharing


@compiled
def move(rows: Array, load: Counts, tiers: Counts, user: int, tier: int) -> bool:
    """Put a user on a tier, unless there is no such tier or it has no station."""
    if not 0 <= tier < rows.shape[1] or rows[user, tier, CELL] == len(load) - 1:
        return False
    _shift_load(rows, load, user, tiers[user], tier)
    tiers[user] = tier
    return True


@compiled
def fill_gains(rows: Array, load: Counts, tiers: Counts, switch: float, out: Array) -> None:
    """What each user would gain on its best tier. A closed tier's price is no part of that."""
    for user, held in enumerate(tiers):
        best = best_tier(rows, load, tiers, switch, user)
        now = _utility(rows, load, switch, user, held, held)
        if now == -math.inf:
            now = rows[user, held, ALONE] / load[int(rows[user, held, CELL])]
        out[user] = max(_utility(rows, load, switch, user, best, held) - now, 0.0)


@compiled
def take_turns(rows: Array, load: Counts, tiers: Counts, switch: float, order: Counts) -> int:
    """Let the users of `order` take their best tier in turn, and count those who moved."""
    moved = 0
    for user in order:
        best = best_tier(rows, load, tiers, switch, user)
        if best != tiers[user]:
            _shift_load(rows, load, user, tiers[user], best)
            tiers[user] = best
            moved += 1
    return moved


@compiled
def take_turns_against(
    rows: Array, load: Counts, sharing: Array, tiers: Counts, switch: float, order: Counts
) -> None:
    """The same, if the users expect `sharing` (users, tiers) users in the cells that they join."""
    for user in order:
        best = best_tier_against(rows, sharing, tiers, switch, user)
        _shift_load(rows, load, user, tiers[user], best)
        tiers[user] = best


@compiled
def fill_prospects(
    rows: Array,
    load: Counts,
    sharing: Array | None,
    held: int,
    switch: float,
    user: int,
    out: Array,
) -> None:
    """A user's rate on each tier, and below it its utility, under the loads or a `sharing`."""
    for tier in range(rows.shape[1]):
        users = _sharing(rows, load, user, tier, held) if sharing is None else sharing[user, tier]
        out[0, tier] = rows[user, tier, ALONE] / users
        out[1, tier] = _net(rows, users, switch, user, tier, held)
