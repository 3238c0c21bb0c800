from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from hetgame import InputError, load_scenario, solve
from hetgame.theory import Network


def rates(network, spectrum, shares):
    load = 1 + shares * network.user_density / network.densities
    return spectrum * network.capacity / load / (1 + network.c * shares)


def mean(network, spectrum, shares):
    return (shares * rates(network, spectrum, shares)).sum(axis=-1)


def mean_log(network, spectrum, shares):
    return (shares * np.log(rates(network, spectrum, shares))).sum(axis=-1)


def general_solver(network, objective, starts=8):
    """The best feasible value that SLSQP finds on spectrum and shares together."""
    rng, k = np.random.default_rng(0), len(network.densities)
    found = []
    for _ in range(starts):
        x = minimize(
            lambda x: -objective(network, x[:k], x[k:]),
            np.concatenate([np.full(k, 1 / k), rng.dirichlet(np.ones(k))]),
            method="SLSQP",
            bounds=[*zip(network.spectrum_min, network.spectrum_max, strict=True), *[(0, 1)] * k],
            constraints={"type": "eq", "fun": lambda x: [x[:k].sum() - 1, x[k:].sum() - 1]},
            options={"ftol": 1e-12},
        ).x
        if abs(x[:k].sum() - 1) + abs(x[k:].sum() - 1) < 1e-9:
            found.append(objective(network, x[:k], x[k:]))
    return max(found)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize(("method", "objective"), [("exact", mean), ("fair", mean_log)])
def test_feasible_and_not_beaten_by_a_general_solver(random_network, seed, method, objective):
    scenario = random_network(seed, tiers=2 + seed % 4)
    network, design = Network.of(scenario), solve(scenario, method)
    spectrum, shares = design.spectrum_share, design.association_share
    assert [spectrum.sum(), shares.sum()] == approx([1, 1])
    assert (shares >= 0).all()
    assert spectrum == approx(np.clip(spectrum, network.spectrum_min, network.spectrum_max))
    assert objective(network, spectrum, shares) >= general_solver(network, objective) - 1e-7


@pytest.mark.parametrize("seed", range(200, 210))
@pytest.mark.parametrize(("method", "objective"), [("exact", mean), ("fair", mean_log)])
def test_not_beaten_where_the_tiers_have_unequal_streams(random_network, seed, method, objective):
    streams = np.random.default_rng(seed).permutation([0.4, 1.5, 6])
    plain = random_network(seed)
    scenario = plain.changed({f"tiers.{k + 1}.streams": streams[k] for k in range(3)})
    network, design = Network.of(plain), solve(scenario, method)

    def with_streams(network, spectrum, shares):
        return objective(network, streams * spectrum, shares)

    reached = with_streams(network, design.spectrum_share, design.association_share)
    assert reached >= general_solver(network, with_streams) - 1e-7
    if method == "exact":
        assert design.optimal and design.mean_rate_mbps == approx(reached)


@pytest.mark.parametrize("seed", range(100, 115))
def test_exact_is_not_beaten_by_brute_force(random_network, seed):
    scenario = random_network(seed)
    network = Network.of(scenario)
    grid = np.array([(i, j, 200 - i - j) for i in range(201) for j in range(201 - i)]) / 200
    best = 0
    for order in permutations(range(3)):
        spectrum = network.spectrum_min.copy()
        for k in order:
            spectrum[k] = min(network.spectrum_max[k], spectrum[k] + 1 - spectrum.sum())
        best = max(best, mean(network, spectrum, grid).max())
    assert best * (1 - 1e-12) <= solve(scenario, "exact").mean_rate_mbps <= best * 1.01


def test_exact_takes_ten_tiers_and_refuses_thirteen(random_network):
    scenario = random_network(3, tiers=10, ordered=True, users=20_000)
    best, structured = solve(scenario, "exact"), solve(scenario)
    assert structured.mean_rate_mbps < best.mean_rate_mbps < structured.upper_bound_mbps
    with pytest.raises(InputError, match="at most 12"):
        solve(random_network(1, tiers=13), "exact")


@pytest.mark.parametrize("users", [1, 30, 100, 1000])
def test_without_limits_ssaua_is_still_the_optimum(users):
    free = {
        f"tiers.{n}.spectrum_{end}": None
        for n in ("macro", "pico", "femto")
        for end in ("min", "max")
    }
    scenario = load_scenario("paper", {**free, "user_density_per_km2": users})
    design = solve(scenario)
    assert design.mean_rate_mbps >= general_solver(Network.of(scenario), mean) - 1e-7
    assert design.mean_rate_mbps == approx(solve(scenario, "exact").mean_rate_mbps)
    stranded = design.association_share[design.spectrum_share == 0].sum() > 0
    assert stranded == (users >= 100) == any("no rate" in text for text in design.warnings)
    fair = solve(scenario, "fair")
    assert (fair.spectrum_share[fair.association_share > 0] > 0).all()
