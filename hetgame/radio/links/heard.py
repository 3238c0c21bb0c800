"""What each user hears of one tier, with its strongest cells ranked."""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import inlined
from hetgame.radio.links.table import NO_CELL
from hetgame.theory import Array

STRONGEST = 6
"""How many interferers of a tier are kept one by one. The rest are kept as two moments."""
REST = STRONGEST  # the columns of `Heard.others` that follow them
REST_SIZE = STRONGEST + 1

# A user's working row has its best cell's power, the STRONGEST others, and then these.
SUM = STRONGEST + 1
SQUARES = STRONGEST + 2
WORKING_ROW = STRONGEST + 3

_NO_POWER = 1e-300  # stands for 0 below a fraction's line


class Heard(NamedTuple):
    """By user: the strongest cells, the best one's distance and power, and the others' over it."""

    cells: np.ndarray  # the best, and then the STRONGEST others; −1 where there are no more
    distance: Array
    signal: Array
    others: np.ndarray  # the STRONGEST; then the sum of the rest, and their Σx²/Σx


def nothing_heard(users: int) -> Heard:
    """The rows of users who hear no cell yet."""
    return Heard(
        cells=np.full((users, 1 + STRONGEST), NO_CELL, np.int32),
        distance=np.zeros(users),
        signal=np.zeros(users),
        others=np.zeros((users, REST_SIZE + 1), np.float32),
    )


@inlined
def take_up(heard: Heard, user: int, top: Array) -> None:
    """Fill the working row with what an earlier pass found."""
    signal = heard.signal[user]
    top[0] = signal
    for rank in range(STRONGEST):
        top[rank + 1] = heard.others[user, rank] * signal
    top[SUM] = heard.others[user, REST] * signal
    top[SQUARES] = heard.others[user, REST_SIZE] * signal * top[SUM]


@inlined
def put_back(top: Array, heard: Heard, user: int) -> None:
    """Store the working row as what the user hears."""
    heard.signal[user] = top[0]
    signal = max(top[0], _NO_POWER)
    for rank in range(STRONGEST):
        heard.others[user, rank] = top[rank + 1] / signal
    heard.others[user, REST] = top[SUM] / signal
    heard.others[user, REST_SIZE] = top[SQUARES] / max(top[SUM], _NO_POWER) / signal


@inlined
def rank_in(power: float, cell: int, top: Array, cells: np.ndarray) -> int:
    """Put a cell among a user's `cells`, and its power in the working row; returns its rank.

    It must be stronger than the weakest there. That one drops out, for the caller to add to the
    rest, whose sums a loop keeps in registers.
    """
    rank = STRONGEST
    while rank and power > top[rank - 1]:
        top[rank] = top[rank - 1]
        cells[rank] = cells[rank - 1]
        rank -= 1
    top[rank] = power
    cells[rank] = cell
    return rank
