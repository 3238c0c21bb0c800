"""The game on averages reaches the design, and its certificate is true."""

import json
import pickle
from pathlib import Path

import mesa
import numpy as np
import pytest
from scipy.optimize import minimize

import hetgame
from hetgame.theory import Network

CASES = json.loads((Path(__file__).parents[2] / "reference/paper_network.json").read_text())[
    "cases"
]


def held_shares(model):
    """Every agent's shares, from its bias alone."""
    world = model.world
    bias = np.array([user.bias for user in model.users])
    weight = world.densities_per_km2 * (world.powers_w * bias) ** (2 / world.path_loss_exponent)
    return weight / weight.sum(axis=1, keepdims=True)


def optimiser_gain(model, user, sensitivity=1.0):
    """What SLSQP gains for one agent on the paper's problem P3."""
    net, shares = Network.of(model.world), held_shares(model)
    others = np.delete(shares, user, axis=0).mean(axis=0)
    capacity = model.design.spectrum_share * net.capacity / (1 + net.loads * others)

    def loss(a):
        return sensitivity * model.surcharges @ a - capacity @ (a / (1 + net.c * a))

    tiers = len(others)
    best = minimize(
        loss,
        np.full(tiers, 1 / tiers),
        method="SLSQP",
        bounds=[(0, 1)] * tiers,
        constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
        options={"ftol": 1e-14},
    )
    return loss(shares[user]) - best.fun


@pytest.mark.parametrize("density", [1, 10, 100, 500, 1000])
@pytest.mark.parametrize("start", ["max-power", "random", [1, 0, 0], [1, 1e3, 1e6]])
def test_every_agent_reaches_the_design(paper, finish, density, start):
    model = finish(paper(density), start=start)
    result = model.result()
    assert result.converged and result.matches_design and result.rounds <= 20
    assert np.abs(held_shares(model) - model.design.association_share).max() < 1e-5
    assert result.mean_rate_mbps == pytest.approx(model.design.mean_rate_mbps, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_random_networks_reach_the_design(finish, seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 6))
    tiers = [
        hetgame.Tier(
            name=f"tier {k}",
            density_per_km2=10 ** rng.uniform(-0.5, 1.5),
            power_dbm=rng.uniform(20, 56),
            spectrum_min=0.5 / count * (seed % 4 > 0),
            spectrum_max=1 if seed % 4 else min(1, 1.3 / count),
        )
        for k in range(count)
    ]
    scenario = hetgame.Scenario(
        user_density_per_km2=10 ** rng.uniform(0, 3.3),
        bandwidth_mhz=100,
        sir_threshold=10 ** rng.uniform(-1, 0.5),
        path_loss_exponent=rng.uniform(2.5, 5),
        tiers=tiers,
    )
    model = finish(scenario, start="random", rng=seed)
    assert model.result().converged
    assert np.abs(held_shares(model) - model.design.association_share).max() < 1e-5


@pytest.mark.parametrize("density", [100, 500])
def test_an_optimiser_finds_the_reported_gain_and_at_the_end_none(paper, finish, density):
    model = hetgame.HetNetModel(paper(density), agents=8, start="random")
    gain = max(optimiser_gain(model, user) for user in range(8))
    assert model.result().exploitability_mbps == pytest.approx(gain, rel=1e-6)
    for agents in (10, 300):
        model = finish(paper(density), agents=agents)
        assert max(optimiser_gain(model, user) for user in range(10)) < 1e-9


