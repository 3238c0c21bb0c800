"""An infinite surcharge outweighs everything, and no figure holds a finite stand-in for it."""

from pathlib import Path

import numpy as np
import pytest

import hetgame

CLOSED = [np.inf, 0, 1]
LOCAL = {"game": "local"}


@pytest.mark.parametrize(
    "options",
    [
        LOCAL | {"switching_cost": 1e6},
        LOCAL | {"switching_cost": 1e6, "dynamics": "simultaneous"},
        LOCAL | {"switching_cost": 1e6, "dynamics": "bandit"},
        LOCAL | {"dynamics": "logit", "temperature": 1e4},
        LOCAL | {"tolerance": 0.99},
        {"agents": 20, "dynamics": "logit", "temperature": 1e4},
        {"agents": 20, "tolerance": 0.99},
    ],
    ids=str,
)
def test_one_round_empties_a_closed_tier(paper, options):
    history = hetgame.play(paper(50, 2), pricing=CLOSED, max_rounds=3, **options).history
    assert history["share_macro"][0] > 0.1 and not history["settled"][0]
    assert (history["share_macro"][1:] == 0).all()
    assert np.isfinite(history["exploitability_mbps"]).all()


def test_damped_users_are_not_at_rest_until_they_have_left(paper):
    result = hetgame.play(paper(1), pricing=CLOSED, dynamics="damped", agents=2, tolerance=0.5)
    assert result.converged and result.tiers[0].association_share < 1e-12


def test_the_gain_from_leaving_a_closed_tier_is_in_rate_less_finite_prices(paper):
    model = hetgame.HetNetModel(paper(50, 2), game="local", pricing=CLOSED)
    on_macro = model.game.tiers() == 0
    rates = model.game.prospects()
    elsewhere = (rates[:, 1:] - [0, 1]).max(axis=1)
    expected = np.maximum(elsewhere - rates[:, 0], 0)
    assert model.certificate.gains[on_macro] == pytest.approx(expected[on_macro])
    assert (model.game.on_closed_tier() == on_macro).all()
    assert (np.isneginf(model.certificate.utilities) == on_macro).all()


def test_the_same_holds_on_averages(paper):
    model = hetgame.HetNetModel(paper(), agents=20, pricing=CLOSED)
    user, gain = model.users[0], model.certificate.gains[0]
    before = user.rate_mbps - user.association_share[2]
    assert user.utility == -np.inf
    user.step()
    assert gain > 0 and user.utility == pytest.approx(before + gain)


def test_users_who_ignore_prices_stay_and_are_at_rest(paper, finish):
    groups = [{"name": "blind", "share": 0.5, "price_sensitivity": 0}]
    model = finish(paper(50, 2, groups=groups), game="local", pricing=CLOSED)
    on_macro = model.game.tiers() == 0
    assert model.status == "converged" and on_macro.any()
    assert not model.population.sensitivity[on_macro].any()


def test_users_whose_open_tiers_have_no_station_choose_freely_among_the_closed(paper):
    town = paper(50, 2, **{"tiers.macro.density_per_km2": 1e-4})
    shut, free = (
        hetgame.play(town, game="local", method="max-power", pricing=prices)
        for prices in ([0, np.inf, np.inf], "none")
    )
    assert shut.converged and (shut.rates_mbps == free.rates_mbps).all()


def test_fitting_empties_a_closed_tier_whatever_switching_costs(few_fitting_drops):
    design = hetgame.solve(Path(__file__).parent / "cases" / "closed_tier.toml")
    fit = hetgame.fit_surcharges(design, switching_cost=1e6)
    assert fit.surcharge[0] == np.inf and fit.tiers[0].association_share == 0


def test_learners_can_neither_take_nor_keep_a_closed_tier(paper):
    pytest.importorskip("pettingzoo")
    env = hetgame.parallel_env(paper(20, 2), pricing=CLOSED, switching_cost=2)
    _, infos = env.reset()
    assert infos["user_0"]["action_mask"].tolist() == [0, 1, 1]
    before = env.model.game.tiers()
    seen, rewards, *_ = env.step(dict.fromkeys(env.agents, 0))
    after = env.model.game.tiers()
    assert (before == 0).any() and ((after != before) == (before == 0)).all()
    expected = env.model.rates_mbps() - (after == 2) - 2 * (before == 0)
    assert list(rewards.values()) == pytest.approx(expected)
    assert np.isfinite(list(seen.values())).all()
