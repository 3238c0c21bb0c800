"""Users who see only their own rate, the cost of switching, and the PettingZoo environment."""

import sys

import numpy as np
import pytest

import hetgame
from hetgame.game import LocalGame, parallel_env

BANDIT = {"game": "local", "dynamics": "bandit", "pricing": "none"}


def test_bandit_users_come_near_the_optimum_and_the_verdict_says_how_near(paper, finish):
    model = finish(paper(100, 4), **BANDIT)
    result, check = model.result(), model.certificate
    assert result.rounds == 300 and not result.converged
    assert result.efficiency > 0.97 > result.history["efficiency"][10]
    assert (
        f"{100 * check.gains.mean() / check.rates.mean():.2g}% of the mean rate" in result.verdict
    )
    assert f"{100 * np.mean(check.gains > 0):.3g}% of the users" in result.verdict


def test_a_bandit_user_reads_nothing_but_its_own_rate_and_the_prices(paper):
    """In another network with other loads, users who are told their old rates choose as before."""
    options = BANDIT | {"pricing": [0, 0.3, 1], "start": [1, 0, 0]}
    model = hetgame.HetNetModel(paper(50, 3), **options)
    even = np.arange(len(model.users)) % 2 == 0

    class Replay(LocalGame):
        def rates(self):
            return np.where(even, model.rates_mbps(), super().rates())

    elsewhere = paper(50, 3, sir_threshold=5, **{"tiers.pico.density_per_km2": 1})
    twin = hetgame.HetNetModel(elsewhere, **options | {"game": Replay})
    for _ in range(40):
        twin.step()
        model.step()
        same = twin.game.tiers() == model.game.tiers()
        assert same[even].all()
    assert same[~even].mean() < 0.8


def test_bandit_users_heed_prices_closed_tiers_and_groups(paper, finish):
    old = [{"name": "old", "share": 0.2, "behaviour": "fixed"}]
    options = BANDIT | {"pricing": [np.inf, 0, 1e3], "max_rounds": 60}
    start = hetgame.HetNetModel(paper(50, 3, groups=old), **options).game.tiers()
    model = finish(paper(50, 3, groups=old), **options)
    tiers, free = model.game.tiers(), model.population.free
    assert (tiers[~free] == start[~free]).all()
    assert (tiers[free] != 0).all() and np.mean(tiers[free] == 1) > 0.93


def test_bandit_users_keep_their_memory_when_others_leave_and_come(paper, finish):
    model = finish(paper(100, 2), **BANDIT, max_rounds=20)
    known = dict(zip(model.users, model.dynamics.learners.estimates.tolist(), strict=True))
    model.set_user_density(50)
    model.set_user_density(80)
    now = model.dynamics.learners.estimates.tolist()
    assert now == [known.get(user, [np.inf] * 3) for user in model.users]
    assert 0 < sum(user in known for user in model.users) < len(now)


def test_bandit_users_learn_on_a_real_radio():
    scenario = hetgame.load_scenario("urban", {"area.side_km": 2})
    assert hetgame.play(scenario, method="max-power", **BANDIT).efficiency > 0.95


def test_a_switching_cost_counts_in_the_check_and_ends_ping_pong(paper):
    options = {"game": "local", "dynamics": "simultaneous", "pricing": "none"}
    free, costly = (hetgame.HetNetModel(paper(30, 3), switching_cost=c, **options) for c in (0, 2))
    assert costly.certificate.gains == pytest.approx(np.maximum(free.certificate.gains - 2, 0))
    moved = [0]
    while free.running:
        before = free.biases()
        free.step()
        moved.append((free.biases() != before).any(axis=1).sum())
    result = free.result()
    assert result.status == "cycling" and result.history["switches"].tolist() == moved
    assert result.switches_per_round == pytest.approx(np.mean(moved[1:]))
    calm = hetgame.play(paper(30, 3), switching_cost=20, **options)
    assert calm.converged and "more than the switching cost of 20 Mbit/s" in calm.verdict


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dynamics": "bandit"}, "'bandit' has a meaning only with the game 'local'"),
        ({"switching_cost": 1}, "only with the game 'local'"),
        ({"game": "local", "switching_cost": -1}, "at least 0"),
        ({"game": "local", "switching_cost": np.nan}, "at least 0"),
        ({**BANDIT, "user_class": type("Own", (hetgame.UserAgent,), {"step": id})}, "never call"),
    ],
)
def test_what_has_no_meaning_is_refused(options, message):
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.play("paper", **options)


@pytest.fixture
def zoo():
    return pytest.importorskip("pettingzoo.test")


@pytest.mark.parametrize("observe", ["own", "loads"])
def test_the_environment_passes_pettingzoos_tests(paper, zoo, observe):
    failure = [{"round": 3, "tier": "pico", "failed_share": 0.5}]

    def make():
        return parallel_env(paper(10, 2, events=failure), observe=observe, max_rounds=8)

    zoo.parallel_api_test(make(), num_cycles=20)
    zoo.parallel_seed_test(make)
    env = make()
    assert all(env.observation_space(a).contains(seen) for a, seen in env.reset()[0].items())


def test_learners_who_best_respond_in_turn_earn_a_certificate(paper, zoo):
    prices = np.array([0, 1, 2])
    options = {"pricing": prices, "switching_cost": 0.25, "observe": "loads"}
    env = parallel_env(paper(10, 2), seed=2, **options)
    first, _ = seen, _ = env.reset()
    for agent in env.agents * 5:
        held, _, costs, rates = np.split(seen[agent], [3, 4, 7])
        worth = rates - costs - 0.25 * (1 - held)
        seen, rewards, *_ = env.step({agent: worth.argmax()})
        assert rewards[agent] == pytest.approx(worth.max(), rel=1e-5, abs=1e-5)
    assert env.certificate.restless == 0 and env.result().converged
    assert env.efficiency == env.result().efficiency > env.result().history["efficiency"][0]
    again, _ = env.reset()
    assert all((again[agent] == first[agent]).all() for agent in env.agents)


def test_the_environment_refuses_what_it_cannot_do(paper, zoo, monkeypatch):
    env = parallel_env(paper(10, 2))
    with pytest.raises(hetgame.InputError, match="call reset"):
        env.step({})
    env.reset()
    with pytest.raises(hetgame.InputError, match="a tier's index"):
        env.step({"user_0": 3})
    with pytest.raises(hetgame.InputError, match="did you mean 'pricing'"):
        parallel_env("paper", prices="none")
    with pytest.raises(hetgame.InputError, match="density cannot change"):
        parallel_env(paper(events=[{"round": 2, "user_density_per_km2": 5}]))
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(ImportError, match=r"\.\[rl\]"):
        parallel_env("paper")
