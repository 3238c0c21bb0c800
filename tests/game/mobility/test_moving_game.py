"""Handovers against the closed form and a recount, and moving users with the game's other parts."""

import gc
import weakref

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test

import hetgame
from hetgame.game import StraightRuns

FIXED = [{"name": "all", "share": 1, "behaviour": "fixed"}]


def cars(side_km=2, name="paper", **mobility):
    changes = {"area.side_km": side_km, "mobility": {"speed_kmh": 36, **mobility}}
    return hetgame.load_scenario(name, changes)


def test_users_who_keep_a_bias_meet_the_closed_form():
    scenario = cars(20, round_s=0.5).changed({"user_density_per_km2": 25, "groups": FIXED})
    design = hetgame.solve(cars())
    game = hetgame.play(scenario, method="max-power", start=design.bias, max_rounds=40, seed=2)
    assert game.handovers_per_km == pytest.approx(design.handovers_per_km, rel=0.03)
    counted = np.reshape([rate.per_km for rate in game.over_time.handovers], (3, 3))
    assert counted == pytest.approx(np.array(design.from_tier_to_tier_per_km), rel=0.1, abs=0.02)
    assert not any("Steps of" in warning for warning in game.warnings)


def test_long_steps_are_warned_of_until_the_advice_is_taken():
    warning = next(
        w for w in hetgame.play(cars(1, round_s=10), max_rounds=2).warnings if "Ste" in w
    )
    assert warning.startswith("Steps of 100 m") and warning.endswith("round_s below 2.9.")
    assert "Steps of" not in str(hetgame.play(cars(1, round_s=2.9), max_rounds=2).warnings)


def test_a_run_that_is_too_short_for_its_intervals_says_so():
    def warnings(speed_kmh, rounds):
        return " ".join(hetgame.play(cars(1, speed_kmh=speed_kmh), max_rounds=rounds).warnings)

    assert "Intervals take 10 rounds" in warnings(100, 8)
    assert "slowest users went only 15 m" in warnings(3.6, 20)
    assert "ntervals" not in warnings(100, 50)


def test_a_users_file_says_only_where_users_start(tmp_path):
    (tmp_path / "masts.csv").write_text("x_km,y_km\n0,0\n2,0\n0,2\n2,2\n")
    (tmp_path / "users.csv").write_text("x_km,y_km\n1,1\n0.5,1.2\n")
    sites = {"file": str(tmp_path / "masts.csv"), "users_file": str(tmp_path / "users.csv")}
    tiers = [{"name": "all", "layout": "sites", "power_dbm": 46}]
    model = hetgame.HetNetModel(cars().changed({"tiers": tiers, "sites": sites}))
    assert np.array_equal(model.drop.users, model.world.layout.users)
    model.step()
    assert model.motion.km == pytest.approx([0.01, 0.01])
    assert any("says only where users start" in note for note in model.result().warnings)


def test_a_user_leaves_its_cell_only_for_one_that_is_stronger_by_the_hysteresis():
    tier = {"name": "one", "density_per_km2": 20, "power_dbm": 30}
    model = hetgame.HetNetModel(cars(hysteresis_db=4).changed({"tiers": [tier]}))
    users = np.arange(len(model.users))
    lingering = 0
    for _ in range(10):
        held = model.game.links.station[:, 0]
        model.step()
        offsets = model.drop.shortest(model.drop.users[:, None] - model.drop.stations[0])
        loss_db = 40 * np.log10(np.linalg.norm(offsets, axis=2))
        stays = loss_db[users, held] - loss_db.min(axis=1) <= 4
        expected = np.where(stays, held, loss_db.argmin(axis=1))
        assert np.array_equal(model.game.links.station[:, 0], expected)
        assert np.array_equal(model.motion.handed_over, ~stays)
        lingering += np.count_nonzero(expected != loss_db.argmin(axis=1))
    assert lingering > 100


def test_hysteresis_spares_handovers_among_shadows():
    options = {"method": "max-power", "pricing": "none", "max_rounds": 12}
    counts = []
    for margin_db in (0, 6):
        scenario = cars(1, "urban", hysteresis_db=margin_db, round_s=0.2)
        femto_only = hetgame.play(scenario.changed({"groups": FIXED}), start=[0, 0, 1], **options)
        counts.append(femto_only.handovers_per_km)
    assert counts[1] < 0.7 * counts[0]


