"""The predicted limits of stability are the observed ones, and each verdict is true."""

import math

import numpy as np
import pytest

import hetgame
from hetgame import theory
from hetgame.game import Dynamics, Pricing
from hetgame.game.stability import design_radius


def near_design(design, agents, alike):
    """A bias for each agent whose shares are about 1% from the design."""
    nudge = np.random.default_rng(0).normal(0, 1e-2, (1 if alike else agents, len(design.tiers)))
    shares = np.broadcast_to(design.association_share * (1 + nudge), (agents, len(design.tiers)))
    return theory.bias_from_shares(theory.Network.of(design.scenario), shares)


@pytest.mark.parametrize(("density", "radius"), [(100, 20.8), (500, 11.3)])
def test_simultaneous_play_cycles_and_says_why(paper, density, radius):
    result = hetgame.play(paper(density), agents=100, dynamics="simultaneous")
    assert result.spectral_radius == pytest.approx(radius, abs=0.05)
    assert result.status == "cycling" and not result.converged
    assert f"ρ = {radius}" in result.verdict
    shares = result.history.filter(like="share_").to_numpy()
    assert shares[-1] == pytest.approx(shares[-1 - result.cycle_length])
    assert np.abs(shares[-1] - shares[-2]).max() > 0.1


def test_simultaneous_play_converges_where_it_is_predicted_to(paper):
    result = hetgame.play(paper(1), agents=100, dynamics="simultaneous")
    assert result.spectral_radius < 1 and result.converged and result.matches_design


@pytest.mark.parametrize("density", [100, 500])
@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_the_damped_step_has_the_predicted_limit(paper, density, factor):
    design = hetgame.solve(paper(density))
    step = factor * 2 / (1 + design_radius(design))
    start = near_design(design, 60, alike=True)
    result = hetgame.play(
        paper(density), agents=60, dynamics="damped", step=step, start=start, max_rounds=200
    )
    assert result.converged == result.matches_design == (factor < 1)


@pytest.mark.parametrize("density", [100, 500])
@pytest.mark.parametrize("enough", [True, False])
def test_the_population_has_the_predicted_limit(paper, density, enough):
    design = hetgame.solve(paper(density))
    agents = math.floor(design_radius(design) + 1) + enough
    start = near_design(design, agents, alike=False)
    result = hetgame.play(paper(density), agents=agents, start=start, max_rounds=3000)
    assert result.converged and result.matches_design == enough


@pytest.mark.parametrize("density", [10, 100, 500])
@pytest.mark.parametrize("dynamics", ["damped", "fictitious"])
def test_learning_rules_reach_the_design_by_default(paper, density, dynamics):
    result = hetgame.play(paper(density), agents=100, dynamics=dynamics)
    assert result.converged and result.matches_design


def test_the_default_step_suits_the_prices_in_force(paper):
    damped = hetgame.play(paper(), agents=200, dynamics="damped", pricing="none")
    sequential = hetgame.play(paper(), agents=200, pricing="none")
    assert damped.converged
    assert damped.design_distance == pytest.approx(sequential.design_distance, abs=1e-5)


def test_logit_play_hovers_nearer_when_colder(paper):
    hot, cold = (
        hetgame.play(paper(), agents=200, dynamics="logit", temperature=t, max_rounds=20)
        for t in (0.1, 0.001)
    )
    assert hot.status == cold.status == "out of rounds"
    assert 0 < cold.exploitability_mbps < hot.exploitability_mbps / 10


@pytest.mark.parametrize("density", [1, 10, 100, 500])
def test_adaptive_prices_rediscover_sps_from_zero(paper, density):
    design = hetgame.solve(paper(density))
    result = hetgame.play(paper(density), agents=300, pricing="adaptive")
    assert result.converged and result.matches_design
    assert result.history["surcharge_femto"][0] == 0
    assert [tier.surcharge for tier in result.tiers] == pytest.approx(design.surcharge, abs=1e-3)


def test_parts_of_ones_own_are_used(paper):
    class Half(Dynamics):
        def play_round(self, model):
            model.movers.shuffle().select(at_most=0.5).do("step")

    class Shifted(Pricing):
        def open(self, design, precision):
            return design.surcharge + 1

    usual = hetgame.play(paper(), agents=200)
    result = hetgame.play(paper(), agents=200, dynamics=Half(), pricing=Shifted())
    assert result.matches_design and result.rounds > usual.rounds
    assert result.revenue_mbps == pytest.approx(usual.revenue_mbps + 1)
