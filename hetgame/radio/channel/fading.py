"""The average over Rayleigh fading, given the mean powers that a user receives.

P(SINR ≥ T) = exp(−TN/S) Π 1/(1 + T I_j/S). A tier's strongest interferers enter the product one
by one, and the rest as one gamma variable with their sum and sum of squares.
"""

import numpy as np

from hetgame.compiled import compiled
from hetgame.theory import Array

SMALLEST_SIZE = 1e-30
"""Of the rest's interferers, over the signal: so small that they act as steady noise."""
_NO_POWER = 1e-300  # stands for 0 below a fraction's line
_NEGLIGIBLE = 1e-7  # a chance past which the higher steps add nothing


@compiled
def faded_steps(
    signal: Array,
    others: np.ndarray,
    tier: int,
    band: np.ndarray,
    noise: float,
    thresholds: Array,
    increments: Array,
    ratios: Array,
    out: Array,
) -> None:
    """Fill `out` with each user's Σ `increments` × P(SINR ≥ `thresholds`) on one tier.

    `band` lists the tiers that it hears, itself included. `ratios` is scratch.
    """
    kept = others.shape[2] - 2
    for user in range(len(out)):
        out[user] = 0.0
        own = signal[user, tier]
        if own <= 0:
            continue
        count = 0
        rest = 0.0
        squares = 0.0
        for source in band:
            scale = signal[user, source] / own
            if source != tier:
                ratios[count] = scale
                count += 1
            for rank in range(kept):
                ratios[count + rank] = scale * others[user, source, rank]
            count += kept
            rest += scale * others[user, source, kept]
            squares += scale * scale * others[user, source, kept] * others[user, source, kept + 1]
        size = max(squares / max(rest, _NO_POWER), SMALLEST_SIZE)
        for step in range(len(thresholds)):
            level = thresholds[step]
            product = 1.0
            for j in range(count):
                product *= 1 + level * ratios[j]
            chance = np.exp(-level * noise / own - rest / size * np.log1p(level * size)) / product
            out[user] += increments[step] * chance
            if chance < _NEGLIGIBLE:
                break
