"""Finding the coordinates: without a header, in other languages, and split over columns."""

import pytest

from hetgame import InputError

ANGLES = [  # latitude and longitude as degrees, minutes, seconds and side
    (40, 54, 0, "N", 100, 6, 0, "W"),
    (41, 1, 30, "N", 99, 58, 30, "W"),
    (41, 6, 0, "N", 99, 54, 0, "W"),
]
ROWS = "".join(",".join(map(str, row)) + "\n" for row in ANGLES)
SPLIT = {
    "named": ("LatDeg,LatMin,LatSec,LatDir,LonDeg,LonMin,LonSec,LonDir\n" + ROWS, {}),
    "with a total": (
        "lat_d,lat_m,lat_s,ns,lon_d,lon_m,lon_s,ew\n" + ROWS * 2 + "244,122,60,,596,236,60,",
        {},
    ),
    "short": ("lat_d,lat_m,lat_s,ns,lon_d,lon_m,lon_s,ew\n" + ROWS, {}),
    "french": ("DG_LAT,MN_LAT,SC_LAT,NS_LAT,DG_LON,MN_LON,SC_LON,EW_LON\n" + ROWS, {}),
    "numbered": ("lat 1,lat 2,lat 3,lat 4,lon 1,lon 2,lon 3,lon 4\n" + ROWS, {}),
    "merged cells": ("Latitude,,,,Longitude,,,\n" + ROWS, {}),
    "two rows": ("Latitude,,,,Longitude,,,\nDeg,Min,Sec,N/S,Deg,Min,Sec,E/W\n" + ROWS, {}),
    "chosen": ("a,b,c,d,e,f,g,h\n" + ROWS, {"x_column": "e", "y_column": "a"}),
    "no header": (ROWS, {"x_column": 5, "y_column": 1}),
    "interleaved": ("lat_deg,lon_deg,lat_min,lon_min\n40,-100,54,6\n41,-99,6,54\n", {}),
    "sides alone": ("lat,NS,lon,EW\n40.9,N,100.1,W\n41.1,N,99.9,W\n", {}),
    "sides in words": ("lat,a,lon,b\n40.9,north,100.1,west\n41.1,north,99.9,west\n", {}),
    "no sides": ("lon,lat,size,lat_min\n-100.1,40.9,S,3\n-99.9,41.1,S,4\n", {}),
}


@pytest.mark.parametrize("form", SPLIT)
def test_angles_split_over_columns(survey, form):
    table, keys = SPLIT[form]
    assert survey(table, **keys).bounds == pytest.approx((-100.1, 40.9, -99.9, 41.1))


def test_minus_zero_degrees_is_west_and_bad_minutes_are_skipped(survey):
    found = survey("lon_deg,lon_min,lat_deg,lat_min\n-0,30,51,0\n0,15,51,30\n0,75,51,0\n")
    assert (found.bounds, found.skipped) == ((-0.5, 51, 0.25, 51.5), 1)


def test_whole_degrees_are_doubted(survey):
    assert "whole degrees" in survey("lon,lat\n8,50\n9,50\n8,51\n9,51\n").warnings[0]


@pytest.mark.parametrize(
    "table",
    [
        "1\t10.00\t50.00\n2\t10.02\t50.02\n3\t10.01\t50.01\n",
        "Masts of 2024\n\nA;10,00;50,00\nB;10,02;50,02\nC;10,01;50,01\n",
        "0,1,2\n7,10.00,50.00\n8,10.02,50.02\n9,10.01,50.01\n",
        "1 10.00 50.00\n2 10.02 50.02\n3 10.01 50.01\n",
        "κωδικός,μήκος,πλάτος\n1,10.00,50.00\n2,10.02,50.02\n3,10.01,50.01\n",
    ],
)
def test_columns_by_number_are_proposed_and_lose_no_row(survey, table):
    found = survey(table, x_column=2, y_column=3)
    assert (found.sites, found.bounds) == (3, (10, 50, 10.02, 50.02))
    with pytest.raises(InputError, match=r"--x-column (2|'μήκος') --y-column (3|'πλάτος')"):
        survey(table)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (
            "teho,leveys,pituus,korkeus\n43.5,35.68,139.761,2.5\n40.5,35.693,139.7,3\n",
            "pituus --y-column leveys",
        ),
        ("nr,itä,pohj,teho\n1,385100,6672000,1.5\n2,385900,6671300,2.5\n", "'itä' --y-column pohj"),
    ],
)
def test_the_proposal_goes_by_the_values(survey, table, options):
    with pytest.raises(InputError, match=f"--x-column {options}"):
        survey(table)


