"""The edge of a real network: users beyond a boundary, and the cells that statistics count."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import shapely

import hetgame
from hetgame.sites.ground.beyond import NOBODY_BEYOND

SPACING_KM = 0.6
TIER = {"name": "all", "layout": "sites", "power_dbm": 46, "path_loss": "uma", "sectors": 3}


def grid(rings):
    steps = itertools.product(range(-rings, rings + 1), repeat=2)
    axial = np.array([(a, b) for a, b in steps if abs(a + b) <= rings])
    return SPACING_KM * axial @ [[1, 0], [0.5, 0.75**0.5]] + (0.07, 0.04)


def square(half_km):
    return shapely.box(-half_km, -half_km, half_km, half_km)


@pytest.fixture
def network(tmp_path):
    def make(masts, boundary=None, users_per_km2=260, **keys):
        name = f"masts{len(masts)}.csv"
        pd.DataFrame(masts, columns=["x_km", "y_km", "az"][: len(masts[0])]).to_csv(tmp_path / name)
        sites = {"file": tmp_path / name, **keys}
        if boundary is not None:
            file = tmp_path / f"{boundary.area}.wkt"
            file.write_text(boundary.wkt)
            sites = {"boundary_file": file, "boundary_crs": "km", "margin_km": 0, **sites}
        scenario = hetgame.Scenario(
            user_density_per_km2=users_per_km2,
            bandwidth_mhz=20,
            tiers=[TIER | {"carrier_ghz": 1.8, "tilt_deg": 9}],
            sites=sites,
            radio={"rate": "attenuated", "indoor_share": 0.8},
            traffic={"demand_mbps": 0.5},
            defaults={"method": "max-power"},
        )
        return hetgame.place(scenario)

    return make


def users_of(scenario, drops=20):
    return pd.concat(hetgame.snapshot(scenario, drop=n).users for n in range(drops))


def test_a_centre_with_users_beyond_is_like_the_same_ground_in_the_whole_city(network):
    users = users_of(network(grid(4), square(1.9)))
    truth = users[(users.x_km.abs() < 0.5) & (users.y_km.abs() < 0.5)].rate_mbps.mean()
    alone = hetgame.simulate(network(grid(4), square(0.5)), drops=20)
    among = hetgame.simulate(network(grid(4), square(0.5), users_beyond=True), drops=20)
    assert among.mean_rate_mbps == pytest.approx(truth, rel=0.1)
    assert alone.mean_rate_mbps > 1.25 * truth
    assert among.users == alone.users
    assert NOBODY_BEYOND in alone.warnings and NOBODY_BEYOND not in among.warnings


def test_users_beyond_are_as_dense_as_those_inside_and_move_none_of_them(network):
    alone = network(grid(4), square(0.7), users_beyond=False)
    among = network(grid(4), square(0.7), users_beyond=True)
    ours, all_users = (hetgame.radio.draw_drop(each, seed=1) for each in (alone, among))
    assert NOBODY_BEYOND not in alone.notes
    assert np.array_equal(all_users.users[all_users.sampled], ours.users)
    ground = among.layout.beyond.shape
    assert ground.area == pytest.approx(square(0.7).buffer(2 * SPACING_KM).area - 1.96, rel=0.02)
    assert among.mean_users == pytest.approx(260 * 1.96)
    assert among.drawn_users == pytest.approx(260 * (1.96 + ground.area))
    assert len(all_users.users) == pytest.approx(among.drawn_users, rel=0.05)


def test_nobody_is_placed_where_the_file_has_no_masts(network):
    masts = grid(4)
    town = network(masts[masts[:, 0] > -0.5], square(0.5), users_beyond=True)
    assert hetgame.radio.draw_drop(town, seed=1).users[:, 0].min() > -0.5 - SPACING_KM / 2
    whole = network(grid(1), square(0.9))
    assert NOBODY_BEYOND not in whole.notes


@pytest.mark.parametrize(("reach_km", "west", "east"), [(2.5, 1, 3), (0.7, 2, 2)])
def test_users_beyond_follow_the_demand_file_as_far_as_it_goes(
    network, tmp_path, reach_km, west, east
):
    axis = np.arange(0.05 - reach_km, reach_km, 0.1)
    rows = [(x, y, 3 if x > 0 else 1) for x in axis for y in axis]
    pd.DataFrame(rows, columns=["x_km", "y_km", "people"]).to_csv(tmp_path / "people.csv")
    town = network(grid(4), square(0.7), users_beyond=True, demand_file=tmp_path / "people.csv")
    places = np.array([(-0.32, 0.01), (-1.22, 0.01), (1.22, 0.01), (9, 9)])
    weight = town.layout.weight_at(places)
    assert weight / weight[0] == pytest.approx([1, west, east, 0])
    assert town.drawn_users == pytest.approx(260 * (1.96 + town.layout.beyond.shape.area), rel=0.02)
    assert any("ends at the boundary" in note for note in town.notes) == (reach_km < 1)


def test_listed_users_beyond_load_the_cells(network, tmp_path):
    (tmp_path / "users.csv").write_text("x_km,y_km\n0,0\n0.1,0.2\n0.8,0\n30,0\n")
    town = network(grid(4), square(0.5), users_beyond=True, users_file=tmp_path / "users.csv")
    assert hetgame.snapshot(town).users.sampled.tolist() == [True, True, False]
    assert (town.mean_users, town.drawn_users) == (2, 3)


def test_a_starter_has_users_beyond_if_sites_stand_there(network):
    for boundary, expected in ((square(0.5), True), (square(3), None)):
        survey = hetgame.survey_sites(network(grid(2), boundary).sites)
        town = hetgame.starter_scenario(survey, radio="real", subscribers=300)
        assert town.sites.users_beyond is expected
        assert hetgame.place(town).mean_users == pytest.approx(300)
    with pytest.raises(hetgame.InputError, match="--subscribers: must be at most"):
        hetgame.starter_scenario(survey, subscribers=10**400)


@pytest.mark.parametrize(("margin_km", "slack"), [(None, 0.08), (0, 0.2)])
def test_empty_cells_at_the_edge_do_not_thin_the_utilisation_out(network, margin_km, slack):
    town = network(grid(2), margin_km=margin_km)
    cells = pd.concat(hetgame.snapshot(town, drop=n).stations for n in range(6))
    inner = cells[np.hypot(cells.x_km, cells.y_km) < 1.3 * SPACING_KM].utilisation.mean()
    assert cells.utilisation.mean() < 0.72 * inner
    assert hetgame.simulate(town, drops=6).utilisation == pytest.approx(inner, rel=slack)


def test_an_overloaded_cell_outside_counts_only_if_it_serves_the_area(network):
    masts = [(-0.33, 0, "0/120/240"), (0.9, 0, "270"), (0.55, 2.5, "0")]
    village = network(masts, square(0.5), users_per_km2=600, azimuth_column="az")
    cells = hetgame.snapshot(village).stations
    hill = cells[cells.x_km > 0.8].iloc[0]
    found = hetgame.simulate(village, drops=1)
    serving = cells[cells.y_km < 1]
    assert hill.overloaded and hill.counted
    assert hetgame.plot_map(hetgame.solve(village)).axes
    assert found.overloaded_cells == serving.overloaded.sum()
    assert found.overloaded_share >= serving.overloaded.mean() > cells.overloaded.mean()


def test_a_load_leaves_out_the_cells_that_do_not_count():
    offered = np.array([0.2, 1.5, 0.4, 3.0, 2.0])
    inside = np.array([True, True, True, False, False])
    load = hetgame.radio.Load(offered, np.minimum(offered, 1), inside, *np.ones((3, 1)), True)
    assert load.overloaded_share == pytest.approx(1 / 3)
    assert load.mean_utilisation == pytest.approx(1.6 / 3)


def test_a_district_that_holds_others_has_their_users_and_none_from_beyond(network, tmp_path):
    shapes = {
        "Whole town": square(0.5),
        "West": shapely.box(-0.5, -0.5, 0, 0.5),
        "East": shapely.box(0, -0.5, 0.5, 0.5),
    }
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    file = tmp_path / "districts.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    town = network(grid(2), square(0.5), boundary_file=file, users_beyond=True)
    found = hetgame.assess(town, drops=2)
    whole, west, east = found.networks[0].districts
    assert whole.users == west.users + east.users == found.methods[0].users / 2
    assert whole.cells == west.cells + east.cells
    assert whole.mean_rate_mbps == pytest.approx(found.methods[0].mean_rate_mbps)
