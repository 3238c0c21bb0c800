"""Layouts, seeding and the memory limit."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import hetgame
from hetgame import radio
from hetgame.radio.layouts import hexagonal, thomas, towards_a_neighbour


@pytest.mark.parametrize("side", [7, 10, 23.4])
def test_a_hexagonal_grid_has_six_neighbours_across_the_seam_too(side):
    points = hexagonal(np.random.default_rng(1), 2, side, periodic=True)
    assert len(points) == pytest.approx(2 * side**2, rel=0.02)
    distance = KDTree(points, boxsize=side).query(points, 8)[0] * 3**0.25
    assert distance[:, 1:7] == pytest.approx(1, rel=0.05)
    assert distance[:, 7].min() > 1.6


def test_a_cropped_hexagonal_grid_is_exact():
    points = hexagonal(np.random.default_rng(1), 2, 10, periodic=False)
    inner = points[(np.abs(points - 5) < 4).all(axis=1)]
    assert KDTree(points).query(inner, 7)[0][:, 1:] == pytest.approx(3**-0.25)


@pytest.mark.parametrize("size", [0.5, 5])
def test_clusters_have_the_density_and_ripley_function_of_a_thomas_process(size):
    points = thomas(np.random.default_rng(1), 2, 200, True, size, 0.2)
    assert len(points) == pytest.approx(80_000, rel=0.03)
    tree = KDTree(points, boxsize=200)
    neighbours = tree.count_neighbors(tree, 0.4) / len(points) - 1
    assert neighbours == pytest.approx(2 * np.pi * 0.4**2 + size * (1 - np.exp(-1)), rel=0.03)


def test_clusters_do_not_thin_out_at_a_cropped_edge():
    rng = np.random.default_rng(1)
    counts = [len(thomas(rng, 50, 1, False, 5, 0.5)) for _ in range(500)]
    assert np.mean(counts) == pytest.approx(50, rel=0.03)


def test_stations_depend_on_seed_and_index_but_not_on_the_users():
    scenario = hetgame.load_scenario("paper")
    first = radio.draw_drop(scenario, 1).stations[0]
    assert np.array_equal(first, radio.draw_drop(scenario, 1, with_users=False).stations[0])
    for seed, index in [(2, 0), (1, 1)]:
        assert not np.array_equal(first, radio.draw_drop(scenario, seed, index).stations[0])


def test_five_million_users_fit_in_memory():
    scenario = hetgame.load_scenario("paper", {"area.side_km": 224})
    assert radio.require_memory(scenario) < radio.MEMORY_LIMIT_BYTES


@pytest.mark.parametrize("key", ["user_density_per_km2", "tiers.pico.density_per_km2"])
def test_a_drop_too_large_is_refused(key):
    with pytest.raises(hetgame.InputError, match=r"limit is 4 GB; lower area\.side_km"):
        radio.draw_drop(hetgame.load_scenario("paper", {key: 1e9}), 1)


@pytest.mark.parametrize("edge", ["infinite", "crop"])
@pytest.mark.parametrize("side", [2, 3, 7, 8, 9, 10])
def test_rounding_noise_decides_nothing_on_a_hexagonal_grid(side, edge):
    keys = {"area": {"side_km": side, "edge": edge}, "user_density_per_km2": 5}
    scenario = hetgame.load_scenario("urban", keys | {"tiers.macro.layout": "hex"})
    for seed in range(1, 5):
        first = radio.draw_drop(scenario, seed)
        for noise in (-2e-14, -1e-14, 1e-14, 2e-14):
            disturbed = scenario.changed({"tiers.macro.density_per_km2": 1 + noise})
            drop = radio.draw_drop(disturbed, seed)
            assert np.array_equal(drop.stations[0], first.stations[0])
            assert drop.facing_deg == first.facing_deg
        jitter = np.random.default_rng(seed).normal(0, 1e-14, first.stations[0].shape)
        assert towards_a_neighbour(first.stations[0] + jitter) == first.facing_deg[0]


def test_users_are_sampled_anew_by_the_stations_that_are_there():
    keys = {"area.side_km": 2, "tiers.macro.min_distance_m": 200}
    scenario = hetgame.place(hetgame.load_scenario("paper", keys))
    drop = radio.draw_drop(scenario, 1).joined_by(radio.draw_drop(scenario, 1, 1))
    drop = drop.keeping_stations(0, np.arange(len(drop.stations[0])) > 0)
    gaps = np.abs(drop.users[:, None] - drop.stations[0])
    clear = np.linalg.norm(np.minimum(gaps, 2 - gaps), axis=2).min(axis=1) >= 0.2
    assert (drop.sampled != clear).any()
    assert (radio.resampled(scenario, drop).sampled == clear).all()
