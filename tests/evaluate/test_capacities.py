"""Capacity against simulations and snapshots of its own drops, and a case with a known answer."""

import json
import math

import numpy as np
import pytest
from scipy.stats import norm

import hetgame
from hetgame.evaluate.demand_search import DemandSearch
from hetgame.radio import drop_set
from hetgame.radio.traffic import coupling

SMALL = {"area.side_km": 1, "user_density_per_km2": 200, "radio.indoor_share": 0.6}
PLAIN = {"method": "max-power", "drops": 4}


@pytest.fixture(scope="module")
def city():
    heavy = [{"name": "heavy", "share": 0.25, "demand_mbps": 13.5}]
    return hetgame.load_scenario("urban-traffic", SMALL | {"groups": heavy})


@pytest.fixture(scope="module")
def found(city):
    return hetgame.capacity(city, target_mbps=10, share=0.9, **PLAIN)


def at(city, demand_mbps):
    keys = {"traffic.demand_mbps": demand_mbps, "groups.heavy.demand_mbps": 3 * demand_mbps}
    return city.changed(keys)


def test_a_simulation_meets_the_target_at_the_capacity_and_misses_it_beyond(city, found):
    below, above, today = (
        hetgame.simulate(at(city, demand), target_mbps=10, **PLAIN)
        for demand in (0.999 * found.demand_mbps, 1.004 * found.demand_mbps, 4.5)
    )
    assert below.share_at_target >= 0.9 > above.share_at_target
    assert 0 < found.refused_share == pytest.approx(below.refused_share)
    assert found.utilisation == pytest.approx(below.utilisation, rel=0.01)
    assert found.uncarried_share == pytest.approx(below.uncarried_share, abs=0.002)
    assert found.share_at_target == pytest.approx(today.share_at_target, abs=0.002)
    assert found.headroom == pytest.approx(found.demand_mbps / 4.5)
    place = found.curve.demand_mbps.index(found.demand_mbps)
    assert found.curve.rate_median_mbps[place] == pytest.approx(below.rate_median_mbps, rel=0.01)
    offered_per_km2 = 200 * (1 - found.refused_share) * 1.5 * found.demand_mbps
    assert found.traffic_mbps_per_km2 == pytest.approx(offered_per_km2, rel=0.05)


def test_the_limiting_cells_are_a_snapshots_with_most_users_below_the_target(city, found):
    busy = at(city, 1.001 * found.demand_mbps)
    drop = hetgame.snapshot(busy, method="max-power", drop=found.cells[0].drop)
    slow = drop.users[~drop.users.refused & (drop.users.rate_mbps < 10)].station.value_counts()
    for cell in found.cells:
        assert cell.users_below_target == pytest.approx(slow[cell.station], abs=1)
        assert (cell.x_km, cell.tier) == tuple(drop.stations.loc[cell.station, ["x_km", "tier"]])
    first = found.cells[0]
    assert slow[first.station] == slow.max()
    assert found.limiting_cells[0] == f"station {first.station} of drop {first.drop}"


def test_drops_that_do_not_fit_in_memory_and_more_threads_change_nothing(city, found, monkeypatch):
    monkeypatch.setattr(drop_set, "KEPT_BYTES", 500_000)  # three drops
    steps = []
    again = hetgame.capacity(city, 10, 0.9, workers=2, progress=lambda *s: steps.append(s), **PLAIN)
    assert again.demand_mbps == pytest.approx(found.demand_mbps, rel=0.003)
    assert again.limiting_cells == found.limiting_cells
    assert steps == sorted(steps) and len(steps) > 20 and steps[-1][0] == steps[-1][1]


def test_twice_the_streams_carry_twice_the_demand_at_twice_the_target_without_traffic_too():
    one = hetgame.load_scenario("paper", {"area.side_km": 1.5, "radio.rate": "attenuated"})
    two = one.changed({"radio.streams": 2, "traffic.demand_mbps": 7})
    single, double = hetgame.capacity(one, 20, **PLAIN), hetgame.capacity(two, 40, **PLAIN)
    assert double.demand_mbps == pytest.approx(2 * single.demand_mbps, rel=0.003)
    assert json.loads(single.to_json())["headroom"] is None


def test_compared_rows_are_those_found_alone_and_one_that_fails_spoils_no_other(city, found):
    plans = {"today": city, "same": city.changed({}), "narrow": city.changed({"bandwidth_mhz": 1})}
    result = hetgame.capacity(plans, 10, 0.9, **PLAIN)
    today, same, narrow = result.compared
    assert today.to_dict() == found.to_dict() | {"scenario": "today"}
    assert (same.against, same.gain.value) == ("today", 0)
    assert narrow.demand_mbps == result.demand_mbps == 0 and math.isnan(narrow.gain.value)
    assert any(each.startswith("narrow: ") and "no load" in each for each in result.warnings)