def test_each_group_is_checked_by_its_own_utility(paper, finish):
    groups = [
        {"name": "thrifty", "share": 0.3, "price_sensitivity": 2},
        {"name": "blind", "share": 0.2, "price_sensitivity": 0},
        {"name": "old", "share": 0.1, "behaviour": "fixed"},
    ]
    model = finish(paper(groups=groups), agents=200)
    result = model.result()
    assert result.converged and not result.matches_design
    assert [group.agents for group in result.groups] == [60, 40, 20, 80]
    assert result.fixed_agents == 20 and "20 users (old) were not free to move" in result.verdict
    for index, group in enumerate(result.groups):
        user = int(np.argmax(model.population.member == index))
        gain = optimiser_gain(model, user, group.price_sensitivity)
        assert gain == pytest.approx(group.exploitability_mbps, abs=1e-8)
        assert (gain > 1e-3) == (group.name == "old")
    assert model.biases()[~model.population.free] == pytest.approx(1 / 3)
    thrifty, blind, *_ = result.groups
    assert thrifty.mean_payment_mbps < blind.mean_payment_mbps
    paid = sum(group.agents * group.mean_payment_mbps for group in result.groups)
    assert paid / 200 == pytest.approx(result.revenue_mbps)


@pytest.mark.parametrize("case", [c for c in CASES if "equilibrium_without_surcharges" in c])
def test_without_surcharges_agents_end_at_the_other_equilibrium(paper, case):
    scenario = paper(case["user_density_per_km2"], path_loss_exponent=case["path_loss_exponent"])
    result = hetgame.play(scenario, pricing="none")
    expected = case["equilibrium_without_surcharges"]
    assert result.converged and not result.matches_design
    shares = [tier.association_share for tier in result.tiers]
    assert shares == pytest.approx(expected["association_share"], abs=1e-5)
    assert result.mean_rate_mbps == pytest.approx(expected["mean_rate_mbps"], rel=1e-5)


def test_a_wrong_surcharge_or_few_agents_miss_the_design(paper):
    wrong = hetgame.solve(paper()).surcharge + np.array([0, 0, 0.05])
    for options in ({"pricing": wrong}, {"agents": 10}):
        result = hetgame.play(paper(), **options)
        assert result.converged and not result.matches_design


def test_agents_that_stand_still_are_not_at_equilibrium(paper):
    class Idle(hetgame.UserAgent):
        def step(self):
            pass

    result = hetgame.play(paper(), agents=50, user_class=Idle, max_rounds=5)
    assert result.status == "out of rounds" and result.exploitability_mbps > 0.1


@pytest.mark.parametrize(("game", "agents"), [("average", 50), ("local", None)])
def test_an_agents_own_rule_can_set_its_bias(paper, game, agents):
    class Loyal(hetgame.UserAgent):
        def step(self):
            self.bias = [0, 2, 0]

    result = hetgame.play(paper(10, 4), game=game, agents=agents, user_class=Loyal, max_rounds=1)
    assert [tier.association_share for tier in result.tiers] == [0, 1, 0]


def test_it_is_a_seeded_mesa_model_with_a_history(paper, finish):
    model = hetgame.HetNetModel(paper(), agents=200, rng=np.int64(3))
    assert isinstance(model, mesa.Model)
    assert len(model.agents_by_type[hetgame.UserAgent]) == 200
    assert len(model.agents_by_type[hetgame.OperatorAgent]) == 1
    model.step()
    twin = pickle.loads(pickle.dumps(model))
    while twin.running:
        twin.step()
    history = twin.history()
    assert history.equals(finish(paper(), agents=200, rng=3).history())
    assert not history.equals(finish(paper(), agents=200, rng=4).history())
    assert history["share_macro"][0] == pytest.approx(CASES[0]["max_power"]["association_share"][0])
    assert list(history["round"]) == list(range(twin.round + 1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agents": 1}, "agents: must be"),
        ({"agents": 10**9}, "memory limit"),
        ({"dynamics": "dampd"}, "did you mean 'damped'"),
        ({"dynamics": "damped", "step": 2}, "step: must be"),
        ({"step": 0.1}, "only with the dynamics 'damped'"),
        ({"game": "local", "dynamics": "damped"}, "no meaning in the local game"),
        ({"game": "local", "dynamics": "fictitious"}, "no meaning in the local game"),
        ({"game": "local", "agents": 50}, "no meaning in the local game"),
        ({"pricing": [0, 1]}, "give 3 surcharges"),
        ({"start": [0, 0, 0]}, "not all zero"),
        ({"seed": -1}, "seed: must be"),
    ],
)
def test_bad_options_are_refused(paper, options, message):
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.play(paper(), **options)
