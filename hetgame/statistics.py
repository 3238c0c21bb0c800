"""Confidence intervals. Each function gives a margin: half of the interval's width."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

CONFIDENCE = 0.95


def student_margin(
    standard_error: ArrayLike, count: ArrayLike, confidence: float = CONFIDENCE
) -> NDArray[np.float64]:
    """The margin of an estimate from `count` independent samples; NaN with fewer than two.

    >>> print(f"{student_margin(1.0, 10):.3f}")
    2.262
    """
    quantile = stdtrit(np.subtract(count, 1), (1 + confidence) / 2)
    return np.multiply(quantile, standard_error)


def mean_margin(samples: ArrayLike) -> NDArray[np.float64]:
    """The margin of the mean of independent samples, which lie along the first axis.

    >>> print(f"{mean_margin([9, 10, 11]):.3f}")
    2.484
    """
    samples = np.asarray(samples, dtype=float)
    count = len(samples)
    if count < 2:
        return np.full(samples.shape[1:], np.nan)
    standard_error = samples.std(axis=0, ddof=1) / np.sqrt(count)
    return student_margin(standard_error, count)


def jackknife_margin(estimates: ArrayLike) -> NDArray[np.float64]:
    """The margin of any estimate, from its values with each sample left out in turn.

    For a mean, it equals `mean_margin`:

    >>> print(f"{jackknife_margin([10.5, 10, 9.5]):.3f}")
    2.484
    """
    estimates = np.asarray(estimates, dtype=float)
    return mean_margin(estimates) * (len(estimates) - 1)


def unseen_share_margin(count: int) -> float:
    """How common something may be that none of `count` independent samples showed.

    >>> print(f"{unseen_share_margin(1000):.4f}")
    0.0030
    """
    return float(1 - (1 - CONFIDENCE) ** (1 / count))
