"""Site files as registers and spreadsheets write them."""

import bz2
import gzip
import json
import lzma
import math

import pytest
from shapely import points, set_srid, to_wkb

from hetgame import InputError
from hetgame.sites.coordinates import number

CELLS = "".join(f"LTE,1,1,1,1,0,{at},1,1,1,1,1,0\n" for at in ("10,60", "10.1,60.1"))
TWO_SITES = {
    "gzip": gzip.compress(b"lon,lat\n10,60\n10.1,60.1\n10,60\n"),
    "tabs": "LATITUDE\tLONGITUDE\r\n60\t10\r\n60.1\t10.1\r\n",
    "old mac": "lng,lat\r10,60\r10.1,60.1\r",
    "title": "Location\nSites by lat, lon\n\nLat;Lon\n60;10\n;\n60,1;10,1\n".encode("utf-16"),
    "units": "Tower Latitude (°N),towerLon\n60,10\n60.1,10.1\n",
    "german": "Längengrad;Breitengrad\n10;60\n10,1;60,1\n",
    "angles": "lat;lon\n60°N;10°E\n60°06'00\"N;10° 6' E\n",
    "sides first": "lat;lon\nN60;E 10\n60º06'00''N;10 06 00 E\n",
    "degrees as x, y": "X,Y\n0,0\n10,60\n10.1,60.1\n",
    "wkt": "id,WKT\n1,POINT (10 60)\n2,SRID=4326;POINT Z(10.1 60.1 7)\n",
    "pair": 'geo_point\n"60, 10"\n"60.1,10.1"\n',
    "pair, lon first": 'lon_lat\n"10, 60"\n"10.1, 60.1"\n',
    "pair by its look": 'location,at\nHigh St,"60.0000, 10.0000"\nQuay,"60.1000, 10.1000"\n',
    "unnamed wkt": "id;shape\n1;POINT(10 60)\n2;POINT(10.1 60.1)\n",
    "letter inside": "a;b\n60N00'00\";10E00'00\"\n60N06'00\";10E06'00\"\n",
    "letter inside, packed": "lon,lat\n10E0000,60N0000\n10E0600,60N0600\n",
    "pair of angles": "gps\n60°00'N 10°00'E\n10°06'E 60°06'N\n",
    "spaces": "id lon lat\n1  10   60\n2  10.1 60.1\n",
    "wrapped header": '"Mast\nnumber",Lon,Lat,"Height\nin m"\n1,10,60,30\n2,10.1,60.1,25\n',
    "wrapped coordinates": 'Sites\n"Longitude\n(°E)";"Latitude\n(°N)"\n10;60\n10,1;60,1\n',
    "row of units": "id,lon,lat\n,deg,deg\n1,10,60\n2,10.1,60.1\n",
    "postgis": "geom\n"
    + "\n".join(to_wkb(set_srid(points([(10, 60), (10.1, 60.1)]), 4326), True, include_srid=True)),
    "bzip2": bz2.compress(b"lon,lat\n10,60\n10.1,60.1\n", 1),
    "xz": lzma.compress(b"lon,lat\n10,60\n10.1,60.1\n"),
    "dump": CELLS,
    "gzipped dump": gzip.compress(CELLS.encode()),
    "date line": "lon,lat\n179.95,60\n-179.95,60.1\n",
    "geojson": json.dumps(
        {
            "features": [
                {"geometry": {"type": "Point", "coordinates": [10, 60, 5]}},
                {"geometry": {"type": "MultiPoint", "coordinates": [[10.1, 60.1]]}},
                {"geometry": None},
            ]
        }
    ),
}


@pytest.mark.parametrize("form", TWO_SITES)
def test_every_form_gives_the_known_length_of_a_degree(survey, form):
    found = survey(TWO_SITES[form])
    # At 60° north, a degree is 55.8 km of longitude and 111.4 km of latitude.
    assert (found.sites, found.width_km, found.height_km) == pytest.approx((2, 5.57, 11.14), 2e-3)


