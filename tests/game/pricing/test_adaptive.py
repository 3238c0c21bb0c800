"""An adaptive search that fails leaves the users no further from the design than no prices do."""

from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame.wording import points

CASES = Path(__file__).parents[1] / "cases"
LEGACY = {"groups": [{"name": "legacy", "share": 0.2, "behaviour": "fixed"}]}


@pytest.mark.parametrize("changes", [{}, {"radio.rate": "cqi", "radio.fading": "none"}])
def test_users_without_a_rate_are_not_left_where_a_trial_pushed_them(changes):
    scenario = hetgame.load_scenario(CASES / "urban_28ghz.toml", changes)
    adaptive, free = (hetgame.play(scenario, pricing=name) for name in ("adaptive", "none"))
    assert adaptive.converged and adaptive.design_distance == free.design_distance
    assert not any(tier.surcharge for tier in adaptive.tiers)
    assert "None of them did better than no prices" in adaptive.verdict


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nor_are_users_for_whom_the_way_back_costs_too_much(paper, seed):
    options = {"game": "local", "method": "max-power", "switching_cost": 20, "seed": seed}
    adaptive, free = (hetgame.play(paper(4, 2), pricing=p, **options) for p in ("adaptive", "none"))
    assert adaptive.converged and adaptive.design_distance <= free.design_distance


def test_a_failed_search_never_ends_worse_than_no_prices_and_says_what_it_posts(paper):
    endings = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        stuck = {"name": "stuck", "share": rng.uniform(0.1, 0.9), "behaviour": "fixed"}
        town = paper(rng.choice([4, 25]), 2, groups=[stuck])
        options = {"game": "local", "seed": seed, "switching_cost": rng.choice([0, 5, 20])}
        adaptive, free = (hetgame.play(town, pricing=p, **options) for p in ("adaptive", "none"))
        assert adaptive.converged and adaptive.design_distance <= free.design_distance + 1e-12
        if not adaptive.matches_design:
            priced = any(tier.surcharge for tier in adaptive.tiers)
            assert ("the best prices stay posted" in adaptive.verdict) == priced
            assert ("posts none" in adaptive.verdict) != priced
            if priced:
                assert f"missed by {points(free.design_distance)}." in adaptive.verdict
            endings.add(priced)
    assert endings == {True, False}


def test_a_crowd_during_the_last_trials_keeps_its_own_choices(paper):
    stuck = {"name": "stuck", "share": 0.9, "behaviour": "fixed"}
    model = hetgame.HetNetModel(paper(25, 2, groups=[stuck]), game="local", pricing="adaptive")
    while model.operator.pricing.searching:
        model.step()
    model.set_user_density(50, redesign_delay=10)
    model.run_model()
    assert model.status == "converged"


def test_with_one_open_tier_there_is_no_price_to_try():
    scenario = hetgame.load_scenario(CASES / "closed_tier.toml", LEGACY)
    result = hetgame.play(scenario, game="local", pricing="adaptive")
    assert result.converged and result.rounds == 1
    assert "Only one tier is open, so there is no price to try." in result.verdict
    assert "sets of prices" not in result.verdict


def test_a_search_that_runs_out_of_rounds_says_that_its_prices_are_a_trial(paper):
    stuck = {"name": "stuck", "share": 0.3, "behaviour": "fixed"}
    town = paper(25, 2, groups=[stuck])
    free = hetgame.play(town, game="local", pricing="none")
    model = hetgame.HetNetModel(town, game="local", pricing="adaptive")
    warning = "The prices posted are only the operator's latest trial, and may be worse than none"
    worse_rounds = []
    while model.running:
        said = " ".join(model.operator.pricing.remarks(model.game.shares()))
        assert (warning in said) == model.surcharges.any()
        assert "needs more rounds" in said
        if model.surcharges.any() and model.state().distance > free.design_distance:
            worse_rounds.append(model.round)
        model.step()
    assert "trial, and" not in model.result().verdict

    cut = hetgame.play(town, game="local", pricing="adaptive", max_rounds=worse_rounds[0])
    assert cut.status == "out of rounds" and cut.design_distance > free.design_distance
    miss = points(free.design_distance)
    assert f"{warning}; without prices the shares missed by {miss}." in cut.verdict
