"""A planner's figures, against snapshots, `simulate` and `capacity` on the same drops."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import hetgame
from hetgame.design.choices import leaves_a_choice
from hetgame.evaluate.planning.sensitivity import sampled_rates

FILES = Path(__file__).parents[3] / "scenarios"
TARGET = {"target_mbps": 10, "drops": 3}
EAST = {"id": "East", "lon": -29.9925, "lat": 40.0015, "azimuths_deg": [30, 150, 270]}


@pytest.fixture(scope="module")
def town():
    source = hetgame.Sites(
        file=FILES / "synthetic_cells.csv",
        boundary_file=FILES / "synthetic_districts.geojson",
        id_column="site",
        frequency_column="earfcn",
        azimuth_column="azimuth",
        height_column="height_m",
        power_column="power_w",
        tilt_column="e_tilt",
        margin_km=0,
    )
    return hetgame.starter_scenario(hetgame.survey_sites(source), radio="real", subscribers=2000)


@pytest.fixture(scope="module")
def plans(town):
    edits = {
        "sites.add": [EAST | {"tier": town.names}],
        "sites.remove": ["M12"],
        "sites.change": [{"id": "M04", "tilt_deg": 2}],
    }
    return {"today": town, "proposed": town.changed(edits)}


@pytest.fixture(scope="module")
def assessed(plans):
    with pytest.MonkeyPatch.context() as patch:  # test_associations.py checks the steering
        patch.setattr("hetgame.evaluate.planning.assessment.steering", lambda *_: ())
        return hetgame.assess(plans, **TARGET)


@pytest.fixture(scope="module")
def users(assessed):
    """Each plan's users within the boundary in all drops, from snapshots."""
    tables = [
        pd.concat(hetgame.snapshot(each.placement, drop=n).users.assign(n=n) for n in range(3))
        for each in assessed.networks
    ]
    return [table[table.sampled] for table in tables]


def test_mere_carriers_are_run_under_max_power_alone(town, assessed):
    assert [row.method for row in assessed.methods] == ["max-power"] * 2
    assert not leaves_a_choice(hetgame.place(town))
    free = [tier.tables() | {"spectrum_mhz": None, "placeholders": None} for tier in town.tiers]
    assert leaves_a_choice(hetgame.place(town.changed({"tiers": free})))
    small = {"name": "small", "density_per_km2": 5, "power_dbm": 30, "band": town.tiers[0].band}
    tiers = [*(tier.tables() for tier in town.tiers), small]
    assert leaves_a_choice(hetgame.place(town.changed({"tiers": tiers})))


def test_growth_and_its_cells_are_those_of_capacity(town, assessed):
    today, expected = assessed.networks[0], hetgame.capacity(town, **TARGET)
    assert today.growth.headroom == pytest.approx(expected.headroom, rel=0.01)
    assert today.cells[0].station == expected.cells[0].station
    loads = [hetgame.snapshot(today.placement, drop=n).stations.offered_load for n in range(3)]
    assert today.cells[0].offered_load == pytest.approx(sum(loads)[today.cells[0].station] / 3)


def test_a_district_has_the_figures_of_the_users_in_its_polygon(assessed, users):
    today = assessed.networks[0]
    features = json.loads((FILES / "synthetic_districts.geojson").read_text())["features"]
    assert len(features) == len(today.districts)
    for feature, district in zip(features, today.districts, strict=True):
        shape = shapely.geometry.shape(feature["geometry"])
        own = users[0][shapely.contains_xy(shape, users[0].lon, users[0].lat)]
        rates = own.rate_mbps[~own.refused]
        assert district.name == feature["properties"]["name"]
        assert district.users == pytest.approx(len(own) / 3, abs=1)
        assert district.rate_median_mbps == pytest.approx(rates.median(), rel=0.02)
        assert district.share_at_target == pytest.approx((rates >= 10).mean(), abs=0.005)
        assert district.refused_share == pytest.approx(own.refused.mean(), abs=0.005)


def test_a_change_is_measured_near_each_site_and_over_the_whole(assessed, users):
    whole, *near = assessed.networks[1].effects
    by_id = {effect.sites[0].id: effect for effect in near}
    kinds = {name: effect.sites[0].kind for name, effect in by_id.items()}
    assert kinds == {"East": "added", "M12": "removed", "M04": "changed"}
    expected = assessed.methods[1].change.mean_rate_mbps  # by the ratio's own interval
    assert whole.change["mean_rate_mbps"].value == pytest.approx(expected.value)
    assert whole.change["mean_rate_mbps"].ci95 == pytest.approx(expected.ci95, rel=0.05, abs=0.05)

    (site,) = by_id["East"].sites
    close = [
        own[np.hypot(own.x_km - site.x_km, own.y_km - site.y_km) <= site.radius_km] for own in users
    ]
    before, after = (own.rate_mbps[~own.refused].mean() for own in close)
    assert by_id["East"].change["mean_rate_mbps"].value == pytest.approx(after - before)
    assert after - before > max(expected.value, 0)
    assert by_id["M12"].change["mean_rate_mbps"].ci95[1] < 0


def test_each_end_of_a_placeholder_is_what_simulating_it_gives(town, assessed):
    found = {each.key: each for each in assessed.networks[0].sensitivity.variations}
    narrow = [tier.tables() | {"spectrum_mhz": tier.spectrum_mhz / 2} for tier in town.tiers]
    for key, changes in {
        "traffic.demand_mbps": {"traffic.demand_mbps": 0.05},
        "radio.indoor_share": {"radio.indoor_share": 0.5},
        "sites.user_spread": {"sites.user_spread": "even"},
        "tiers.spectrum_mhz": {"tiers": narrow, "bandwidth_mhz": town.bandwidth_mhz / 2},
    }.items():
        expected = hetgame.simulate(town.changed(changes), **TARGET)
        assert found[key].low.mean_rate_mbps == pytest.approx(expected.mean_rate_mbps)
        assert found[key].low.share_at_target == pytest.approx(expected.share_at_target)
    doubled = hetgame.simulate(town.changed({"radio.streams": 2}), **TARGET)
    assert found["radio.streams"].high.mean_rate_mbps == pytest.approx(doubled.mean_rate_mbps)
    swings = [each.swing for each in found.values()]
    assert swings == sorted(swings, reverse=True) and swings[-1] > 1


def test_users_who_each_stand_for_several_get_about_what_all_would(town):
    crowded = {"user_density_per_km2": 3000, "traffic.demand_mbps": 0.015}
    design = hetgame.solve(town.changed(crowded))

    def rates(stands_for):
        drops = hetgame.radio.DropSet([design.scenario], 1, range(1), stands_for=stands_for)
        return sampled_rates(drops.served(0, design), stands_for)[0]

    every, some = rates(1), rates(4)
    assert len(some) == pytest.approx(len(every) / 4, rel=0.1)
    assert np.median(some) == pytest.approx(np.median(every), rel=0.1)


def test_all_that_is_assumed_is_listed_once(town, assessed):
    keys = [each.key for each in assessed.networks[0].assumptions]
    assert len(keys) == len(set(keys))
    assert {key.rpartition(".")[2] for key in town.assumed_keys} <= {
        k.rpartition(".")[2] for k in keys
    }
    assert "sites.user_spread" in keys and "target_mbps" not in keys


def test_the_simulated_square_is_refused():
    with pytest.raises(hetgame.InputError, match="real sites"):
        hetgame.assess("paper")
