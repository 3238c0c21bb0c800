"""The traffic model against its own definitions, worked out the slow way, and at its limits."""

from dataclasses import replace

import numpy as np
import pytest

import hetgame
from hetgame import radio, theory
from hetgame.radio.traffic import coupling
from hetgame.radio.traffic.sharing import throughput_mbps

TWO_BANDS = {"tiers.femto.band": "high", "radio.indoor_share": 0.3}
SPLIT = [0.6, 0.6, 0.4]


def served(name="urban", demand_mbps=3, spectrum=SPLIT, **keys):
    changes = {"area.side_km": 1.5, "traffic.demand_mbps": demand_mbps} | keys
    scenario = hetgame.place(hetgame.load_scenario(name, changes))
    links = radio.link_table(scenario, radio.draw_drop(scenario, 1))
    return radio.Service(scenario, links, spectrum), radio.associate(scenario, links, [1, 2, 4])


def test_throughput_solves_the_equations_of_sharing():
    rng = np.random.default_rng(1)
    cell = rng.integers(0, 60, 400)
    peak, demand = rng.lognormal(3, 1, 400), rng.lognormal(0, 1, 400)
    rate = peak.copy()
    for _ in range(3000):
        active = np.minimum(1, demand / rate)
        rate = peak / (1 + np.bincount(cell, active)[cell] - active)
    assert 0.05 < np.mean(active == 1) < 0.5
    assert throughput_mbps(cell, peak, demand) == pytest.approx(rate, rel=1e-6)


def test_a_user_without_a_rate_takes_its_turns_and_one_without_a_cell_or_demand_does_not():
    cell, peak = np.array([0, 0, 0, -1]), np.array([10.0, 0, 10, 10])
    assert throughput_mbps(cell, peak, np.array([1.0, 1, 0, 1])) == pytest.approx([5, 0, 0, 0])


@pytest.mark.parametrize("rate", ["threshold", "shannon", "attenuated"])
def test_peak_rates_equal_the_product_over_all_cells(rate):
    keys = {"area.edge": "crop", "radio.rate": rate, "tiers.macro.band": "low", "noise": {}}
    keys |= {"tiers.pico.band": "low", "tiers.femto.density_per_km2": 2, "area.side_km": 1}
    service, tier = served("paper", **keys)
    scenario, links = service.scenario, service.links
    drop, band = radio.draw_drop(scenario, 1), scenario.bands.of_tier[links.tier_of_cell]
    assert max(links.cells_per_tier) <= 7  # so none is lumped
    distance = np.linalg.norm(drop.users[:, None] - np.vstack(drop.stations), axis=2)
    power = scenario.powers_w[links.tier_of_cell] * 10**-12.81 / distance**4
    users, cell = np.arange(len(tier)), links.serving_cell(tier)
    signal = power[users, cell]
    z = np.where(band == band[cell, None], power, 0) / signal[:, None]
    z[users, cell] = 0

    rho, rule = np.random.default_rng(1).random(links.cell_count), theory.rate_rule(scenario)
    q, level = rho**0.75, rule.thresholds[:, None]
    spared = 1 - q + q / (1 + level[..., None] * z * rho / q)
    chance = np.exp(-level * scenario.noise_w(SPLIT)[tier] / signal) * spared.prod(axis=2)
    expected = 200 * np.array(SPLIT)[tier] * (rule.increments @ chance)
    assert service.coupling(tier).peak_mbps(rho) == pytest.approx(expected, rel=2e-3, abs=0.02)


