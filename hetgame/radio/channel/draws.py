"""Random numbers that belong to a place, and not to its turn in a loop.

A user's or a site's key is a hash of its position and the drop. What is drawn from it stays as it
is when other users or sites come and go, and sites that share a mast share their draws.
"""

import numpy as np
from numpy.typing import NDArray

from hetgame.theory import Array

Keys = NDArray[np.uint64]

# The constants of Vigna's SplitMix64.
FIRST_MIXER = 0xBF58476D1CE4E5B9
SECOND_MIXER = 0x94D049BB133111EB
_STRIDE = 0x9E3779B97F4A7C15
_MILLIMETRES_PER_KM = 1e6
_FRACTION_BITS = 52


def scrambled(keys: Keys) -> Keys:
    """The finishing step of SplitMix64."""
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(FIRST_MIXER)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(SECOND_MIXER)
    return keys ^ keys >> np.uint64(31)


def user_keys(points_km: Array, salt: int) -> Keys:
    """A key for each of (n, 2) users."""
    return _keys(points_km, 2 * salt)


def site_keys(points_km: Array, salt: int) -> Keys:
    """A key for each of (n, 2) sites."""
    return _keys(points_km, 2 * salt + 1)


def _keys(points_km: Array, salt: int) -> Keys:
    millimetres = np.rint(np.asarray(points_km).T * _MILLIMETRES_PER_KM)
    x, y = millimetres.astype(np.int64).view(np.uint64)
    start = scrambled(np.full(1, salt, np.uint64))
    return scrambled(scrambled(start + x) + y)


def uniform(keys: Keys, number: int) -> Array:
    """Each key's draw of that `number`, uniform between 0 and 1."""
    bits = scrambled(keys + np.uint64((number + 1) * _STRIDE % 2**64))
    fraction = bits >> np.uint64(64 - _FRACTION_BITS)
    return (fraction + 0.5) / 2**_FRACTION_BITS
