"""The local game under traffic. `verdict/test_claims.py` tries every deviation in random games."""

import json

import numpy as np
import pytest

import hetgame
from hetgame.game import LocalGame, TrafficGame, UserAgent
from hetgame.radio.traffic import coupling
from hetgame.report.content.game import game_section

GROUPS = [
    {"name": "video", "share": 0.2, "demand_mbps": 30},
    {"name": "blind", "share": 0.2, "price_sensitivity": 0},
    {"name": "thrifty", "share": 0.2, "price_sensitivity": 2.5},
    {"name": "old", "share": 0.1, "behaviour": "fixed"},
]


def test_agents_with_a_rule_of_their_own_take_the_highest_log_rate_less_the_bill(city, finish):
    class ByHand(UserAgent):
        def step(self):
            game = self.game
            rates = self.prospects().rate_mbps
            airtime = np.minimum(12, rates) / self.model.peak_mbps[self.index]
            worth = np.log(rates) - game.airtime_prices[game.links.cell[self.index]] * airtime
            held = self.association_share.argmax()
            assert self.best_response() == (
                worth.argmax() if worth.max() - worth[held] > np.log(1.001) else held
            )
            super().step()

    model = hetgame.HetNetModel(city(), user_class=ByHand)
    for _ in range(4):
        model.peak_mbps = model.game.outcome.peak_mbps
        model.step()
    assert model.history().switches.sum() > 10
    assert np.array_equal(model.game.tiers(), finish(city(), max_rounds=4).game.tiers())


def test_every_view_of_a_game_agrees_with_its_snapshot(city, finish):
    keys = {"groups": GROUPS, "radio.indoor_share": 0.8, "traffic.min_peak_mbps": 40}
    model = finish(city(**keys))
    result = model.result()
    users, stations = vars(model.snapshot()).values()
    admitted = users[~users.refused]
    assert result.converged and result.pricing == "airtime" and result.game == "local"
    assert [user.rate_mbps for user in model.users] == users.rate_mbps.tolist()
    assert set(users.demand_mbps[model.population.member == 0]) == {0, 30}
    assert 0.05 < result.refused_share == pytest.approx(users.refused.mean())
    assert result.rate_median_mbps == admitted.rate_mbps.median()
    assert result.utilisation == pytest.approx(stations.utilisation.mean())
    assert result.overloaded_share == stations.overloaded.mean()
    assert result.tiers[1].utilisation == pytest.approx(
        stations[stations.tier == "pico"].utilisation.mean()
    )

    airtime = np.minimum(admitted.demand_mbps, admitted.rate_mbps) / admitted.peak_mbps
    bill = stations.airtime_price[admitted.station].to_numpy() * airtime
    felt = bill * model.population.sensitivity[admitted.index]
    utilities = [model.users[index].utility for index in admitted.index]
    assert utilities == pytest.approx((admitted.rate_mbps * np.exp(-felt)).tolist())
    assert result.revenue_mbps == pytest.approx((admitted.rate_mbps * -np.expm1(-bill)).mean())

    last = result.history.iloc[-1]
    assert (last.refused_share, last.utilisation) == (result.refused_share, result.utilisation)
    assert last.airtime_price_pico == result.tiers[1].airtime_price > 0
    assert json.loads(result.to_json())["optimum_kind"] == "best found"
    text = str(game_section(result).parts)
    assert text.count("users refused") == 2 and "The best association found" in text


def test_obedient_users_get_what_the_radio_gives_the_design(city):
    design = hetgame.solve(city(**{"traffic.min_peak_mbps": 100}), "ssaua")
    obedient = hetgame.play(design.scenario, design=design, max_rounds=1).obedient
    simulation = hetgame.simulate(design.scenario, design=design, drops=1)
    assert obedient.refused_share > 0
    for figure in ("mean_rate_mbps", "utilisation", "refused_share"):
        assert getattr(obedient, figure) == pytest.approx(getattr(simulation, figure))


def test_the_busy_hour_raises_the_load_and_the_prices_follow(city, finish):
    keys = {"groups": GROUPS[:1], "events": [{"round": 35, "demand_mbps": 16}]}
    model = finish(city(**keys))
    history = model.history()
    assert model.status == "converged" and history.settled[34]
    assert history.utilisation.iloc[-1] > 1.1 * history.utilisation[34]
    assert history.airtime_price_macro[35] == pytest.approx(
        history.airtime_price_macro[34], rel=0.2
    )
    assert history.efficiency.iloc[-1] > 0.98
    assert set(model.snapshot().users.demand_mbps) == {16, 30}


