"""Line of sight and shadowing that vary smoothly with place, for users who move.

Each site has normal random fields over the offset from it, so they wrap round with a periodic drop.
No map is stored. A normal number is hashed for each point of a square lattice, and the four around
a place are blended. Two such lattices together have nearly the correlation exp(−d/D) of TR 38.901's
equation (7.4-5). Line of sight holds where a field of its own is low enough, as in its 7.6.3.3.
"""

import math
from typing import NamedTuple

import numpy as np

from hetgame.compiled import inlined
from hetgame.radio.channel.draws import FIRST_MIXER, SECOND_MIXER
from hetgame.radio.links.general.gain_tables import HALF_NORMALS, SHADOW_BITS

FINE_SPACING = 0.42  # of the lattices, over D
_COARSE_SPACING = 2.2
_SIGHT = 2  # the number of the field that follows those of shadowing, with sight and without

# Odd numbers without a pattern, which set apart the keys of columns, rows and lattices.
_EAST = np.uint64(0xD1B54A32D192ED03)
_NORTH = np.uint64(0xABC98388FB8FAC03)
_LATTICE = np.uint64(0x8CB92BA72F3D8DD7)


class Fields(NamedTuple):
    """How a pass reads the fields. A link counts with line of sight by a chance that it sets."""

    distances_m: tuple[float, float, float]  # D of each field
    sampled_share: float  # of the sites that the pass hears: their chance is so much higher
    weight: float  # the part of that chance that falls to this pass
    only_in_sight: bool


@inlined
def is_blocked(fields: Fields, key: np.uint64, east: float, north: float, chance: float) -> bool:
    """Whether a site is out of sight at an offset from it, where it is in sight by a `chance`."""
    chance = fields.weight * min(chance / fields.sampled_share, 1.0)
    if chance <= 0:
        return True
    level = field(key, _SIGHT, east, north, fields.distances_m[_SIGHT])
    return math.erfc(-level / math.sqrt(2)) / 2 >= chance


@inlined
def shadow_factor(
    fields: Fields, key: np.uint64, east: float, north: float, blocked: np.uint64, nepers: float
) -> float:
    """The linear gain of a site's shadowing at an offset from it, for a deviation in `nepers`."""
    if nepers == 0:
        return 1.0
    return math.exp(nepers * field(key, blocked, east, north, fields.distances_m[blocked]))


@inlined
def field(
    key: np.uint64, number: int | np.uint64, east: float, north: float, distance_m: float
) -> float:
    """A site's standard normal field of that `number`, with that correlation distance."""
    key = key + np.uint64(2 * number) * _LATTICE
    fine = 1 / (FINE_SPACING * distance_m)
    coarse = fine * (FINE_SPACING / _COARSE_SPACING)
    value = _blend(key, east * fine, north * fine)
    return value + _blend(key + _LATTICE, east * coarse, north * coarse)


@inlined
def _blend(key: np.uint64, x: float, y: float) -> float:
    """Between four lattice points, by bilinear weights that are scaled to keep the variance ½."""
    column = math.floor(x)
    row = math.floor(y)
    east = x - column
    north = y - row
    west = 1 - east
    south = 1 - north
    corner = key + np.uint64(column) * _EAST + np.uint64(row) * _NORTH
    lower = west * _half_normal(corner) + east * _half_normal(corner + _EAST)
    upper = west * _half_normal(corner + _NORTH) + east * _half_normal(corner + _NORTH + _EAST)
    norm = math.sqrt((west * west + east * east) * (south * south + north * north))
    return (south * lower + north * upper) / norm


@inlined
def _half_normal(key: np.uint64) -> float:
    bits = (key ^ key >> np.uint64(30)) * np.uint64(FIRST_MIXER)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(SECOND_MIXER)
    return HALF_NORMALS[bits >> np.uint64(64 - SHADOW_BITS)]
