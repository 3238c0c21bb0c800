"""The channel of users who move: its correlation, its distribution, and that it has no jumps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hetgame
from hetgame import radio
from hetgame.radio.channel.tr38901 import UMA, UMI
from hetgame.radio.links.general.hysteresis import lingering
from hetgame.radio.links.general.links import make_links

EQUAL = np.ones(3)


@pytest.fixture(scope="module")
def city():
    """At 28 GHz far links in sight matter, so each user hears its mates too."""
    changes = {"area.side_km": 2, "tiers.macro.carrier_ghz": 28}
    return hetgame.place(hetgame.load_scenario("urban", changes))


def links_at(world, drop, positions_km):
    return radio.link_table(world, drop.moved_to(positions_km))


def sinr_db(world, links):
    tier = radio.associate(world, links, EQUAL)
    return radio.on_own_tier(links.levels_db(world, EQUAL)["sinr_db"], tier)


def lone_site_loss_db(model, distances_m, angles, salts):
    """The loss from one site at points around it, with a row for each salt."""
    tier = {"name": "one", "density_per_km2": 1, "power_dbm": 0, "path_loss": model}
    changes = {"tiers": [tier], "area.edge": "crop", "radio.fading": "none"}
    world = hetgame.place(hetgame.load_scenario("paper", changes))
    points = 5 + (distances_m * np.array([np.cos(angles), np.sin(angles)])).T / 1000
    site = np.array([[5.0, 5.0]])
    drop = radio.Drop((site,), points, np.ones(len(points), bool), (0, 10, 0, 10), None)
    drops = (replace(drop, salt=salt).moved_to(points) for salt in salts)
    return np.array([-radio.link_table(world, each).gain_db[:, 0] for each in drops])


def pairs_on_a_ring(model, gap_m):
    """The losses at pairs of places that are a gap apart, all 3 km from the site."""
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    both = np.append(angles, angles + gap_m / 3000)
    return (half.ravel() for half in np.hsplit(lone_site_loss_db(model, 3000, both, range(25)), 2))


class Shadowed(hetgame.PathLoss):
    """A power law with 4 dB of shadowing in sight and 8 dB out of it."""

    correlation_distances_m = (10.0, 40.0, 50.0)

    def __init__(self, sight, spreads_db=(4, 8), gain_in_sight_db=0):
        self.sight, self.spreads_db, self.gain_in_sight_db = sight, spreads_db, gain_in_sight_db

    def __call__(self, distance_m, *_):
        return 40 * np.log10(distance_m)

    def los_loss_db(self, distance_m, *_):
        return self(distance_m) - self.gain_in_sight_db

    def los_probability(self, *_):
        return self.sight

    def shadowing_db(self, *_):
        return self.spreads_db


@pytest.mark.parametrize(("sight", "spread_db", "distance_m"), [(1, 4, 10), (0, 8, 40)])
@pytest.mark.parametrize("gap", [0.3, 1, 2])
def test_shadowing_is_normal_and_decorrelates_over_its_distance(sight, spread_db, distance_m, gap):
    here, there = pairs_on_a_ring(Shadowed(sight), gap * distance_m)
    assert np.corrcoef(here, there)[0, 1] == pytest.approx(np.exp(-gap), abs=0.08)
    assert stats.kstest(here, stats.norm(40 * np.log10(3000), spread_db).cdf).statistic < 0.025


def test_line_of_sight_has_its_chance_and_its_own_distance():
    losses = pairs_on_a_ring(Shadowed(0.3, (0, 0), gain_in_sight_db=20), gap_m=50)
    here, there = (loss < 40 * np.log10(3000) - 10 for loss in losses)
    assert here.mean() == pytest.approx(0.3, abs=0.02)
    both = stats.multivariate_normal(cov=[[1, np.exp(-1)], [np.exp(-1), 1]])
    assert np.mean(here & there) == pytest.approx(both.cdf([stats.norm.ppf(0.3)] * 2), abs=0.02)


def test_a_model_with_unusable_distances_is_refused():
    model = Shadowed(0)
    model.correlation_distances_m = (10, 0, 50)
    with pytest.raises(hetgame.InputError, match="path_loss: its correlation_distances_m"):
        pairs_on_a_ring(model, gap_m=1)


def test_the_distances_are_those_of_tr_38901():
    assert UMA.correlation_distances_m == (37, 50, 50)
    assert UMI.correlation_distances_m == (10, 13, 50)


class FarSight(hetgame.PathLoss):
    """Only sites from 3 to 6 km away are heard: one in a hundred, with a loss of 100 dB."""

    def __call__(self, distance_m, *_):
        return 200 + 40 * np.log10(distance_m)

    def los_loss_db(self, *_):
        return 100

    def los_probability(self, distance_m, _):
        return np.where((distance_m > 3000) & (distance_m < 6000), 0.01, 0)


def test_sinr_is_distributed_as_for_users_who_stand():
    world = hetgame.place(hetgame.load_scenario("urban", {"radio.fading": "none"}))
    drops = [radio.draw_drop(world, seed) for seed in range(6)]
    standing = np.concatenate([sinr_db(world, radio.link_table(world, drop)) for drop in drops])
    moving = np.concatenate([sinr_db(world, links_at(world, drop, drop.users)) for drop in drops])
    percent = [5, 10, 25, 50, 75, 90]
    assert np.percentile(moving, percent) == pytest.approx(
        np.percentile(standing, percent), abs=0.3
    )


def test_the_sample_of_far_links_in_sight_carries_their_mean_power():
    tier = {"name": "one", "density_per_km2": 5, "power_dbm": 0, "layout": "hex"}
    tier["path_loss"] = FarSight()
    changes = {"tiers": [tier], "area.side_km": 0.5, "user_density_per_km2": 8000}
    world = hetgame.place(hetgame.load_scenario("paper", changes))
    drop = radio.draw_drop(world, seed=1)
    links = links_at(world, drop, drop.users)
    heard_mw = links.signal_mw[:, 0] * (1 + links.others[:, 0, :7].sum(axis=1))
    in_the_ring = np.pi * (6**2 - 3**2) * len(drop.stations[0]) / 0.5**2
    assert heard_mw.mean() == pytest.approx(0.01 * in_the_ring * 1e-10, rel=0.05, abs=0)
    assert np.mean(heard_mw < 1e-12) > 0.005  # the mean alone would reach everyone


def test_half_a_metre_changes_the_cell_of_few_users():
    city = hetgame.place(hetgame.load_scenario("urban", {"area.side_km": 2}))
    drop = radio.draw_drop(city, seed=1)
    cells = []
    for shift_km in (0, 0.0005):
        links = links_at(city, drop, np.add(drop.users, (shift_km, 0)) % 2)
        cells.append(links.serving_cell(radio.associate(city, links, EQUAL)))
    assert 0 < np.mean(cells[0] != cells[1]) < 0.1


def test_a_channel_depends_on_the_users_own_place_alone(city):
    drop = radio.draw_drop(city, seed=1)
    drop = drop.moved_to(drop.users[::-1])
    few = np.arange(0, len(drop.users), 7)
    among_all = radio.link_table(city, drop).of_users(few)
    alone = radio.link_table(city, drop.keeping_users(few))
    assert np.array_equal(alone.station, among_all.station)
    assert alone.signal_mw == pytest.approx(among_all.signal_mw, rel=1e-6, abs=0)
    assert alone.others == pytest.approx(among_all.others, rel=1e-5)


@pytest.mark.parametrize("across", [(True, False), (False, True), (True, True)])
def test_the_seam_of_a_periodic_drop_cannot_be_seen(city, across):
    drop = radio.draw_drop(city, seed=2)
    sides = [links_at(city, drop, np.where(across, at, drop.users)) for at in (1e-9, 2 - 1e-9)]
    assert np.array_equal(sides[0].station, sides[1].station)
    assert sinr_db(city, sides[0]) == pytest.approx(sinr_db(city, sides[1]), abs=0.02)


def test_a_user_keeps_its_building_wherever_it_goes(city):
    drop = radio.draw_drop(city, seed=1)
    moved = drop.moved_to(drop.users + 0.01).moved_to(drop.users[::-1])
    assert np.array_equal(moved.user_keys, drop.user_keys)
    fewer = moved.keeping_users(np.array([3, 5])).joined_by(drop.keeping_users(np.array([0])))
    assert np.array_equal(fewer.user_keys, drop.user_keys[[3, 5, 0]])
    with pytest.raises(hetgame.InputError, match="origins of their own"):
        replace(fewer, users=drop.users)


def test_a_lingering_user_has_the_link_that_all_pairs_give():
    changes = {"area.side_km": 2, "area.edge": "crop", "user_density_per_km2": 50}
    world = hetgame.place(hetgame.load_scenario("paper", changes))
    drop = radio.draw_drop(world, seed=1)
    links = make_links(world, drop)
    km = np.linalg.norm(drop.users[:, None] - drop.stations[2], axis=2)
    first, _, third = np.argsort(km, axis=1)[:, :3].T
    users = np.arange(len(km))
    stays = 40 * np.log10(km[users, third] / km[users, first]) <= 6
    station = np.where(stays, third, first)
    assert 0.1 < stays.mean() < 0.9

    kept = lingering(world, drop, links, third + links.first_cell[2], margin_db=6)
    assert np.array_equal(kept.station[:, 2], station)
    assert np.array_equal(kept.station[:, :2], links.station[:, :2])
    assert kept.distance_km[:, 2] == pytest.approx(km[users, station])
    ratios = (km[users, station, None] / km) ** 4
    assert kept.sinr(world, 0)[:, 2] == pytest.approx(1 / (ratios.sum(axis=1) - 1), rel=0.002)
    assert kept.coverage[:, 2] == pytest.approx(1.2 / (1 + 0.2 * ratios).prod(axis=1), abs=0.002)
    assert np.array_equal(kept.interferers[stays, 2, 0], links.cell[stays, 2])
    assert (np.diff(kept.others[:, 2, :6]) <= 0).all()
