"""What the reference networks leave out, against queues that are simulated here, file by file."""

import numpy as np
import pytest

import hetgame
from hetgame import radio, theory

WIDTH_MHZ = 20


def simulated_queues(power_mw, cell, noise_mw, demand_mbps, rule, steps=5000, copies=200):
    """Each cell's utilisation and each user's throughput, without fading.

    Files have a mean size of 1 Mbit. Many copies of the queues' Markov chain run side by side.
    """
    rng, users = np.random.default_rng(1), len(cell)
    member = np.eye(power_mw.shape[1])[cell]
    signal_mw = power_mw[np.arange(users), cell]
    queue = np.zeros((copies, users), int)
    clock = on_time = active_time = delivered = 0
    for step in range(steps):
        active = queue > 0
        sharing = active @ member
        heard_mw = (sharing > 0) @ (power_mw * (1 - member)).T + noise_mw
        service = active * WIDTH_MHZ * rule.at(signal_mw / heard_mw) / sharing.clip(1)[:, cell]
        rates = np.cumsum(np.hstack([np.tile(demand_mbps, (copies, 1)), service]), axis=1)
        wait = 1 / rates[:, -1]
        if step > steps / 10:
            clock += wait.sum()
            on_time += wait @ (sharing > 0)
            active_time += wait @ active
            delivered += wait @ service
        event = (rates < rng.random((copies, 1)) * rates[:, -1:]).sum(axis=1)
        queue[np.arange(copies), event % users] += np.where(event < users, 1, -1)
    return on_time / clock, delivered / active_time


def test_unequal_demands_under_a_bias_without_fading_are_near_their_queues():
    tier = {"band": "one", "path_loss_at_1km_db": 128.1}
    scenario = hetgame.Scenario(
        user_density_per_km2=30,
        bandwidth_mhz=WIDTH_MHZ,
        path_loss_exponent=3.76,
        area={"side_km": 1, "edge": "crop", "sample_side_km": 1},
        radio={"rate": "attenuated", "fading": "none"},
        noise={},
        traffic={"demand_mbps": 3},
        groups=[{"name": "heavy", "share": 0.3, "demand_mbps": 7}],
        tiers=[
            tier | {"name": "macro", "density_per_km2": 3, "power_dbm": 46},
            tier | {"name": "pico", "density_per_km2": 5, "power_dbm": 33},
        ],
    )
    drop = radio.draw_drop(scenario, 1)
    links, demand_mbps = radio.link_table(scenario, drop), radio.demands_mbps(scenario, drop)
    assert set(demand_mbps) == {3, 7}
    chosen = radio.associate(scenario, links, [1, 4])
    load = radio.Service(scenario, links, [1, 1], demand_mbps=demand_mbps).rates(chosen).load

    distance_km = np.linalg.norm(drop.users[:, None] - np.vstack(drop.stations), axis=2)
    power_mw = 1000 * scenario.powers_w[links.tier_of_cell] * 10**-12.81 / distance_km**3.76
    cell, noise_mw = links.serving_cell(chosen), 1000 * scenario.noise_w(1)
    rule = theory.rate_rule(scenario)
    utilisation, throughput = simulated_queues(power_mw, cell, noise_mw, demand_mbps, rule)
    assert 0.4 < utilisation.max() < 0.9
    assert load.utilisation.mean() == pytest.approx(utilisation.mean(), rel=0.1)
    assert load.throughput_mbps.mean() == pytest.approx(throughput.mean(), rel=0.15)
    assert np.median(load.throughput_mbps) == pytest.approx(np.median(throughput), rel=0.2)
