"""GeoTIFFs: their side files, their longitudes, and values that stand for no data."""

import zipfile

import numpy as np
import pytest
import rasterio

from hetgame import InputError

PEOPLE = np.full((2, 2), 10.0)


@pytest.fixture
def weigh(survey, tmp_path):
    """The survey of a square of 0.02°, whose demand is a raster of pixels of 0.01° over it."""

    def read(values, west=10, left=None, name="people.tif", pixel=0.01, **keys):
        place = rasterio.Affine(pixel, 0, west if left is None else left, 0, -pixel, 50.02)
        options = {"dtype": values.dtype, "crs": "EPSG:4326", "transform": place}
        size = values.shape[::-1]
        with rasterio.open(tmp_path / "people.tif", "w", "GTiff", *size, 1, **options) as image:
            image.write(values, 1)
        if name.endswith("zip"):
            with zipfile.ZipFile(tmp_path / name, "w") as archive:
                archive.write(tmp_path / "people.tif", "POP.TIF")
                archive.writestr("POP.TIF.AUX.XML", side_file("<Scale>2</Scale>"))
        square = "".join(f"{west + x},{y}\n" for x in (0, 0.02) for y in (50, 50.02))
        return survey(f"lon,lat\n{square}", demand_file=tmp_path / name, **keys)

    return read


def side_file(facts):
    return f'<PAMDataset><PAMRasterBand band="1">{facts}</PAMRasterBand></PAMDataset>'


def test_a_side_files_no_data_value_is_no_people(weigh, write):
    write("people.tif.aux.xml", side_file("<NoDataValue>12</NoDataValue>"))
    found = weigh(np.array([[10, 10], [10, 12]], "uint16"))
    assert found.demand_inside == pytest.approx(30, 1e-3) and not found.warnings


def test_names_in_an_archive_may_be_in_upper_case(weigh):
    assert weigh(PEOPLE, name="people.zip").demand_inside == pytest.approx(80, 1e-3)


@pytest.mark.parametrize(("west", "left"), [(-100, 260), (260, -100), (179.99, -180.01)])
def test_longitudes_may_run_to_360(weigh, west, left):
    assert weigh(PEOPLE, west, left).demand_inside == pytest.approx(40, 1e-3)


def test_an_area_across_the_seam_of_a_global_raster(weigh):
    world = np.full((2, 36_000), 10, "uint8")
    assert weigh(world, west=-0.01, left=0).demand_inside == pytest.approx(40, 1e-3)


def test_pixels_without_a_size_are_refused(weigh):
    with pytest.raises(InputError, match="does not say where it lies"):
        weigh(PEOPLE, pixel=0)


@pytest.mark.parametrize(
    ("kind", "code"), [("uint16", 65535), ("int32", 2**31 - 1), ("float32", 3.4e38), ("uint8", 255)]
)
def test_an_undeclared_no_data_value_is_found_and_can_be_overruled(weigh, kind, code):
    values = np.array([[10, 7], [code, code]], kind)
    found = weigh(values)
    assert found.demand_inside == pytest.approx(17, 1e-3)
    assert weigh(values, **found.warnings[0].settles).demand_inside == found.demand_inside
    assert weigh(values, demand_nodata=0).demand_inside == pytest.approx(17 + 2 * code, 1e-3)


def test_a_code_that_may_be_a_count_is_kept_with_a_warning(weigh):
    found = weigh(np.array([[9999, 9999], [9999, 6000]], "uint16"))
    assert found.demand_inside == pytest.approx(35997, 1e-3) and "9999" in found.warnings[0]


def test_a_table_has_such_codes_too(survey, write):
    people = write("people", "x_km,y_km,n\n1,1,30\n3,1,99999\n1,3,10\n3,3,5\n")
    found = survey("x_km,y_km\n0,0\n4,0\n0,4\n4,4\n", demand_file=people, demand_column="n")
    assert found.demand_inside == pytest.approx(45)
