"""A simulation's figures under traffic, against the snapshots of its own drops."""

import math

import numpy as np
import pandas as pd
import pytest

import hetgame

BUSY = {"area.side_km": 1.5, "radio.indoor_share": 0.8, "traffic.demand_mbps": 8}


def test_every_figure_is_that_of_the_drops_users_and_cells():
    scenario = hetgame.load_scenario("urban", BUSY)
    result = hetgame.simulate(scenario, method="max-power", drops=3, target_mbps=20)
    drops = [hetgame.snapshot(scenario, method="max-power", drop=index) for index in range(3)]
    everyone = pd.concat(drop.users for drop in drops)
    cells, users = pd.concat(drop.stations for drop in drops), everyone[~everyone.refused]
    assert 0 < result.refused_share == pytest.approx(everyone.refused.mean())
    assert result.mean_rate_mbps == pytest.approx(users.rate_mbps.mean())
    fifth = np.quantile(users.rate_mbps, 0.05, method="inverted_cdf")
    assert result.rate_p5_mbps == pytest.approx(fifth, rel=1e-3)
    assert 0.1 < result.share_at_target == pytest.approx((users.rate_mbps >= 20).mean())
    assert result.utilisation == pytest.approx(cells.utilisation.mean())
    assert 0 < result.overloaded_share == pytest.approx((cells.offered_load > 1).mean())
    assert result.overloaded_cells == pytest.approx(cells.overloaded.sum() / 3)
    lost = 1 - cells.throughput_mbps.sum() / (8 * len(users))
    assert 0 < result.uncarried_share == pytest.approx(lost)
    by_tier = cells.groupby("tier").utilisation.mean().to_dict()
    assert {tier.name: tier.utilisation for tier in result.tiers} == pytest.approx(by_tier)
    assert any("overloaded" in each and "not carried" in each for each in result.warnings)


def test_without_traffic_its_figures_are_null():
    result = hetgame.simulate(hetgame.load_scenario("paper", {"area.side_km": 2}), drops=1)
    keys = ("utilisation", "overloaded_share", "refused_share", "share_at_target")
    assert [result.to_dict()[key] for key in keys] == [None] * 4


def test_scenarios_that_refuse_different_users_are_compared_with_a_sound_interval():
    lenient = hetgame.load_scenario("urban", BUSY | {"area.side_km": 1})
    strict = lenient.changed({"traffic.min_peak_mbps": 80})
    before, after = hetgame.compare([lenient, strict], methods=["max-power"], drops=12).methods
    assert after.refused_share > before.refused_share + 0.02
    assert after.difference_mbps == pytest.approx(after.mean_rate_mbps - before.mean_rate_mbps)

    def left_out_in_turn(scenario):
        drops = (hetgame.snapshot(scenario, method="max-power", drop=i).users for i in range(12))
        totals = np.array([(users.rate_mbps.sum(), (~users.refused).sum()) for users in drops])
        return np.divide(*(totals.sum(axis=0) - totals).T)

    jackknife = np.std(left_out_in_turn(strict) - left_out_in_turn(lenient)) * math.sqrt(11)
    margin = after.difference_ci95_mbps[1] - after.difference_mbps
    assert margin == pytest.approx(2.201 * jackknife, rel=0.1)


def test_tuning_under_traffic_beats_no_bias_and_any_one_step_from_it(monkeypatch):
    monkeypatch.setattr("hetgame.design.tuned._USERS_UNDER_TRAFFIC", 3000)
    scenario = hetgame.load_scenario("urban", BUSY | {"radio.indoor_share": 0})
    design = hetgame.solve(scenario, "tuned", objective="fair")
    assert design.tuning.no_bias.gain > 0 and design.tuning.refused_share < 0.01
    plain = hetgame.solve(scenario, "max-power")
    steps = [plain.changed(bias_db={name: 6}, name=name) for name in scenario.names]
    *others, tuned = hetgame.compare(scenario, methods=[*steps, design], drops=8).methods
    assert tuned.rate_geometric_mean_mbps > max(row.rate_geometric_mean_mbps for row in others)


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        ({"traffic.min_peak_mbps": 1e6}, {}, "traffic.min_peak_mbps: .* all are refused"),
        ({}, {"target_mbps": 0}, "target_mbps: must be a number above 0"),
        ({}, {"target_mbps": math.nan}, "target_mbps: must be a number above 0"),
    ],
)
def test_bad_input_is_named(keys, options, cause):
    scenario = hetgame.load_scenario("urban", BUSY | {"area.side_km": 0.5} | keys)
    with pytest.raises(hetgame.InputError, match=cause):
        hetgame.simulate(scenario, method="max-power", drops=1, **options)
