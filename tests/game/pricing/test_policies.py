"""Adaptive and fitted prices, and those that are set by hand."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame.game import fit_surcharges
from hetgame.game.pricing.search import PriceSearch

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(autouse=True)
def few_drops(monkeypatch):
    monkeypatch.setattr("hetgame.game.pricing.fitting._DROPS", (8, 24))


def test_adaptive_prices_reach_the_target_at_a_threshold_of_24_db():
    result = hetgame.play(CASES / "local_adaptive_diverges.toml", game="local", pricing="adaptive")
    assert result.converged and result.design_distance <= 0.005


def test_adaptive_prices_find_sps_with_damped_users():
    case = CASES / "damped_adaptive_stuck.toml"
    # Damped users who start alike stay alike, so two of them play as any number do.
    result = hetgame.play(case, dynamics="damped", pricing="adaptive", agents=2)
    sps = hetgame.solve(case).surcharge
    assert result.converged and result.matches_design
    assert [tier.surcharge for tier in result.tiers] == pytest.approx(sps, abs=1e-5)
    assert result.history.filter(regex="^surcharge_").max(axis=None) < 3 * sps.max()


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        ({"groups": [{"name": "a", "share": 0.9, "behaviour": "fixed"}]}, {"agents": 100}, "fill"),
        (
            {"tiers.macro.density_per_km2": 0.04},
            {"game": "local", "method": "max-power"},
            "no station",
        ),
        ({"user_density_per_km2": 1.5}, {"game": "local", "method": "max-power"}, "Each of the"),
    ],
)
def test_where_no_prices_can_the_operator_stops_early_and_says_why(paper, keys, options, cause):
    model = hetgame.HetNetModel(paper(100, 3).changed(keys), pricing="adaptive", **options)
    model.run_model()
    result = model.result()
    assert result.converged and not result.matches_design and model.round < model.max_rounds / 3
    assert "The operator stopped" in result.verdict and cause in result.verdict
    assert "adaptive" not in result.verdict
    assert model.surcharges.max() < 100 * model.design.mean_rate_mbps


def test_a_search_under_way_can_be_pickled(paper):
    model = hetgame.HetNetModel(paper(100, 2), game="local", pricing="adaptive")
    for _ in range(6):
        model.step()
    twin = pickle.loads(pickle.dumps(model))
    for each in (model, twin):
        each.run_model()
    assert twin.history().equals(model.history())


@pytest.mark.parametrize(
    ("source", "changes"),
    [
        (CASES / "paper_cluster.toml", {"area.side_km": 4, "user_density_per_km2": 60}),
        (
            "urban",
            {"area.side_km": 2, "groups": [{"name": "a", "share": 0.5, "price_sensitivity": 3}]},
        ),
    ],
)
def test_fitted_prices_hold_in_whole_games_on_other_seeds(source, changes, monkeypatch):
    # Drops this small differ so much that a mean needs many of them.
    monkeypatch.setattr("hetgame.game.pricing.fitting._DROPS", (16, 100))
    scenario = hetgame.load_scenario(source, changes)
    design = hetgame.solve(scenario, "ssaua")
    fit = fit_surcharges(design)
    assert fit.miss < 0.01 and not fit.warnings

    def misses(prices, seeds):
        games = (
            hetgame.play(scenario, design=design, game="local", pricing=prices, seed=s)
            for s in seeds
        )
        return np.array([[t.association_share - t.target_share for t in g.tiers] for g in games])

    played = misses(fit.surcharge, range(2, 26))
    assert np.abs(played.mean(axis=0)).max() < 0.01
    assert played.std(axis=0).max() == pytest.approx(fit.spread, rel=0.35)
    assert np.abs(misses("sps", range(2, 6)).mean(axis=0)).max() > 0.03


def test_fitted_prices_are_the_default_on_a_real_radio_and_stay_posted():
    scenario = hetgame.load_scenario("urban", {"area.side_km": 2})
    result = hetgame.play(scenario, method="max-power", seed=3)
    assert result.pricing == "fitted" and "try fitted" not in result.verdict
    assert not any("SPS" in warning for warning in result.warnings)
    assert result.fit == fit_surcharges(hetgame.solve(scenario, "max-power"), seed=3)
    assert (result.history.filter(regex="^surcharge_") == result.fit.surcharge).all(axis=None)
    assert result.to_dict()["fit"]["fresh_drops"] >= 8


def test_a_fit_that_fails_says_so(paper):
    stuck = paper(50, 2, groups=[{"name": "old", "share": 0.9, "behaviour": "fixed"}])
    result = hetgame.play(stuck, game="local", pricing="fitted")
    assert result.fit.miss > 0.1 and "leave the mean share of femto" in result.warnings[-1]
    assert "by themselves fill" in result.verdict


def test_fitted_prices_are_refused_on_averages(paper):
    with pytest.raises(hetgame.InputError, match="only with the game 'local'"):
        hetgame.play(paper(events=[{"round": 9, "pricing": "fitted"}]))
    model = hetgame.HetNetModel(paper(), agents=10)
    with pytest.raises(hetgame.InputError, match="only with the game 'local'"):
        model.apply_event(hetgame.Event(round=1, pricing="fitted"))
    assert not model.changes and model.result().pricing == "sps"


def test_surcharges_and_a_design_set_by_hand_are_played_and_recorded(paper, finish):
    model = finish(paper(), agents=200, method="fair")
    first, changed = model.round + 1, model.design.changed(bias_db={"macro": 5})
    model.set_design(changed)
    model.run_model()
    assert model.game.shares() == pytest.approx(changed.association_share, abs=1e-5)
    with pytest.raises(hetgame.InputError, match="give 3 surcharges"):
        model.post_surcharges([1, 2])
    second = model.round + 1
    model.post_surcharges([0, 0.5, 2])
    model.run_model()
    result, alike = model.result(), finish(paper(), agents=200, design=changed, pricing=[0, 0.5, 2])
    assert model.game.shares() == pytest.approx(alike.game.shares(), abs=1e-5)
    assert [event.round for event in result.events] == [first, second]
    assert f"femto {changed.tiers[2].bias_db:.3g} dB" in result.events[0].description
    assert "macro 0, pico 0.5, femto 2 Mbit/s" in result.events[1].description
    assert all(event.rounds_to_recover for event in result.events)
    assert result.history["target_macro"][first] == changed.association_share[0]
    assert result.history["surcharge_femto"][second] == 2
    model.set_user_density(500)
    model.step()
    assert model.design.method == "fair" and model.surcharges.tolist() == [0, 0.5, 2]


def test_a_split_set_by_hand_acts_at_once_and_a_crowd_can_be_undone(paper):
    model = hetgame.HetNetModel(paper(100, 3), game="local")
    before, macro = model.rates_mbps(), model.game.tiers() == 0
    halved = model.design.spectrum_share[0] / 2
    model.set_design(model.design.changed(spectrum_share={"macro": halved}))
    assert model.rates_mbps()[macro] == pytest.approx(before[macro] / 2)
    for density in (500, 100):
        model.set_user_density(density)
        model.run_model()
    assert len(model.users) == pytest.approx(len(before), rel=0.15)
    assert model.design == hetgame.solve(paper(100, 3))


def test_adaptive_prices_wait_for_fictitious_users(paper):
    result = hetgame.play(paper(), dynamics="fictitious", pricing="adaptive", agents=2)
    assert result.converged and result.matches_design


def test_adaptive_prices_cannot_divide_tiers_without_spectrum():
    result = hetgame.play(CASES / "no_limits.toml", pricing="adaptive", agents=50)
    assert result.converged and result.rounds < 300 and "The operator stopped" in result.verdict
    idle = [tier for tier in result.tiers[:2] if tier.target_share > 0.05]
    assert len(idle) == 2 and min(tier.association_share for tier in idle) == 0


def test_a_narrow_range_of_good_prices_is_not_taken_for_a_jump():
    search = PriceSearch(np.array([0.002, 0.998]), np.array([1.0, 40.0]), 200)

    def shares():
        first = np.clip(0.002 + 0.1 * (search.prices[1] - search.prices[0] - 11.7), 0, 1)
        return np.array([first, 1 - first])

    while not search.ended and abs(shares()[0] - 0.002) > 1e-6:
        search.tell(shares())
    assert search.prices == pytest.approx([0, 11.7], abs=1e-4)
