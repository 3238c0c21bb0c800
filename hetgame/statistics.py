"""Confidence intervals. Each function gives a margin: half of the interval's width."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

CONFIDENCE = 0.95
FEWEST_ROUNDS = 10
"""Of a series over time. Fewer say too little of how they are correlated."""
_BATCHES = 10  # few and long, so that quick noise does not hide a slow drift
# Between neighbouring batches, all as likely beforehand. The last outlasts the whole series.
_CORRELATIONS = 0.96 * np.linspace(0, 1, 24) ** 1.5
_HALVINGS = 20


def student_margin(
    standard_error: ArrayLike, count: ArrayLike, confidence: float = CONFIDENCE
) -> NDArray[np.float64]:
    """The margin of an estimate from `count` independent samples; NaN with fewer than two."""
    quantile = stdtrit(np.subtract(count, 1), (1 + confidence) / 2)
    return np.multiply(quantile, standard_error)


def mean_margin(samples: ArrayLike) -> NDArray[np.float64]:
    """The margin of the mean of independent samples, which lie along the first axis."""
    samples = np.asarray(samples, dtype=float)
    count = len(samples)
    if count < 2:
        return np.full(samples.shape[1:], np.nan)
    standard_error = samples.std(axis=0, ddof=1) / np.sqrt(count)
    return student_margin(standard_error, count)


def time_mean_margin(series: ArrayLike) -> float:
    """The margin of the mean of a stationary series, whose neighbouring values are correlated.

    The means of ten batches are taken for an autoregression of order 1. Its correlation is
    not estimated but averaged over, by its likelihood, so a series that may not have forgotten
    its start gets a wide margin. That holds if the series lasts three times as long as its
    correlation takes to fall to 1/e. The margin is NaN for fewer than ten values.
    """
    series = np.asarray(series, dtype=float)
    if len(series) < FEWEST_ROUNDS or not np.isfinite(series).all():
        return np.nan
    batches = np.array_split(series, _BATCHES)
    means = np.array([batch.mean() for batch in batches])
    size = np.ptp(means)
    if size == 0:
        return 0.0
    weights, centres, scales = _mean_by_correlation((means - series.mean()) / size)
    freedom = len(means) - 1

    low = 0.0
    high = (np.abs(centres) + student_margin(scales, len(means))).max()
    for _ in range(_HALVINGS):
        margin = (low + high) / 2
        below = stdtr(freedom, (-margin - centres) / scales)
        if weights @ (stdtr(freedom, (margin - centres) / scales) - below) < CONFIDENCE:
            low = margin
        else:
            high = margin
    return float(high * size)


def _mean_by_correlation(values: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """For each correlation: its weight, and the centre and scale of Student's t for the mean."""
    correlation = _CORRELATIONS[:, None]
    first = np.sqrt(1 - correlation**2)

    def innovations(series: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.hstack([first * series[0], series[1:] - correlation * series[:-1]])

    observed = innovations(values)
    of_a_constant = innovations(np.ones(len(values)))
    information = (of_a_constant**2).sum(axis=1)
    centres = (observed * of_a_constant).sum(axis=1) / information
    squares = ((observed - centres[:, None] * of_a_constant) ** 2).sum(axis=1)
    freedom = len(values) - 1
    weights = first[:, 0] / np.sqrt(information) * squares ** (-freedom / 2)
    return weights / weights.sum(), centres, np.sqrt(squares / freedom / information)


def jackknife_margin(estimates: ArrayLike) -> NDArray[np.float64]:
    """The margin of any estimate, from its values with each sample left out in turn."""
    estimates = np.asarray(estimates, dtype=float)
    return mean_margin(estimates) * (len(estimates) - 1)


def unseen_share_margin(count: int) -> float:
    """How common something may be that none of `count` independent samples showed."""
    return float(1 - (1 - CONFIDENCE) ** (1 / count))
