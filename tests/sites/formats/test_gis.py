"""The values of shapefiles and GeoPackages stay what they are."""

import numpy as np
import pyogrio
import pytest
import shapely

from hetgame import Sites, survey_sites


def test_a_null_changes_no_other_value_of_a_geopackage(survey, case):
    layer = case("types.gpkg.gz")
    ids = [f"900719925474099{digit}" for digit in (3, 4, 5)]
    assert list(survey(layer, tier_column="big_id").labels) == ["(blank)", *ids]
    assert survey(layer, where={"indoor": "True"}).sites == 2


def test_a_32_bit_value_and_the_primary_key(survey, case):
    layer = case("types.gpkg.gz")
    assert survey(layer, where={"ghz": 2.6}).sites == 2
    cells = survey(layer, id_column="site_id").cells_by_label["all"]
    assert sorted(cells.id) == ["11", "12", "13", "14"]


def test_a_shapefile_in_utf8_that_does_not_say_so(survey, case):
    found = survey(case("utf8_no_cpg.zip"), tier_column="town")
    assert (found.labels, found.warnings) == ({"Zürich": 4}, [])


@pytest.mark.parametrize(
    ("town", "encoding", "given"), [("Zürich", "cp1252", None), ("宏站", "gbk", "gbk")]
)
def test_a_shapefile_in_a_code_page_that_it_does_not_name(tmp_path, town, encoding, given):
    file = tmp_path / "a.shp"
    point = shapely.to_wkb(shapely.points([(10, 50)]))
    options = {"geometry_type": "Point", "crs": "EPSG:4326", "encoding": encoding}
    pyogrio.raw.write(file, point, [np.array([town], object)], ["town"], **options)
    file.with_suffix(".cpg").unlink()
    found = survey_sites(Sites(file=file, tier_column="town", encoding=given))
    assert found.labels == {town: 1}
    assert ["--encoding" in note for note in found.warnings] == ([] if given else [True])
