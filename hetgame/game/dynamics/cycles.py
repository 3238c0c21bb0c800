"""The detection of play that comes back to an earlier state."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from hetgame.game.subclassing import known_to_repeat
from hetgame.theory import Array

LONGEST_CYCLE = 200
_NEAR = 1e-9  # choices that move less stand still; so near to a round's move, they are back
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Recurrence:
    """The choices are back where they were `period` rounds ago; if `exact`, every user's is."""

    period: int
    exact: bool


class CycleDetector:
    """Remembers a digest of each round's choices, and a few numbers that tell how far they move."""

    def __init__(self, users: int) -> None:
        # Unequal weights tell apart states that differ only in who does what.
        self._weights = np.sqrt(np.arange(1, users + 1)) / users**1.5
        self._marks: deque[Array] = deque(maxlen=LONGEST_CYCLE)
        self._digests: deque[bytes] = deque(maxlen=LONGEST_CYCLE)
        self.recurrence: Recurrence | None = None
        """What the last round showed."""

    def forget(self) -> None:
        """Something other than the users' play has changed, so earlier rounds prove nothing."""
        self._marks.clear()
        self._digests.clear()
        self.recurrence = None

    def note(self, profile: Array) -> Recurrence | None:
        """Take a round's choices, and say whether they keep moving and have occurred before."""
        mark = self._weights @ profile
        # Adding 1 gives all shares one resolution, so that a share that is dying away reaches 0.
        digest = blake2b((profile + 1).tobytes()).digest()
        gaps = np.abs(np.reshape(self._marks, (-1, len(mark))) - mark).max(axis=1)
        exact = digest in self._digests
        self._marks.appendleft(mark)
        self._digests.appendleft(digest)
        self.recurrence = None
        if len(gaps) >= 2 and gaps[0] >= _NEAR:
            # Rounding can take several turns of a cycle to repeat; the period is that of one turn.
            returns = np.flatnonzero(gaps <= max(_NEAR * gaps[0], _ROUNDING))
            if len(returns):
                self.recurrence = Recurrence(int(returns[0]) + 1, exact)
        return self.recurrence

    def certain_period(self, parts: Iterable[object]) -> int | None:
        """The period, if the choices repeat exactly and no part uses memory or chance."""
        if self.recurrence and self.recurrence.exact and all(map(known_to_repeat, parts)):
            return self.recurrence.period
        return None
