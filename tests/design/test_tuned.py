import numpy as np
import pytest

from hetgame import load_scenario, radio, simulate, solve
from hetgame.design import tuned
from hetgame.radio import paired_drops

CROWDED = load_scenario("paper", {"user_density_per_km2": 1000, "area.side_km": 3})


@pytest.fixture(autouse=True)
def few_users(monkeypatch):
    monkeypatch.setattr(tuned, "_USERS", 20_000)


def test_fair_tuning_lifts_the_median_in_a_separate_simulation():
    design = solve(CROWDED, "tuned", objective="fair")
    ours, theirs = simulate(CROWDED, design=design, drops=8), simulate(CROWDED, drops=8)
    assert ours.rate_median_mbps > 3 * theirs.rate_median_mbps
    assert 0 < design.tuning.gain_ci95[0] < design.tuning.gain < design.tuning.gain_ci95[1]
    assert not design.optimal


def test_tuning_with_noise_beats_planning_without_and_keeps_the_limits():
    noisy = CROWDED.changed({"user_density_per_km2": 50, "noise.path_loss_at_1km_db": 160})
    design = solve(noisy, "tuned")
    ours, theirs = simulate(noisy, design=design, drops=40), simulate(noisy, drops=40)
    assert ours.mean_rate_mbps > 1.02 * theirs.mean_rate_mbps
    assert design.spectrum_share.sum() == pytest.approx(1)
    for share, tier in zip(design.spectrum_share, noisy.tiers, strict=True):
        assert tier.spectrum_min - 1e-12 <= share <= tier.spectrum_max + 1e-12
    assert np.array_equal(design.bias, solve(noisy, "tuned").bias)


def test_the_gain_is_judged_on_drops_that_tuning_never_saw(monkeypatch):
    drawn, draw = [], radio.draw_drop

    def spy(scenario, seed, index):
        drawn.append(index)
        return draw(scenario, seed, index)

    monkeypatch.setattr(paired_drops, "draw_drop", spy)
    tuning = solve(CROWDED.changed({"user_density_per_km2": 300}), "tuned").tuning
    assert len(set(drawn)) == tuning.tuning_drops + tuning.fresh_drops