def synthetic(levels, noise):
    """A user's rate falls to 1 at the demand exp(its drop's level + its noise)."""
    limits = np.exp(levels[:, None] + noise)
    return DemandSearch(lambda ds: ([own / d for d in ds] for own in limits), 1.0, 0.95)


def test_the_intervals_cover_a_known_capacity_and_gain_and_pairing_narrows_them():
    rng, covered, gains_covered = np.random.default_rng(1), 0, 0
    truth = math.exp(norm.ppf(0.05) * math.hypot(0.2, 0.5))
    for _ in range(40):
        levels, noise = rng.normal(0, 0.2, 12), rng.normal(0, 0.5, (2, 12, 400))
        first, better = synthetic(levels, noise[0]), synthetic(levels + math.log(1.3), noise[1])
        low, high = first.ci95_mbps
        least, most = better.gain_over(first).ci95
        covered += low < truth < high
        gains_covered += least < 0.3 < most
    assert covered >= 35 and gains_covered >= 35
    assert (1 + most) / (1 + least) < math.sqrt(high / low)
    own = np.exp(levels + np.sort(noise[0])[:, 20])
    assert first.drop_demands_mbps == pytest.approx(own, rel=0.01)


def test_loads_that_did_not_settle_are_said(city, monkeypatch):
    monkeypatch.setattr(coupling, "MOST_PASSES", 1)
    result = hetgame.capacity(city, 10, 0.9, method="max-power", drops=1)
    assert result.unsettled_drops == 1 and any("not final" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"target_mbps": 5000}, "target_mbps: 5000 Mbit/s fails even at no load"),
        ({"target_mbps": 0.001}, "target_mbps: 0.001 Mbit/s holds at any load"),
        ({"target_mbps": -1}, "target_mbps: must be a number above 0"),
        ({"share": 95}, "share: .* for 95%, give 0.95"),
        ({"share": 0}, "share: must be a number above 0 and at most 1"),
        ({"share": math.nan}, "share: must be a number above 0 and at most 1"),
        ({"methods": ["fair"]}, "methods: .* not both"),
        ({"design": "fair"}, "design: give what solve returns"),
    ],
)
def test_bad_input_is_named(city, options, cause):
    with pytest.raises(hetgame.InputError, match=cause):
        hetgame.capacity(city, **{"target_mbps": 10, "method": "max-power", "drops": 1} | options)


def test_urban_traffic_is_urban_with_subscribers():
    keys = {"area.side_km": 3, "user_density_per_km2": 300, "traffic.demand_mbps": 4.5}
    assert hetgame.load_scenario("urban-traffic") == hetgame.load_scenario("urban", keys)


@pytest.mark.parametrize("target_mbps", [1e-30, 1e-9, 5, 1e12])
def test_the_nearest_rate_is_right_however_far_off_the_target_is(target_mbps):
    search = DemandSearch(lambda demands: [[np.full(9, 40.0) for _ in demands]], target_mbps, 0.95)
    assert search.idle.edge_mbps == pytest.approx(40, rel=1e-3)


def test_the_traffic_that_fits_is_that_of_the_admitted_users_alone():
    keys = SMALL | {"traffic.min_peak_mbps": 35}
    strict = hetgame.load_scenario("urban-traffic", keys)
    found = hetgame.capacity(strict, target_mbps=10, **PLAIN)
    assert found.refused_share > 0.05
    admitted_per_km2 = 200 * (1 - found.refused_share)
    assert found.traffic_mbps_per_km2 == pytest.approx(found.demand_mbps * admitted_per_km2)


def test_a_later_scenario_is_set_against_the_first_under_its_own_method(city):
    plans = {"today": city, "wide": city.changed({"bandwidth_mhz": 1.5 * city.bandwidth_mhz})}
    found = hetgame.capacity(plans, target_mbps=10, methods=["max-power", "fair"], drops=2)
    plain, fair, wide_plain, wide_fair = found.compared
    assert fair.demand_mbps != pytest.approx(plain.demand_mbps, rel=0.02)
    for row, other in ((fair, plain), (wide_plain, plain), (wide_fair, fair)):
        assert row.gain.value == pytest.approx(row.demand_mbps / other.demand_mbps - 1)
        assert found.rows[row.against] is other


@pytest.mark.parametrize("demand_mbps", [1e-305, 1e-9])
def test_a_group_whose_demand_is_out_of_all_proportion_is_refused(city, demand_mbps):
    odd = city.changed({"traffic.demand_mbps": demand_mbps})
    with pytest.raises(hetgame.InputError, match=r"groups\.heavy\.demand_mbps: .* a million"):
        hetgame.capacity(odd, target_mbps=10, **PLAIN)