@pytest.mark.parametrize(
    "text", ["2'681'892.5", "2 681 892,5", "2.681.892,5", "2,681,892.5", "２６８１８９２．５"]
)
def test_grouped_digits(text):
    assert number(text) == 2681892.5


def test_south_and_west_are_negative_and_words_are_no_numbers():
    assert [number(text) for text in ("33°30'S", "0.5 W", "−1,5", "(2)")] == [-33.5, -0.5, -1.5, -2]
    assert all(math.isnan(number(text)) for text in ("", "n/a", "1.2.3", "N"))


@pytest.mark.parametrize(
    "text", ["19W48'18\"", "19W4818", "0194818W", "019-48-18.0W", "19d48m18sW", "19 48 18 w"]
)
def test_the_ways_to_write_an_angle(text):
    assert number(text) == pytest.approx(-19.805)


def test_a_stated_crs_gives_ground_distance_and_a_guess_is_announced(survey):
    mercator = "x,y\n0,8399738\n2000,8399738\n"  # 60° north, where its scale is 2
    assert survey(mercator, crs=3857).width_km == pytest.approx(1, abs=0.003)
    assert not survey(mercator, crs="m").warnings
    guessed = survey(mercator)
    assert guessed.width_km == 2 and "--crs" in guessed.warnings[0]


def test_a_projected_crs_takes_the_projected_columns(survey):
    both = "X,Y,lat,lon\n545000,258000,1,1\n548000,258000,2,2\n"
    assert survey(both, crs="EPSG:27700").width_km == pytest.approx(3, abs=0.01)
    assert "looks like degrees" in survey("lon,lat\n1,52\n", crs="EPSG:27700").warnings[0]


def test_a_comma_that_may_group_thousands_is_announced_and_can_be_settled(survey):
    table = 'x_m,y_m,watts\n"545,000","258,000",40\n"548,000","258,000","1,200"\n'
    guessed = survey(table, [100], tier_column="watts")
    assert sum("--decimal point" in warning for warning in guessed.warnings) == 2
    settled = survey(table, [100], tier_column="watts", decimal="point")
    assert (settled.width_km, settled.labels["from 100"], settled.warnings) == (3, 1, [])


def test_sectors_a_few_metres_apart_are_announced_and_can_be_merged(survey):
    table = "x_m,y_m\n0,0\n4,0\n8,0\n500,0\n"
    assert "2 sites are within 15 m" in survey(table).warnings[0]
    joined = survey(table, merge_m=5)
    assert (joined.sites, joined.merged, joined.warnings) == (2, 2, [])
    assert joined.stations["all"][1, 0] - joined.stations["all"][0, 0] == pytest.approx(0.496)


def test_every_row_is_accounted_for(survey):
    rows = ["1,1,01,a", "1,1,1,a", "1,1,1,b", "2,1,1,A", "9,9,1,a", "1,2,2,a", "?,1,1,a", "0,0,1,a"]
    keys = {"where": {"net": [1, 7]}, "bounds": (0, 0, 3, 3), "tier_column": "kind"}
    found = survey("\n".join(["lon,lat,net,kind", *rows]), **keys)
    assert (found.filtered, found.rows, found.skipped, found.merged) == (2, 6, 2, 1)
    assert found.labels == {"A": 1, "a": 1, "b": 1}
    for part in ("line 8", "line 9", "net = '7'", "'A', 'a' look alike"):
        assert any(part in warning for warning in found.warnings), part


