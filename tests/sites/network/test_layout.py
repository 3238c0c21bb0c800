"""The covered area, densities, and users from a file."""

import numpy as np
import pytest
from pyproj import Transformer

import hetgame
from hetgame import radio
from hetgame.design import trials
from hetgame.radio.sites import measured
from hetgame.sites import site_layout
from hetgame.sites.ground.area import covered_area

GRID = [(x, y) for x in range(5) for y in range(5)]
SHAPES = {  # within a 10 km square: which points are kept, and their area
    "square": (lambda x, y: x >= 0, 100),
    "L": (lambda x, y: (x < 5) | (y < 5), 75),
    "lake": (lambda x, y: np.hypot(x - 5, y - 5) > 3, 100 - 9 * np.pi),
    "two towns": (lambda x, y: abs(x - 5) > 2, 60),
}


@pytest.fixture
def town(tmp_path):
    def build(points, users=None, header="x_km,y_km", users_header=None, **changes):
        keys = {"tiers": [{"name": "all", "layout": "sites", "power_dbm": 46}]}
        for key, rows, names in (("file", points, header), ("users_file", users, users_header)):
            if rows is not None:
                np.savetxt(tmp_path / key, rows, delimiter=",", header=names or header, comments="")
                keys[f"sites.{key}"] = tmp_path / key
        return hetgame.load_scenario("paper", {**keys, **changes})

    return build


@pytest.mark.parametrize("shape", SHAPES)
def test_the_area_follows_the_sites_and_ignores_a_stray(town, shape):
    inside, area = SHAPES[shape]
    points = np.random.default_rng(1).uniform(0, 10, (1000, 2))
    points = points[inside(*points.T)]
    scenario = town([*points, (300, 200)])
    layout = site_layout(scenario)
    assert layout.area_km2 == pytest.approx(area, rel=0.1)
    assert layout.area_km2 == pytest.approx(covered_area(points).area, rel=0.01)
    assert measured(scenario).densities_per_km2 == pytest.approx(len(points) / layout.area_km2)
    assert "1 lone site" in layout.notes[-1]
    origin = points.min(axis=0) - layout.stations["all"].min(axis=0)
    assert inside(*(radio.draw_drop(scenario, 1).users + origin).T).mean() > 0.93


def test_users_are_uniform_however_the_sites_crowd(town):
    crowd = np.random.default_rng(1).uniform(0, 1, (30, 2))
    drop = radio.draw_drop(town([*GRID, *crowd], user_density_per_km2=1000), 1)
    counts = np.histogram2d(*drop.users.T, 4, np.reshape(drop.extent, (2, 2)))[0]
    assert counts == pytest.approx(1000, abs=4 * 1000**0.5)
    assert drop.sampled.mean() == pytest.approx(0.8**2, abs=0.02)


def test_max_gap_and_margin_are_obeyed(town):
    pair = [*GRID, *((x + 20, y) for x, y in GRID)]
    assert site_layout(town(pair)).area_km2 == pytest.approx(32)
    joined = site_layout(town(pair, **{"sites.max_gap_km": 20, "sites.margin_km": 1}))
    assert (joined.area_km2, joined.core.area) == pytest.approx((24 * 4, 22 * 2))


@pytest.mark.parametrize(
    ("points", "changes", "cause"),
    [
        ([(0, 0), (1, 1), (2, 2)], {}, "one line"),
        (GRID, {"sites.margin_km": 3}, "margin_km"),
        (GRID, {"sites.max_gap_km": 0.5}, "max_gap_km"),
        (GRID, {"tiers.all.site_labels": ["a"]}, "tier_column"),
    ],
)
def test_impossible_layouts_are_named(town, points, changes, cause):
    with pytest.raises(hetgame.InputError, match=cause):
        hetgame.solve(town(points, **changes))


def test_users_in_degrees_land_on_sites_in_metres(town):
    swiss = 1000 * np.array(GRID) + (2_680_000, 1_245_000)
    degrees = np.column_stack(Transformer.from_crs(2056, 4326, always_xy=True).transform(*swiss.T))
    scenario = town(swiss, degrees[[6, 12]], "x,y", "lon,lat", **{"sites.crs": "EPSG:2056"})
    assert radio.link_table(scenario, radio.draw_drop(scenario, 1)).distance_km.max() < 1e-5


