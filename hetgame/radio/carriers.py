"""A sector's users, spread over its carriers by their numbers, where there is no traffic.

They end where no single move raises the sum of the logarithms of peak rate over cell load. That is
proportional fairness: carriers of equal reach get users in proportion to their widths, and a user
whom one carrier hardly reaches goes to another.
"""

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.radio.links import Links
from hetgame.theory import Array

_LEAST_GAIN = 1e-9  # so that rounding moves nobody between equal carriers


def carriers_of(links: Links, tier: NDArray[np.intp]) -> NDArray[np.bool_]:
    """(users, tiers): a user's own `tier`, and those whose best cell pairs with its own."""
    assert links.carrier_pairs is not None
    ours, theirs = links.carrier_pairs.T
    count = links.cell_count
    is_pair = np.isin(links.serving_cell(tier)[:, None] * count + links.cell, ours * count + theirs)
    own = np.arange(len(links.first_cell) - 1) == tier[:, None]
    return own | (is_pair & (links.station >= 0))


def spread(links: Links, peak_mbps: Array, tier: NDArray[np.intp]) -> NDArray[np.intp]:
    """The tiers once the users are spread. A user's `peak_mbps` is 0 where it cannot go."""
    users = np.flatnonzero(links.serving_cell(tier) >= 0)
    loads = np.bincount(links.serving_cell(tier)[users], minlength=links.cell_count)
    with np.errstate(divide="ignore"):
        log_peak = np.ascontiguousarray(np.log(peak_mbps))
    tier = tier.copy()
    _move_until_none_gains(np.ascontiguousarray(links.cell), log_peak, users, loads, tier)
    return tier


@compiled
def _move_until_none_gains(
    cell: np.ndarray, log_peak: Array, users: np.ndarray, loads: np.ndarray, tier: np.ndarray
) -> None:
    moved = True
    while moved:
        moved = False
        for user in users:
            loads[cell[user, tier[user]]] -= 1
            best = tier[user]
            most = log_peak[user, best] - _crowding(loads[cell[user, best]]) + _LEAST_GAIN
            for other in range(cell.shape[1]):
                if other != tier[user] and log_peak[user, other] > -np.inf:
                    worth = log_peak[user, other] - _crowding(loads[cell[user, other]])
                    if worth > most:
                        best = other
                        most = worth
                        moved = True
            tier[user] = best
            loads[cell[user, best]] += 1


@inlined
def _crowding(load: int) -> float:
    """What one more user adds to a cell's n ln n."""
    if load == 0:
        return 0.0
    return np.log(load + 1) + load * np.log1p(1 / load)
