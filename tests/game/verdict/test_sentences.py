"""Sentences that once misled, with their right values."""

import pytest

import hetgame
from hetgame.report.content.game import game_section

LEGACY = [{"name": "legacy", "share": 0.2, "behaviour": "fixed"}]


def test_a_tolerance_is_stated_with_what_it_lets_pass():
    result = hetgame.play("paper", agents=200, tolerance=0.1)
    assert result.exploitability_mbps > 0.05
    assert "no user gains more than 10% of its rate by deviating" in result.verdict


def test_the_gain_of_a_fixed_user_on_a_closed_tier_is_in_rate_alone(paper, finish):
    model = finish(paper(100, 2, groups=LEGACY), game="local", pricing=[float("inf"), 0, 0])
    fixed = ~model.population.free
    gain = (model.game.prospects()[:, 1:].max(axis=1) - model.rates_mbps())[fixed].max()
    stuck = (model.game.tiers()[fixed] == 0).sum()
    verdict = model.result().verdict
    assert f"could gain {gain:.3g} Mbit/s. {stuck} such users are on a closed tier" in verdict


def test_a_bias_that_starves_users_is_not_given_an_efficiency_of_0():
    keys = {"area.side_km": 1.5, "tiers.macro.carrier_ghz": 28, "radio.indoor_share": 0.8}
    far = hetgame.load_scenario("urban", keys | {"radio.rate": "attenuated"})
    model = hetgame.HetNetModel(far, method="ssaua", pricing="none")
    model.run_model()
    result = model.result()
    rates = model.game.rates_under(model.design.bias)[model.game.optimum.servable]
    assert result.obedient.efficiency == 0 and not result.optimum_exact
    assert f"would leave {(rates == 0).sum()} of the {len(rates)} users" in result.verdict
    assert "the rest would have" in result.verdict and " 0%" not in result.verdict


@pytest.mark.parametrize(("groups", "players"), [([], "Selfish"), (LEGACY, "Selfish and fixed")])
def test_the_table_says_who_played_and_what_the_optimum_is(paper, groups, players):
    result = hetgame.play(paper(500, 1.5, groups=groups), game="local", pricing="none")
    tables = [part for part in game_section(result).parts if not isinstance(part, str)]
    _, played, _, best = next(table for table in tables if "Efficiency" in table[0])
    assert played[0] == players
    assert float(played[2].rstrip("%")) == pytest.approx(100 * result.efficiency, abs=0.05)
    assert best[0] == "The best choice of tiers, with one cell for each"
