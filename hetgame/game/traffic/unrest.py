"""When more rounds are of no use: a few users go back and forth, and they grow no fewer."""

from collections.abc import Sequence

LONG_UNREST = 20
"""The rounds after which users who still take turns are not expected to come to rest."""
_FEWEST_MOVES = 10  # in each round; with fewer, a round in which nobody moves may come by luck
_SMALL_SHARE = 0.01  # of the users; while more move, the outcome may still be drifting
_DYING_DOWN = 0.5  # the moves of the later half of the rounds, over those of the earlier


def is_stalled(moves: Sequence[int], users: int) -> bool:
    """Whether the latest numbers of `moves` in a round, among so many `users`, show that."""
    latest = moves[-LONG_UNREST:]
    if len(latest) < LONG_UNREST:
        return False
    if min(latest) < _FEWEST_MOVES or max(latest) > _SMALL_SHARE * users:
        return False
    half = LONG_UNREST // 2
    return sum(latest[half:]) >= _DYING_DOWN * sum(latest[:half])
