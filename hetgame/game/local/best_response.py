"""The compiled moves of the local game. `load` counts each cell's users; the last is no cell."""

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

# What a user's step reads lies side by side in `rows` (users, tiers, 3): the cell that serves it,
# the rate that the user would get there alone, and the cost.
CELL, ALONE, COST = range(3)
Counts = NDArray[np.intp]


@inlined
def _utility(rows: Array, load: Counts, switch: float, user: int, tier: int, held: int) -> float:
    sharing = load[int(rows[user, tier, CELL])] + (tier != held)
    return rows[user, tier, ALONE] / sharing - rows[user, tier, COST] - switch * (tier != held)


@compiled
def best_tier(rows: Array, load: Counts, tiers: Counts, switch: float, user: int) -> int:
    """The tier that pays a user most, when leaving its own costs `switch`."""
    best = held = tiers[user]
    most = _utility(rows, load, switch, user, held, held)
    for tier in range(rows.shape[1]):
        utility = _utility(rows, load, switch, user, tier, held)
        if utility > most:  # a tie keeps the user where it is
            best, most = tier, utility
    return best


@compiled
def move(rows: Array, load: Counts, tiers: Counts, user: int, tier: int, live: bool) -> bool:
    """Put a user on a tier, unless there is no such tier or it has no station."""
    if not 0 <= tier < rows.shape[1] or rows[user, tier, CELL] == len(load) - 1:
        return False
    if live:
        load[int(rows[user, tiers[user], CELL])] -= 1
        load[int(rows[user, tier, CELL])] += 1
    tiers[user] = tier
    return True


@compiled
def fill_gains(rows: Array, load: Counts, tiers: Counts, switch: float, out: Array) -> None:
    """What each user would gain on its best tier."""
    for user, held in enumerate(tiers):
        best = best_tier(rows, load, tiers, switch, user)
        out[user] = _utility(rows, load, switch, user, best, held) - _utility(
            rows, load, switch, user, held, held
        )


@compiled
def take_turns(rows: Array, load: Counts, tiers: Counts, switch: float, order: Counts) -> int:
    """Let the users of `order` take their best tier in turn, and count those who moved."""
    moved = 0
    for user in order:
        best = best_tier(rows, load, tiers, switch, user)
        if best != tiers[user]:
            load[int(rows[user, tiers[user], CELL])] -= 1
            load[int(rows[user, best, CELL])] += 1
            tiers[user], moved = best, moved + 1
    return moved
