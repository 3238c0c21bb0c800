import math

import pytest
from pytest import approx

from hetgame import InputError, load_scenario, solve

PAPER = load_scenario()


@pytest.mark.parametrize("method", ["ssaua", "exact", "fair", "max-power"])
@pytest.mark.parametrize("users", [50, 900])
def test_results_keep_the_order_of_the_tiers(method, users):
    scenario = PAPER.changed({"user_density_per_km2": users})
    backwards = solve(scenario.changed({"tiers": scenario.tiers[::-1]}), method)
    assert [tier.name for tier in backwards.tiers] == ["femto", "pico", "macro"]
    assert backwards.bias[::-1] == approx(solve(scenario, method).bias, abs=1e-6)


@pytest.mark.parametrize("method", ["ssaua", "exact", "fair", "max-power"])
@pytest.mark.parametrize("users", [1, 900])
def test_a_single_tier_gets_everything(method, users):
    only = [{"name": "only", "density_per_km2": 2, "power_w": 10}]
    (tier,) = solve(PAPER.changed({"tiers": only, "user_density_per_km2": users}), method).tiers
    assert (tier.spectrum_share, tier.association_share, tier.surcharge) == approx((1, 1, 0))


def test_equal_densities_keep_the_guarantee_in_either_order():
    scenario = PAPER.changed({"tiers.pico.density_per_km2": 10})
    for tiers in (scenario.tiers, scenario.tiers[::-1]):
        design = solve(scenario.changed({"tiers": tiers}))
        assert design.optimal
        assert design.mean_rate_mbps == approx(solve(scenario, "exact").mean_rate_mbps)


def test_unordered_limits_withdraw_the_claims():
    design = solve(PAPER.changed({"tiers.macro.spectrum_max": 0.9}))
    assert (design.optimal, design.gap_bound, design.upper_bound_mbps) == (False, None, None)
    assert "'exact'" in design.warnings[0]


@pytest.mark.parametrize("change", [{"noise.figure_db": 9}, {"tiers.macro.layout": "hex"}])
def test_noise_and_other_layouts_withdraw_the_claims(change):
    design = solve(PAPER.changed(change), "exact")
    assert (design.optimal, design.gap_bound) == (False, None)
    assert "no optimality" in design.warnings[0]


def test_fixed_gives_back_a_design_from_its_decibels():
    design = solve(PAPER)
    own = {
        f"tiers.{tier.name}.{key}": getattr(tier, key)
        for tier in design.tiers
        for key in ("spectrum_share", "bias_db")
    }
    assert solve(PAPER.changed(own), "fixed").surcharge == approx(design.surcharge)
    with pytest.raises(InputError, match=r"sums to 1\.3"):
        solve(PAPER.changed({**own, "tiers.macro.spectrum_share": 0.5}), "fixed")
    with pytest.raises(InputError, match=r"tiers\.macro\.spectrum_share"):
        solve(PAPER, "fixed")


def test_the_gap_bound_is_the_papers():
    design = solve(PAPER.changed({"user_density_per_km2": 500}))
    c = 0.2**0.5 * math.atan(0.2**0.5)  # C in closed form at γ = 4
    assert design.gap_bound == approx(math.sqrt(10 * c / 500))  # of the densest tier


def test_max_power_shows_no_bias_at_all():
    assert [tier.bias_db for tier in solve("paper", "max-power").tiers] == [0, 0, 0]


@pytest.mark.parametrize(
    ("count", "method", "cause"),
    [
        (5000, "ssaua", "5,000, and the limit is 200"),
        (65, "fair", "most 64"),
        (33, "tuned", "most 32"),
    ],
)
def test_too_many_tiers_are_refused(count, method, cause):
    tiers = [{"name": f"t{k}", "density_per_km2": 1, "power_dbm": 30} for k in range(count)]
    with pytest.raises(InputError, match=cause):
        solve(PAPER.changed({"tiers": tiers}), method)


@pytest.mark.parametrize("density", [100, 500])
@pytest.mark.parametrize(
    ("network", "restated"),
    [
        ({}, {"tiers.macro.path_loss_exponent": 4}),
        ({}, {"tiers.pico.path_loss_at_1km_db": 128.1, "tiers.pico.shadowing_db": 0}),
        ({}, {"tiers.macro.band": "low", "tiers.femto.max_bias_db": 300, "radio.streams": 1}),
        ({"path_loss_exponent": 3}, {f"tiers.{k}.path_loss_exponent": 3 for k in (1, 2, 3)}),
        ({}, {f"tiers.{k}.path_loss_at_1km_db": 140 for k in (1, 2, 3)}),
    ],
)
def test_a_restated_value_changes_no_claim(network, restated, density):
    crowd = PAPER.changed({"user_density_per_km2": density})
    design = solve(crowd.changed(restated))
    assert design.gap_bound is not None
    assert design.to_dict() == solve(crowd.changed(network)).to_dict()


def test_streams_multiply_rates_and_prices_and_leave_the_design():
    one, two = solve(PAPER), solve(PAPER.changed({"radio.streams": 2}))
    assert two.optimal and two.bias == approx(one.bias)
    assert two.mean_rate_mbps == approx(2 * one.mean_rate_mbps)
    assert two.surcharge == approx(2 * one.surcharge)
    assert two.tiers[0].spectral_efficiency == approx(2 * one.tiers[0].spectral_efficiency)


@pytest.mark.parametrize("density", [100, 500])
def test_ssaua_claims_nothing_where_a_hertz_carries_more_on_one_tier(density):
    tdd = PAPER.changed({"user_density_per_km2": density, "tiers.femto.downlink_share": 0.2})
    design = solve(tdd)
    assert not design.optimal and design.gap_bound is None and design.upper_bound_mbps is None
    assert "more on macro than on femto" in design.warnings[0]
    assert solve(tdd, "exact").mean_rate_mbps > 1.01 * design.mean_rate_mbps
    assert solve(tdd.changed({"tiers.femto.streams": 5})).gap_bound is not None


def test_fixed_gives_the_spare_spectrum_to_the_tier_whose_streams_earn_most():
    biased = PAPER.changed({"tiers.femto.bias_db": 20, "tiers.pico.bias_db": 10})
    assert solve(biased, "fixed").spectrum_share[0] == approx(0.2)
    many_streams = biased.changed({"tiers.macro.streams": 50})
    assert solve(many_streams, "fixed").spectrum_share[0] == approx(0.35)


@pytest.mark.parametrize("method", ["ssaua", "exact", "fair"])
def test_under_traffic_the_formulas_claim_no_rate(method):
    design = solve(PAPER.changed({"traffic.demand_mbps": 0.1}), method)
    assert not design.optimal and design.to_dict()["mean_rate_mbps"] is None
    assert design.association_share == approx(solve(PAPER, method).association_share)
    assert sum("its traffic" in warning for warning in design.warnings) == 1


@pytest.mark.parametrize("change", [{"tiers.pico.layout": "hex"}, {"tiers.pico.path_loss": "umi"}])
def test_surcharges_that_the_command_would_fit_come_with_a_warning(change):
    assert "fit_surcharges" in " ".join(solve(PAPER.changed(change)).warnings)
    assert "fit_surcharges" not in " ".join(solve(PAPER).warnings)
