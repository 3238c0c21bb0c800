"""Play on from a copy of a game, with something changed. The game and its randomness stay put.

Users take turns in the order that the game would give them next. They are at rest in the game, so
whatever they do in the replay comes from the change.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.game.population import surcharge_costs
from hetgame.game.verdict.certificate import certify
from hetgame.game.verdict.state import GameState, Miss
from hetgame.theory import Array

_MOST_ROUNDS = 200
_AT_REST = 0.05  # of the game's share tolerance: the mean move of a user in the last round


@dataclass(frozen=True, eq=False)
class Friction:
    """Something other than the prices that can keep users from the design.

    Its `kind` is "switching cost" or "tolerance"; or "fixed" or "sensitivity", which hold for some
    `users`. Without the one they are free, and without the other they heed prices as others do.
    """

    kind: str
    users: NDArray[np.bool_] | None = None


def replay(
    now: GameState, *, without: Iterable[Friction] = (), surcharges: Array | None = None
) -> Miss | None:
    """Where the users come to rest if they go on taking turns; None if they do not."""
    game = now.game.copy()
    free = now.population.free.copy()
    sensitivity = now.population.sensitivity.copy()
    stops_early = now.has_loose_tolerance
    for friction in without:
        if friction.kind == "switching cost":
            game.switching_cost = 0.0
        elif friction.kind == "tolerance":
            stops_early = False
        elif friction.kind == "fixed":
            free[friction.users] = True
        else:
            sensitivity[friction.users] = 1
    if surcharges is None:
        surcharges = now.surcharges
    game.costs = surcharge_costs(sensitivity, surcharges)

    chance = now.chance.copy()
    movers = np.flatnonzero(free)
    before = game.profile.copy()
    for _ in range(_MOST_ROUNDS):
        if stops_early and not certify(game, free, now.tolerance).restless:
            return now.miss_of(game)
        game.take_turns(chance.permutation(movers))
        after = game.profile.copy()
        mean_move = np.abs(after - before).sum() / (2 * len(after))
        if mean_move <= _AT_REST * game.share_tolerance:
            return now.miss_of(game)
        before = after
    return None
