"""The local game ends in an exact pure Nash equilibrium."""

import numpy as np
import pytest

import hetgame
from hetgame import radio


def utilities(model):
    """From positions alone: each user's tier, its rate, and its utility on every tier."""
    world, drop = model.world, model.drop
    chosen = model.biases().argmax(axis=1)
    links = radio.link_table(world, drop)
    capacity = world.bandwidth_mhz * np.log2(1 + world.sir_threshold)
    rates = np.empty(links.coverage.shape)
    for k, stations in enumerate(drop.stations):
        distance = np.linalg.norm(drop.users[:, None] - stations, axis=2)
        nearest = distance.argmin(axis=1)
        ratio = (distance.min(axis=1, keepdims=True) / distance) ** world.path_loss_exponent
        coverage = (1 + world.sir_threshold) / np.prod(1 + world.sir_threshold * ratio, axis=1)
        # The game's coverage sums far interferers in aggregate, so it is not exact to the bit.
        assert links.coverage[:, k] == pytest.approx(coverage, abs=1e-3)
        peak = model.design.spectrum_share[k] * capacity
        for user, station in enumerate(nearest):
            moved = chosen.copy()
            moved[user] = k
            load = np.sum((moved == k) & (nearest == station))
            rates[user, k] = peak * links.coverage[user, k] / load
    return chosen, rates, rates - model.population.sensitivity[:, None] * model.surcharges


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"groups": [{"name": "blind", "share": 0.3, "price_sensitivity": 0}]},
        {"events": [{"round": 3, "tier": "pico", "failed_share": 0.5}]},
        {"events": [{"round": 3, "user_density_per_km2": 30}]},
        {"events": [{"round": 3, "user_density_per_km2": 250}]},
    ],
)
def test_no_deviation_of_any_agent_pays(paper, finish, changes):
    model = finish(paper(100, 3, **{"area.edge": "crop"}, **changes), game="local")
    assert model.result().converged and model.result().exploitability_mbps == 0
    chosen, rates, utility = utilities(model)
    own = np.arange(len(chosen)), chosen
    assert (utility.max(axis=1) <= utility[own] + 1e-12).all()
    assert model.rates_mbps() == pytest.approx(rates[own])
    assert len(model.agents) == len(chosen) + 1
    assert len(chosen) == pytest.approx(9 * model.world.user_density_per_km2, rel=0.2)


def test_exploitability_is_the_best_deviation(paper):
    model = hetgame.HetNetModel(paper(50, 3, **{"area.edge": "crop"}), game="local")
    chosen, _, utility = utilities(model)
    gains = utility.max(axis=1) - utility[np.arange(len(chosen)), chosen]
    assert model.result().exploitability_mbps == pytest.approx(gains.max())


@pytest.mark.parametrize("density", [10, 100, 500])
def test_sps_converges_but_misses_where_adaptive_prices_hit(paper, density):
    sps = hetgame.play(paper(density), game="local")
    assert sps.converged and sps.rounds <= 30 and not sps.matches_design
    adaptive = hetgame.play(paper(density), game="local", pricing="adaptive")
    assert adaptive.converged and adaptive.matches_design
    shares = [tier.association_share for tier in adaptive.tiers]
    assert shares == pytest.approx(hetgame.solve(paper(density)).association_share, abs=0.01)


def test_obedient_users_are_those_who_start_at_the_designs_bias(paper):
    scenario = paper(100, 4)
    start = hetgame.HetNetModel(scenario, game="local", start=hetgame.solve(scenario).bias).result()
    obedient = hetgame.play(scenario, game="local").obedient
    assert obedient.rates_mbps == pytest.approx(start.rates_mbps)


def test_logit_users_choose_by_the_logit_formula(paper):
    scenario = paper(100, 3, **{"area.edge": "crop"})
    model = hetgame.HetNetModel(scenario, game="local", dynamics="logit", temperature=0.5)
    for _ in range(5):
        model.step()
    chosen, _, utility = utilities(model)
    weight = np.exp(utility / (0.5 * model.design.mean_rate_mbps))
    chance = weight / weight.sum(axis=1, keepdims=True)
    took_best = np.mean(chosen == utility.argmax(axis=1))
    assert took_best == pytest.approx(chance.max(axis=1).mean(), abs=0.05)


def test_a_tier_without_stations_gets_no_users(paper):
    result = hetgame.play(paper(50, 2, **{"tiers.macro.density_per_km2": 1e-5}), game="local")
    assert result.converged and result.tiers[0].association_share == 0


@pytest.mark.parametrize("mixed", [False, True])
def test_users_respond_to_the_profile_that_they_are_shown(paper, mixed):
    prices = np.array([0, 0.5, 1])
    model = hetgame.HetNetModel(paper(20, 2), game="local", pricing=prices, switching_cost=0.3)
    game, rng = model.game, np.random.default_rng(1)
    held, station = game.tiers(), game.links.station
    shown = rng.dirichlet(np.ones(3), len(held))
    if not mixed:
        shown = np.eye(3)[shown.argmax(axis=1)]
    alone = game.links.rates_alone(model.world, game.spectrum)
    game.show(shown)
    for user in range(len(held)):
        others = np.delete(shown * (station == station[user]), user, axis=0).sum(axis=0)
        utility = alone[user] / (others + 1) - prices - 0.3 * (np.arange(3) != held[user])
        assert game.best_response(user) == utility.argmax()
        game.adopt(user, utility.argmax())
    with pytest.raises(hetgame.InputError, match="a row of shares for each user"):
        game.show(shown[1:])


def test_only_users_clear_of_the_sites_count_after_a_crowd_and_a_failure(paper):
    town = paper(50, 2, **{"tiers.macro.min_distance_m": 200})
    model = hetgame.HetNetModel(town, method="max-power", pricing="none")
    for change in (lambda: model.set_user_density(150), lambda: model.fail_stations("macro", 0.5)):
        change()
        gaps = np.abs(model.drop.users[:, None] - model.drop.stations[0])
        clear = np.linalg.norm(np.minimum(gaps, 2 - gaps), axis=2).min(axis=1) >= 0.2
        assert not clear.all() and (model.game.sampled == clear).all()
        assert (model.drop.sampled == clear).all()


def test_the_optimum_follows_a_new_split_of_the_spectrum(paper):
    model = hetgame.HetNetModel(paper(20, 2), game="local")
    first = model.result().optimum_geometric_mean_mbps
    other = model.design.changed(spectrum_share={"macro": 0.6, "pico": 0.3, "femto": 0.1})
    model.set_design(other)
    afresh = hetgame.HetNetModel(paper(20, 2), game="local", design=other).result()
    assert afresh.optimum_geometric_mean_mbps != pytest.approx(first, rel=0.01)
    assert model.result().optimum_geometric_mean_mbps == afresh.optimum_geometric_mean_mbps


def test_a_twin_takes_turns_as_agents_do_and_leaves_the_game_alone(paper):
    model = hetgame.HetNetModel(paper(20, 2), game="local")
    before, twin = model.game.tiers(), model.game.copy()
    twin.take_turns(np.arange(len(before)))
    assert (model.game.tiers() == before).all() and (twin.tiers() != before).any()
    for user in model.users:
        user.step()
    assert (model.game.tiers() == twin.tiers()).all()
