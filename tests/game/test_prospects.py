"""What a user is told that each tier would pay it is what it gets, and what it responds to."""

import numpy as np
import pytest

import hetgame
from hetgame import InputError

RICH = {"groups": [{"name": "rich", "share": 0.5, "price_sensitivity": 0.2}]}


def test_a_local_user_gets_what_it_was_told_once_it_moves(paper):
    model = hetgame.HetNetModel(paper(side=1.5, **RICH), game="local", switching_cost=0.3)
    for user in model.users[:15]:
        held = user.association_share.argmax()
        rates, utilities = user.prospects()
        for tier in range(3):
            user.adopt(tier)
            switching = 0 if tier == held else 0.3
            assert rates[tier] == pytest.approx(user.rate_mbps)
            assert utilities[tier] == pytest.approx(user.utility - switching)


@pytest.mark.parametrize("dynamics", ["sequential", "simultaneous", "logit"])
def test_taking_the_best_prospect_is_the_best_response(paper, dynamics):
    class Greedy(hetgame.UserAgent):
        def step(self):
            utility = self.prospects().utility
            assert utility[0] == -np.inf
            assert utility[self.best_response()] == utility.max()
            super().step()

    options = {"pricing": [np.inf, 0, 1], "switching_cost": 0.3, "max_rounds": 3}
    town = paper(side=1.5, **RICH)
    result = hetgame.play(town, game="local", dynamics=dynamics, user_class=Greedy, **options)
    assert result.switches_per_round > 0


def test_under_traffic_the_prospects_hold_the_rate_and_explain_the_gain():
    town = hetgame.load_scenario("urban-traffic", {"area.side_km": 0.7})
    model = hetgame.HetNetModel(town, method="max-power", switching_cost=0.3)
    model.step()
    assert model.certificate.gains.any() and model.game.airtime_prices.any()
    for user in model.users:
        held = user.association_share.argmax()
        rates, utilities = user.prospects()
        assert (rates[held], utilities[held]) == pytest.approx((user.rate_mbps, user.utility), 1e-3)
        assert utilities.max() - utilities[held] == pytest.approx(
            model.certificate.gains[user.index]
        )


@pytest.mark.parametrize("rate", ["threshold", "cqi"])
def test_on_averages_the_prospects_add_up_and_the_best_response_has_the_most(paper, rate):
    model = hetgame.HetNetModel(paper(**RICH, **{"radio.rate": rate}), agents=30, start="random")
    rng = np.random.default_rng(1)
    for user in model.users[:5]:
        best = user.best_response()
        most = best @ user.prospects(best).utility
        for shares in rng.dirichlet(np.ones(3), 10):
            rates, utilities = user.prospects(shares)
            assert shares @ utilities < most
            user.adopt(shares)
            assert (shares @ rates, shares @ utilities) == pytest.approx(
                (user.rate_mbps, user.utility)
            )
            assert user.prospects().rate_mbps == pytest.approx(rates)


@pytest.mark.parametrize("shares", [[1, 0], [2, 0, 0], [np.nan, 0, 1], "macro", 1])
def test_shares_are_checked(shares):
    with pytest.raises(InputError, match="shares: give 3 numbers"):
        hetgame.HetNetModel("paper", agents=20).users[0].prospects(shares)


def test_a_local_user_has_no_shares_to_ask_about(paper):
    with pytest.raises(InputError, match="no meaning in the local game"):
        hetgame.HetNetModel(paper(side=1), game="local").users[0].prospects([1, 0, 0])
