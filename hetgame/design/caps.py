"""Each tier's `max_bias_db`: the most that it may be favoured over the least favoured tier."""

import numpy as np
from numpy.typing import NDArray

from hetgame.theory import Array

_ROUNDING_DB = 1e-6


def decibels(bias: Array) -> Array:
    """A linear bias in dB, with −∞ for an unused tier."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(bias)


def over_caps(bias_db: Array, caps_db: Array) -> NDArray[np.bool_]:
    """Which tiers have more bias than their cap. Beside an unused tier, any finite bias is more."""
    with np.errstate(invalid="ignore"):
        return bias_db - bias_db.min() > caps_db + _ROUNDING_DB


def capped(bias_db: Array, caps_db: Array) -> Array:
    """The bias with each tier cut down to its cap, once unused tiers have the least that serves."""
    if not over_caps(bias_db, caps_db).any():
        return bias_db
    used = np.isfinite(bias_db)
    least = min(bias_db[used].min(), (bias_db - caps_db)[used].max())
    bias_db = np.where(used, bias_db, least)
    return np.minimum(bias_db, bias_db.min() + caps_db)