def test_a_first_row_with_a_gap_is_no_header(survey):
    found = survey("1,,\n2,10.00,50.00\n3,10.02,50.02\n", x_column=2, y_column=3)
    assert (found.sites, found.skipped) == (2, 1)


def test_any_crs_in_degrees_skips_rows_that_are_none(survey):
    found = survey("lon,lat\n10,50\n10.02,50.02\n0,0\n999,999\n", crs=4258)
    assert (found.bounds, found.skipped) == ((10, 50, 10.02, 50.02), 2)


def test_a_stated_crs_is_not_mixed_or_overruled_in_silence(survey):
    table = "geom\nSRID=3857;POINT(1113195 6446276)\nSRID=4326;POINT(10 50)\n"
    assert "another CRS" in survey(table).warnings[0]
    assert "states EPSG:3857" in survey(table, crs=25832).warnings[0]


@pytest.mark.parametrize("bounds", [(179, -18, -179, -16), (179, -18, 181, -16), None])
def test_bounds_across_the_antimeridian(survey, bounds):
    table = "lon,lat\n179.9,-17\n-179.9,-17\n179.95,-16.9\n" + "100,-17\n-170,-17\n" * bool(bounds)
    found = survey(table, bounds=bounds)
    assert (found.sites, found.bounds) == (3, (179.9, -17, -179.9, -16.9))
    assert found.width_km == pytest.approx(0.2 * 106.49, 1e-3)


def test_a_crs_of_other_columns_is_not_applied_to_degrees(survey):
    assert survey("Surveyed in EPSG:2056\nx,y\n8.5,47.3\n8.6,47.4\n").crs == "EPSG:4326"


@pytest.mark.parametrize(
    "cell",
    [
        "{'lon': -30.5, 'lat': 40.25}",
        "{'latitude': '40.25', 'longitude': '-30.5'}",
        "LatLng(lat=40.25, lng=-30.5)",
        "{'type': 'Point', 'coordinates': (-30.5, 40.25)}",
        "('40.25', '-30.5')",
    ],
)
def test_a_position_as_python_prints_it(survey, cell):
    assert survey(f'site,location\nA,"{cell}"\n').bounds[:2] == (-30.5, 40.25)


def test_the_order_of_a_pair_can_be_given(survey):
    table = 'site,coordinates\nA,"-30.5, 40.25"\n'
    assert "--pair-order lon-lat" in survey(table).warnings[0]
    assert survey(table, pair_order="lon-lat").bounds[:2] == (-30.5, 40.25)
    assert survey(table.replace("-30", "139")).bounds[:2] == (139.5, 40.25)  # no latitude


def test_kilometres_that_look_like_degrees_are_doubted(survey):
    assert "look like degrees" in survey("x,y\n-0.19686,5.61771\n-1.7552,9.40385\n").warnings[1]
    assert "look like degrees" in survey("x,y\n0.2,5.6\n0.21,5.61\n4,0.4\n").warnings[1]
    assert len(survey("x,y\n0.2,5.6\n1.75,0.4\n").warnings) == 1


def test_a_feature_that_is_no_object_is_refused_in_plain_words(survey):
    with pytest.raises(InputError, match=r"feature 1: not valid GeoJSON \(it is not an object"):
        survey('{"type": "FeatureCollection", "features": [5]}')
