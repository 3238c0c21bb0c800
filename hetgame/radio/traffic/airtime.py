"""How prices on airtime follow the harm that it does."""

import numpy as np
from numpy.typing import NDArray

from hetgame.theory import Array

REVISIONS = 30
"""After so many rounds the prices stay, so that users can come to rest."""
_EARLY_STEP = 0.2  # of the way to the harm
_EARLY_REVISIONS = 15
_LATE_STEP = 0.1


def revised_prices(prices: Array, harm: Array, earlier_revisions: int) -> Array:
    """Each cell's price, a part of the way nearer to its harm."""
    step = _EARLY_STEP if earlier_revisions < _EARLY_REVISIONS else _LATE_STEP
    return prices + step * (harm - prices)


def felt_prices(prices: Array, cell: NDArray[np.intp], sensitivity: Array) -> Array:
    """(users, tiers): what airtime in each of its cells costs a user. No cell costs nothing."""
    return np.ascontiguousarray(sensitivity[:, None] * np.append(prices, 0)[cell])
