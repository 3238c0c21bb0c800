"""The equilibrium certificate, and the detection of cycles."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.game.payoff import Game
from hetgame.theory import Array


@dataclass(frozen=True)
class Certificate:
    """What deviating alone would gain, by each user's own utility; arrays are by user."""

    rates: Array
    gains: Array
    exploitability: float  # the largest gain of a user who is free to move
    restless: int  # free users whose gain exceeds the tolerance × their rate


def certify(game: Game, free: NDArray[np.bool_], tolerance: float) -> Certificate:
    """Work out every user's best deviation afresh, whatever rule the users follow."""
    game.show(None)
    rates, gains = game.rates(), game.gains()
    open_gains = gains * free
    restless = np.count_nonzero(~(open_gains <= tolerance * rates))
    return Certificate(rates, gains, float(open_gains.max()), int(restless))


class CycleDetector:
    """Finds a return to an earlier state, from a few numbers a round."""

    longest = 200

    def __init__(self, users: int) -> None:
        # Unequal weights tell apart states that differ only in who does what.
        self._weights = np.sqrt(np.arange(1, users + 1)) / users**1.5
        self._marks: deque[Array] = deque(maxlen=self.longest)

    def period(self, profile: Array) -> int | None:
        """Note a round's state, and give the rounds since it last occurred, if it is moving."""
        mark = self._weights @ profile
        gaps = np.abs(np.reshape(self._marks, (-1, len(mark))) - mark).max(axis=1)
        self._marks.appendleft(mark)
        if len(gaps) < 2 or gaps[0] < 1e-9:
            return None
        returns = np.flatnonzero(gaps <= 1e-9 * gaps[0])
        return int(returns[0]) + 1 if len(returns) else None
