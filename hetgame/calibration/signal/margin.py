"""How well a log settles a loss, by drawing its blocks of ground again and again."""

import numpy as np
from numpy.typing import NDArray

from hetgame.statistics import student_margin
from hetgame.theory import Array

_RESAMPLES = 200  # which give the margin to about 5%


def loss_margin_db(
    simulated_dbm: Array, measured_dbm: Array, block: NDArray[np.intp], rng: np.random.Generator
) -> float:
    """The 95% margin of the gap between two medians. Each place lies in a `block`."""
    blocks = int(block.max()) + 1
    times_drawn = rng.multinomial(blocks, np.full(blocks, 1 / blocks), _RESAMPLES)
    simulated = _medians(simulated_dbm.ravel(), np.tile(block, len(simulated_dbm)), times_drawn)
    measured = _medians(measured_dbm, block, times_drawn)
    return float(student_margin(np.std(simulated - measured, ddof=1), blocks))


def _medians(values: Array, block: NDArray[np.intp], times_drawn: np.ndarray) -> Array:
    """The median of each resample, in which a value counts as often as its block was drawn."""
    order = np.argsort(values)
    sorted_block = block[order]
    middles = []
    for times in times_drawn:
        at_or_below = np.cumsum(times[sorted_block])
        middles.append(np.searchsorted(at_or_below, at_or_below[-1] / 2))
    return values[order[middles]]
