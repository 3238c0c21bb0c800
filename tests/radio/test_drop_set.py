"""A set of drops against drops that are made afresh, and its tables."""

import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.radio.links import reuse

FILES = Path(__file__).parents[2] / "scenarios"
EAST = {"id": "East", "lon": -29.9925, "lat": 40.0015, "azimuths_deg": [30, 150, 270]}


def town_from(folder):
    source = hetgame.Sites(
        file=folder / "synthetic_cells.csv",
        boundary_file=folder / "synthetic_districts.geojson",
        id_column="site",
        frequency_column="earfcn",
        azimuth_column="azimuth",
        tilt_column="e_tilt",
    )
    survey = hetgame.survey_sites(source)
    return hetgame.starter_scenario(survey, radio="real", subscribers=300)


@pytest.fixture(scope="module")
def town():
    return town_from(FILES)


def linked_tiers(monkeypatch):
    """The tiers with stations in each link table that an edit makes from now on."""
    seen = []

    def link_table(placement, drop):
        seen.append([k for k, stations in enumerate(drop.stations) if len(stations)])
        return radio.link_table(placement, drop)

    monkeypatch.setattr(reuse, "link_table", link_table)
    return seen


def assert_linked_as_afresh(today, edited, remade, monkeypatch):
    today = hetgame.place(today)
    drops = radio.DropSet([today], seed=3, numbers=range(2), kept=2)
    seen = linked_tiers(monkeypatch)
    (linked,) = drops.edited(hetgame.place(edited, like=today)).linked(1)
    fresh = hetgame.place(edited)
    expected = radio.link_table(fresh, radio.draw_drop(fresh, 3, 1))
    assert seen == [remade]
    assert linked.placement.notes == fresh.notes
    for field in fields(expected):
        ours, theirs = (getattr(links, field.name) for links in (linked.links, expected))
        assert np.array_equal(ours, theirs), field.name


@pytest.mark.parametrize(
    ("edit", "remade"),
    [
        (lambda first, second: {"sites.add": [EAST | {"tier": first}]}, [0]),
        (
            lambda first, second: {"sites.change": [{"id": "M04", "tier": second, "tilt_deg": 1}]},
            [1],
        ),
        (lambda first, second: {"sites.remove": ["M04"]}, [0, 1]),
        (lambda first, second: {f"tiers.{first}.height_m": 31}, [0]),
        (lambda first, second: {"radio.indoor_share": 0.3}, [0, 1]),
        (lambda first, second: {"traffic.demand_mbps": 0.3, "radio.streams": 2}, []),
    ],
)
def test_an_edited_town_links_only_the_tiers_that_changed(town, edit, remade, monkeypatch):
    assert_linked_as_afresh(town, town.changed(edit(*town.names)), remade, monkeypatch)


@pytest.mark.parametrize("name", ["paper", "urban"])
@pytest.mark.parametrize("key", ["density_per_km2", "power_dbm"])
def test_so_does_a_random_network(name, key, monkeypatch):
    today = hetgame.load_scenario(name, {"area.side_km": 1.5})
    edited = today.changed({f"tiers.{today.names[1]}.{key}": 21})
    assert_linked_as_afresh(today, edited, [1], monkeypatch)


def test_an_edit_reads_no_file_but_another_ground_does(tmp_path):
    shutil.copytree(FILES, tmp_path / "files")
    town = town_from(tmp_path / "files")
    today = hetgame.place(town)
    shutil.rmtree(tmp_path / "files")
    fewer = hetgame.place(town.changed({"sites.remove": ["M04"]}), like=today)
    again = hetgame.place(town, like=fewer)
    assert fewer.densities_per_km2[0] < today.densities_per_km2[0] == again.densities_per_km2[0]
    assert again.notes == today.notes
    with pytest.raises(hetgame.InputError, match="synthetic_cells"):
        hetgame.place(town.changed({"sites.margin_km": 0.01}), like=today)


def test_only_the_first_drops_are_kept(town):
    design = hetgame.solve(town)
    drops = radio.DropSet([design.scenario], seed=1, numbers=range(3), kept=2)
    assert drops.first(2).served(1, design) is drops.served(1, design)
    once, twice = drops.served(2, design), drops.served(2, design)
    assert once is not twice
    assert np.array_equal(once.rates.mbps, twice.rates.mbps)


def test_a_cell_keeps_its_key_through_drops_and_edits(town):
    before = hetgame.snapshot(town).stations.set_index("key")
    edited = town.changed({"sites.remove": ["M01"], "sites.add": [EAST | {"tier": town.names}]})
    after = hetgame.snapshot(edited, drop=1).stations.set_index("key")
    assert before.index.is_unique and after.index.is_unique
    assert set(before.drop(after.index, errors="ignore").id) == {"M01"}
    shared = after[after.id != "East"]
    described = ["tier", "x_km", "y_km", "azimuth_deg"]
    assert shared[described].equals(before.loc[shared.index, described])
    assert (shared.station != before.station[shared.index]).any()


def test_cells_that_share_an_id_or_have_none_get_keys_of_their_own(tmp_path):
    (tmp_path / "masts.csv").write_text("id,x_km,y_km\nA,0,0\nA,1,0\n,0,1\nA,1,1\n")
    sites = hetgame.Sites(file=tmp_path / "masts.csv", id_column="id")
    town = hetgame.starter_scenario(hetgame.survey_sites(sites))
    assert hetgame.snapshot(town).stations.key.nunique() == 4