def test_users_on_stations_and_an_empty_tier_give_numbers(town):
    tiers = [
        {"name": "all", "layout": "sites", "power_dbm": 46, "spectrum_min": 0.5},
        {"name": "rare", "density_per_km2": 1e-6, "power_dbm": 30, "spectrum_min": 0.5},
    ]
    users = [(2000, 2000), (1000, 3000), (9000, 0)]
    scenario = town(GRID, users, users_header="x_m,y_m", tiers=tiers)
    assert "1 user outside" in " ".join(site_layout(scenario).notes)
    alone = 100 * np.log2(1.2)  # half the band, sure coverage, nobody to share with
    assert hetgame.simulate(scenario, drops=2).mean_rate_mbps == pytest.approx(alone)
    assert hetgame.play(scenario, game="local").mean_rate_mbps == pytest.approx(alone)


def test_with_every_position_fixed_tuning_is_judged_on_other_users(town, monkeypatch):
    scenario = town(GRID, np.random.default_rng(1).uniform(0, 4, (500, 2)))
    counted = []
    trial = trials._Trial

    def recorded(linked, users, rough):
        counted.append(users)
        return trial(linked, users, rough)

    monkeypatch.setattr(trials, "_Trial", recorded)
    assert "no fresh drops" in " ".join(hetgame.solve(scenario, "tuned").warnings)
    assert np.array_equal(np.sum(counted, axis=0), radio.draw_drop(scenario, 1).sampled)
    assert "every drop is the same" in " ".join(hetgame.simulate(scenario, drops=2).warnings)


def test_doubtful_areas_and_unused_keys_are_announced(town):
    angles = np.linspace(0, np.pi / 2, 20)
    road = town(20 * np.column_stack([np.cos(angles), np.sin(angles)]))
    assert "lies in gaps" in site_layout(road).notes[-1]
    design = hetgame.solve(town(GRID, **{"tiers.all.density_per_km2": 50}))
    assert "decides tiers.all.density_per_km2" in design.warnings[0]
    saved = design.scenario.changed({})  # with the measured densities written in
    assert not any("decides" in warning for warning in hetgame.solve(saved).warnings)


@pytest.fixture
def hotspot(town):
    """Users crowd where the planned cells are as thin as anywhere, so the formulas are far off."""
    tiers = [
        {"name": "all", "layout": "sites", "power_dbm": 46, "spectrum_min": 0.4},
        {"name": "small", "density_per_km2": 4, "power_dbm": 30, "spectrum_min": 0.4},
    ]
    return lambda users=None, **changes: town(GRID, users, tiers=tiers, **changes)


def test_adaptive_prices_steer_to_what_the_bias_gives_on_the_layout(hotspot):
    scenario = hotspot(np.random.default_rng(1).normal(2, 0.2, (1000, 2)))
    design = hetgame.solve(scenario, "fair")
    game = hetgame.play(scenario, design=design, game="local", pricing="adaptive")
    obedient = [
        t.association_share for t in hetgame.simulate(scenario, design=design, drops=1).tiers
    ]
    assert [t.association_share for t in game.tiers] == pytest.approx(obedient, abs=0.005)
    assert game.matches_design and abs(obedient[0] - design.association_share[0]) > 0.05


def test_the_operator_redesigns_on_the_sites_that_are_left(hotspot):
    model = hetgame.HetNetModel(hotspot(), agents=100)
    model.set_user_density(400)
    model.step()
    assert model.design == hetgame.solve(hotspot(user_density_per_km2=400))
    model.fail_stations("all", 0.5)
    model.step()
    assert model.design.scenario.densities_per_km2[0] == pytest.approx(13 / 16)  # 12 fail


def test_the_released_modules_keep_their_functions(write):
    from hetgame.radio.sites.coordinates import number, to_km
    from hetgame.radio.sites.table import open_table

    header, rows, crs = open_table(write("s.csv", "x;y\n2500,5;0\n"), None)
    assert (header, crs) == (["x", "y"], None)
    points = np.array([[number(cell) for cell in row] for _, row in rows])
    assert to_km(points, "m", np.array([500.5, 0])) == pytest.approx(np.array([[2, 0]]))
