"""A tier's extra_loss_db, against a transmitter that is weaker by as much."""

from dataclasses import replace

import numpy as np
import pytest

import hetgame
from hetgame.radio import draw_drop, link_table
from hetgame.radio.coverage_map import serving_cells

LOSSES_DB = (7.0, -3.0, 2.5)
NOISE = {"noise.figure_db": 25}
RADIOS = {
    "the paper's": ("paper", NOISE),
    "the paper's under traffic": ("paper", NOISE | {"traffic.demand_mbps": 0.05}),
    "a shadowed power law": ("paper", NOISE | {"tiers.1.shadowing_db": 6}),
    "3GPP's": ("urban", {}),
}


def lossy_and_weak(radio):
    name, keys = RADIOS[radio]
    town = hetgame.load_scenario(name, keys | {"area.side_km": 1.5})
    lossy = {}
    weak = {}
    for tier, loss_db in zip(town.tiers, LOSSES_DB, strict=True):
        lossy[f"tiers.{tier.name}.extra_loss_db"] = loss_db
        weak[f"tiers.{tier.name}.power_dbm"] = tier.power_dbm - loss_db
    return hetgame.place(town.changed(lossy)), hetgame.place(town.changed(weak))


@pytest.mark.parametrize("radio", RADIOS)
def test_rates_and_maps_are_those_of_a_weaker_transmitter(radio):
    lossy, weak = lossy_and_weak(radio)
    ours, theirs = (hetgame.simulate(each, method="max-power", drops=1) for each in (lossy, weak))
    assert ours.mean_rate_mbps == pytest.approx(theirs.mean_rate_mbps, rel=1e-5)
    drop = draw_drop(lossy, seed=1)
    maps = [serving_cells(each, drop, [1, 2, 3], drop.users) for each in (lossy, weak)]
    np.testing.assert_array_equal(*maps)


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("radio", ["the paper's under traffic", "3GPP's"])
def test_the_coupling_gain_falls_by_the_loss(radio, moving):
    lossy, weak = lossy_and_weak(radio)
    drop = draw_drop(lossy, seed=1)
    if moving:
        drop = replace(drop, origins=drop.users)
    ours, theirs = (link_table(each, drop) for each in (lossy, weak))
    np.testing.assert_allclose(ours.signal_mw, theirs.signal_mw, rtol=1e-5)
    np.testing.assert_allclose(ours.gain_db, theirs.gain_db - np.array(LOSSES_DB), atol=1e-3)


@pytest.mark.parametrize("method", ["ssaua", "exact", "fair", "max-power"])
def test_the_formulas_plan_as_for_a_weaker_transmitter(method):
    ours, theirs = (hetgame.solve(each, method) for each in lossy_and_weak("the paper's"))
    np.testing.assert_allclose(ours.bias, theirs.bias, rtol=1e-4)
    np.testing.assert_allclose(ours.association_share, theirs.association_share, atol=1e-5)
    assert ours.mean_rate_mbps == pytest.approx(theirs.mean_rate_mbps, rel=1e-5)


def test_noise_weighs_more_by_the_loss():
    lossy, weak = lossy_and_weak("the paper's")
    shares = [0.2, 0.3, 0.5]
    np.testing.assert_allclose(lossy.noise_over_power(shares), weak.noise_over_power(shares))
