"""A game is the same in other units. That fails wherever a factor is left out or used twice."""

import numpy as np
import pytest

import hetgame

SCALE = 4  # a power of 2, so that rounding is the same too
GAMES = {
    "on averages": ({}, {"agents": 40}),
    "on averages, logit": ({}, {"agents": 40, "dynamics": "logit", "temperature": 0.3}),
    "local": ({}, {"game": "local"}),
    "logit": ({}, {"game": "local", "dynamics": "logit", "temperature": 0.3}),
    "bandit": ({}, {"game": "local", "dynamics": "bandit"}),
    "adaptive": ({}, {"game": "local", "pricing": "adaptive"}),
    "moving": ({"mobility": {}}, {"game": "local"}),
    "moving, adaptive": ({"mobility": {}}, {"game": "local", "pricing": "adaptive"}),
    "traffic": ({"traffic": {}}, {"game": "local"}),
    "airtime": ({"traffic": {}}, {"game": "local", "pricing": "airtime"}),
}


def played(name, *, bandwidth=1, streams=1, money=1, time=1):
    """Each argument is the factor by which that unit has changed."""
    tables, options = GAMES[name]
    rate = bandwidth * streams
    groups = [
        {"name": "rich", "share": 0.3, "price_sensitivity": 0.6 / money},
        {"name": "thrifty", "share": 0.7, "price_sensitivity": 1.7 / money},
    ]
    keys = {"area.side_km": 1, "bandwidth_mhz": 70 * bandwidth, "radio.streams": 2 * streams}
    if "traffic" in tables:
        keys["traffic"] = {"demand_mbps": 0.7 * rate}
        groups[0]["demand_mbps"] = 1.9 * rate
    if "mobility" in tables:
        keys["mobility"] = {
            "speed_kmh": 50 / time,
            "round_s": 1.5 * time,
            "handover_cost_mbit": 7 * rate * time,
        }
        groups[0]["speed_kmh"] = 11 / time
    options = {"pricing": np.array([0, 0.3, 0.7]) * rate * money} | options
    if "game" in options:
        options["switching_cost"] = 0.2 * rate
    scenario = hetgame.load_scenario("paper", keys | {"groups": groups})
    return hetgame.play(scenario, method="max-power", max_rounds=6, **options)


def assert_alike(game, other, rate=1, money=1):
    shares = game.history.filter(regex="^share_").to_numpy()
    assert np.ptp(shares, axis=0).max() > 0.01
    assert other.history.filter(regex="^share_").to_numpy() == pytest.approx(shares)
    assert other.rates_mbps == pytest.approx(rate * game.rates_mbps)
    assert other.exploitability_mbps == pytest.approx(rate * game.exploitability_mbps)
    assert other.revenue_mbps == pytest.approx(rate * money * game.revenue_mbps)
    assert other.efficiency == pytest.approx(game.efficiency)
    for ours, theirs in zip(game.groups, other.groups, strict=True):
        assert theirs.mean_payment_mbps == pytest.approx(rate * money * ours.mean_payment_mbps)


@pytest.mark.parametrize("name", GAMES)
def test_rates_grow_with_the_bandwidth_and_with_the_streams(name):
    game = played(name)
    assert_alike(game, played(name, bandwidth=SCALE), rate=SCALE)
    assert_alike(game, played(name, streams=SCALE), rate=SCALE)


@pytest.mark.parametrize("name", ["on averages", "local", "bandit", "moving", "traffic"])
def test_a_surcharge_counts_only_times_the_sensitivity(name):
    assert_alike(played(name), played(name, money=SCALE), money=SCALE)


def test_longer_rounds_at_a_lower_speed_are_the_same_game():
    game = played("moving")
    slow = played("moving", time=SCALE)
    assert_alike(game, slow)
    assert slow.handovers_per_km == pytest.approx(game.handovers_per_km)
    assert slow.over_time.speed_kmh == pytest.approx(game.over_time.speed_kmh / SCALE)
    assert slow.over_time.handover_loss_mbps == pytest.approx(game.over_time.handover_loss_mbps)
