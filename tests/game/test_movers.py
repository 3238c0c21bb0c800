"""A compiled round is the agents' own loop to the digit, and gives way to any rule of one's own."""

import copy
import gc
import pickle
from types import MethodType

import numpy as np
import pytest
from mesa.agent import AgentSet

import hetgame
from hetgame import InputError, UserAgent
from hetgame.game import AverageGame, LocalGame, shuffle

CROWD = {
    "groups": [
        {"name": "legacy", "share": 0.2, "behaviour": "fixed"},
        {"name": "rich", "share": 0.3, "price_sensitivity": 0.2},
    ],
    "events": [
        {"round": 2, "user_density_per_km2": 150},
        {"round": 4, "tier": "pico", "failed_share": 0.3},
        {"round": 5, "user_density_per_km2": 60},
        {"round": 6, "pricing": "adaptive"},
    ],
}
AVERAGE = {"agents": 60}
LOCAL = {"game": "local"}
RULES = [
    *({**AVERAGE, "dynamics": name} for name in ("sequential", "simultaneous", "logit")),
    *({**AVERAGE, "dynamics": name} for name in ("damped", "fictitious")),
    *({**LOCAL, "dynamics": name} for name in ("sequential", "simultaneous", "logit")),
    {**LOCAL, "switching_cost": 0.3},
    {**LOCAL, "switching_cost": 0.3, "dynamics": "simultaneous"},
    {**LOCAL, "pricing": [np.inf, 0, 1]},
    {**AVERAGE, "pricing": [np.inf, 0, 1]},
]
both_games = pytest.mark.parametrize("options", [AVERAGE, LOCAL], ids=["average", "local"])


class ByHand(UserAgent):
    def step(self):
        super().step()


def count_compiled_rounds(model):
    """A list that grows by one with each compiled round."""
    rounds = []
    kernel = model.game.compiled_turns

    def counted(order):
        rounds.append(model.round)
        kernel(order)

    model.game.compiled_turns = counted
    return rounds


def assert_same_rounds(compiled, looped, rounds):
    compiled_rounds = count_compiled_rounds(compiled)
    looped_rounds = count_compiled_rounds(looped)
    for _ in range(rounds):
        compiled.step()
        looped.step()
        assert np.array_equal(compiled.game.profile, looped.game.profile)
        assert compiled.random.getstate() == looped.random.getstate()
    assert (len(compiled_rounds), len(looped_rounds)) == (rounds, 0)
    assert compiled.history().equals(looped.history())
    for one, other in zip(compiled.users[:50], looped.users, strict=False):
        assert (one.rate_mbps, one.utility) == (other.rate_mbps, other.utility)
        assert np.array_equal(one.bias, other.bias)


def both_ways(scenario, **options):
    return [hetgame.HetNetModel(scenario, user_class=c, **options) for c in (UserAgent, ByHand)]


@pytest.mark.parametrize("options", RULES, ids=str)
def test_both_ways_give_the_same_game(paper, options):
    models = both_ways(paper(side=1.5, **CROWD), rng=5, start="random", **options)
    assert_same_rounds(*models, rounds=10)


def test_so_they_do_with_a_compiled_shuffle_and_another_rate_rule(paper):
    scenario = paper(**{"radio.rate": "cqi"})
    assert_same_rounds(*both_ways(scenario, agents=shuffle.LEAST_COMPILED), rounds=2)


@pytest.mark.parametrize("dynamics", ["sequential", "simultaneous"])
def test_so_they_do_under_traffic(dynamics):
    town = hetgame.load_scenario("urban-traffic", {"area.side_km": 0.7, "groups": CROWD["groups"]})
    models = both_ways(town, method="max-power", dynamics=dynamics, switching_cost=0.3)
    assert_same_rounds(*models, rounds=4)
    assert models[0].history()["switches"].any()


def test_so_they_do_under_traffic_on_several_bands(paper):
    town = paper(side=1.2).changed({"traffic.demand_mbps": 1})
    models = both_ways(town)
    assert_same_rounds(*models, rounds=3)
    assert models[0].history()["switches"][1] > 10