@pytest.mark.parametrize("keys", [{}, {"radio.fading": "none"}, {"radio.rate": "shannon"}], ids=str)
def test_with_every_cell_busy_peak_rates_are_those_without_traffic(keys):
    service, tier = served(**TWO_BANDS, **keys)
    found = service.coupling(tier).peak_mbps(np.ones(service.links.cell_count))
    assert found == pytest.approx(radio.on_own_tier(service.peak_mbps, tier), rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("name", ["paper", "urban"])
def test_endless_demand_gives_the_rates_without_traffic_when_no_cell_is_empty(name):
    tiers = [hetgame.load_scenario(name).tiers[0].tables() | {"layout": "hex", "spectrum_max": 1}]
    full = hetgame.load_scenario(name, {"area.side_km": 4, "tiers": tiers})
    endless = full.changed({"traffic": {"demand_mbps": 1e6, "min_peak_mbps": 0}})
    before, after = (hetgame.snapshot(each, method="max-power") for each in (full, endless))
    assert (after.stations.utilisation == 1).all()
    assert after.users.rate_mbps.tolist() == pytest.approx(before.users.rate_mbps, rel=0.01)


def test_an_empty_cell_is_silent():
    keys = {"area.edge": "crop", "area.side_km": 1, "user_density_per_km2": 8}
    service, tier = served("paper", 1e6, [0.3, 0.3, 0.4], **keys)
    scenario, links, load = service.scenario, service.links, service.rates(tier).load
    drop = radio.draw_drop(scenario, 1)
    assert 0 < load.utilisation.mean() < 1
    for k in range(3):
        drop = drop.keeping_stations(k, load.utilisation[links.tier_of_cell == k] > 0)
    quiet = scenario.changed({"traffic": None})
    expected = radio.user_rates(quiet, radio.link_table(quiet, drop), [0.3, 0.3, 0.4], tier)
    assert load.throughput_mbps == pytest.approx(expected, rel=0.01)


def test_more_demand_never_helps_and_busy_cells_lead_to_the_same_point():
    service, tier = served(**TWO_BANDS)
    solver, last = service.coupling(tier), None
    for factor in (0.1, 1, 2, 4, 30):
        load = solver.solve(factor * service.demand_mbps)
        from_above = solver.solve(factor * service.demand_mbps, np.ones(len(load.utilisation)))
        assert load.settled and load.utilisation == pytest.approx(from_above.utilisation, abs=1e-3)
        assert last is None or (load.throughput_mbps <= last.throughput_mbps * 1.0001).all()
        last = load
    assert load.overloaded.any() and (load.utilisation[load.overloaded] == 1).all()


def test_admission_depends_on_neither_demand_nor_bias_and_the_refused_offer_nothing():
    scenario = hetgame.load_scenario(
        "urban", {"area.side_km": 1.5, "radio.indoor_share": 0.8, "traffic.demand_mbps": 1}
    )
    plain = hetgame.solve(scenario, "max-power")
    users = hetgame.snapshot(scenario, design=plain).users
    other = hetgame.snapshot(
        scenario.changed({"traffic.demand_mbps": 9}), design=plain.changed(bias_db={"femto": 9})
    ).users
    links = radio.link_table(scenario, radio.draw_drop(scenario, 1))
    too_weak = links.efficiency(scenario, [1, 1, 1]).max(axis=1) < 0.05
    assert too_weak.any() and users.refused.tolist() == other.refused.tolist() == too_weak.tolist()
    assert not users[users.refused][["rate_mbps", "demand_mbps", "served"]].any(axis=None)


@pytest.mark.parametrize("name", ["paper", "urban"])
def test_streams_scale_every_rate_and_nothing_else(name):
    one = hetgame.load_scenario(name, {"area.side_km": 1.5})
    two = one.changed({"radio.streams": 2})
    for single, double in [({}, {}), ({"traffic.demand_mbps": 1}, {"traffic.demand_mbps": 2})]:
        pair = one.changed(single), two.changed(double)
        before, after = (hetgame.simulate(each, method="max-power", drops=1) for each in pair)
        assert after.percentiles.rate_mbps == pytest.approx(
            2 * np.array(before.percentiles.rate_mbps)
        )
        assert after.tiers[0].coverage == pytest.approx(before.tiers[0].coverage)


def test_a_cell_outside_the_boundary_interferes_as_its_tier_does_inside():
    service, tier = served()
    inside = service.links.tier_of_cell != 2
    inside[-3:] = True
    links = replace(service.links, peopled=inside)
    fenced = radio.Service(service.scenario, links, SPLIT).coupling(tier)
    idle_outside = np.where(inside, 0.5, 0.0)
    expected = service.coupling(tier).peak_mbps(np.full(len(inside), 0.5))
    assert fenced.peak_mbps(idle_outside) == pytest.approx(expected)


def test_a_load_that_did_not_settle_says_so_everywhere(monkeypatch):
    keys = {"area.side_km": 1, "user_density_per_km2": 40, "traffic.demand_mbps": 20}
    scenario = hetgame.load_scenario("urban", keys)
    assert not hetgame.simulate(scenario, method="max-power", drops=2).unsettled_drops
    monkeypatch.setattr(coupling, "MOST_PASSES", 1)
    monkeypatch.setattr("hetgame.design.tuned._MOST_DROPS", 8)
    result = hetgame.simulate(scenario, method="max-power", drops=2)
    assert result.unsettled_drops == 2 and any("not final" in each for each in result.warnings)
    assert any("not final" in each for each in hetgame.solve(scenario, "tuned").warnings)
    with pytest.warns(RuntimeWarning, match="not final"):
        hetgame.snapshot(scenario, method="max-power")