def test_a_handover_cost_sends_fast_users_to_the_large_cells():
    groups = [{"name": "slow", "share": 0.5, "speed_kmh": 3}]
    gaps = []
    for cost_mbit in (0, 10):
        scenario = cars(3, speed_kmh=120, handover_cost_mbit=cost_mbit).changed({"groups": groups})
        slow, fast = hetgame.play(scenario, pricing="none", max_rounds=30).over_time.groups
        gaps.append(fast.association_share[0] - slow.association_share[0])
    assert abs(gaps[0]) < 0.03 and gaps[1] > 0.08


def test_a_handover_is_weighed_over_the_stay_that_the_cells_allow():
    groups = [{"name": "slow", "share": 0.5, "speed_kmh": 3.6}]
    scenario = cars(5, handover_cost_mbit=5, round_s=2.5).changed({"groups": groups})
    model = hetgame.HetNetModel(scenario, pricing="none")
    for _ in range(20):
        held = model.game.links.serving_cell(model.game.tiers())
        model.step()
    densities = np.array([len(stations) for stations in model.drop.stations]) / 25
    km_per_s = np.where(model.population.member == 0, 0.001, 0.01)
    expected = 5 * np.outer(km_per_s, 4 * np.sqrt(densities) / np.pi)
    expected[model.game.links.cell == held[:, None]] = 0
    assert model.game.costs == pytest.approx(expected, rel=0.12)


def test_a_stay_lasts_a_round_at_least():
    model = hetgame.HetNetModel(cars(2, handover_cost_mbit=6, round_s=80), pricing="none")
    model.step()
    assert model.motion.costs.max() == pytest.approx(6 / 80)


def test_the_means_over_time_agree_with_the_count_of_handovers():
    groups = [{"name": "slow", "share": 0.3, "speed_kmh": 18}]
    scenario = cars(1, handover_cost_mbit=3, round_s=2.5).changed({"groups": groups})
    model = hetgame.HetNetModel(scenario, pricing="none", max_rounds=8)
    counts = np.zeros(2)
    while model.running:
        before = model.game.links.serving_cell(model.game.tiers())
        model.step()
        changed = model.game.links.serving_cell(model.game.tiers()) != before
        if model.round > 2:
            counts += np.bincount(model.population.member, changed)
    seconds = np.bincount(model.population.member) * 6 * 2.5
    means = model.result().over_time
    assert counts.min() > 0
    assert means.handover_loss_mbps == pytest.approx(3 * counts.sum() / seconds.sum())
    assert sum(pair.per_hour for pair in means.handovers) == pytest.approx(
        3600 * counts.sum() / seconds.sum()
    )
    for group, speed_kmh, hourly in zip(
        means.groups, (18, 36), 3600 * counts / seconds, strict=True
    ):
        assert group.speed_kmh == pytest.approx(speed_kmh)
        assert group.handovers_per_hour == pytest.approx(hourly)
        assert group.handovers_per_km == pytest.approx(hourly / speed_kmh)


def test_adaptive_prices_hold_the_design_on_average():
    without, tracked = (
        hetgame.play(cars(3), pricing=name, max_rounds=80) for name in ("none", "adaptive")
    )
    assert tracked.design_distance < 0.004 and without.design_distance > 0.04


def test_an_efficiency_of_0_is_explained():
    options = {"method": "max-power", "pricing": [np.inf, np.inf, 0], "max_rounds": 1}
    model = hetgame.HetNetModel(cars(1, "urban"), **options)
    model.run_model()
    assert (model.rates_mbps()[model.game.optimum.servable] == 0).any()
    assert "in 1 of them the game leaves a user who could be served" in model.result().verdict


def test_learners_who_move_keep_learning():
    game = hetgame.play(cars(speed_kmh=10), pricing="none", dynamics="bandit", max_rounds=120)
    assert game.efficiency > max(0.85, game.obedient.efficiency)


def test_events_restart_the_means_and_leave_users_their_identity():
    events = [
        {"round": 3, "user_density_per_km2": 50},
        {"round": 5, "tier": "femto", "failed_share": 0.5},
        {"round": 7, "user_density_per_km2": 150, "redesign_delay": 2},
        {"round": 11, "speed_kmh": 72},
    ]
    model = hetgame.HetNetModel(cars(hysteresis_db=2).changed({"events": events}), max_rounds=30)
    keys = dict(zip(model.users, model.drop.user_keys, strict=True))
    model.run_model()
    kept = [user for user in model.users if user in keys]
    assert [model.drop.user_keys[user.index] for user in kept] == [keys[user] for user in kept]
    assert 0 < len(kept) < len(keys) < len(model.users)
    means = model.result().over_time
    assert (means.first_round, means.warmed_up) == (16, True)
    assert means.speed_kmh == pytest.approx(72)


