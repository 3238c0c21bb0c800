"""Intervals over seeds, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from hetgame import InputError, load_scenario, sweep
from hetgame.report.content.sweeps import seed_intervals, sweep_section
from hetgame.report.plots.sweeps import plot_sweep

SMALL = load_scenario("paper", {"area.side_km": 2})
QUICK = {"task": "simulate", "drops": 1, "workers": 1}


def student(values, confidence=0.95):
    return stats.ttest_1samp(values, 0).confidence_interval(confidence)


def test_intervals_are_students_and_leave_out_failed_points():
    table = sweep(SMALL, {"seed": range(4), "path_loss_exponent": [4, 2, 3]}, **QUICK)
    table.loc[0, "rate_median_mbps"] = np.nan
    found = seed_intervals(table, ["mean_rate_mbps", "rate_median_mbps"], confidence=0.9)
    assert found["path_loss_exponent"].tolist() == [4, 4, 2, 2, 3, 3]
    assert found["seeds"].tolist() == [4, 3, 0, 0, 4, 4]
    for row in found[found["seeds"] > 0].itertuples():
        values = table[table["path_loss_exponent"] == row.path_loss_exponent][row.figure].dropna()
        assert (row.mean, row.low, row.high) == pytest.approx(
            (values.mean(), *student(values, 0.9))
        )
    assert seed_intervals(table[:1])["low"].isna().all()
    with pytest.raises(InputError, match="between 0 and 1"):
        seed_intervals(table, confidence=95)


def test_the_summary_shows_the_interval():
    table = sweep(SMALL, {"seed": range(3)}, **QUICK)
    rates = table["mean_rate_mbps"]
    half = student(rates).high - rates.mean()
    seeds, mean, *_ = sweep_section(table).parts[-1][1]
    decimals = len(mean.rpartition(".")[2])
    assert (seeds, mean) == ("3", f"{rates.mean():.{decimals}f} ± {half:.{decimals}f}")
    assert 3 <= half * 10**decimals < 36


def test_a_point_that_an_unused_option_repeats_counts_once():
    vary = {"dynamics": ["sequential", "damped"], "step": [0.1, 0.2], "seed": [1, 2]}
    table = sweep(SMALL, vary, task="play", agents=20, max_rounds=2, workers=1)
    assert seed_intervals(table, "mean_rate_mbps")["seeds"].tolist() == [2, 2, 2]


def test_designs_without_predicted_rates_show_their_bias():
    vary = {"tiers.pico.max_bias_db": [1, 2], "seed": [1, 2]}
    table = sweep("urban", vary, method="ssaua", workers=1)
    _, (header, *rows), advice = sweep_section(table).parts
    assert [row[header.index("Bias of pico (dB)")] for row in rows] == ["1 ± 0", "2 ± 0"]
    assert "--task simulate" in advice
    assert plot_sweep(table).axes[1].lines[0].get_ydata() == pytest.approx([1, 2])
