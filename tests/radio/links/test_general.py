"""The real radio's fast path against plain NumPy over all pairs, with the same draws."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hetgame
from hetgame import radio, theory
from hetgame.radio.channel import buildings, draws
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.links.general.gain_tables import HALF_NORMALS
from hetgame.radio.links.general.links import make_links

PERCENT = np.arange(5, 100, 5)
SIGMA = {"uma": (4, 6, 7), "umi": (4, 7.82, 7), "rma": (4, 8, 8)}


def link_draws(drop, sites):
    """For each user and site, a uniform number for line of sight and a normal one for shadowing."""
    pair = draws.user_keys(drop.users, drop.salt)[:, None] ^ draws.site_keys(sites, drop.salt)
    bits, lead = draws.scrambled(pair), pair >> np.uint64(54)
    fine = (bits >> np.uint64(32)) / 2**32
    halves = (HALF_NORMALS[bits >> np.uint64(shift) & np.uint64(1023)] for shift in (0, 10))
    return np.where(lead < 64, (lead + fine) / 1024, (1 + 15 * fine) / 16), sum(halves)


def antenna_db(east, north, drop_m, cells):
    theta = 90 + np.degrees(np.arctan2(drop_m, np.hypot(east, north)))
    phi = (np.degrees(np.arctan2(east, north)) - cells.azimuth_deg + 180) % 360 - 180
    u = np.pi / 2 * (np.cos(np.radians(theta)) - np.cos(np.radians(90 + cells.tilt_deg)))
    column = 10 * np.log10(np.sin(10 * u) ** 2 / (100 * np.sin(u) ** 2))
    element = np.minimum(30, 12 * ((theta - 90) / 65) ** 2 + 12 * (phi / cells.beamwidth_deg) ** 2)
    return cells.gain_dbi + np.where(np.isnan(cells.azimuth_deg), 0, column - element)


def all_pairs_mw(world, drop, k):
    """The mean power from every cell of a tier at every user."""
    tier, model, f = world.tiers[k], path_loss_of(world, k), world.carriers_ghz[k]
    cells = radio.cells_of(world, drop, k)
    sites = drop.stations[k][cells.site]
    keys = draws.user_keys(drop.users, drop.salt)
    where = buildings.whereabouts(keys, world.radio.indoor_share, f, model.rural)
    east, north = 1000 * (drop.users[:, None] - sites).transpose(2, 0, 1)
    uniform, normal = link_draws(drop, sites)
    loss = np.empty(east.shape)
    for floor in np.unique(where.floor):
        rows, h = where.floor == floor, max(3 * floor - 1.5, 1.5)
        d = np.hypot(east[rows], north[rows])
        seen = uniform[rows] < model.los_probability(d - where.depth_m[rows, None], h)
        link = (d, cells.height_m, h, f)
        sigma = tier.shadowing_db or 0
        if tier.path_loss in SIGMA and tier.shadowing_db is None:
            los, blocked, indoors = SIGMA[tier.path_loss]
            if model.rural:
                los = np.where(d > 2 * np.pi * cells.height_m * h * f / 0.3, 6, los)
            sigma = indoors if floor and not model.rural else np.where(seen, los, blocked)
        loss[rows] = np.where(seen, model.los_loss_db(*link), model(*link)) - sigma * normal[rows]
        loss[rows] -= antenna_db(east[rows], north[rows], cells.height_m - h, cells)
    return 10 ** ((cells.power_dbm - loss - where.loss_db[:, None]) / 10)


def one_tier(sites, users, density=4.6, edge="crop", indoors=0.0, exponent=4, **tier):
    return hetgame.place(
        hetgame.Scenario(
            user_density_per_km2=users * density / sites,
            bandwidth_mhz=20,
            sir_threshold=1,
            path_loss_exponent=exponent,
            area={"side_km": (sites / density) ** 0.5, "edge": edge},
            radio={"fading": "none", "indoor_share": indoors},
            tiers=[{"name": "only", "density_per_km2": density, "power_dbm": 46} | tier],
        )
    )


MIXED = {
    "area": {"side_km": 2.5, "edge": "crop"},
    "radio.indoor_share": 0.5,
    "tiers.pico.path_loss": "rma",
    "tiers.pico.height_m": 30,
    "tiers.femto.path_loss": "power-law",
    "tiers.femto.shadowing_db": 5,
    "tiers.femto.sectors": 3,
    "tiers.femto.band": "high",
    "user_density_per_km2": 60,
}


@pytest.mark.parametrize("rate", ["threshold", "shannon", "attenuated", "cqi"])
def test_every_link_agrees_with_all_pairs(rate):
    world = hetgame.place(hetgame.load_scenario("urban", MIXED | {"radio.rate": rate}))
    drop, spectrum = radio.draw_drop(world, 3), np.array([0.7, 0.7, 0.3])
    links, rule = radio.link_table(world, drop), theory.rate_rule(world)
    powers = [all_pairs_mw(world, drop, k) for k in range(3)]
    sectors = radio.cells_of(world, drop, 0)
    assert set(zip(sectors.tilt_deg, sectors.gain_dbi, sectors.beamwidth_deg, strict=True)) == {
        (12, 18, 65)
    }
    for k, band in enumerate([(0, 1), (0, 1), (2,)]):
        signal, noise = powers[k].max(axis=1), 10 ** ((-174 + 9) / 10) * spectrum[k] * 200e6
        others = np.sort(np.hstack([powers[j] for j in band]) / signal[:, None], axis=1)
        others[np.arange(len(others)), (others == 1).argmax(axis=1)] = 0
        sinr_db = -10 * np.log10(others.sum(axis=1) + noise / signal)
        # Tables put a rare link on the other side of line of sight, or off in an antenna's null.
        assert np.mean(links.station[:, k] == powers[k].argmax(axis=1)) > 0.99
        error = np.abs(links.levels_db(world, spectrum)["sinr_db"][:, k] - sinr_db)
        assert np.quantile(error, 0.99) < 0.1
        steps = rule.thresholds[:, None]
        covered = np.exp(-steps * noise / signal - np.log1p(steps[..., None] * others).sum(axis=2))
        error = np.abs(links.efficiency(world, spectrum)[:, k] - rule.increments @ covered)
        assert np.quantile(error, 0.99) < 0.02 and error.mean() < 0.004


def test_the_average_over_fading_agrees_with_drawn_fading():
    world = one_tier(12, 30, path_loss="umi", sectors=3).changed({"radio": {"rate": "cqi"}})
    drop = radio.draw_drop(world := hetgame.place(world), 1)
    powers = np.sort(all_pairs_mw(world, drop, 0))
    faded = powers * np.random.default_rng(1).exponential(size=(6000, *powers.shape))
    sinr = faded[..., -1] / (faded[..., :-1].sum(axis=-1) + 1000 * world.noise_w(1))
    links = radio.link_table(world, drop)
    expected = theory.rate_rule(world).at(sinr).mean(axis=0)
    assert links.efficiency(world, [1])[:, 0] == pytest.approx(expected, abs=0.06)
    assert links.coverage_with_noise(world, [1])[:, 0] == pytest.approx(
        (sinr >= 1).mean(0), abs=0.025
    )


def test_a_links_draws_are_uniform_normal_and_independent():
    drop = radio.draw_drop(one_tier(300, 300), 1)
    uniform, normal = link_draws(drop, drop.stations[0])
    assert stats.kstest(uniform.ravel(), "uniform").pvalue > 0.01
    assert stats.kstest(normal.ravel(), "norm").pvalue > 0.01
    for a, b in [(uniform, normal), (normal[1:], normal[:-1]), (uniform[:, 1:], uniform[:, :-1])]:
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.012


HARD = [
    {"path_loss": "uma", "indoors": 0.8, "carrier_ghz": 28},
    {"path_loss": "uma", "sectors": 3, "tilt_deg": 4, "indoors": 0.8, "density": 1},
    {"path_loss": "uma", "indoors": 0.8, "density": 50},
    {"path_loss": "umi", "layout": "cluster", "density": 5},
    {"path_loss": "rma", "density": 0.3},
    {"shadowing_db": 10, "exponent": 3},
    {"exponent": 2.5},
]


@pytest.mark.parametrize("keys", HARD, ids=str)
def test_the_far_field_moves_no_percentile_by_a_quarter_decibel(keys):
    world = one_tier(2500, 1500, **keys)
    drop = radio.draw_drop(world, 1)
    drop = drop.keeping_users(np.arange(600))
    powers = all_pairs_mw(world, drop, 0)
    signal, levels = powers.max(axis=1), radio.link_table(world, drop).levels_db(world, [1])
    for name, noise in (("sir_db", 0), ("sinr_db", 1000 * world.noise_w(1))):
        expected = 10 * np.log10(signal / (powers.sum(axis=1) - signal + noise))
        assert np.percentile(levels[name], PERCENT) == pytest.approx(
            np.percentile(expected, PERCENT), abs=0.25
        )


@pytest.mark.parametrize("keys", [HARD[0], HARD[-1]], ids=str)
def test_an_endless_plane_equals_its_copies_laid_out(keys):
    world = one_tier(40, 1500, edge="infinite", **keys)
    drop = radio.draw_drop(world, 1)
    shifts = drop.period_km * (np.argwhere(np.ones((21, 21))) - 10)
    laid_out = replace(drop, stations=((drop.stations[0] + shifts[:, None]).reshape(-1, 2),))
    links = radio.link_table(world, drop)
    copies = make_links(world, replace(laid_out, period_km=None), exact_sites=10**5)
    assert np.mean(links.station == copies.station % len(drop.stations[0])) > 0.99
    signal = copies.signal_mw[:, 0]
    beyond = 0
    if "exponent" in keys:  # the plane outside the copies, as a disc of their area
        radius = 21 * drop.period_km / np.pi**0.5
        beyond = 10 ** ((46 - 128.1) / 10) * 2 * np.pi * 4.6 * radius**-0.5 / 0.5
    expected = -10 * np.log10(1 / copies.sinr(world, 0)[:, 0] + beyond / signal)
    found = links.levels_db(world, [1])["sir_db"]
    assert np.percentile(found, PERCENT) == pytest.approx(
        np.percentile(expected, PERCENT), abs=0.25
    )


def test_links_stay_as_they_were_when_other_sites_and_users_go():
    world = one_tier(60, 400, path_loss="uma", sectors=3, indoors=0.5)
    drop = radio.draw_drop(world, 1)
    kept, stay = np.arange(len(drop.stations[0])) % 3 > 0, np.arange(0, len(drop.users), 2)
    before = radio.link_table(world, drop).of_users(stay)
    after = radio.link_table(world, drop.keeping_stations(0, kept).keeping_users(stay))
    untouched = kept[before.station[:, 0] // 3]
    assert after.signal_mw[untouched] == pytest.approx(
        before.signal_mw[untouched], rel=1e-12, abs=0
    )
    assert (after.signal_mw[~untouched] < before.signal_mw[~untouched]).all()


@pytest.mark.parametrize("edge", ["crop", "infinite"])
def test_a_grids_sectors_point_at_its_neighbours(edge):
    world = one_tier(120, 10, edge=edge, layout="hex", sectors=3)
    drop = radio.draw_drop(world, 1)
    sites, cells, spacing = (
        drop.stations[0],
        radio.cells_of(world, drop, 0),
        (2 / 3**0.5 / 4.6) ** 0.5,
    )
    angle = np.radians(cells.azimuth_deg)
    aimed = sites[cells.site] + spacing * np.column_stack([np.sin(angle), np.cos(angle)])
    inside = (np.abs(aimed / world.area.side_km - 0.5) < 0.45).all(axis=1)
    assert np.linalg.norm(aimed[inside, None] - sites, axis=2).min(axis=1).max() < 0.1 * spacing


def test_a_tier_without_sites_and_a_user_on_a_site_give_no_nan():
    world = hetgame.place(hetgame.load_scenario("urban", {"area.side_km": 1}))
    spot, nowhere = np.full((1, 2), 0.5), np.empty((0, 2))
    drop = replace(radio.draw_drop(world, 1), users=spot, stations=(nowhere, spot, nowhere))
    links = radio.link_table(world, drop)
    tier = radio.associate(world, links, [1, 0, 0])
    assert tier.tolist() == [1] and links.station.tolist() == [[-1, 0, -1]]
    assert radio.user_rates(world, links, [1, 1, 1], tier) == pytest.approx(880, rel=0.02)


def test_a_link_names_its_strongest_interferers_across_the_tiers():
    world = hetgame.place(hetgame.load_scenario("urban", MIXED))
    drop = radio.draw_drop(world, 3)
    links = radio.link_table(world, drop)
    for k, first in enumerate(links.first_cell[:-1]):
        ranked = first + np.argsort(-all_pairs_mw(world, drop, k), axis=1)
        assert np.mean(links.cell[:, k] == ranked[:, 0]) > 0.99
        assert np.mean(links.interferers[:, k] == ranked[:, 1:7]) > 0.97
        assert (links.tier_of_cell[links.interferers[:, k]] == k).all()


@pytest.mark.parametrize("sites", [30, 600])
def test_cells_with_antennas_of_their_own_agree_with_all_pairs(sites, tmp_path):
    rng = np.random.default_rng(1)
    places = np.repeat(rng.uniform(0, (sites / 4) ** 0.5, (sites, 2)).round(3), 3, axis=0)
    choices = ([20, 25, 33], [2, 6, 12, 12], [14, 17.5], [33, 65, 90])
    own = [rng.choice(values, 3 * sites) for values in choices]
    rows = np.column_stack([places, np.tile([10, 130, 250], sites), *own])
    names = ("azimuth", "height", "tilt", "gain", "beamwidth")
    header = ",".join(("x_km", "y_km", *names))
    np.savetxt(tmp_path / "sites.csv", rows, "%g", ",", header=header, comments="")
    scenario = hetgame.Scenario(
        user_density_per_km2=1600 / sites,
        bandwidth_mhz=20,
        radio={"rate": "attenuated"},
        sites={"file": tmp_path / "sites.csv"} | {f"{name}_column": name for name in names},
        tiers=[{"name": "only", "layout": "sites", "power_dbm": 46, "path_loss": "uma"}],
    )
    world = hetgame.place(scenario)
    drop = radio.draw_drop(world, 1)
    cells = radio.cells_of(world, drop, 0)
    assert sorted(cells.tilt_deg + cells.gain_dbi * cells.beamwidth_deg) == sorted(
        own[1] + own[2] * own[3]
    )
    powers = all_pairs_mw(world, drop, 0)
    signal = powers.max(axis=1)
    expected = 10 * np.log10(signal / (powers.sum(axis=1) - signal))
    found = radio.link_table(world, drop).levels_db(world, [1])["sir_db"][:, 0]
    assert np.percentile(found, PERCENT) == pytest.approx(
        np.percentile(expected, PERCENT), abs=0.25
    )
    assert np.median(np.abs(found - expected)) < 0.1
