"""One drop of several scenarios on one ground, with the same users as far as can be.

Where one has more users than the first, it has the first one's and others besides. Where it has
fewer, it has some of the first one's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.channel.draws import uniform, user_keys
from hetgame.radio.drop import Drop, draw_drop, resampled
from hetgame.radio.placement import Placement

_NEWCOMERS = 2**40  # added to a drop's number, it gives users of no drop that is ever run
_STAYS = 101  # the number of a user's draw, clear of those for its building and its group


def paired_drops(placements: Sequence[Placement], seed: int, index: int) -> list[Drop]:
    """One drop of each scenario. A user is `sampled` only if every scenario would sample it."""
    drops = _own_drops(placements, seed, index)
    return [replace(drop, sampled=_sampled_by_all(drop, placements, drops)) for drop in drops]


def count_alike(placements: Sequence[Placement], seed: int) -> bool:
    """Whether each scenario by itself would count the same users of the first drop."""
    drops = _own_drops(placements, seed, 0)
    shared = (_sampled_by_all(drop, placements, drops) for drop in drops)
    return all(map(np.array_equal, shared, (drop.sampled for drop in drops)))


def drop_beside(drop: Drop, first: Placement, later: Placement, seed: int, index: int) -> Drop:
    """A later scenario's drop, with as many as can be of the users of the first one's `drop`."""
    growth = later.mean_users / first.mean_users
    if growth == 1 or not alike_in_where_users_are(first, later):
        return draw_drop(later, seed, index)
    if growth < 1:
        users = some_users(drop, growth).users
    else:
        newcomers = some_users(draw_drop(later, seed, _NEWCOMERS + index), 1 - 1 / growth)
        users = np.vstack([drop.users, newcomers.users])
    return resampled(later, replace(draw_drop(later, seed, index, with_users=False), users=users))


def some_users(drop: Drop, share: float) -> Drop:
    """The drop with each user kept by that chance. A greater share keeps those of a smaller one."""
    draws = uniform(user_keys(drop.users, drop.salt), _STAYS)
    return drop.keeping_users(np.flatnonzero(draws < share))


def alike_in_where_users_are(first: Placement, later: Placement) -> bool:
    """On one ground, whether both spread their users in the same way, however many they are."""
    ours, theirs = first.layout, later.layout
    if ours is None or theirs is None:
        return True
    if (ours.beyond is None) != (theirs.beyond is None):
        return False
    if ours.users is not None and theirs.users is not None:
        return np.array_equal(ours.users, theirs.users)
    if ours.demand is None or theirs.demand is None:
        return ours.demand is theirs.demand
    same_shapes = np.array_equal(ours.demand.triangles, theirs.demand.triangles)
    return same_shapes and np.array_equal(ours.demand.weights, theirs.demand.weights)


def _own_drops(placements: Sequence[Placement], seed: int, index: int) -> list[Drop]:
    first, *others = placements
    drop = draw_drop(first, seed, index)
    return [drop, *(drop_beside(drop, first, later, seed, index) for later in others)]


def _sampled_by_all(
    own: Drop, placements: Sequence[Placement], drops: Sequence[Drop]
) -> NDArray[np.bool_]:
    sampled = own.sampled.copy()
    for placement, drop in zip(placements, drops, strict=True):
        if np.array_equal(drop.users, own.users):
            sampled &= drop.sampled
        else:
            sampled &= resampled(placement, replace(drop, users=own.users)).sampled
    return sampled