def test_a_game_under_traffic_moves_too():
    scenario = cars(1, "urban-traffic", handover_cost_mbit=1, hysteresis_db=2)
    model = hetgame.HetNetModel(scenario, method="max-power", max_rounds=6)
    model.run_model()
    game = model.result()
    snapshot = model.snapshot()
    assert snapshot.users.rate_mbps.to_numpy() == pytest.approx(model.rates_mbps(), rel=0.01)
    assert game.handovers_per_km > 5 and game.over_time.optimum_kind == "best found"
    assert "no proven optimum" in game.verdict and "mean cell is busy" in game.verdict


def test_no_round_keeps_its_drop_or_its_optimum():
    model = hetgame.HetNetModel(cars(1))
    past = []
    for _ in range(11):
        past += map(weakref.ref, (model.drop, model.game.links, model.game.optimum))
        model.step()
    gc.collect()
    assert not any(each() for each in past)
    assert model.history().efficiency.dropna().index.tolist() == [5, 10]


def test_learners_in_the_environment_pay_for_each_handover():
    env = hetgame.parallel_env(cars(1, handover_cost_mbit=12, round_s=8), max_rounds=3)
    parallel_api_test(env, num_cycles=3)
    ends = []
    for seed in (1, 1, 2):
        env.reset(seed=seed)
        before = env.model.snapshot().users.station
        observations, rewards, *_ = env.step({})
        users = env.model.snapshot().users
        paid = env.model.surcharges[env.model.game.tiers()] + 1.5 * (users.station != before)
        assert list(rewards.values()) == pytest.approx(users.rate_mbps - paid)
        assert observations["user_0"][4:] == pytest.approx([*env.model.surcharges, 36])
        assert (users.station != before).any()
        ends.append(env.model.drop.users)
    assert np.array_equal(ends[0], ends[1]) and not np.array_equal(ends[0], ends[2])


def test_a_sweep_has_handovers_only_where_users_move():
    town = hetgame.load_scenario("paper", {"area.side_km": 1})
    options = {"task": "play", "game": "local", "max_rounds": 4, "workers": 1}
    moving = hetgame.sweep(town, {"mobility.speed_kmh": [36]}, **options)
    alone = hetgame.play(cars(1), max_rounds=4)
    assert moving.handovers_per_km[0] == pytest.approx(alone.handovers_per_km)
    assert moving.handovers_per_hour[0] == pytest.approx(36 * alone.handovers_per_km)
    runs = {"movement": [StraightRuns(1), StraightRuns(0.01)]}
    long, short = hetgame.sweep(cars(1), runs, **options).return_share
    assert long == pytest.approx(alone.over_time.return_share) and short > long
    standing = hetgame.sweep(town, {"user_density_per_km2": [50]}, **options)
    assert not any("handover" in column for column in standing)


def test_a_sweep_gives_the_load_of_the_same_rounds_as_the_rate():
    keys = {"area.side_km": 1, "traffic.demand_mbps": 0.5, "mobility.speed_kmh": 90}
    town = hetgame.load_scenario("paper", keys)
    row = hetgame.sweep(town, {"seed": [1]}, task="play", max_rounds=4, workers=1).iloc[0]
    rounds = hetgame.play(town, max_rounds=4).history.iloc[2:]
    assert row.utilisation == pytest.approx(rounds.utilisation.mean())
    assert row.mean_rate_mbps == pytest.approx(rounds.mean_rate_mbps.mean())


def test_models_that_are_given_one_way_of_moving_do_not_disturb_each_other():
    traces = hetgame.Traces({"user": [1], "time_s": [0], "x_km": [0.5], "y_km": [0.5]})
    for movement in (StraightRuns(), traces):
        models = [hetgame.HetNetModel(cars(1), movement=movement, max_rounds=3) for _ in range(2)]
        for model in models:
            model.run_model()
        assert np.array_equal(models[0].drop.users, models[1].drop.users)