def test_a_crowd_and_a_failure_keep_groups_and_prices_in_step(city):
    model = hetgame.HetNetModel(city(groups=GROUPS), redesign_delay=2)
    model.step()
    model.set_user_density(160)
    model.fail_stations("femto", 0.5)
    model.step()
    users, stations = vars(model.snapshot()).values()
    assert (users.demand_mbps == 30).tolist() == (model.population.member == 0).tolist()
    assert stations.airtime_price.min() > 0
    model.set_pricing("none")
    assert not model.game.airtime_prices.any()


@pytest.mark.parametrize("pricing", ["adaptive", "fitted"])
def test_surcharges_lead_users_towards_the_design(city, pricing, few_fitting_drops):
    design = hetgame.solve(city(**{"area.side_km": 1.3})).changed(bias_db={"femto": 9})
    free, priced = (
        hetgame.play(design.scenario, design=design, pricing=each) for each in ("none", pricing)
    )
    assert priced.converged and priced.design_distance < free.design_distance / 2
    assert not any(tier.airtime_price for tier in priced.tiers)


def test_learners_answer_the_price_of_their_airtime(city):
    games = [
        hetgame.play(city(), dynamics="bandit", pricing=pricing, max_rounds=100, seed=2)
        for pricing in ("none", "airtime")
    ]
    free, priced = (game.history.geometric_mean_mbps[-30:].median() for game in games)
    assert priced > free


def test_the_environment_shows_prices_and_pays_the_priced_rate(city):
    env = hetgame.parallel_env(city(), max_rounds=3)
    env.reset()
    observations, rewards, *_ = env.step({"user_0": 2})
    game = env.model.game
    seen = observations["user_0"]
    assert env.observation_space("user_0").contains(seen)
    assert seen[-3:] == pytest.approx(game.airtime_prices[game.links.cell[0]])
    airtime = min(12, seen[3]) / game.load.peak_mbps[0]
    assert rewards["user_0"] == pytest.approx(seen[3] * np.exp(-seen[-1] * airtime), rel=1e-5)
    assert not env.reset()[0]["user_0"][-3:].any()


def test_a_load_that_did_not_settle_is_said(city, monkeypatch):
    monkeypatch.setattr(coupling, "MOST_PASSES", 1)
    result = hetgame.play(city(), max_rounds=2)
    assert result.load_settled is False and "had not settled" in result.verdict
    assert coupling.UNSETTLED in result.warnings


def test_a_load_that_did_not_settle_in_an_earlier_round_of_moving_users_is_said(city, monkeypatch):
    model = hetgame.HetNetModel(city(mobility={"speed_kmh": 30}), max_rounds=2)
    with monkeypatch.context() as patch:
        patch.setattr(coupling, "MOST_PASSES", 1)
        model.step()
    model.step()
    result = model.result()
    assert result.load_settled and coupling.UNSETTLED in result.warnings
    assert "No user is refused." in result.verdict
    assert "could gain more than 0.1% of their priced rate" in result.verdict


def test_the_game_on_averages_is_refused_for_the_traffic_on_any_radio(city):
    with pytest.raises(hetgame.InputError, match=r"does not work with \[traffic\]; use local"):
        hetgame.HetNetModel(city(), game="average")


class Street(LocalGame):
    name = "street"


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({}, {"game": Street}, "a subclass of hetgame.game.TrafficGame"),
        ({}, {"dynamics": "damped"}, "no meaning in the local game"),
        ({"traffic": None}, {"game": TrafficGame}, r"needs a scenario with \[traffic\]"),
        ({"traffic": None}, {"pricing": "airtime"}, "set traffic.demand_mbps"),
        ({"traffic.min_peak_mbps": 1e6}, {}, "lower traffic.min_peak_mbps"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(city, keys, options, message):
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.play(city(**keys), **options)


def test_traffic_in_the_game_on_averages_and_demand_without_traffic_are_refused(paper):
    with pytest.raises(hetgame.InputError, match=r"'average' does not work with \[traffic\]"):
        hetgame.play(paper(20, 1, traffic={"demand_mbps": 1}), game="average")
    with pytest.raises(hetgame.InputError, match=r"needs a \[traffic\] table"):
        hetgame.HetNetModel("paper", agents=10).set_demand(1)


def test_a_sweep_that_brings_traffic_plays_the_game_for_it(paper):
    vary = {"traffic": [None, {"demand_mbps": 1}]}
    table = hetgame.sweep(paper(30, 1), vary, task="play", workers=1, max_rounds=2)
    assert table.error.isna().all()
    assert (table.game.tolist(), table.pricing.tolist()) == (
        ["average", "local"],
        ["sps", "airtime"],
    )
    assert table.refused_share.notna().tolist() == [False, True]
