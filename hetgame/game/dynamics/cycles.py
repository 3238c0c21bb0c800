"""The detection of play that comes back to an earlier state."""

from collections import deque
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from hetgame.theory import Array

LONGEST_CYCLE = 200
_NEAR = 1e-9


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

    def forget(self) -> None:
        """Something other than the users' play has changed, so earlier rounds prove nothing."""
        self._marks.clear()
        self._digests.clear()

    def note(self, profile: Array) -> Recurrence | None:
        """Take a round's choices, and say whether they keep moving and have occurred before."""
        mark = self._weights @ profile
        # Adding 1 gives all shares one resolution, so that a share that is dying away reaches 0.
        digest = blake2b((profile + 1).tobytes()).digest()
        gaps = np.abs(np.reshape(self._marks, (-1, len(mark))) - mark).max(axis=1)
        exact = digest in self._digests
        self._marks.appendleft(mark)
        self._digests.appendleft(digest)
        if len(gaps) < 2 or gaps[0] < _NEAR:
            return None
        # Rounding can take several turns of a cycle to repeat; the period is that of one turn.
        returns = np.flatnonzero(gaps <= max(_NEAR * gaps[0], 1e-15))
        return Recurrence(int(returns[0]) + 1, exact) if len(returns) else None