def test_so_they_do_when_users_move(paper):
    mobility = {"speed_kmh": 120, "handover_cost_mbit": 2, "hysteresis_db": 3}
    models = both_ways(paper(side=1.5, mobility=mobility), game="local")
    assert_same_rounds(*models, rounds=4)
    assert [user.pos for user in models[0].users] == [user.pos for user in models[1].users]


@both_games
def test_so_they_do_after_edits_to_a_user_and_to_the_set(paper, options):
    models = both_ways(paper(side=1.5), **options)
    for model in models:
        model.users[3].bias = [1, 7, 300]
        model.movers.remove(model.users[5])
        model.movers.shuffle(inplace=True)
    assert_same_rounds(*models, rounds=3)


@both_games
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copied_model_plays_its_own_game_in_compiled_code(paper, options, clone):
    compiled, looped = both_ways(paper(side=1.5), **options)
    before = compiled.game.profile.copy()
    assert_same_rounds(clone(compiled), looped, rounds=2)
    assert np.array_equal(compiled.game.profile, before)


def spy_on(original, calls):
    def spy(*arguments):
        calls.append(arguments)
        return original(*arguments)

    return spy


@pytest.mark.parametrize("name", ["step", "best_response", "adopt"])
@pytest.mark.parametrize("where", ["function", "method", "subclass", "class"])
def test_a_user_with_a_method_of_its_own_is_called(name, where, monkeypatch):
    model = hetgame.HetNetModel("paper", agents=20)
    model.step()
    user = model.users[-1]
    calls = []
    spy = spy_on(getattr(UserAgent, name), calls)
    if where == "function":
        setattr(user, name, spy_on(getattr(user, name), calls))
    elif where == "method":
        setattr(user, name, MethodType(spy, user))
    elif where == "subclass":
        user.__class__ = type("Own", (UserAgent,), {name: spy})
    else:
        monkeypatch.setattr(UserAgent, name, spy)
    model.step()
    assert len(calls) == (20 if where == "class" else 1)


@both_games
@pytest.mark.parametrize("name", ["best_response", "adopt"])
@pytest.mark.parametrize("where", ["instance", "subclass", "class"])
def test_a_game_with_a_method_of_its_own_is_called(paper, options, name, where, monkeypatch):
    model = hetgame.HetNetModel(paper(side=1), **options)
    game = model.game
    calls = []
    spy = spy_on(getattr(type(game), name), calls)
    if where == "instance":
        setattr(game, name, MethodType(spy, game))
    elif where == "subclass":
        game.__class__ = type("Own", (type(game),), {name: spy})
    else:
        monkeypatch.setattr(type(game), name, spy)
    model.step()
    game.take_turns(np.arange(7))
    assert len(calls) == len(model.users) + 7


@pytest.mark.parametrize("base", [AverageGame, LocalGame])
def test_any_game_of_ones_own_gets_the_loop(paper, base):
    model = hetgame.HetNetModel(paper(side=1), game=type("Own", (base,), {}))
    rounds = count_compiled_rounds(model)
    model.step()
    assert rounds == []


def test_the_movers_are_a_mesa_agent_set_in_all_else(finish):
    model = finish("paper", agents=30)
    assert isinstance(model.movers, AgentSet)
    seen = []
    assert model.movers.do(seen.append).shuffle_do(seen.append) is model.movers
    assert seen[:30] == model.users != seen[30:]
    model.movers.do("step")  # between rounds, that is an edit
    assert model.running


def test_costs_that_are_no_numbers_are_refused_as_in_the_loop():
    for model in both_ways("paper", agents=20):
        model.game.costs[4] = np.nan
        with pytest.raises(InputError, match="user 4: give one share a tier"):
            model.step()


def test_making_users_leaves_the_garbage_collector_as_it_was():
    with pytest.raises(ZeroDivisionError):
        hetgame.HetNetModel("paper", agents=20, user_class=lambda model, index: 1 / 0)
    assert gc.isenabled()
    gc.disable()
    try:
        hetgame.HetNetModel("paper", agents=20)
        assert not gc.isenabled()
    finally:
        gc.enable()
