"""A changing world: the operator designs again, and the result tells what the wait cost."""

import numpy as np
import pytest

import hetgame


def shares(result):
    return [tier.association_share for tier in result.tiers]


def test_a_crowd_ends_at_the_dense_design_and_delay_costs_rate(paper):
    crowd = paper(events=[{"round": 15, "user_density_per_km2": 500}])
    prompt, late = (hetgame.play(crowd, agents=200, redesign_delay=delay) for delay in (0, 20))
    dense = hetgame.solve(paper(500))
    for result in (prompt, late):
        assert result.converged and result.matches_design
        assert shares(result) == pytest.approx(dense.association_share, abs=1e-5)
    (quick,), (slow,) = prompt.events, late.events
    assert quick.rounds_to_recover < 10 and 20 < slow.rounds_to_recover < 30
    assert late.history["surcharge_pico"][34] == hetgame.solve(paper()).surcharge[1]
    assert late.history["surcharge_pico"][35] == dense.surcharge[1]
    shortfall = dense.mean_rate_mbps - late.history["mean_rate_mbps"][15:]
    assert slow.rate_lost_mbps_rounds == pytest.approx(shortfall.sum(), rel=0.02)
    assert slow.rate_lost_mbps_rounds > quick.rate_lost_mbps_rounds


def test_a_failure_called_from_python_restarts_a_finished_game(paper, finish):
    model = finish(paper(), agents=200)
    bias = model.biases()
    model.fail_stations("femto", 0.6)
    assert model.running and model.biases() == pytest.approx(bias)
    assert model.result().events[0].rounds_to_recover is None
    while model.running:
        model.step()
    expected = hetgame.solve(paper(**{"tiers.femto.density_per_km2": 4}))
    assert shares(model.result()) == pytest.approx(expected.association_share, abs=1e-5)


def test_a_pricing_event_ends_where_a_game_without_prices_does(paper):
    switched = hetgame.play(paper(events=[{"round": 12, "pricing": "none"}]), agents=200)
    free = hetgame.play(paper(), agents=200, pricing="none")
    assert switched.history["surcharge_pico"][11] > switched.history["surcharge_pico"][12] == 0
    assert shares(switched) == pytest.approx(shares(free), abs=1e-5)
    assert switched.events[0].description == "pricing becomes none"
    with pytest.raises(hetgame.InputError, match="pricing alone"):
        paper(events=[{"round": 12, "pricing": "none", "redesign_delay": 3}])


def test_switching_prices_moves_the_users(paper, finish):
    model = finish(paper(), agents=200, pricing="none")
    model.set_pricing("sps")
    while model.running:
        model.step()
    assert model.result().matches_design


def test_an_event_beyond_the_last_round_is_reported(paper):
    scenario = paper(events=[{"round": 50, "user_density_per_km2": 500}])
    result = hetgame.play(scenario, agents=200, max_rounds=20)
    assert not result.converged and "event of round 50" in result.warnings[-1]


def test_bad_changes_and_groups_are_refused(paper):
    model = hetgame.HetNetModel(paper(), agents=50)
    with pytest.raises(hetgame.InputError, match="did you mean 'femto'"):
        model.fail_stations("fempto", 0.5)
    with pytest.raises(hetgame.InputError, match="failed_share"):
        model.fail_stations("femto", 1.5)
    assert model.world == paper()
    with pytest.raises(hetgame.InputError, match="either user_density_per_km2"):
        paper(events=[{"round": 3, "tier": "pico"}])
    with pytest.raises(hetgame.InputError, match="more than 1"):
        hetgame.play(paper(groups=[{"name": "a", "share": 0.7}, {"name": "b", "share": 0.7}]))


@pytest.mark.parametrize("game", [{"agents": 100}, {"game": "local"}])
def test_the_operator_redesigns_on_the_real_sites_that_are_left(tmp_path, game):
    points = np.random.default_rng(0).uniform(0, 0.05, (60, 2)) + np.array([10, 50])
    np.savetxt(tmp_path / "sites.csv", points, delimiter=",", header="lon,lat", comments="")
    tiers = [
        {"name": "real", "layout": "sites", "power_dbm": 46, "spectrum_min": 0.3},
        {"name": "small", "density_per_km2": 8, "power_dbm": 30, "spectrum_min": 0.3},
    ]
    keys = {"user_density_per_km2": 30, "bandwidth_mhz": 20, "sir_threshold": 0.5}
    sites = {"file": str(tmp_path / "sites.csv")}
    town = hetgame.Scenario(**keys, path_loss_exponent=4, tiers=tiers, sites=sites)
    model = hetgame.HetNetModel(town, **game)
    before = model.snapshot().stations
    model.fail_stations("real", 0.25)
    model.fail_stations("real", 0.2)
    model.step()
    planned = model.design.scenario
    left = planned.layout.stations["real"]
    assert len(left) == 36 and planned.tiers[0].layout == "sites"
    assert planned.densities_per_km2[0] == planned.layout.density_per_km2("real")
    after = model.snapshot().stations
    assert np.array_equal(after.query("tier == 'real'")[["x_km", "y_km"]], left)
    assert set(after.x_km) < set(before.x_km) and len(after) == len(before) - 24


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({}, {"agents": 3_000_000}, "3,000,000 agents on 100 tiers .* lower agents"),
        ({"density": 4000}, {"game": "local"}, "400,000 agents on 100 tiers"),
        ({"events": [{"round": 9, "user_density_per_km2": 4000}]}, {"game": "local"}, "400,000"),
        ({"events": [{"round": 10**9, "pricing": "none"}]}, {}, "limit is 1,000,000"),
    ],
)
def test_a_game_too_large_is_refused_before_the_design(paper, monkeypatch, keys, options, message):
    monkeypatch.delattr("hetgame.game.model.solve")
    tiers = [{"name": f"t{k}", "density_per_km2": 1, "power_dbm": 30} for k in range(100)]
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.play(paper(tiers=tiers, **keys), **options)


def test_scheduled_surcharges_and_biases_act_as_the_calls_by_hand_do(paper):
    events = [
        {"round": 1, "tier": "femto", "bias_db": 12},
        {"round": 1, "tier": "pico", "bias_db": 3},
        {"round": 3, "restore_design": True},
        {"round": 5, "tier": "pico", "surcharge": 0.25},
    ]
    scheduled = hetgame.play(paper(events=events), agents=50)
    model = hetgame.HetNetModel(paper(), agents=50)
    own = model.design
    for design in (own.changed(bias_db={"femto": 12, "pico": 3}), own):
        model.set_design(design)
        model.step()
        model.step()
    model.post_surcharges([own.surcharge[0], 0.25, own.surcharge[2]])
    model.run_model()
    assert scheduled.history.to_numpy(float) == pytest.approx(model.history().to_numpy(float))
    assert scheduled.events[-1].description == "the surcharge on pico becomes 0.25 Mbit/s"


@pytest.mark.parametrize(
    "event",
    [
        {"surcharge": 1},
        {"tier": "pico", "surcharge": 1, "bias_db": 3},
        {"tier": "pico", "bias_db": 3, "redesign_delay": 1},
        {"tier": "pica", "surcharge": 1},
        {"restore_design": False},
    ],
)
def test_an_operators_event_makes_one_whole_change(event, paper):
    with pytest.raises(hetgame.InputError, match=r"events\.1"):
        paper(events=[{"round": 2, **event}])
