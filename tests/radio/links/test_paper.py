"""The link table against all pairs, drawn fading and the formulas."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import dblquad

import hetgame
from hetgame import radio
from hetgame.radio.links.paper.endless_plane import outside_integral
from hetgame.theory import interference_constant

REFERENCE = Path(__file__).parents[2] / "reference" / "single_tier_coverage.json"
CASES = json.loads(REFERENCE.read_text(encoding="utf-8"))["cases"]


def one_tier(exponent=4, threshold=0.2, users=2, area=None, noise=None, **tier):
    return hetgame.Scenario(
        user_density_per_km2=users,
        bandwidth_mhz=1,
        sir_threshold=threshold,
        path_loss_exponent=exponent,
        tiers=[{"name": "only", "density_per_km2": 1, "power_dbm": 30} | tier],
        area=area or {"side_km": 30, "edge": "crop"},
        noise=noise,
    )


def distances(users, stations):
    return np.hypot(*(users[:, None] - stations).transpose(2, 0, 1))


def all_pairs(scenario, distance):
    others = np.sort(distance, axis=1)
    ratios = (others[:, :1] / others[:, 1:]) ** scenario.path_loss_exponent
    return np.exp(-np.log1p(scenario.sir_threshold * ratios).sum(axis=1))


@pytest.mark.parametrize("layout", ["poisson", "hex", "cluster"])
@pytest.mark.parametrize(
    ("exponent", "threshold"),
    [(2.05, 0.01), (2.5, 10), (3, 1), (3.5, 0.2), (3.76, 1), (4, 0.2), (5.5, 100), (20, 1e6)],
)
def test_every_user_is_within_the_tolerance_of_all_pairs(layout, exponent, threshold):
    scenario = one_tier(exponent, threshold, users=6, layout=layout, cluster_size=40)
    drop = radio.draw_drop(scenario, 1)
    links = radio.link_table(scenario, drop)
    distance = distances(drop.users[::8], drop.stations[0])
    assert (links.station[::8, 0] == distance.argmin(axis=1)).all()
    assert links.distance_km[::8, 0] == pytest.approx(distance.min(axis=1))
    assert np.abs(links.coverage[::8, 0] - all_pairs(scenario, distance)).max() < 1e-3


@pytest.mark.parametrize("power", [1.01, 1.88, 10])
def test_the_kernels_power_matches_numpys(power):
    from hetgame.radio.links.paper.powers import vector_power

    values = np.append(10 ** np.random.default_rng(1).uniform(-12, 0, 2000), [0.5, 1])
    found = [vector_power(np.float32(value), np.float32(power)) for value in values]
    assert found == pytest.approx(values**power, rel=2e-5 * power, abs=1e-29)


@pytest.mark.parametrize("exponent", [3.76, 4])
def test_users_a_millimetre_from_stations_keep_the_tolerance(exponent):
    scenario = one_tier(exponent, 100)
    drop = radio.draw_drop(scenario, 1)
    users = drop.stations[0] + np.random.default_rng(1).normal(0, 1e-6, drop.stations[0].shape)
    coverage = radio.link_table(scenario, replace(drop, users=users)).coverage[:, 0]
    assert coverage == pytest.approx(
        all_pairs(scenario, distances(users, drop.stations[0])), abs=1e-3
    )


def test_a_periodic_drop_equals_its_copies_laid_out():
    scenario = one_tier(3, 1, area={"side_km": 8})
    drop = radio.draw_drop(scenario, 1)
    links = radio.link_table(scenario, drop)
    copies = np.concatenate([drop.stations[0] + s for s in product(range(-80, 81, 8), repeat=2)])
    distance = distances(drop.users, copies)
    assert (links.station[:, 0] == distance.argmin(axis=1) % len(drop.stations[0])).all()
    # Even 21 × 21 copies lack the far interferers that the link table has.
    assert links.coverage[:, 0] == pytest.approx(all_pairs(scenario, distance), abs=0.015)


def test_the_outside_integral_matches_quadrature():
    def part(*limits):
        return dblquad(lambda y, x: np.hypot(x - 0.4, y - 1.9) ** -3.0, *limits)[0]

    inf = np.inf
    strips = [(-inf, -2, -inf, inf), (4, inf, -inf, inf), (-2, 4, 4, inf), (-2, 4, -inf, -2)]
    expected = sum(part(*strip) for strip in strips)
    assert outside_integral(np.array([[0.4, 1.9]]), 2, 3)[0] == pytest.approx(expected, rel=3e-4)


def test_coverage_agrees_with_drawn_fading_and_noise():
    scenario = one_tier(3.5, 1, users=0.5, area={"side_km": 7, "edge": "crop"}, noise={})
    drop = radio.draw_drop(scenario, 2)
    coverage = radio.link_table(scenario, drop).coverage_with_noise(scenario, [1])[:, 0]
    noise_w = 10 ** ((-174 + 60 + 9 - 30) / 10)
    gains = np.sort(distances(drop.users, drop.stations[0])) ** -3.5 * 10**-12.81
    received = gains * np.random.default_rng(1).exponential(size=(8000, *gains.shape))
    covered = received[..., 0] >= received[..., 1:].sum(axis=-1) + noise_w
    assert coverage == pytest.approx(covered.mean(axis=0), abs=0.02)


@pytest.mark.parametrize("exponent", [2.5, 3, 3.5, 4, 5])
def test_coverage_on_the_endless_plane_meets_the_formula(exponent):
    scenario = one_tier(exponent, area={"side_km": 10})
    simulated = hetgame.simulate(scenario, drops=200).tiers[0].coverage
    assert simulated == pytest.approx(1 / (1 + interference_constant(0.2, exponent)), abs=0.005)


@pytest.mark.parametrize("case", CASES)
def test_simulation_meets_the_reference_coverage(case):
    density, level = case["density_per_km2"], case["noise_over_power_at_1km"]
    noise = {"figure_db": 0, "path_loss_at_1km_db": 144 + 10 * np.log10(level)} if level else None
    for decibels, expected in zip(case["threshold_db"], case["coverage"], strict=True):
        scenario = one_tier(
            case["path_loss_exponent"],
            10 ** (decibels / 10),
            users=density,
            area={"side_km": 150 / density**0.5},
            noise=noise,
            density_per_km2=density,
        )
        simulated = hetgame.simulate(scenario, drops=1).tiers[0].coverage
        assert simulated == pytest.approx(expected, abs=0.005)


def test_association_and_rates_follow_their_definitions():
    scenario = hetgame.load_scenario("paper", {"area.side_km": 3, "area.edge": "crop"})
    drop = radio.draw_drop(scenario, 1)
    links, spectrum = radio.link_table(scenario, drop), np.array([0.2, 0.3, 0.5])
    bias = np.random.default_rng(1).random((len(drop.users), 3))
    owner = np.repeat(range(3), [len(stations) for stations in drop.stations])
    distance = distances(drop.users, np.concatenate(drop.stations))
    station = ((scenario.powers_w * bias)[:, owner] / distance**4).argmax(axis=1)
    tier = radio.associate(scenario, links, bias)
    assert (tier == owner[station]).all()
    coverage = np.choose(tier, [all_pairs(scenario, distance[:, owner == k]) for k in range(3)])
    expected = spectrum[tier] * 200 * np.log2(1.2) * coverage / np.bincount(station)[station]
    assert radio.user_rates(scenario, links, spectrum, tier) == pytest.approx(expected, rel=2e-3)


def test_users_on_stations_and_empty_tiers_give_no_nan():
    scenario = hetgame.load_scenario("paper", {"area.edge": "crop", "noise.figure_db": 9})
    place, nowhere = np.ones((100, 2)), np.empty((0, 2))
    drop = replace(radio.draw_drop(scenario, 1), users=place)
    links = radio.link_table(scenario, replace(drop, stations=(nowhere, place[:1], place[:20])))
    assert links.coverage[0] == pytest.approx([0, 1, 1.2**-19])
    tier = radio.associate(scenario, links, [1, 0, 0])
    assert (tier == 1).all()
    rates = radio.user_rates(scenario, links, [0, 1, 0], tier)
    assert rates == pytest.approx(200 * np.log2(1.2) / 100)
    links = radio.link_table(scenario, replace(drop, stations=(nowhere,) * 3))
    tier = radio.associate(scenario, links, [1, 1, 1])
    assert not radio.user_rates(scenario, links, [0, 1, 0], tier).any()


@pytest.mark.parametrize("layout", ["poisson", "cluster"])
@pytest.mark.parametrize(("exponent", "threshold"), [(2.5, 0.01), (3.76, 1), (4, 0.2), (5.5, 100)])
def test_links_for_traffic_name_the_next_nearest_stations_and_keep_the_coverage(
    layout, exponent, threshold
):
    scenario = one_tier(exponent, threshold, users=6, layout=layout, cluster_size=40)
    drop = radio.draw_drop(scenario, 1)
    links = radio.link_table(scenario.changed({"traffic.demand_mbps": 1}), drop)
    links = links.of_users(slice(None, None, 16))
    distance = distances(drop.users[::16], drop.stations[0])
    ranked = distance.argsort(axis=1)
    assert (links.station[:, 0] == ranked[:, 0]).all()
    assert np.mean(links.interferers[:, 0] == ranked[:, 1:7]) > 0.99
    assert links.distance_km[:, 0] == pytest.approx(distance.min(axis=1))
    assert np.abs(links.coverage[:, 0] - all_pairs(scenario, distance)).max() < 2e-3
