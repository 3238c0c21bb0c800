"""A tier's streams and downlink share, wherever a rate is worked out. No factor here is 1."""

import numpy as np
import pytest
from pytest import approx

import hetgame
from hetgame import radio, theory
from hetgame.scenario.ignored import ScenarioUse, ignored_settings

KEYS = {
    "radio.streams": 3,
    "tiers.1.downlink_share": 0.1,
    "tiers.2.streams": 8,
    "tiers.2.downlink_share": 0.75,
}
FACTORS = np.array([0.3, 6, 3])
SPLITS = {"paper": [0.2, 0.3, 0.5], "urban": [1, 1, 1]}


def plain_and_scaled(name, **keys):
    """The service of one drop, without the factors and with them."""
    plain = hetgame.place(hetgame.load_scenario(name, {"area.side_km": 1} | keys))
    links = radio.link_table(plain, radio.draw_drop(plain, 1))
    return [radio.Service(each, links, SPLITS[name]) for each in (plain, plain.changed(KEYS))]


def each_tier_in_turn(service):
    return np.arange(len(service.peak_mbps)) % 3


@pytest.mark.parametrize("name", SPLITS)
def test_each_tier_has_its_own_factor_on_rates_and_the_same_users_are_served(name):
    plain, scaled = plain_and_scaled(name)
    tier = each_tier_in_turn(plain)
    before, after = plain.on(tier), scaled.on(tier)
    for figure in ("rate_mbps", "spectral_efficiency"):
        assert after[figure] == approx(FACTORS[tier] * before[figure])
    assert after["coverage"] == approx(before["coverage"])
    assert after["served"].tolist() == before["served"].tolist()


@pytest.mark.parametrize("times_the_least", [0.9, 1.1])
def test_a_user_is_served_from_the_same_link_quality_on_every_tier(times_the_least):
    _, service = plain_and_scaled("paper")
    least = theory.rate_rule(service.scenario).least
    efficiency = np.full(service.efficiency.shape, times_the_least * least) * FACTORS
    faint = radio.Service(service.scenario, service.links, SPLITS["paper"], efficiency=efficiency)
    assert set(faint.on(each_tier_in_turn(faint))["served"]) == {times_the_least > 1}


def test_under_traffic_a_tier_with_its_factor_times_the_demand_is_as_busy():
    plain, scaled = plain_and_scaled("urban", **{"traffic.demand_mbps": 0.01})
    tier = each_tier_in_turn(plain)
    demand_mbps = 0.01 * FACTORS[tier]
    scaled = radio.Service(scaled.scenario, scaled.links, SPLITS["urban"], demand_mbps=demand_mbps)
    before, after = plain.rates(tier), scaled.rates(tier)
    assert after.load.utilisation == approx(before.load.utilisation, abs=1e-5)
    assert after.peak_mbps == approx(FACTORS[tier] * before.peak_mbps, rel=1e-3)


def test_the_usual_floor_for_admission_is_a_link_quality_whatever_the_factors():
    _, service = plain_and_scaled("urban", **{"traffic.demand_mbps": 1})
    one_stream = np.vstack([0.049 * np.eye(3), 0.051 * np.eye(3)])
    links = service.links.of_users(slice(6))
    probe = radio.Service(service.scenario, links, SPLITS["urban"], efficiency=one_stream * FACTORS)
    assert probe.admitted.tolist() == [False] * 3 + [True] * 3


def test_percentiles_reach_the_rates_of_the_fastest_tier():
    sparse = {"area.side_km": 2, "user_density_per_km2": 5, "tiers.2.streams": 50}
    town = hetgame.load_scenario("paper", sparse)
    result = hetgame.simulate(town, method="max-power", drops=1)
    assert max(result.percentiles.rate_mbps) > 2 * theory.Network.of(town).capacity / 50


def test_the_formulas_scale_each_tier_by_its_factor():
    paper = hetgame.load_scenario("paper")
    before, after = (hetgame.solve(each, "max-power") for each in (paper, paper.changed(KEYS)))
    for factor, plain, scaled in zip(FACTORS, before.tiers, after.tiers, strict=True):
        for figure in ("rate_mbps", "load_aware_rate_mbps", "spectral_efficiency"):
            assert getattr(scaled, figure) == approx(factor * getattr(plain, figure))
        assert scaled.coverage == plain.coverage


def test_priced_users_reach_the_design_and_its_rate_in_the_game_on_averages():
    tdd = hetgame.load_scenario("paper", KEYS)
    design = hetgame.solve(tdd, "exact")
    result = hetgame.play(tdd, method="exact", agents=300)
    assert result.matches_design
    assert result.mean_rate_mbps == approx(design.mean_rate_mbps, rel=1e-3)


def test_the_local_game_is_as_efficient_when_every_rate_is_scaled():
    town = hetgame.load_scenario("paper", {"area.side_km": 1})
    slow = town.changed({f"tiers.{name}.downlink_share": 1e-4 for name in town.names})
    before, after = (hetgame.play(each, game="local", pricing="none") for each in (town, slow))
    assert after.efficiency == approx(before.efficiency)


def test_the_networks_streams_are_ignored_once_every_tier_has_its_own():
    some = hetgame.load_scenario("paper", KEYS)
    every = some.changed({"tiers.1.streams": 2, "tiers.3.streams": 2})
    assert not ignored_settings([ScenarioUse(some, simulates=True)], ["radio.streams"])
    assert "no streams of its own" in ignored_settings([ScenarioUse(every)], ["radio.streams"])[0]


@pytest.mark.parametrize(
    ("key", "value"), [("downlink_share", 0), ("downlink_share", 75), ("streams", 0)]
)
def test_an_impossible_factor_is_refused(key, value):
    with pytest.raises(hetgame.InputError, match=f"tiers.pico.{key}"):
        hetgame.load_scenario("paper", {f"tiers.pico.{key}": value})
