"""Users indoors: their floor, their depth inside, and the loss in the wall.

The floors follow Table 7.2-1 of 3GPP TR 38.901, and the rest its clause 7.4.3.1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from hetgame.radio.channel.draws import Keys, uniform
from hetgame.theory import Array

OUTDOOR_HEIGHT_M = 1.5
FLOORS = 8
_FEWEST_FLOORS = 4
_FLOOR_HEIGHT_M = 3
_DEEPEST_URBAN_M = 25
_DEEPEST_RURAL_M = 10
_LOSS_DB_PER_M = 0.5
_HIGH_LOSS_SHARE = 0.5  # of urban buildings
_INSIDE, _STOREYS, _FLOOR, _DEPTH, _OTHER_DEPTH, _WALL, _SPREAD = range(7)  # a user's draws


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """By user: the `floor`, from 1, with 0 for outdoors; the depth; and the loss on every link."""

    floor: NDArray[np.intp]
    depth_m: Array
    loss_db: Array


def user_height_m(floor: int) -> float:
    """The height of a user on a floor, or with 0 outdoors."""
    return OUTDOOR_HEIGHT_M + _FLOOR_HEIGHT_M * max(floor - 1, 0)


def indoor_floors(indoor_share: float, rural: bool) -> int:
    """How many floors users may be on."""
    if not indoor_share:
        return 0
    return 1 if rural else FLOORS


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
    depth_share = np.minimum(uniform(keys, _DEPTH), uniform(keys, _OTHER_DEPTH))
    if rural:
        where.floor[inside] = 1
        depth_m = _DEEPEST_RURAL_M * depth_share
        high_loss = np.zeros(len(keys), bool)
    else:
        choices = FLOORS - _FEWEST_FLOORS + 1
        storeys = _FEWEST_FLOORS + np.floor(choices * uniform(keys, _STOREYS))
        where.floor[inside] = 1 + np.floor(storeys * uniform(keys, _FLOOR))
        depth_m = _DEEPEST_URBAN_M * depth_share
        high_loss = uniform(keys, _WALL) < _HIGH_LOSS_SHARE
    wall_db, deviation_db = _wall_loss_db(high_loss, carrier_ghz)
    spread_db = deviation_db * ndtri(uniform(keys, _SPREAD))
    where.depth_m[inside] = depth_m
    where.loss_db[inside] = wall_db + _LOSS_DB_PER_M * depth_m + spread_db
    return where


def _wall_loss_db(high_loss: NDArray[np.bool_], carrier_ghz: float) -> tuple[Array, Array]:
    """The mean loss in the wall and its deviation, by Tables 7.4.3-1 and 7.4.3-2."""
    glass_share = np.where(high_loss, 0.7, 0.3)
    glass_db = np.where(high_loss, 23 + 0.3 * carrier_ghz, 2 + 0.2 * carrier_ghz)
    concrete_db = 5 + 4 * carrier_ghz
    passed = glass_share * 10 ** (-glass_db / 10) + (1 - glass_share) * 10 ** (-concrete_db / 10)
    return 5 - 10 * np.log10(passed), np.where(high_loss, 6.5, 4.4)
