"""What may be built or retilted: a user's file, and what hetgame finds."""

import json

import numpy as np
import pytest

import hetgame
from hetgame.improvement.candidates.found import found_candidates
from hetgame.improvement.candidates.listed import listed_candidates
from hetgame.improvement.candidates.network import Estate
from hetgame.improvement.kinds import USUAL_COSTS
from hetgame.improvement.remedies import buildings, edited, retilts
from hetgame.radio import cells_of, draw_drop

HEADER = "id,kind,x,y,tiers,azimuths_deg,cost\n"
ROWS = (
    "Né,macro,500,400,low;mid,10;130;250,90.5\nC-mid,carrier,0,1000,mid,40,\nP,small,300,310,,,7\n"
)


def read(placement, tmp_path, content, name="new.csv"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return listed_candidates(path, Estate(placement))


def changed(placement, overrides):
    return hetgame.place(placement.written.changed(overrides), like=placement)


def test_each_row_is_a_candidate(two_bands, tmp_path):
    found, notes = read(two_bands, tmp_path, HEADER + ROWS)
    assert [(each.kind, each.cost) for each in found] == [
        ("sites", 90.5),
        ("carriers", None),
        ("small-cells", 7),
    ]
    site = {"id": "Né", "tier": ["low", "mid"], "x": 500, "y": 400, "azimuths_deg": [10, 130, 250]}
    assert found[0].site == type(found[0].site)(**site)
    assert (found[2].site.tier, notes) == ("small", [])


@pytest.mark.parametrize(
    "content",
    [
        (HEADER + ROWS).encode("utf-16"),
        (HEADER + ROWS).replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        "Places\n\nID;Kind;X;Y;Tiers;Azimuths (deg);Cost (k€)\n"
        'Né;Macro site;500;400;"low; mid";10/130/250;90,5\n'
        "C-mid;Carrier;0;1000;mid;40;\nP;Small cell;300;310;;;7\n",
        "id,x,y,tiers,azimuth,cost\n"
        'Né,500,400,,"10,130,250",90.5\nC-mid,0,1000,mid,40,n/a\nP,300,310,small,omni,7\n',
    ],
)
def test_a_file_as_people_save_it_gives_the_same(two_bands, tmp_path, content):
    assert read(two_bands, tmp_path, content)[0] == read(two_bands, tmp_path, HEADER + ROWS)[0]


def test_points_in_degrees_lie_on_a_projected_sheet(town, tmp_path):
    (tmp_path / "utm.csv").write_text("x,y\n500000,5000000\n501000,5000000\n500000,5001000\n")
    sites = {"file": tmp_path / "utm.csv", "crs": "EPSG:32632"}
    estate = Estate(changed(town, {"sites": sites, "tiers.low.site_labels": None}))
    point = {"type": "Point", "coordinates": [9.003, 45.156]}
    feature = {"type": "Feature", "geometry": point, "properties": {"id": "R", "height_ft": 100}}
    layer = json.dumps({"type": "FeatureCollection", "features": [feature]})
    ((roof,), _) = read(estate.today, tmp_path, layer, "roofs.geojson")
    assert (roof.site.lon, roof.site.lat, roof.site.height_m) == (9.003, 45.156, 30.48)
    assert estate.place_km(roof.site) == pytest.approx([0.236, 0.280], abs=0.002)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("N,macro,9000,500,low,,", r"line 2 \(N\): it is 8 km outside the area"),
        ("N,macro,500,500,lwo,,", "no tier of real sites is 'lwo'; did you mean 'low'"),
        ("N,tower,500,500,low,,", "the kind 'tower' is not known"),
        ("N,carrier,500,500,mid,,", "a carrier goes on a mast, and none is within 50 m"),
        ("N,carrier,0,1000,,,", "a carrier needs its tier"),
        ("N,macro,500,500,low,,-3", "the cost '-3' is no number"),
        ('N,macro,500,500,low,,"150,000"', "may be 150000 or a fraction"),
        ('N,macro,"1,000",500,low,,', "the position '1,000' may be 1000 or a fraction"),
        ("N,macro,500,500,low,north-ish,", "the azimuth 'north-ish' is no number"),
        ("N,macro,500,500,,,\nO,macro,500,,,,", r"line 3 \(O\): it has no readable position"),
        ("N,macro,500,500,,,\nN,macro,400,400,,,", "line 2 has the same id"),
        ("", "no rows"),
    ],
)
def test_a_bad_row_is_named(two_bands, tmp_path, row, words):
    with pytest.raises(hetgame.InputError, match=words) as refusal:
        read(two_bands, tmp_path, HEADER + row)
    assert str(refusal.value).startswith("candidates: ")


