"""The paper's theorems, its bound and its equilibrium, on random networks that meet its premises.

The optimum comes from `exact`, and the rivals from a search written here.
"""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from hetgame import Scenario, Tier, solve, theory

examples = settings(max_examples=25, deadline=None, derandomize=True, database=None)


@st.composite
def networks(draw, low, high):
    """Tiers by rising density and limits; users are `low` to `high` times the threshold density."""
    count = draw(st.integers(2, 4))

    def values(least, most):
        return np.array(draw(st.lists(st.floats(least, most), min_size=count, max_size=count)))

    density = np.cumprod(values(1.1, 5)) / 2
    floors, caps = np.sort(values(0.05, 0.95)) / count, np.sort(values(1.05, 2)) / count
    threshold, exponent = draw(st.floats(0.05, 3)), draw(st.floats(2.5, 6))
    boundary = np.sqrt(density).sum() ** 2 / theory.interference_constant(threshold, exponent)
    return Scenario(
        user_density_per_km2=boundary * np.exp(draw(st.floats(np.log(low), np.log(high)))),
        bandwidth_mhz=100,
        sir_threshold=threshold,
        path_loss_exponent=exponent,
        tiers=[
            Tier(name=f"t{k}", density_per_km2=d, power_dbm=p, spectrum_min=lo, spectrum_max=hi)
            for k, (d, p, lo, hi) in enumerate(
                zip(density, values(20, 56), floors, caps, strict=True)
            )
        ],
    )


sparse, dense = networks(0.003, 0.99), networks(1.01, 50)


def peaks(net):
    return np.sqrt(net.densities / (net.user_density * net.c))


def m(net, shares):
    return shares / ((shares * net.loads + 1) * (1 + net.c * shares))


def m_tilde(net, shares):
    return 1 / (net.loads * (1 + net.c * shares))


def best_split(net, yields):
    """The best η for given yields, by linear programming."""
    limits = list(zip(net.spectrum_min, net.spectrum_max, strict=True))
    return linprog(-yields / yields.max(), A_eq=[np.ones_like(yields)], b_eq=[1], bounds=limits).x


def simplex(net, count=2000):
    return np.random.default_rng(0).dirichlet(np.full(len(net.densities), 0.5), count)


@examples
@given(sparse | dense)
def test_theorem_1_every_optimal_share_is_on_the_same_side_of_its_peak(scenario):
    net, best = theory.Network.of(scenario), solve(scenario, "exact")
    side = 1 if peaks(net).sum() < 1 else -1
    assert best.regime == ("dense" if side == 1 else "sparse")
    assert np.all(side * (best.association_share - peaks(net)) > -1e-7)
    assert np.all(m(net, peaks(net)) > m(net, np.outer([0.99, 1.01], peaks(net))))


@examples
@given(sparse)
def test_lemma_2_and_theorem_2_priority_ordering_is_optimal_when_sparse(scenario):
    net, design, best = theory.Network.of(scenario), solve(scenario), solve(scenario, "exact")
    yields = m(net, best.association_share)
    assert np.all(np.diff(yields) > -1e-9)
    assert design.spectrum_share @ yields == approx(best_split(net, yields) @ yields)
    assert design.optimal
    assert design.mean_rate_mbps == approx(best.mean_rate_mbps)
    for rival in m(net, simplex(net, 5)):
        assert net.capacity * best_split(net, rival) @ rival <= design.mean_rate_mbps * (1 + 1e-9)


@examples
@given(dense)
def test_lemma_3_and_theorems_3_and_4_ssaua_solves_the_approximate_problem(scenario):
    net, design = theory.Network.of(scenario), solve(scenario)
    yields = m_tilde(net, design.association_share)
    assert np.all(np.diff(yields) > 0)
    assert design.spectrum_share == approx(best_split(net, yields), abs=1e-7)
    assert design.association_share[1:] == approx(peaks(net)[1:])
    corners = peaks(net) + (1 - peaks(net).sum()) * np.eye(len(yields))
    for rival in m_tilde(net, corners):  # F′ is convex in A, so a corner is best
        assert best_split(net, rival) @ rival <= design.spectrum_share @ yields * (1 + 1e-9)


@examples
@given(dense)
def test_the_gap_to_the_optimum_is_within_the_bound(scenario):
    net, design = theory.Network.of(scenario), solve(scenario)
    rate, best = design.mean_rate_mbps, solve(scenario, "exact").mean_rate_mbps
    upper = net.capacity * design.spectrum_share @ m_tilde(net, design.association_share)
    assert design.upper_bound_mbps == approx(upper)
    assert rate * (1 - 1e-9) <= best <= upper
    loosest = np.sqrt(net.densities[-1] * net.c / net.user_density)
    assert 1 - rate / best <= design.gap_bound <= loosest * (1 + 1e-9)


@examples
@given(sparse | dense, st.sampled_from(["ssaua", "exact", "fair", "max-power"]))
def test_under_sps_no_user_gains_by_deviating(scenario, method):
    net, design = theory.Network.of(scenario), solve(scenario, method)
    shares, used = design.association_share, design.association_share > 0
    assert design.surcharge.min() == 0
    assert np.array_equal(np.isfinite(design.surcharge), used)
    capacity = design.spectrum_share * net.capacity / (shares * net.loads + 1)

    def utility(own):
        return (own / (1 + net.c * own)) @ capacity - own[..., used] @ design.surcharge[used]

    far = simplex(net) * used
    far /= far.sum(axis=1, keepdims=True)
    for step in (1, 0.01):
        assert utility(shares + step * (far - shares)).max() <= utility(shares) + 1e-9
