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


def test_the_jackknife_of_a_mean_is_students_margin():
    margin = statistics.mean_margin([9, 10, 11])
    assert statistics.jackknife_margin([10.5, 10, 9.5]) == pytest.approx(margin)


def test_the_jackknife_covers_a_ratio_about_95_times_in_100():
    tops, bottoms = np.random.default_rng(1).uniform(1, 3, (2, 20, 4000))
    left_out = (tops.sum(axis=0) - tops) / (bottoms.sum(axis=0) - bottoms)
    error = np.abs(tops.sum(axis=0) / bottoms.sum(axis=0) - 1)
    assert np.mean(error <= statistics.jackknife_margin(left_out)) == pytest.approx(0.95, abs=0.015)


def test_a_share_at_the_unseen_margin_stays_unseen_5_times_in_100():
    assert stats.binom.pmf(0, 200, statistics.unseen_share_margin(200)) == pytest.approx(0.05)


@pytest.mark.parametrize(("memory", "noise"), [(0.01, 0), (5, 0), (20, 1), (50, 0)])
def test_the_margin_of_a_mean_over_time_covers_and_is_not_needlessly_wide(memory, noise):
    rng = np.random.default_rng(1)
    kept = np.exp(-1 / memory)
    series = rng.normal(size=(150, 300))
    for time in range(1, len(series)):
        series[time] = kept * series[time - 1] + np.sqrt(1 - kept**2) * series[time]
    series += noise * rng.normal(size=series.shape)
    margins = np.array([statistics.time_mean_margin(one) for one in series.T])
    errors = np.abs(series.mean(axis=0))
    assert np.mean(errors <= margins) >= 0.925  # two standard errors below 0.95
    assert np.median(margins) < 2.5 * np.quantile(errors, 0.95)


def test_a_short_series_has_no_margin_and_a_constant_one_needs_none():
    assert np.isnan(statistics.time_mean_margin(np.arange(9)))
    assert statistics.time_mean_margin(np.full(50, 0.25)) == 0