def test_what_stands_already_is_left_out_and_a_place_just_outside_is_kept(two_bands, tmp_path):
    found, notes = read(two_bands, tmp_path, HEADER + "A2,carrier,20,0,mid,,\nN,macro,1200,500,,,")
    assert [each.site.id for each in found] == ["N"]
    assert "1 candidate stands just outside the area, such as 'N'" in notes[0]
    assert "1 candidate is left out, such as 'A2'" in notes[1]


def test_found_places_are_inside_and_clear_of_masts_and_carriers_sit_on_theirs(two_bands):
    estate = Estate(two_bands)
    masts_km = two_bands.layout.stations["low"]
    short_km = np.vstack([draw_drop(two_bands, 1).users, masts_km + 0.01, [[5, 5]]])
    found = list(found_candidates(estate, USUAL_COSTS, short_km, seed=1))
    remedies = buildings(estate, found, USUAL_COSTS)
    new_km = np.array([each.place_km for each in remedies if each.kind != "carriers"])
    assert len(new_km) > 20 and two_bands.layout.contains(new_km).all()
    assert np.linalg.norm(new_km[:, None] - masts_km, axis=2).min() > 0.099
    carriers = [each for each in remedies if each.kind == "carriers"]
    assert [(each.edit.id, each.edit.azimuths_deg) for each in carriers] == [
        ("C-mid", (40, 160, 280)),
        ("D-mid", (40, 160, 280)),
    ]
    assert all((each.place_km == masts_km).all(axis=1).any() for each in carriers)
    assert len({each.edit.id for each in remedies}) == len(remedies)


def test_small_cells_get_a_tier_on_the_highest_band_beside_earlier_edits(town):
    earlier = {"id": "Old", "x": 200, "y": 700}
    estate = Estate(changed(town, {"sites.add": [earlier], "tiers.low.extra_loss_db": 3}))
    small = list(found_candidates(estate, ["small-cells"], draw_drop(town, 1).users, seed=1))
    after = edited(estate, [small[0].site])
    assert [len(each) for each in after.layout.stations.values()] == [5, 1]
    tier = after.tiers[1]
    assert (tier.band, tier.power_dbm, tier.path_loss, tier.extra_loss_db) == ("low", 37, "umi", 3)
    assert "tiers.small.power_dbm" in after.assumed_keys


def test_a_tier_that_takes_every_row_keeps_them_when_a_site_joins_it(two_bands, tmp_path):
    today = changed(two_bands, {"tiers.low.site_labels": None})
    ((site,), _) = read(today, tmp_path, "x,y,tiers\n500,500,low\n")
    assert len(edited(Estate(today), [site.site]).layout.stations["low"]) == 5


def test_each_retilt_edits_its_one_cell(two_bands):
    estate = Estate(two_bands)
    found, notes = retilts(estate, 2.0)
    assert len(found) == 18 * 4 and not notes
    assert [each.edit.tilt_deg for each in found[:4]] == [3, 0, 9, 12]
    remedy = found[-6]
    (rig,) = remedy.refit.added
    after = edited(estate, [remedy.edit])
    tilts_deg = cells_of(after, draw_drop(after, 1), rig.tier).tilt_deg
    assert np.flatnonzero(tilts_deg != 6).tolist() == rig.stations.tolist()
    assert remedy.excludes(found[-5]) and not remedy.excludes(found[-1])


NO_COLUMN = {"sites.tilt_column": None}
GUESSED = {"tiers.low.tilt_deg": 7, "tiers.low.placeholders": {"tilt_deg": 7}}
EDITED = {"sites.change": [{"id": "B", "tilt_deg": 5}]}


@pytest.mark.parametrize(
    ("overrides", "cells", "words"),
    [
        (NO_COLUMN, 0, "The tilt of 12 of the cells is only assumed"),
        (NO_COLUMN | GUESSED, 0, "The tilt of 12 of the cells is only assumed"),
        (NO_COLUMN | GUESSED | EDITED, 3, "The tilt of 9 of the cells is only assumed"),
        (NO_COLUMN | {"tiers.low.tilt_deg": 7}, 12, ""),
        ({"sites.id_column": None}, 0, "An edit cannot name 12 of the cells"),
        ({"sites.id_column": "layer"}, 0, "An edit cannot name 12 of the cells"),
    ],
)
def test_only_a_known_tilt_of_a_named_cell_is_changed(town, overrides, cells, words):
    found, notes = retilts(Estate(changed(town, overrides)), 1.0)
    assert len({each.refit.removed for each in found}) == cells
    assert "".join(notes).startswith(words)
