"""What a fit says of its prices, against whole games on drops of its own."""

import numpy as np
import pytest
from scipy import stats

import hetgame


@pytest.fixture(autouse=True)
def sixteen_drops(monkeypatch):
    monkeypatch.setattr("hetgame.game.pricing.fitting._DROPS", (16, 16))


def test_the_interval_of_a_miss_is_students(paper):
    fit = hetgame.fit_surcharges(hetgame.solve(paper(50, 2)))
    assert fit.fresh_drops == 16
    for tier in fit.tiers:
        expected = stats.t.interval(0.95, df=15, loc=tier.miss, scale=tier.spread / 4)
        assert tier.spread > 0 and tier.miss_ci95 == pytest.approx(expected)


def test_prices_are_fitted_to_the_games_switching_cost(paper):
    town, options = paper(100, 2), {"game": "local", "switching_cost": 4}
    design = hetgame.solve(town)

    def mean_miss(prices):
        games = [hetgame.play(town, pricing=prices, seed=seed, **options) for seed in range(2, 10)]
        misses = [[t.association_share - t.target_share for t in game.tiers] for game in games]
        return np.abs(np.mean(misses, axis=0)).max()

    posted = hetgame.HetNetModel(town, pricing="fitted", **options).surcharges
    assert (posted == hetgame.fit_surcharges(design, switching_cost=4).surcharge).all()
    assert mean_miss(posted) < mean_miss(hetgame.fit_surcharges(design).surcharge) / 2
