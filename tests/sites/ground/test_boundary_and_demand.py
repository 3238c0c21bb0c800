"""The area from a boundary file, and users from a demand file."""

import json
import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

from hetgame import InputError

SITES = "lon,lat\n10,50\n10.04,50\n10,50.04\n10.04,50.04\n10.015,50.025\n"
PLAIN = "x_km,y_km\n0,0\n4,0\n0,4\n4,4\n"
TOWN = shapely.box(10.01, 50.01, 10.03, 50.03) - shapely.box(10.02, 50.015, 10.025, 50.02)
TO_UTM = Transformer.from_crs(4326, 25832, always_xy=True).transform


def in_utm(shape):
    return shapely.transform(shape, lambda xy: np.column_stack(TO_UTM(*xy.T)))


def geojson(*shapes, crs=None, **columns):
    features = [
        {"geometry": shape.__geo_interface__, "properties": {k: v[n] for k, v in columns.items()}}
        for n, shape in enumerate(shapes)
    ]
    return json.dumps({"features": features, "crs": crs and {"properties": {"name": crs}}})


def km2(shape):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(shape))[0]) / 1e6


def ring(line):
    corners = " ".join(f"{x},{y},0" for x, y in line.coords)
    return f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"


HALVES = [TOWN & shapely.box(10, 50, 10.015, 51), TOWN & shapely.box(10.01501, 50, 11, 51)]
PATHS = "".join(map(ring, TOWN.boundary.geoms)).replace("LinearRing", "LineString")
BOUNDARIES = {
    "geojson": geojson(TOWN),
    "bare geometry": shapely.to_geojson(TOWN),
    "districts with a sliver, and one twice": geojson(*HALVES, HALVES[0]),
    "another crs": geojson(in_utm(TOWN), crs="EPSG:25832"),
    "closed lines": geojson(TOWN.boundary),
    "wkt column": f'name,shape\nTown,"SRID=25832;{in_utm(TOWN).wkt}"\n',
    "wkt alone": TOWN.wkt,
    "kml": f"<kml><Placemark><Polygon><outerBoundaryIs>{ring(TOWN.exterior)}</outerBoundaryIs>"
    f"<innerBoundaryIs>{ring(TOWN.interiors[0])}</innerBoundaryIs></Polygon></Placemark></kml>",
    "kml path": f"<kml><Placemark>{PATHS}</Placemark></kml>",
}


@pytest.mark.parametrize("form", BOUNDARIES)
def test_a_boundary_gives_the_area_and_sites_outside_stay(layout, write, form):
    found = layout(SITES, boundary_file=write("town", BOUNDARIES[form]))
    assert found.area_km2 == pytest.approx(km2(TOWN), 1e-4)
    assert len(found.stations["all"]) == 5 and "4 masts are outside" in " ".join(found.notes)
    assert found.density_per_km2("all") == pytest.approx(1 / km2(TOWN), 1e-4)
    users = found.to_degrees(found.user_points(np.random.default_rng(1), 3000))
    assert shapely.contains_xy(TOWN.buffer(1e-6), *users.T).all()
    assert (users[:, 0] < 10.02).mean() == pytest.approx(2 / 3.75, abs=0.02)


def test_one_district_is_chosen_by_a_column(layout, write):
    file = write("town", geojson(*HALVES, name=["West", "East"]))
    found = layout(
        SITES,
        boundary_file=file,
        boundary_where={"name": "West"},
        add={"id": 1, "x": 10.012, "y": 50.02},
    )
    assert found.area_km2 == pytest.approx(km2(HALVES[0]), 1e-4)


@pytest.mark.parametrize("east", [-179.9, 180.1])
def test_a_boundary_across_the_antimeridian(layout, write, east):
    shape = shapely.Polygon([(179.9, -17), (east, -17), (east, -16.9), (179.9, -16.9)])
    found = layout("lon,lat\n-179.95,-16.95\n", boundary_file=write("town", geojson(shape)))
    assert found.area_km2 == pytest.approx(km2(shapely.box(0, -17, 0.2, -16.9)), 1e-4)


def test_a_boundary_without_a_crs_is_in_the_sites_coordinates(layout, write):
    bow_tie = shapely.Polygon([(0, 0), (4, 4), (4, 0), (0, 4)])
    assert layout(PLAIN, boundary_file=write("town", geojson(bow_tie))).area_km2 == pytest.approx(
        8, 1e-3
    )
    x, y = TO_UTM(10.015, 50.02)
    found = layout(f"x,y\n{x},{y}", crs=25832, boundary_file=write("town", geojson(in_utm(TOWN))))
    assert found.area_km2 == pytest.approx(km2(TOWN), 1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SITES, "boundary file .* holds no polygon"),
        (geojson(in_utm(TOWN)), r"not degrees; give their --boundary-crs \(sites.boundary_crs"),
        (geojson(shapely.box(50, 10, 51, 11)), "no site is in the covered area; check sites.bound"),
    ],
)
def test_a_bad_boundary_is_named(layout, write, content, cause):
    with pytest.raises(InputError, match=cause):
        layout(SITES, boundary_file=write("town", content))


