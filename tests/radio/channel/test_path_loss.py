"""The path-loss models, the buildings and the rate rules against their references."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import hetgame
from hetgame import radio, theory
from hetgame.radio.channel import buildings, draws
from hetgame.radio.channel.tr38901 import MODELS

REFERENCE = Path(__file__).parents[2] / "reference"
LOSS, RATES = (
    json.loads((REFERENCE / f"{name}.json").read_text("utf-8"))
    for name in ("tr38901_path_loss", "link_rates")
)


@pytest.mark.parametrize("case", LOSS["path_loss"])
def test_path_loss_meets_the_reference(case):
    model = MODELS[case["scenario"].lower()]
    link = (np.array([case["d2d_m"]]), case["h_bs_m"], case["h_ut_m"], case["f_ghz"])
    loss = model.los_loss_db(*link) if case["los"] else model(*link)
    assert loss[0] == pytest.approx(case["loss_db"], abs=LOSS["tolerance_db"])


@pytest.mark.parametrize("case", LOSS["los_probability"])
def test_line_of_sight_meets_the_reference(case):
    chance = MODELS[case["scenario"].lower()].los_probability(
        np.array([case["d2d_m"]]), case["h_ut_m"]
    )
    assert chance[0] == pytest.approx(case["p_los"], abs=1e-5)


@pytest.mark.parametrize("rural", [False, True])
def test_users_indoors_have_the_floors_depths_and_walls_of_the_standard(rural):
    rng, count, f = np.random.default_rng(1), 40_000, 3.5
    where = buildings.whereabouts(draws.user_keys(rng.random((count, 2)), 7), 0.8, f, rural)
    inside = where.floor > 0
    assert inside.mean() == pytest.approx(0.8, abs=0.01) and not where.loss_db[~inside].any()
    floor = np.ones(count, int) if rural else rng.integers(1, rng.integers(4, 9, count) + 1)
    assert np.bincount(where.floor[inside]) / inside.sum() == pytest.approx(
        np.bincount(floor) / count, abs=0.01
    )
    depth = rng.uniform(0, 10 if rural else 25, (2, count)).min(axis=0)
    kinds = np.array([(0.3, 2 + 0.2 * f, 4.4), (0.7, 23 + 0.3 * f, 6.5)])
    p, w, s = kinds[rng.integers(0, 1 if rural else 2, count)].T
    wall = 5 - 10 * np.log10(p * 10 ** (-w / 10) + (1 - p) * 10 ** (-(5 + 4 * f) / 10))
    assert stats.ks_2samp(where.loss_db[inside], wall + depth / 2 + rng.normal(0, s)).pvalue > 0.01


def rule_of(**keys):
    return theory.rate_rule(hetgame.load_scenario("paper", {"radio": keys}))


def test_each_rule_gives_its_rate_at_a_steady_sinr():
    cqi, limits = RATES["cqi"], RATES["attenuated"]
    levels = 10 ** (np.array(cqi["threshold_db"]) / 10)
    assert rule_of(rate="cqi").at(levels * 1.001) == pytest.approx(cqi["efficiency_bit_per_hz"])
    assert rule_of(rate="cqi").at(levels / 1.001)[1:] == pytest.approx(
        cqi["efficiency_bit_per_hz"][:-1]
    )
    sinr = np.array([10 ** (limits["sinr_min_db"] / 10) / 1.001, 3, 1e4])
    expected = [0, 2 * limits["factor"], limits["most_bit_per_hz"]]
    assert rule_of(rate="attenuated").at(sinr) == pytest.approx(expected)
    assert rule_of(rate="shannon").at(sinr) == pytest.approx(np.log2(1 + sinr))
    own = rule_of(rate="cqi", cqi_threshold_db=[0, 10], cqi_efficiency=[1, 3])
    assert own.at(np.array([0.9, 1, 11])).tolist() == [0, 1, 3]


@pytest.mark.parametrize("rate", ["shannon", "attenuated", "cqi"])
@pytest.mark.parametrize("snr", [0.1, 3, 1000])
def test_a_staircase_averages_its_rule_over_fading(rate, snr):
    rule = rule_of(rate=rate)
    kinks = [t / snr for t in (0.1, 160.3, *rule.thresholds[:15]) if t / snr < 40]
    expected = quad(lambda h: rule.at(snr * h) * np.exp(-h), 0, 40, points=kinks, limit=200)[0]
    assert rule.increments @ np.exp(-rule.thresholds / snr) == pytest.approx(expected, rel=3e-4)


def power_law(distance_m, station_height_m, user_height_m, carrier_ghz):
    return 128.1 + 37 * np.log10(distance_m / 1000)


class Shadowed(radio.PathLoss):
    def __call__(self, *link):
        return power_law(*link)

    def shadowing_db(self, *link):
        return 0, 6


@pytest.mark.parametrize(("model", "shadowing_db"), [(power_law, 0), (Shadowed(), 6)])
def test_a_model_of_ones_own_acts_as_the_built_in_one_that_it_copies(model, shadowing_db):
    keys = {"radio.rate": "shannon", "path_loss_exponent": 3.7, "area.side_km": 3, "noise": {}}
    base = hetgame.load_scenario("paper", keys)
    own = base.changed({"tiers.pico.path_loss": model})
    usual = base.changed({"tiers.pico.shadowing_db": shadowing_db})
    ours, theirs = (hetgame.simulate(s, method="max-power", drops=1) for s in (own, usual))
    assert ours.mean_rate_mbps == pytest.approx(theirs.mean_rate_mbps, rel=1e-9)
    assert np.isnan(ours.predicted_mean_rate_mbps) and theirs.predicted_mean_rate_mbps > 0
    with pytest.raises(hetgame.InputError, match="cannot hold Python code"):
        own.to_toml()


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (lambda d: d, "must take .* TypeError"),
        (lambda d, *_: np.log10(d - 1), "its loss at 0.125 m is nan"),
        (lambda d, *_: 20 * np.log10(d), "more than 20 dB a decade"),
    ],
)
def test_a_faulty_model_is_named(model, cause):
    scenario = hetgame.load_scenario("paper", {"tiers.pico.path_loss": model, "area.side_km": 2})
    with pytest.raises(hetgame.InputError, match=f"tiers.pico.path_loss: .*{cause}"):
        hetgame.simulate(scenario, drops=1)
