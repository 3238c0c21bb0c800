"""The equilibrium certificate: what each user would gain by deviating alone."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.game.base_game import Game
from hetgame.theory import Array


@dataclass(frozen=True)
class Certificate:
    """What deviating alone would gain, by each user's own utility; arrays are by user."""

    rates: Array
    utilities: Array
    gains: Array
    exploitability: float
    """The largest gain of a user who is free to move."""
    restless: int
    """The free users who gain more than the tolerance × their rate, or must leave a closed tier."""


def certify(game: Game, free: NDArray[np.bool_], tolerance: float) -> Certificate:
    """Work out every user's best deviation afresh, whatever rule the users follow."""
    game.show(None)
    rates = game.rates()
    gains = game.gains()
    allowed = tolerance * game.priced(rates)
    content = (gains <= allowed) & ~game.on_closed_tier()  # a gain of NaN is not content
    return Certificate(
        rates=rates,
        utilities=game.utilities(rates),
        gains=gains,
        exploitability=float(np.where(free, gains, 0).max()),
        restless=int(np.count_nonzero(free & ~content)),
    )


def checked_tolerance(tolerance: float | None, game: type[Game]) -> float:
    """The tolerance given, or else the game's own."""
    if tolerance is None:
        return game.tolerance
    if not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise InputError(f"tolerance: must be at least 0 and below 1, not {tolerance!r}")
    return float(tolerance)