# Quarters of the sites' square, from the south-west to the north-east, and their people.
CENTRES = [(10.01, 50.01), (10.03, 50.01), (10.01, 50.03), (10.03, 50.03)]
PEOPLE = [6000, 3000, 1000, 0]
QUARTERS = [shapely.box(x - 0.01, y - 0.01, x + 0.01, y + 0.01) for x, y in CENTRES]
GRID = list(zip(CENTRES, PEOPLE, strict=True))
DEMANDS = {
    "grid": ("lon,lat,n\n" + "".join(f"{x},{y},{n}\n" for (x, y), n in GRID), "n"),
    "grouped": ("lon,lat,n\n" + "".join(f'{x},{y},"{n:,}"\n' for (x, y), n in GRID), "n"),
    "grouped by points": ("lon;lat;n\n10,01;50,01;1.200\n10,03;50,01;600\n10,01;50,03;200", "n"),
    "no header, latitude first": ("".join(f"{y},{x},{n}\n" for (x, y), n in GRID), 3),
    "named column": ("x,y,Population\n" + "".join(f"{x},{y},{n}\n" for (x, y), n in GRID), None),
    "one row a person": (
        "lon,lat\n" + "".join(f"{x},{y}\n" * (n // 1000) for (x, y), n in GRID),
        None,
    ),
    "points in metres": (
        geojson(*in_utm(shapely.points(CENTRES)), crs="EPSG:25832", n=PEOPLE),
        "n",
    ),
    "polygons": (geojson(*QUARTERS, n=[6000, 3000, 1000, -9999]), "n"),
    "half outside": (
        geojson(shapely.box(9.98, 50, 10.02, 50.02), *QUARTERS[1:3], n=[12, 3, 1]),
        "n",
    ),
}


def shares(found):
    users = found.user_points(np.random.default_rng(1), 2000)
    assert len(users) == pytest.approx(2000 * found.area_km2, rel=0.02)
    assert found.contains(users).all() and len(np.unique(users, axis=0)) == len(users)
    counts = np.histogram2d(*found.to_degrees(users).T, 2, [(10, 10.04), (50, 50.04)])[0]
    return counts.T.ravel() / len(users)


@pytest.mark.parametrize("form", DEMANDS)
def test_users_are_drawn_in_proportion(layout, write, form):
    content, column = DEMANDS[form]
    found = layout(SITES, demand_file=write("people", content), demand_column=column)
    assert shares(found) == pytest.approx([0.6, 0.3, 0.1, 0], abs=0.01)
    planned, plain = (
        each.uniform_points(np.random.default_rng(1), 5) for each in (found, layout(SITES))
    )
    assert np.array_equal(planned, plain)


def test_a_grid_fills_its_cells_and_other_points_their_squares(layout, write):
    grid = "x_km,y_km,n\n1,1,1\n3,1,0\n1,3,0\n3,3,0\n"
    for content, keys, side in (
        (grid, {}, 2),
        (grid, {"demand_spread_m": 100}, 0.1),
        ("x,y,n\n1,1,1", {}, 1),
    ):
        found = layout(PLAIN, demand_file=write("people", content), demand_column="n", **keys)
        users = found.user_points(np.random.default_rng(1), 200)
        assert users.mean(axis=0) == pytest.approx(1, abs=0.03)
        assert users.std(axis=0) == pytest.approx(side / 12**0.5, rel=0.03)


def test_a_density_is_weighed_by_area(layout, write):
    file = write(
        "people", geojson(shapely.box(0, 0, 1, 4), shapely.box(1, 0, 4, 4), density=[1, 1])
    )
    for is_density, west in ((None, 0.5), (True, 0.25)):
        found = layout(PLAIN, demand_file=file, demand_is_density=is_density)
        users = found.user_points(np.random.default_rng(1), 1000)
        assert (users[:, 0] < 1).mean() == pytest.approx(west, abs=0.015)
        assert ("read as a count" in " ".join(found.notes)) == (not is_density)


@pytest.mark.parametrize(("name", "in_blocks"), [("a", False), ("a.zip", False), ("a", True)])
def test_a_geotiff(layout, tmp_path, monkeypatch, name, in_blocks):
    values = np.full((60, 60), 500, "int16")  # 0.001° each, from 9.99 and 50.05
    values[10:50, 10:50] = np.kron([[10, 9999], [60, 30]], np.ones((20, 20)))
    if in_blocks:  # of 2 by 2 pixels
        monkeypatch.setattr("hetgame.sites.formats.raster._MOST_BLOCKS", 600)
        values[values == 500] = 0  # a block at the edge would mix them in
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.001, 0, 9.99, 0, -0.001, 50.05)}
    with rasterio.open(
        tmp_path / "a", "w", "GTiff", 60, 60, 1, dtype="int16", nodata=9999, **place
    ) as image:
        image.write(values, 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a", "people.tif")
    found = layout(SITES, demand_file=tmp_path / name)
    assert shares(found) == pytest.approx([0.6, 0.3, 0.1, 0], abs=0.04 if in_blocks else 0.01)


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        ("lon,lat,n\n50.01,10.01,5\n", {}, "none of its points is near"),
        ("lon,lat,n\n10.01,50.01,0\n", {}, "none of its weight"),
        ("lon,lat,n\n10.01,50.01,many\n", {}, "'many', is no weight"),
        ("lon,lat,m\n10.01,50.01,1\n", {}, "no column is named 'n'"),
        ("x,y,n\n572000,5540000,1\n", {}, "--demand-crs"),
        ("lon,lat,n\n10.0001,50.01,1\n", {"demand_spread_m": 10}, "in the margin"),
        ("", {"users_file": "a.csv"}, "not both"),
    ],
)
def test_bad_demand_is_named(layout, write, content, keys, cause):
    with pytest.raises(InputError, match=cause):
        layout(SITES, demand_file=write("people", content), demand_column="n", **keys)


def test_weights_in_a_users_file_are_not_dropped_in_silence(layout, write):
    notes = " ".join(layout(SITES, users_file=write("users", DEMANDS["named column"][0])).notes)
    assert "Population" in notes and "demand_file" in notes
