"""What airtime prices are worth, and the best association found that measures it."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import hetgame
from hetgame.game.optimum import geometric_mean
from hetgame.game.verdict.traffic import worth_of_prices


def test_airtime_prices_raise_the_geometric_mean_of_a_loaded_city(city):
    scenario = city(**{"area.side_km": 1.5, "user_density_per_km2": 300, "traffic.demand_mbps": 6})
    free, by_tier, by_cell = (
        hetgame.play(scenario, pricing=pricing, seed=2)
        for pricing in ("none", "airtime-tier", "airtime")
    )
    assert by_cell.converged and by_tier.converged
    assert 1.08 * free.efficiency < by_tier.efficiency < by_cell.efficiency
    assert by_cell.unpriced_geometric_mean_mbps == pytest.approx(free.geometric_mean_mbps, rel=0.02)
    assert "The prices raise" in by_cell.verdict and "miss the design" not in by_cell.verdict
    assert not any("targets" in warning for warning in by_cell.warnings)

    promised = re.search(r"by ([\d.]+)%; try airtime pricing", free.verdict)
    gain = by_cell.geometric_mean_mbps / free.geometric_mean_mbps - 1
    assert float(promised[1]) / 100 == pytest.approx(gain, abs=0.02)
    assert "fitted" not in free.verdict


def test_airtime_prices_are_not_advised_where_they_do_not_help(city):
    assert (
        "airtime" not in hetgame.play(city(**{"traffic.demand_mbps": 1000}), pricing="none").verdict
    )


def test_in_deep_overload_the_verdict_says_that_prices_do_not_help(city):
    result = hetgame.play(city(**{"traffic.demand_mbps": 1000}))
    assert result.geometric_mean_mbps < 1.01 * result.unpriced_geometric_mean_mbps
    assert "help here" in result.verdict
    assert any("overloaded" in warning for warning in result.warnings)


@pytest.mark.parametrize(("seed", "demand_mbps"), [(9, 40), (4, 120), (17, 400)])
def test_the_best_found_is_the_best_of_a_tiny_game(city, seed, demand_mbps):
    keys = {"area.side_km": 0.6, "user_density_per_km2": 18, "traffic.demand_mbps": demand_mbps}
    game = hetgame.HetNetModel(city(**keys), rng=seed).game
    choices = [np.flatnonzero(row >= 0) for row in game.links.station]
    assert 100 <= np.prod([len(each) for each in choices]) <= 250
    means = [
        geometric_mean(game.service.rates(np.array(tiers)).mbps[game.service.admitted])
        for tiers in product(*choices)
    ]
    assert game.optimum.best.reached_mbps == pytest.approx(max(means))


def test_the_best_found_is_never_below_what_play_reached(city, monkeypatch):
    monkeypatch.setattr("hetgame.game.traffic.best_found.BestFound._searched", 0.0)
    result = hetgame.play(city())
    assert result.optimum_geometric_mean_mbps == result.history.geometric_mean_mbps.max()
    assert result.history.efficiency.max() == 1 and result.optimum_exact is False


def test_users_who_cannot_rest_are_traced_to_the_prices(city):
    scenario = city(**{"traffic.demand_mbps": 25, "radio.indoor_share": 0.5})
    result = hetgame.play(scenario, seed=9)
    assert (result.status, result.rounds) == ("out of rounds", 60)
    assert "The airtime prices keep them going" in result.verdict
    assert hetgame.play(scenario, seed=9, switching_cost=2).converged


def test_prices_are_judged_though_a_few_users_never_rest(city):
    model = hetgame.HetNetModel(city(**{"traffic.demand_mbps": 1000}), pricing=[0, 1, 2])
    for rounds, is_judged in ((5, False), (20, True)):
        for _ in range(rounds):
            model.step()
        restless = replace(model.state(), status="out of rounds")
        assert ("help here" in " ".join(worth_of_prices(restless))) == is_judged
