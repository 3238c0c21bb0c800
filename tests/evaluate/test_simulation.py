"""Monte Carlo and `compare` against the reference, the formulas and plain NumPy."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import hetgame
from hetgame import radio
from hetgame.evaluate.cautions import on_the_area
from hetgame.results import Note

REFERENCE = Path(__file__).parents[1] / "reference" / "paper_network.json"
CASES = json.loads(REFERENCE.read_text(encoding="utf-8"))["cases"]


def paper(users=100, side=10, edge="infinite"):
    changes = {"user_density_per_km2": users, "area.side_km": side, "area.edge": edge}
    return hetgame.load_scenario("paper", changes)


def rates_by_drop(scenario, method, drops):
    design = hetgame.solve(scenario, method)
    for index in range(drops):
        drop = radio.draw_drop(scenario, 1, index)
        links = radio.link_table(scenario, drop)
        tier = radio.associate(scenario, links, design.bias)
        yield radio.user_rates(scenario, links, design.spectrum_share, tier)[drop.sampled]


@pytest.mark.parametrize("case", [case for case in CASES if "ssaua_simulated_crop" in case])
def test_the_cropped_simulation_meets_the_reference(case):
    expected = case["ssaua_simulated_crop"]
    result = hetgame.simulate(paper(case["user_density_per_km2"], edge="crop"), drops=20)
    error = np.hypot(np.ptp(result.mean_rate_ci95_mbps) / 4, expected["standard_error"])
    assert result.mean_rate_mbps == pytest.approx(expected["mean_rate_mbps"], abs=3 * error)
    assert result.rate_median_mbps == pytest.approx(expected["rate_median_mbps"], rel=0.05)
    assert result.rate_p5_mbps == pytest.approx(expected["rate_p5_mbps"], rel=0.1)


@pytest.mark.parametrize(("users", "drops"), [(10, 6), (100, 2), (500, 1), (1000, 1)])
def test_the_load_aware_rate_is_within_two_percent_of_simulation(users, drops):
    for result in hetgame.compare(paper(users, 30), methods=["ssaua"], drops=drops).methods:
        assert result.load_aware_rate_mbps == pytest.approx(result.mean_rate_mbps, rel=0.02)
        for tier in result.tiers:
            predicted = tier.predicted_association_share
            assert tier.association_share == pytest.approx(predicted, abs=0.02)


def test_fair_has_ten_times_the_median_for_little_less_mean():
    _, ssaua, fair = hetgame.compare(paper(1000), methods=["ssaua", "fair"], drops=4).methods
    assert fair.rate_median_mbps >= 10 * ssaua.rate_median_mbps
    assert fair.mean_rate_mbps >= 0.95 * ssaua.mean_rate_mbps


def test_running_totals_equal_statistics_of_all_the_rates():
    scenario = paper(side=5, edge="crop")
    result = hetgame.compare(scenario, methods=["ssaua"], drops=8).methods[1]
    ours, theirs = (list(rates_by_drop(scenario, m, 8)) for m in ("ssaua", "max-power"))
    rates, sizes = np.concatenate(ours), np.array([len(each) for each in ours])
    assert result.users == len(rates)
    assert result.jain_index == pytest.approx(rates.mean() ** 2 / np.mean(rates**2))
    quantiles = np.quantile(rates, [0, 0.05, 0.5, 1], method="inverted_cdf")
    assert result.rate_quantiles_mbps[[0, 50, 500, 1000]] == pytest.approx(quantiles, rel=1e-3)
    totals, baseline = (np.array([each.sum() for each in drops]) for drops in (ours, theirs))
    for sums, value, interval in [
        (totals, result.mean_rate_mbps, result.mean_rate_ci95_mbps),
        (totals - baseline, result.difference_mbps, result.difference_ci95_mbps),
    ]:
        assert value == pytest.approx(sums.sum() / sizes.sum())
        error = stats.sem(sums - value * sizes) / sizes.mean()
        assert interval == pytest.approx(stats.t.interval(0.95, 7, value, error))


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    def run(**options):
        return hetgame.simulate(paper(side=5), drops=7, **options)

    assert run(workers=1).to_json() == run(workers=3).to_json()
    assert run(seed=2).mean_rate_mbps != run().mean_rate_mbps


def test_memory_does_not_grow_with_the_drops():
    def peak(drops):
        tracemalloc.start()
        hetgame.simulate(paper(side=3), drops=drops, workers=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    hetgame.simulate(paper(side=3), drops=1)
    assert peak(150) < 1.5 * peak(15)


def test_what_is_undefined_is_null_and_warned_of():
    result = hetgame.simulate(paper(users=1), drops=1).to_dict()
    assert result["mean_rate_ci95_mbps"] == [None, None]
    assert result["tiers"][0]["coverage"] is None
    assert "two drops" in result["warnings"][0]


@pytest.mark.parametrize(("layout", "sign"), [("hex", "+"), ("cluster", "-")])
def test_other_layouts_say_how_far_off_the_formulas_are(layout, sign):
    scenario = paper().changed({f"tiers.{name}.layout": layout for name in paper().names})
    result = hetgame.simulate(scenario, design=hetgame.solve(paper()), drops=10)
    gap = result.mean_rate_mbps / result.load_aware_rate_mbps - 1
    assert f"{sign}{abs(gap):.1%} from the load-aware" in result.warnings[-1]


@pytest.mark.parametrize(
    ("users", "options", "message"),
    [
        (100, {"drops": 0}, "drops"),
        (100, {"workers": 0}, "workers"),
        (100, {"seed": -1}, "seed"),
        (100, {"methods": ["fare"]}, "did you mean 'fair'"),
        (1e-6, {"drops": 2}, "no user fell"),
    ],
)
def test_bad_input_is_named(users, options, message):
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.compare(paper(users), **options)


def test_a_load_aware_rate_that_is_off_is_said_to_be():
    tiers = [(3.3, 52.6, 0.23, 0.43), (3.3, 53.0, 0.21, 0.34), (89, 35.2, 0.26, 0.46)]
    keys = ("density_per_km2", "power_dbm", "spectrum_min", "spectrum_max")
    tables = [dict(zip(keys, tier, strict=True), name=f"t{k}") for k, tier in enumerate(tiers)]
    scenario = paper(190, 7).changed({"tiers": tables, "sir_threshold_db": 15})
    result = hetgame.simulate(scenario, drops=12)
    error = 1 - result.load_aware_rate_mbps / result.mean_rate_mbps
    assert error > 0.03 and f"load-aware rate is {error:.1%} below" in " ".join(result.warnings)
    assert not hetgame.simulate(paper(), drops=12).warnings


def test_a_design_that_starves_many_is_named_with_the_remedy():
    _, ssaua, fair = hetgame.compare(paper(1000, 6), methods=["ssaua", "fair"], drops=1).methods
    assert "under a tenth of the mean rate. The method 'fair'" in ssaua.warnings[-1]
    assert not any("a tenth" in warning for warning in fair.warnings)


@pytest.mark.parametrize(
    ("area", "is_note"),
    [({"side_km": 3}, True), ({"side_km": 1}, False), ({"side_km": 3, "edge": "crop"}, False)],
)
def test_a_small_area_gets_one_message_which_names_a_side_that_ends_it(area, is_note):
    def messages(**changes):
        town = hetgame.load_scenario("paper", {"area": area | changes})
        return list(on_the_area(hetgame.solve(town)))

    (message,) = messages()
    assert isinstance(message, Note) == is_note and "of macro" in message and "4.5" in message
    assert messages(side_km=4.4) and not messages(side_km=4.5)
