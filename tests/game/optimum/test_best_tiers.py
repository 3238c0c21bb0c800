"""The optimum against brute force and a linear programme, and the efficiency that follows."""

import itertools
import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import xlogy

import hetgame
from hetgame import radio
from hetgame.game import LocalGame
from hetgame.game.optimum import Optimum, best_tiers, branch_and_bound


def brute_force(cell, alone):
    """The highest geometric mean of the users with any rate, over every choice of all users."""
    users = np.arange(len(cell))
    choices = np.array(list(itertools.product(*(np.flatnonzero(row >= 0) for row in cell))))
    cells = cell[users, choices]
    rates = alone[users, choices] / (cells[:, :, None] == cells[:, None, :]).sum(axis=2)
    served = rates[:, alone.any(axis=1)]
    return served.prod(axis=1).max() ** (1 / served.shape[1])


def tiny(seed, unserved):
    rng = np.random.default_rng(seed)
    cell = rng.integers(0, 2, (8, 3)) + 2 * np.arange(3)
    alone = rng.lognormal(0, 1, cell.shape) * (rng.random(cell.shape) > 0.15)
    if seed % 3 == 0:
        cell[:, 1], alone[:, 1] = -1, 0
    alone[:unserved] = 0
    return cell, alone


@pytest.mark.parametrize("unserved", [0, 1, 3])
def test_the_optimum_is_that_of_brute_force(unserved):
    for seed in range(25):
        cell, alone = tiny(seed, unserved)
        best = Optimum(cell, alone, alone.any(axis=1)).best
        assert best.reached_mbps == best.bound_mbps == pytest.approx(brute_force(cell, alone))


def test_without_a_full_search_the_optimum_lies_between_the_two_figures(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_MOST_BRANCHED", 0)
    gaps = 0
    for seed in range(25):
        cell, alone = tiny(seed, 3)
        best, truth = Optimum(cell, alone, alone.any(axis=1)).best, brute_force(cell, alone)
        assert best.reached_mbps - 1e-12 <= truth <= best.bound_mbps + 1e-12
        assert ("upper bound" in best.note) == (best.reached_mbps < best.bound_mbps)
        gaps += bool(best.note)
    assert gaps


def table(model):
    links = radio.link_table(model.world, model.drop)
    cell = np.where(links.station < 0, -1, 3 * links.station + np.arange(3))
    return cell, links.rates_alone(model.world, model.design.spectrum_share), links


@pytest.mark.parametrize("name", ["paper", "urban"])
def test_a_tiny_games_optimum_is_that_of_brute_force(name):
    scenario = hetgame.load_scenario(name, {"area.side_km": 1, "user_density_per_km2": 6})
    for seed in (1, 2, 3):
        options = {"method": "max-power", "game": "local", "pricing": "none"}
        model = hetgame.HetNetModel(scenario, rng=seed, **options)
        truth = brute_force(*table(model)[:2])
        assert model.result().optimum_geometric_mean_mbps == pytest.approx(truth)


def test_a_cropped_drops_efficiency_is_over_all_users_and_a_linear_programme_agrees(paper, finish):
    model = finish(paper(150, 3, **{"area.edge": "crop"}), game="local")
    cell, alone, links = table(model)
    arcs, order = np.arange(cell.size), np.sort(cell.ravel())
    before = arcs - np.searchsorted(order, order)
    places = xlogy(before + 1, before + 1) - xlogy(before, before)
    rows = np.concatenate([arcs // 3, len(cell) + cell.ravel(), len(cell) + order])
    columns = np.concatenate([arcs, arcs, cell.size + arcs])
    flow = sparse.coo_array((np.repeat([1, 1, -1], cell.size), (rows, columns)))
    needs = np.arange(flow.shape[0]) < len(cell)
    plan = linprog(np.append(-np.log(alone), places), A_eq=flow, b_eq=needs, bounds=(0, 1))
    best, result = math.exp(-plan.fun / len(cell)), model.result()
    assert result.optimum_exact and result.optimum_geometric_mean_mbps == pytest.approx(best)
    obeying = radio.associate(model.world, links, model.design.bias)
    rates = radio.user_rates(model.world, links, model.design.spectrum_share, obeying)
    for outcome, own in ((result, model.rates_mbps()), (result.obedient, rates)):
        assert outcome.efficiency == pytest.approx(np.exp(np.log(own).mean()) / best)
        assert f"{100 * outcome.efficiency:.3g}%" in result.verdict


def test_each_round_is_measured_against_the_optimum_of_its_time(paper, monkeypatch):
    solved, search = [], best_tiers.least_cost
    monkeypatch.setattr(best_tiers, "least_cost", lambda *given: solved.append(1) or search(*given))
    crowd = paper(100, 2, events=[{"round": 3, "user_density_per_km2": 500}])
    unasked, model = (hetgame.HetNetModel(crowd, game="local") for _ in range(2))
    unasked.run_model()
    assert not solved
    live = [model.efficiency]
    while model.running:
        model.step()
        live.append(model.efficiency)
    assert len(solved) == 2
    assert unasked.history()["efficiency"].tolist() == live


def test_where_there_is_no_optimum_there_is_no_efficiency(paper, monkeypatch):
    class Doubled(LocalGame):
        def rates(self):
            return 2 * super().rates()

    assert hetgame.HetNetModel(paper(), agents=5).efficiency is None
    assert hetgame.play(paper(50, 2), game=Doubled).efficiency is None
    monkeypatch.setattr(best_tiers, "MOST_USERS", 100)
    result = hetgame.play(paper(50, 2), game="local").to_dict()
    assert result["efficiency"] is result["obedient"]["efficiency"] is None
    assert "would take too long" in result["warnings"][-1]


def test_users_priced_onto_a_tier_without_a_rate_are_named():
    scenario = hetgame.load_scenario("urban", {"area.side_km": 2})
    result = hetgame.play(scenario, method="max-power", pricing=[1e4, 1e4, 0])
    assert result.efficiency == 0 and "gives them none" in result.verdict
