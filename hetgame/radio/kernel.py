"""Each user's nearest station and coverage on one tier."""

import numpy as np
from numba import njit

from hetgame.theory import Array


@njit(cache=True, nogil=True)
def tier_links(
    users: Array, stations: Array, shifts: Array, exponent: float, threshold: float
) -> tuple[np.ndarray, Array, Array]:
    """Nearest station, its distance d₀, and Π 1/(1 + T (d₀/d)^γ) over the other stations."""
    nearest, distance = np.empty(len(users), np.int32), np.empty(len(users))
    coverage = np.empty(len(users))
    x = (shifts[:, :1] + stations[:, 0].copy()).ravel()
    y = (shifts[:, 1:] + stations[:, 1].copy()).ravel()
    for user in range(len(users)):
        squared = (x - users[user, 0]) ** 2 + (y - users[user, 1]) ** 2 + 1e-18
        best = squared.argmin()
        ratio = squared[best] / squared
        ratio = ratio * ratio if exponent == 4 else ratio ** (exponent / 2)
        nearest[user], distance[user] = best % len(stations), np.sqrt(squared[best])
        coverage[user] = (1 + threshold) / np.prod(1 + threshold * ratio)
    return nearest, distance, coverage
