"""A replay differs from its game only in what it tests. The reference is a second real model."""

import copy
import re

import pytest

import hetgame
from hetgame.game import Dynamics

EVENTS = [
    {"round": 2, "user_density_per_km2": 90, "redesign_delay": 1},
    {"round": 4, "tier": "pico", "failed_share": 0.5},
    {"round": 5, "user_density_per_km2": 140},
    {"round": 6, "demand_mbps": 17},
]
GROUPS = [
    {"name": "video", "share": 0.2, "demand_mbps": 30, "price_sensitivity": 0.4},
    {"name": "old", "share": 0.2, "behaviour": "fixed"},
]
CASES = {
    "start": ({}, {"start": [1, 10, 10], "switching_cost": 20}),
    "hysteresis": ({"traffic.demand_mbps": 25}, {"start": [1, 300, 1], "switching_cost": 10}),
    "overload": ({"traffic.demand_mbps": 40}, {"start": "random"}),
    "events": ({"events": EVENTS, "groups": GROUPS}, {"switching_cost": 8, "method": "ssaua"}),
    "a tier fails": ({"events": [{"round": 3, "tier": "pico", "failed_share": 0.99}]}, {}),
    "simultaneous": ({}, {"dynamics": "simultaneous"}),
    "logit": ({"events": EVENTS}, {"dynamics": "logit", "temperature": 0.1}),
    "bandit": ({"events": EVENTS}, {"dynamics": "bandit"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_replay_without_prices_is_the_game_without_them(city, case, monkeypatch):
    monkeypatch.setattr("hetgame.game.traffic.best_found._MOST_PASSES", 1)  # only for `efficiency`
    keys, options = CASES[case]
    free, equal, priced = (
        hetgame.play(city(**keys), pricing=pricing, max_rounds=9, seed=3, **options)
        for pricing in ("none", [1, 1, 1], "airtime")
    )
    assert equal.geometric_mean_mbps == free.geometric_mean_mbps != priced.geometric_mean_mbps
    assert equal.unpriced_geometric_mean_mbps == free.geometric_mean_mbps
    assert priced.unpriced_geometric_mean_mbps == free.geometric_mean_mbps
    assert "The prices raise" not in equal.verdict


def steered(scenario, pricing, asks):
    model = hetgame.HetNetModel(scenario, pricing=pricing, switching_cost=15)

    def place_some():
        for user in model.users[::3]:
            user.bias = [1, 100, 1]

    def redesign():
        model.set_design(model.design.changed(bias_db={"femto": 6}))

    def free_switching():
        model.game.switching_cost = 5.0

    for change in (place_some, redesign, lambda: model.set_user_density(100), free_switching):
        model.step()
        change()
        if asks:
            model.result()
        model.random.random()
    model.run_model()
    return model.result()


def test_the_replay_follows_changes_by_hand_however_often_it_is_asked_for(city):
    free = steered(city(), "none", asks=False)
    for asks in (False, True):
        priced = steered(city(), [0, 30, 10], asks)
        assert priced.unpriced_geometric_mean_mbps == free.geometric_mean_mbps
        assert priced.geometric_mean_mbps != free.geometric_mean_mbps


def test_a_replay_that_has_run_ahead_of_its_game_starts_again(city):
    results = []
    for asks in (False, True):
        model = hetgame.HetNetModel(city(), pricing=[0, 1e4, 1e4], start=[1, 0, 0])
        model.step()
        assert model.status == "converged"
        if asks:
            model.result()
        model.set_demand(20, redesign_delay=3)
        model.step()
        results.append(model.result().unpriced_geometric_mean_mbps)
    assert results[0] == results[1]


def test_prices_get_no_credit_for_what_earlier_ones_did(city, finish):
    model = finish(city(), switching_cost=20, start=[1, 10, 10])
    assert "The prices raise" in model.result().verdict
    twin = copy.deepcopy(model)
    model.post_surcharges([2, 2, 2])
    twin.set_pricing("none")
    model.run_model()
    twin.run_model()
    assert model.result().unpriced_geometric_mean_mbps == twin.result().geometric_mean_mbps


@pytest.mark.parametrize("keys", [{}, {"events": EVENTS}], ids=["plain", "events"])
def test_the_advice_on_airtime_prices_is_what_they_then_give(city, finish, keys):
    options = {"start": [1, 10, 10], "switching_cost": 3}
    free = finish(city(**keys), pricing="none", **options)
    priced = hetgame.play(city(**keys), pricing="airtime", **options)
    replay = free.state().baselines.rematches.under_airtime_prices
    assert replay.geometric_mean_mbps == priced.geometric_mean_mbps
    promised = re.search(r"by ([\d.]+)%; try airtime pricing", free.result().verdict)
    gain = priced.geometric_mean_mbps / free.result().geometric_mean_mbps - 1
    assert float(promised[1]) / 100 == pytest.approx(gain, rel=0.05)


def test_prices_get_no_credit_under_a_rule_that_cannot_be_replayed(city):
    class InOrder(Dynamics):
        def play_round(self, model):
            model.movers.do("step")

    game = hetgame.play(city(), dynamics=InOrder())
    assert game.converged and "The prices" not in game.verdict
    assert "where users take turns at best responses" in game.verdict


def test_users_who_only_need_more_rounds_get_no_other_cause(city):
    model = hetgame.HetNetModel(city(), pricing="none", max_rounds=25)
    for _ in range(25):
        model.step()
    model.game.place(hetgame.solve("paper").bias * [1, 30, 30], slice(None))
    model._take_stock()
    assert "If play goes on, they come to rest" in model.result().verdict
