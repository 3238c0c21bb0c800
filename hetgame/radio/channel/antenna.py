"""The sector antenna of TR 38.901's calibration: a column of ten elements, tilted electrically.

The element is that of its Table 7.3-1, and the column that of its clause 7.3.1.
Its linear gain is `column_gain` times the product of `element_gain` in elevation and in bearing,
or times `FLOOR` if that is more. An omnidirectional antenna has a gain of 1 everywhere.
A cell with a gain of its own has the same pattern, raised or lowered to that gain.
"""

import numpy as np

from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.theory import Array

FLOOR = 1e-3  # an element's back lobe, 30 dB down
_ELEMENTS = 10
BEAM_DEG = 65.0  # between the directions that are 3 dB down


def element_gain(angle_deg: Array, beam_deg: float | Array = BEAM_DEG) -> Array:
    """An element's gain at an angle from its axis, in either plane, over that on the axis."""
    return 10 ** (-1.2 * (angle_deg / beam_deg) ** 2)


def column_gain(below_horizon_deg: Array, tilt_deg: float) -> Array:
    """The column's array gain, times an element's gain on its axis."""
    u = (np.sin(np.radians(below_horizon_deg)) - np.sin(np.radians(tilt_deg))) / 2
    return 10 ** (SECTOR_GAIN_DB / 10) * (np.sinc(_ELEMENTS * u) / np.sinc(u)) ** 2
