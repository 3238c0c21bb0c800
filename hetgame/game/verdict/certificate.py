"""The equilibrium certificate."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.game.payoff import Game
from hetgame.theory import Array


@dataclass(frozen=True)
class Certificate:
    """What deviating alone would gain, by each user's own utility; arrays are by user."""

    rates: Array
    utilities: Array
    gains: Array
    exploitability: float  # the largest gain of a user who is free to move
    restless: int  # free users whose gain exceeds the tolerance × their rate


def certify(game: Game, free: NDArray[np.bool_], tolerance: float) -> Certificate:
    """Work out every user's best deviation afresh, whatever rule the users follow."""
    game.show(None)
    rates, gains = game.rates(), game.gains()
    open_gains = gains * free
    restless = np.count_nonzero(~(open_gains <= tolerance * rates) | (free & game.on_closed_tier()))
    return Certificate(rates, game.utilities(rates), gains, float(open_gains.max()), int(restless))


def checked_tolerance(tolerance: float | None, game: type[Game]) -> float:
    """The tolerance given, or else the game's own."""
    if tolerance is None:
        return game.tolerance
    if not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise InputError(f"tolerance: must be at least 0 and below 1, not {tolerance!r}")
    return float(tolerance)