def test_ranges_include_their_lower_end(survey):
    rows = (f"{x};0;{power}" for x, power in enumerate(["-3", "9,9", "10", "25", "40", ""]))
    found = survey("\n".join(["x_km;y_km;dbw", *rows]), [10, 25], tier_column="dbw")
    assert found.labels == {"below 10": 2, "10 to 25": 1, "from 25": 2}
    assert "1 row belongs to no tier and is left" in found.warnings[0]


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        ("", {}, "empty"),
        ("lon,lat\n", {}, "no rows"),
        ("a,b\n1,2", {}, "--x-column"),
        ("lon,lat,lng\n1,2,3", {}, "among lon, lng, lat with --x-column"),
        ("x,y\n1,2\n1,5,2,5", {}, "line 3"),
        ('x,y,name\n1,2,a\n3,4,"b\n5,6,c\n', {}, "line 3: a quotation mark"),
        ("lon,lat\n545025,258665", {}, "--crs"),
        ("x,y\n1,2", {"crs": "EPSG:1"}, "--crs"),
        ("x,y,net\n1,2,O2", {"where": {"net": "o2"}}, "net = 'o2'; did you mean 'O2'"),
        ("x,y\n1,2", {"bounds": (5, 5, 6, 6)}, "--bounds"),
        ("x,y,kind\n1,2,a", {"tier_column": "knd"}, "did you mean 'kind'"),
        (b"PK\x03\x04", {}, "zip archive or workbook is damaged"),
        (TWO_SITES["gzip"][:-9], {}, "ended before"),
        ('{"features": 3}', {}, "GeoJSON"),
    ],
)
def test_a_refusal_names_the_cause_or_the_option(survey, content, keys, cause):
    with pytest.raises(InputError, match=cause):
        survey(content, **keys)


@pytest.mark.parametrize(("start", "limit"), [(b"lon,lat\n", "16 MB"), (b'{"a": "', "256 MB")])
def test_four_gigabytes_on_one_line_are_refused(survey, start, limit):
    with pytest.raises(InputError, match=limit):
        survey(gzip.compress(start) + gzip.compress(b"1" * 10**7) * 400)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (b"lon,lat\n" + b"\n" * 2000, "1,000 blank rows"),
        (b"lon,lat\n" + b"1,2\n" * 2000, "1,000 rows pass"),
        (b"lon,lat" + b"," * 20_000, "16,384 columns"),
    ],
    ids=["blank", "kept", "wide"],
)
def test_endless_tables_meet_a_limit(survey, monkeypatch, content, limit):
    monkeypatch.setattr("hetgame.sites.reading.scan.MOST_ROWS", 1000)
    monkeypatch.setattr("hetgame.sites.table._MOST_BLANK", 1000)
    with pytest.raises(InputError, match=limit):
        survey(content)


SHARED = "id;lat;lon;operators\n" + "".join(
    f"{n};{50 + n / 100};{8 + n * n / 100};{names}\n"
    for n, names in enumerate(["Red", "Red,Blue", "1&1 / Red", "Red", "Blue", "Red", "Redwood"])
)


def test_a_value_among_others_is_announced_and_can_be_kept(survey):
    exact = survey(SHARED, where={"operators": "Red"})
    assert exact.sites == 3
    assert "2 more rows list Red" in exact.warnings[0]
    assert "--where-has operators=Red" in exact.warnings[0]
    nearby = survey(SHARED, where={"operators": "Red"}, bounds=(8, 50, 9, 50.015))
    assert "1 more row lists" in nearby.warnings[0]
    listing = survey(SHARED, where_has={"operators": "Red"})
    assert listing.sites == 5 and "operator" not in " ".join(listing.warnings)


def test_several_operators_are_named_with_the_next_step(survey):
    note = survey(SHARED).warnings[0]
    assert "4 operators, by operators: Red (5), Blue (2), 1&1 (1), Redwood (1)" in note
    assert "--where-has operators=Red" in note
    assert "--where net=1" in survey(CELLS + CELLS.replace("1,1,1,1,0", "1,2,1,1,0")).warnings[0]
    assert not survey('lon,lat,operator\n8,50,"Red, Inc."\n8,51,"Red, Inc."').warnings


def test_a_name_matches_its_column_whatever_the_width_of_its_signs(survey, three_masts):
    found = survey(three_masts("Height \uff08m\uff09", "28"), height_column="height (m)")
    assert found.cells_by_label["all"].height_m[0] == 28


def test_a_row_may_end_before_its_last_cells(survey):
    found = survey("x_km,y_km,h_m\n0,0,30\n1,0\n0,1,20", height_column="h_m")
    assert (found.sites, found.skipped, found.understood[-1].gaps) == (3, 0, 1)
