"""The intervals against SciPy's, and against how often they cover."""

import numpy as np
import pytest
from scipy import stats

from hetgame import statistics


def test_the_margin_of_a_mean_is_students():
    samples = np.random.default_rng(1).normal(size=(7, 2))
    _, high = stats.ttest_1samp(samples, 0).confidence_interval()
    assert statistics.mean_margin(samples) == pytest.approx(high - samples.mean(axis=0))
    assert np.isnan(statistics.mean_margin(samples[:1])).all()


def test_the_jackknife_covers_a_ratio_about_95_times_in_100():
    tops, bottoms = np.random.default_rng(1).uniform(1, 3, (2, 20, 4000))
    left_out = (tops.sum(axis=0) - tops) / (bottoms.sum(axis=0) - bottoms)
    error = np.abs(tops.sum(axis=0) / bottoms.sum(axis=0) - 1)
    assert np.mean(error <= statistics.jackknife_margin(left_out)) == pytest.approx(0.95, abs=0.015)


def test_a_share_at_the_unseen_margin_stays_unseen_5_times_in_100():
    assert stats.binom.pmf(0, 200, statistics.unseen_share_margin(200)) == pytest.approx(0.05)
