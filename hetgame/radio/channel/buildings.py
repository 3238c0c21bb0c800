"""Users indoors, as in TR 38.901: their floor, their depth inside, and the loss in the wall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from hetgame.radio.channel.draws import Keys, uniform
from hetgame.theory import Array

OUTDOOR_HEIGHT_M = 1.5
FLOORS = 8
_INSIDE, _STOREYS, _FLOOR, _DEPTH, _OTHER_DEPTH, _WALL, _SPREAD = range(7)  # a user's draws


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """By user: the `floor`, from 1, with 0 for outdoors; the depth; and the loss on every link."""

    floor: NDArray[np.intp]
    depth_m: Array
    loss_db: Array


def user_height_m(floor: int) -> float:
    """The height of a user on a floor, or with 0 outdoors."""
    return OUTDOOR_HEIGHT_M + 3 * max(floor - 1, 0)


def is_indoors(keys: Keys, indoor_share: float) -> NDArray[np.bool_]:
    """Which users are indoors."""
    return uniform(keys, _INSIDE) < indoor_share


def whereabouts(keys: Keys, indoor_share: float, carrier_ghz: float, rural: bool) -> Whereabouts:
    """The same users are indoors, in the same kind of building, on every tier.

    Urban buildings have 4 to 8 floors, and half of them have coated glass and thick walls.
    """
    where = Whereabouts(np.zeros(len(keys), np.intp), np.zeros(len(keys)), np.zeros(len(keys)))
    inside = is_indoors(keys, indoor_share)
    keys = keys[inside]
    storeys = 4 + np.floor((FLOORS - 3) * uniform(keys, _STOREYS))
    where.floor[inside] = 1 if rural else 1 + np.floor(storeys * uniform(keys, _FLOOR))
    depth = (10 if rural else 25) * np.minimum(uniform(keys, _DEPTH), uniform(keys, _OTHER_DEPTH))
    thick = (uniform(keys, _WALL) < 0.5) & (not rural)
    glass_share = np.where(thick, 0.7, 0.3)
    glass_db = np.where(thick, 23 + 0.3 * carrier_ghz, 2 + 0.2 * carrier_ghz)
    concrete_db = 5 + 4 * carrier_ghz
    passed = glass_share * 10 ** (-glass_db / 10) + (1 - glass_share) * 10 ** (-concrete_db / 10)
    spread = np.where(thick, 6.5, 4.4) * ndtri(uniform(keys, _SPREAD))
    where.depth_m[inside] = depth
    where.loss_db[inside] = 5 - 10 * np.log10(passed) + depth / 2 + spread
    return where
