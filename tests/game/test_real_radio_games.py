"""Both games beyond the paper's radio, against an optimiser, a Jacobian and brute force."""

import numpy as np
import pytest
from scipy.optimize import minimize

import hetgame
from hetgame import radio, theory

RULES = ("shannon", "attenuated", "cqi")
SMALL = {"area.side_km": 2, "defaults": {}}
SHARED = {f"tiers.{name}.band": "one" for name in ("macro", "pico", "femto")}


def optimiser(model, held, others):
    """SLSQP's best shares against the others' mean shares, and its gain over `held`."""
    network, spectrum = theory.Network.of(model.world), model.design.spectrum_share
    capacity = theory.user_capacity(network, spectrum, others)

    def loss(shares):
        rate = capacity @ (shares * theory.delivered(network, shares))
        return (model.surcharges @ shares - rate) / model.design.mean_rate_mbps

    whole = {"type": "eq", "fun": lambda shares: shares.sum() - 1}
    best = minimize(loss, np.ones(3) / 3, bounds=[(0, 1)] * 3, constraints=whole, tol=1e-15)
    return best.x, (loss(held) - best.fun) * model.design.mean_rate_mbps


@pytest.mark.parametrize("rule", RULES)
def test_best_response_and_gain_are_an_optimisers(paper, rule):
    model = hetgame.HetNetModel(paper(**{"radio.rate": rule}), agents=6, start="random")
    held = model.game.profile
    for user in model.users:
        others = np.delete(held, user.index, axis=0).mean(axis=0)
        best, gain = optimiser(model, held[user.index], others)
        assert user.best_response() == pytest.approx(best, abs=1e-4)
        assert model.certificate.gains[user.index] == pytest.approx(gain, rel=1e-5)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("density", "dynamics"), [(100, "sequential"), (500, "damped")])
def test_agents_reach_the_design_under_every_rate_rule(paper, rule, density, dynamics):
    scenario = paper(density, **{"radio.rate": rule, "tiers.pico.shadowing_db": 8})
    design = hetgame.solve(scenario, "fair")
    result = hetgame.play(scenario, design=design, agents=100, dynamics=dynamics)
    assert result.converged and result.matches_design
    assert result.mean_rate_mbps == pytest.approx(design.mean_rate_mbps, rel=1e-5)


@pytest.mark.parametrize("rule", RULES)
def test_the_radius_is_that_of_a_numerical_jacobian(paper, rule):
    model = hetgame.HetNetModel(paper(**{"radio.rate": rule}), agents=2)
    target = model.design.association_share

    def response(others):
        model.game.show(np.array([target, others]))
        return model.game.best_response(0)

    jacobian = [(response(target + h) - response(target - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
    radius = np.abs(np.linalg.eigvals(jacobian)).max()
    assert model.result().spectral_radius == pytest.approx(radius, rel=1e-5)


def test_the_resting_point_without_prices_follows_the_rate_rule(paper, finish):
    model = finish(paper(**{"radio.rate": "cqi"}), agents=200, pricing="none")
    rest = model.game.resting_point(np.zeros(3))
    assert model.game.shares() == pytest.approx(rest.shares, abs=1e-5)


def test_defaults_follow_the_scenario(paper):
    own = paper(100, 2, defaults={"method": "fair", "game": "local", "pricing": "none"})
    model = hetgame.HetNetModel(own)
    assert (model.design.method, model.game.name, model.surcharges.max()) == ("fair", "local", 0)
    given = hetgame.play(own, method="ssaua", game="average", pricing="sps", agents=100)
    assert (given.game, given.pricing, given.matches_design) == ("average", "sps", True)
    assert hetgame.HetNetModel(paper(100, 2, **SHARED), pricing="none").game.name == "local"


def test_a_game_on_averages_without_formulas_is_refused(paper):
    for scenario, part in (("urban", "3GPP path loss"), (paper(**SHARED), "a shared band")):
        with pytest.raises(hetgame.InputError, match=f"{part}.*local game"):
            hetgame.play(scenario, game="average")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"radio.fading": "none", "radio.rate": "threshold", "sir_threshold_db": 5},
        {
            "radio.indoor_share": 0.8,
            "groups": [{"name": "a", "share": 0.3, "price_sensitivity": 0}],
        },
        {"events": [{"round": 2, "tier": "macro", "failed_share": 0.5}]},
        {"events": [{"round": 2, "user_density_per_km2": 150}]},
    ],
)
def test_no_deviation_pays_on_a_real_radio(finish, changes):
    scenario = hetgame.load_scenario("urban", SMALL | changes)
    model = finish(scenario, method="max-power", pricing=[2, 0, 1])
    result, chosen = model.result(), model.biases().argmax(axis=1)
    links = radio.link_table(model.world, model.drop)
    alone = links.rates_alone(model.world, model.design.spectrum_share)
    if "radio.fading" in changes:
        assert not alone.any(axis=1).all()
    for user, own in enumerate(chosen):
        rates = np.empty(3)
        for k in range(3):
            moved = np.where(np.arange(len(chosen)) == user, k, chosen)
            rates[k] = alone[user, k] / radio.cell_loads(links, moved)[user]
        utility = rates - model.population.sensitivity[user] * model.surcharges
        assert utility.max() <= utility[own] + 1e-12
        assert model.rates_mbps()[user] == pytest.approx(rates[own])
    obeying = np.bincount(links.signal_mw.argmax(axis=1)) / len(chosen)
    assert [tier.target_share for tier in result.tiers] == pytest.approx(obeying)
    assert result.converged and result.spectral_radius is None
    assert result.history.filter(regex="^bias_").isna().all(axis=None)


def test_logit_users_have_a_scale_without_formulas():
    scenario = hetgame.load_scenario("urban", SMALL)
    options = {"method": "max-power", "pricing": "none", "dynamics": "logit", "max_rounds": 8}
    hot, cold = (hetgame.play(scenario, temperature=t, **options) for t in (1, 1e-3))
    assert 0 <= cold.exploitability_mbps < hot.exploitability_mbps / 10
