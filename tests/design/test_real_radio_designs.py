"""Designs with shared bands, licences, caps on bias and other rate rules."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from hetgame import InputError, load_scenario, simulate, solve, theory
from hetgame.design import METHODS, tuned
from hetgame.design.spectrum import proportional_split

PAPER = load_scenario("paper", {"area.side_km": 3})
FREE = {f"tiers.{n}.{key}": None for n in PAPER.names for key in ("spectrum_min", "spectrum_max")}
TWO_BANDS = {"tiers.pico.band": "small", "tiers.femto.band": "small"}
CAPS = {"tiers.pico.max_bias_db": 3, "tiers.femto.max_bias_db": 6}


@pytest.fixture(autouse=True)
def few_users(monkeypatch):
    monkeypatch.setattr(tuned, "_USERS", 5000)


def bias_db(design):
    return np.array([tier.bias_db for tier in design.tiers])


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"fixed"}))
@pytest.mark.parametrize("keys", [{}, {"user_density_per_km2": 1}, FREE, TWO_BANDS], ids=str)
def test_every_method_keeps_the_caps(method, keys):
    design = solve(PAPER.changed(CAPS | keys), method)
    assert (bias_db(design) - bias_db(design).min() <= np.array([np.inf, 3, 6]) + 1e-6).all()
    if method in ("ssaua", "exact"):
        assert not design.optimal and "cannot plan within max_bias_db" in " ".join(design.warnings)


def test_a_cap_that_does_not_bind_changes_nothing_and_a_broken_one_is_named():
    assert solve(PAPER.changed({"tiers.femto.max_bias_db": 40})).tiers == solve(PAPER).tiers
    own = solve(PAPER.changed(CAPS | {"tiers.femto.bias_db": 9}), "fixed")
    assert bias_db(own) == approx([0, 0, 9]) and "femto has more bias than" in own.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_bands_and_licences(method):
    licensed = {"tiers.macro.spectrum_mhz": 50, "tiers.femto.bias_db": 3, "radio.rate": "cqi"}
    design = solve(PAPER.changed(TWO_BANDS | licensed), method)
    assert [tier.spectrum_mhz for tier in design.tiers] == approx([50, 150, 150])
    design = solve(PAPER.changed(TWO_BANDS | FREE | {"tiers.femto.bias_db": 3}), method)
    macro, pico, femto = design.spectrum_share
    assert pico == femto and macro + pico == approx(1)


@pytest.mark.parametrize(
    "keys",
    [
        {"radio.rate": "shannon"},
        {"radio.rate": "cqi"} | CAPS,
        {"radio.rate": "attenuated", "tiers.macro.shadowing_db": 8} | TWO_BANDS,
    ],
    ids=str,
)
def test_no_bias_on_a_grid_is_fairer_than_fair(keys):
    scenario = PAPER.changed(keys)
    network, design = theory.Network.of(scenario), solve(scenario, "fair")

    def objective(spectrum, shares):
        return shares @ np.log(theory.tier_rates(network, spectrum, shares))

    best = objective(design.spectrum_share, design.association_share)
    found = []
    for levels in product([0], np.arange(-3, 16), np.arange(-3, 25)):
        if (np.array(levels) - min(levels) <= scenario.max_bias_db).all():
            shares = theory.shares_from_bias(network, 10 ** (np.array(levels) / 10))
            found.append(objective(proportional_split(network, shares), shares))
    assert best - 2e-3 < max(found) <= best + 1e-9


@pytest.mark.parametrize("method", ["ssaua", "exact"])
def test_the_papers_methods_give_the_papers_bias_on_any_radio(method):
    real = PAPER.changed({"radio.rate": "shannon", "tiers.macro.shadowing_db": 8})
    assert bias_db(solve(real, method)) == approx(bias_db(solve(PAPER, method)))


@pytest.mark.parametrize("rate", ["shannon", "cqi"])
def test_sps_makes_the_design_each_users_best_choice(rate):
    design = solve(PAPER.changed({"radio.rate": rate}), "fair")
    network, own = theory.Network.of(design.scenario), design.association_share
    capacity = theory.user_capacity(network, design.spectrum_share, own)
    tried = np.vstack(
        [own, own + 0.3 * (np.random.default_rng(1).dirichlet(np.ones(3), 500) - own)]
    )
    utility = (tried * (capacity * theory.delivered(network, tried) - design.surcharge)).sum(axis=1)
    assert utility.argmax() == 0


def test_fixed_takes_a_bias_alone_and_finds_the_best_split_for_it():
    design = solve(PAPER.changed({"tiers.femto.bias_db": 10}), "fixed")
    assert bias_db(design) == approx([0, 0, 10])
    splits = [
        (a, b, 1 - a - b) for a in np.linspace(0.2, 0.35, 4) for b in np.linspace(0.25, 0.4, 4)
    ]
    network = theory.Network.of(PAPER)
    means = [
        theory.mean_rate(network, np.array(split), design.association_share)
        for split in splits
        if 0.3 - 1e-9 <= split[2] <= 0.45 + 1e-9
    ]
    assert design.mean_rate_mbps == approx(max(means))
    pinned = PAPER.changed({"tiers.femto.bias_db": 10, "tiers.macro.spectrum_share": 0.25})
    assert solve(pinned, "fixed").spectrum_share == approx([0.25, 0.3, 0.45])


def test_a_design_is_changed_in_one_bias_or_share():
    design = solve(PAPER)
    changed = design.changed(bias_db={"femto": 3}, spectrum_share={"macro": 0.3})
    assert bias_db(changed) == approx([0, design.tiers[1].bias_db, 3])
    assert changed.spectrum_share == approx([0.3, 0.7 * 0.35 / 0.8, 0.7 * 0.45 / 0.8])
    keys = {
        f"tiers.{t.name}.{k}": getattr(t, k)
        for t in changed.tiers
        for k in ("bias_db", "spectrum_share")
    }
    assert changed.mean_rate_mbps == approx(solve(PAPER.changed(keys), "fixed").mean_rate_mbps)
    assert design.optimal and not changed.optimal
    for bad, cause in [
        ({"bias_db": {"fento": 3}}, "did you mean 'femto'"),
        ({"bias_db": [1, 2, 3]}, "by tier name"),
        ({"spectrum_share": {"macro": 0.7, "pico": 0.7}}, r"sums to 1\.4"),
    ]:
        with pytest.raises(InputError, match=cause):
            design.changed(**bad)


def test_tuning_on_the_real_radio_is_set_beside_its_strongest_rivals():
    apart = {f"tiers.{name}.band": None for name in PAPER.names} | {"area.side_km": 2.5}
    scenario, seen = load_scenario("urban", apart), []
    design = solve(scenario, progress=lambda *done: seen.append(done))
    assert design.method == "tuned" and design.tuning.objective == "fair"
    assert seen == [(done, len(seen)) for done in range(1, len(seen) + 1)]
    assert design.tuning.best_analytic.gain <= design.tuning.gain
    ours = simulate(scenario, design=design, drops=12).rate_geometric_mean_mbps
    theirs = simulate(scenario, method="fair", drops=12).rate_geometric_mean_mbps
    assert design.tuning.best_analytic.method == "fair"
    assert ours / theirs - 1 == approx(design.tuning.best_analytic.gain, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"tiers.pico.carrier_ghz": 28}, "pico.carrier_ghz: is 28, but macro has 3.5 on the same"),
        ({"tiers.macro.carrier_ghz": 40, "tiers.pico.path_loss": "rma"}, "covers only 0.5 to 30"),
        ({"tiers.macro.spectrum_mhz": 100}, "spectrum_mhz sums to 100"),
        ({"tiers.macro.sectors": 2}, "1 .* or 3"),
        ({"tiers.macro.path_loss": "umma"}, "did you mean 'uma'"),
        ({"radio.cqi_threshold_db": [3, 1], "radio.cqi_efficiency": [1, 2]}, "1 follows 3"),
        ({"radio.cqi_threshold_db": [3]}, "equally long"),
        ({"defaults.method": "tunned"}, "did you mean 'tuned'"),
        (
            {"tiers.macro.spectrum_share": 1, "tiers.pico.spectrum_share": 0.5},
            "another tier of its",
        ),
    ],
)
def test_what_has_no_meaning_together_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        solve(load_scenario("urban", keys), "fixed")


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"tiers.macro.tilt_deg": 25}, "outside the beam"),
        ({"tiers.pico.height_m": 60}, "tiers.pico.height_m is 60"),
        ({f"tiers.{name}.density_per_km2": 0.002 for name in PAPER.names}, "up to 5 km"),
        ({"tiers.femto.path_loss": "power-law", "path_loss_exponent": 4}, "path_loss_at_1km_db"),
    ],
)
def test_a_3gpp_model_far_outside_its_range_is_doubted(keys, doubt):
    assert doubt in " ".join(solve(load_scenario("urban", keys), "max-power").warnings)
    assert doubt not in " ".join(solve("urban", "max-power").warnings)
