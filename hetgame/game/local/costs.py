"""What it costs a user of the local game to be on a tier, and to leave one."""

import sys
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.theory import Array


def checked_switching_cost(cost: float | None) -> float:
    """The cost in Mbit/s, which is 0 if none is given."""
    if cost is None:
        return 0.0
    if isinstance(cost, bool) or not (isinstance(cost, Real) and 0 <= cost <= sys.float_info.max):
        raise InputError(f"switching_cost: must be a finite number of at least 0, not {cost!r:.80}")
    return float(cost)


def costs_within_reach(costs: Array, has_station: NDArray[np.bool_]) -> Array:
    """Costs (users, tiers) that are infinite where a tier has no station.

    A user for whom every tier with a station is closed has to be on one, and pays nothing.
    """
    costs = np.where(has_station, costs, np.inf)
    barred = np.isinf(costs)
    if barred.any():
        trapped = barred.all(axis=1, keepdims=True)
        costs[trapped & has_station] = 0
    return costs
