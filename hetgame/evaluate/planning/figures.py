"""What a selection of users gets."""

import math
from dataclasses import dataclass

import numpy as np

from hetgame.results import Result
from hetgame.theory import Array


@dataclass(frozen=True)
class Figures(Result):
    """What some users get. The rates and `share_at_target` leave out the `refused_share`.

    `users` is their number in a drop, on average. A figure of nobody is NaN.
    """

    users: float
    mean_rate_mbps: float
    rate_median_mbps: float
    rate_p5_mbps: float
    share_at_target: float
    refused_share: float


def figures_of(rate_mbps: Array, refused: np.ndarray, target_mbps: float, drops: int) -> Figures:
    """The figures of the users of some drops."""
    users = len(rate_mbps) / drops
    refused_share = float(refused.mean()) if users else math.nan
    rates = rate_mbps[~refused]
    if not len(rates):
        return Figures(users, math.nan, math.nan, math.nan, math.nan, refused_share)
    median, low = np.quantile(rates, [0.5, 0.05], method="inverted_cdf").astype(float).tolist()
    share_at_target = float(np.mean(rates >= target_mbps))
    return Figures(users, float(rates.mean()), median, low, share_at_target, refused_share)
