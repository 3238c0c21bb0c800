"""The named parts of a boundary."""

import json

import numpy as np
import pytest
import shapely

SITES = "lon,lat\n10,50\n10.04,50\n10,50.04\n10.04,50.04\n10.015,50.025\n"
BOXES = [shapely.box(x, 50.01, x + 0.01, 50.03) for x in (10.01, 10.02, 10.03)]


@pytest.fixture
def districts(layout, write):
    def read(shapes, columns, **keys):
        rows = [{name: own[k] for name, own in columns.items()} for k in range(len(shapes))]
        features = [
            {"geometry": shape.__geo_interface__, "properties": row}
            for shape, row in zip(shapes, rows, strict=True)
        ]
        file = write("town", json.dumps({"features": features}))
        return layout(SITES, boundary_file=file, **keys)

    return read


@pytest.mark.parametrize(
    ("columns", "keys", "names"),
    [
        ({"code": ["K1", "K2", "K3"], "Name": ["Süd", "Ost", "Süd"]}, {}, ("Süd", "Ost")),
        ({"city_name": ["Town"] * 3, "x": ["Aa", "Bb", "Cc"]}, {}, ("Aa", "Bb", "Cc")),
        ({"n": [7, 8, 9], "name": ["Aa", "Bb", "Cc"]}, {"district_column": "n"}, ("7", "8", "9")),
        ({"area": [1.5, 2.5, 3.5]}, {}, ("District 1", "District 2", "District 3")),
    ],
)
def test_the_names_are_found_or_given(districts, columns, keys, names):
    assert districts(BOXES, columns, **keys).districts.names == names


def test_one_polygon_is_no_districts(districts, layout):
    assert districts(BOXES[:1], {"name": ["Town"]}).districts is None
    assert layout(SITES).districts is None


def test_each_user_is_in_the_smallest_district_that_holds_it(districts):
    found = districts([shapely.union_all(BOXES), *BOXES[:2]], {"name": ["Town", "West", "Mid"]})
    users = found.user_points(np.random.default_rng(1), 200)
    lon = found.to_degrees(users)[:, 0]
    expected = np.select([lon < 10.02, lon < 10.03], [1, 2], 0)
    assert found.districts.index_of(users).tolist() == expected.tolist()


def test_districts_go_back_to_degrees_with_their_figures(districts):
    found = districts(BOXES, {"name": ["Aa", "Bb", "Cc"]}).districts
    figures = [{"rate_mbps": rate} for rate in np.array([1, np.nan, 3])]
    features = json.loads(found.to_geojson(figures))["features"]
    assert features[1]["properties"] == {"name": "Bb", "rate_mbps": None}
    for feature, box in zip(features, BOXES, strict=True):
        assert shapely.geometry.shape(feature["geometry"]).hausdorff_distance(box) < 1e-6
