"""One square of four sites in every format, and files that cannot be read."""

import gzip
import io
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from hetgame import InputError, Sites, survey_sites

SQUARE = [(10, 50), (10.02, 50), (10, 50.02), (10.02, 50.02)]
ROWS = [["id", "lon", "lat"], *([n, x, y] for n, (x, y) in enumerate(SQUARE, 1))]
CSV = "\n".join(",".join(map(str, row)) for row in ROWS)
RECORDS = [{"id": n, "lon": x, "lat": y} for n, x, y in ROWS[1:]]
POINTS = [{"type": "Point", "coordinates": xy} for xy in SQUARE]
FEATURES = [{"type": "Feature", "geometry": point, "properties": None} for point in POINTS]
UTM = np.column_stack(
    Transformer.from_crs(4326, 25832, always_xy=True).transform(*zip(*SQUARE, strict=True))
)
MERCATOR = np.column_stack(
    Transformer.from_crs(4326, 3857, always_xy=True).transform(*zip(*SQUARE, strict=True))
)


def is_the_square(found):
    # At 50° north, a degree is 71.70 km of longitude and 111.23 km of latitude.
    return (found.sites, found.width_km, found.height_km) == pytest.approx((4, 1.434, 2.225), 1e-3)


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(extra="", hidden=(), **sheets):
    def cell(place, value):
        if value == "":
            return ""
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    files, listed, links = {}, "", ""
    for n, (name, rows) in enumerate(sheets.items(), 1):
        body = "".join(
            f'<row r="{r}">{"".join(cell(f"{chr(65 + c)}{r}", v) for c, v in enumerate(row))}</row>'
            for r, row in enumerate(rows, 1)
        )
        files[f"xl/worksheets/{n}.xml"] = (
            f"<worksheet><sheetData>{body}{extra}</sheetData></worksheet>"
        )
        state = "hidden" if name in hidden else "visible"
        listed += f'<sheet name="{name}" sheetId="{n}" state="{state}" r:id="s{n}"/>'
        links += f'<Relationship Id="s{n}" Type="{office}/worksheet" Target="worksheets/{n}.xml"/>'
    book = f'<Relationship Id="b" Type="{office}/officeDocument" Target="xl/workbook.xml"/>'
    return zipped(
        files
        | {
            "_rels/.rels": f"<Relationships>{book}</Relationships>",
            "xl/workbook.xml": f'<workbook xmlns:r="{office}"><sheets>{listed}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        }
    )


def kml(body):
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemarks(points, inner=""):
    return "".join(
        f"<Placemark>{inner}<Point><coordinates>\n{x}, {y}\n</coordinates></Point></Placemark>"
        for x, y in points
    )


def write_layer(path, shapes, crs="EPSG:4326", **options):
    kinds = np.array(["Süd", "Süd", "Nord", "Nord"][: len(shapes)], object)
    options |= {"geometry_type": shapes[0].geom_type, "crs": crs}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), [kinds], ["kind"], **options)
    return path


FORMS = {
    "features in a list": json.dumps(FEATURES),
    "features by the line": "\n".join("\x1e" + json.dumps(feature) for feature in FEATURES),
    "one multipoint": json.dumps({"type": "MultiPoint", "coordinates": SQUARE}),
    "a collection": json.dumps({"type": "GeometryCollection", "geometries": POINTS}),
    "records": json.dumps(RECORDS).encode("utf-16"),
    "records by the line": gzip.compress("\n".join(map(json.dumps, RECORDS)).encode()),
    "records by key": json.dumps({f"M{n}": record for n, record in enumerate(RECORDS)}),
    "wrapped records": json.dumps({"result": {"fields": [{"id": "lon"}], "records": RECORDS}}),
    "wrapped records by key": json.dumps({"sites": dict(enumerate(RECORDS))}),
    "nested records": json.dumps([{"at": {"lng": str(x), "lat": str(y)}} for x, y in SQUARE]),
    "nested geometry": json.dumps([{"name": "a", "place": point} for point in POINTS]),
    "nested pair": json.dumps([{"name": "a", "coordinates": xy} for xy in SQUARE]),
    "columns": json.dumps({"lon": [x for x, _ in SQUARE], "lat": [y for _, y in SQUARE]}),
    "pandas": json.dumps({k: {n: r[k] for n, r in enumerate(RECORDS)} for k in ROWS[0]}),
    "pandas, split": json.dumps({"columns": ROWS[0], "data": ROWS[1:]}),
    "rows": json.dumps(ROWS),
    "overpass": json.dumps({"elements": [*RECORDS[:3], {"center": RECORDS[3], "tags": {}}]}),
    "esri": json.dumps(
        {
            "spatialReference": {"wkid": 102100, "latestWkid": 3857},
            "features": [{"attributes": {}, "geometry": {"x": x, "y": y}} for x, y in MERCATOR],
        }
    ),
    "kml": kml(placemarks(SQUARE)),
    "kml in utf-16": kml(placemarks(SQUARE)).encode("utf-16"),
    "kmz": zipped({"doc.kml": kml(placemarks(SQUARE)), "files/icon.png": b"\x89PNG"}),
    "kmz in parts": zipped(
        {"doc.kml": kml(placemarks(SQUARE[:1])), "files/a.kml": kml(placemarks(SQUARE[1:]))}
    ),
    "zipped table": zipped({"a/s.csv": CSV, "README.txt": "Sites", "__MACOSX/a/._s.csv": "\0"}),
    "xlsx": xlsx(Notes=[["Location of masts"], ["Year", 2024]], Masts=[["Masts"], [], *ROWS]),
    "xlsx, hidden copy": xlsx(hidden=["Old"], Old=ROWS[:3], New=ROWS),
    "xlsx, merged header": xlsx(A=[["id", "Position", ""], ["", "Lon", "Lat"], *ROWS[1:]]),
    "zipped xlsx": zipped({"sites.xlsx": xlsx(A=ROWS)}),
    "xls": (Path(__file__).parents[1] / "cases" / "square.xls").read_bytes(),
    "ewkt": "geom\n" + "".join(f"SRID=3857;POINT({x} {y})\n" for x, y in MERCATOR),
    "crs in a column": "x,y,srid\n" + "".join(f"{x},{y},3857\n" for x, y in MERCATOR),
    "crs in a title": "# EPSG:25832\nx,y\n" + "".join(f"{x},{y}\n" for x, y in UTM),
    "crs in a title, metres": "# EPSG:3857\nx_m,y_m\n" + "".join(f"{x},{y}\n" for x, y in MERCATOR),
    "crs in the names": "X (EPSG:3857),Y (EPSG:3857)\n"
    + "".join(f"{x},{y}\n" for x, y in MERCATOR),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_square(survey, form):
    assert is_the_square(survey(FORMS[form]))


def test_sheets_are_chosen_and_rows_keep_their_numbers(survey):
    book = xlsx(Red=[["Masts"], [], *ROWS, [5, "?", "?"]], Blue=ROWS[:3])
    with pytest.raises(InputError, match="sheet among 'Red', 'Blue' with --layer"):
        survey(book)
    found = survey(book, layer="red", tier_column="id", decimal="comma")
    assert is_the_square(found) and list(found.labels) == ["1", "2", "3", "4"]
    assert "row 8" in found.warnings[0]


def test_a_sheet_in_another_language_is_found_by_its_values(survey):
    book = xlsx(Info=[["Rok", 2023, 2024], ["Razem", 4, 5]], Dane=[["nr", "dl", "sz"], *ROWS[1:]])
    with pytest.raises(InputError, match="--x-column dl --y-column sz"):
        survey(book)


def test_pairs_by_key_have_numbered_columns(survey):
    assert is_the_square(survey(json.dumps(dict(enumerate(SQUARE))), x_column=2, y_column=3))


def test_an_opendocument_sheet(tmp_path):
    columns = list(np.transpose(SQUARE))
    pyogrio.raw.write(tmp_path / "s.ods", None, columns, ["lon", "lat"], driver="ODS")
    assert is_the_square(survey_sites(Sites(file=tmp_path / "s.ods")))


def test_kml_folders_and_data_are_columns_and_links_are_not_followed(survey, write):
    other = write("other.kml", kml(placemarks([(11, 51)])))
    data = '<ExtendedData><Data name="band"><value>800</value></Data></ExtendedData>'
    text = kml(
        f"<Folder><name>Macro</name>{placemarks(SQUARE[:3], data)}</Folder>"
        f"<Folder><name>Pico</name>{placemarks(SQUARE[3:])}</Folder>"
        f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    )
    found = survey(text, tier_column="folder")
    assert found.labels == {"Macro": 3, "Pico": 1} and "not followed" in found.warnings[0]
    assert survey(text, where={"band": 800}).sites == survey(text, layer="Macro").sites == 3


def test_multipoints_count_in_full_and_empty_features_are_reported(survey):
    several = {"geometry": {"type": "MultiPoint", "coordinates": SQUARE[2:]}}
    found = survey(json.dumps({"features": [*FEATURES[:2], several, {"geometry": None}]}))
    assert is_the_square(found) and found.skipped == 1 and "feature 4" in found.warnings[0]


def test_shapefiles_loose_and_zipped(tmp_path, survey):
    (folder := tmp_path / "a!b.zip").mkdir()  # a name that GDAL would take for an archive
    write_layer(tmp_path / "masts.shp", shapely.points(UTM), "EPSG:25832")
    write_layer(tmp_path / "town.shp", [shapely.box(10, 50, 10.02, 50.02)])
    parts = {f"data/{p.name}": p.read_bytes() for p in tmp_path.iterdir() if p.is_file()}
    for part in tmp_path.glob("masts.*"):
        part.rename(folder / part.name)
    loose = survey_sites(Sites(file=folder / "masts.shp", tier_column="kind"))
    assert is_the_square(loose) and (loose.crs, loose.warnings) == ("EPSG:25832", [])
    assert loose.labels == {"Nord": 2, "Süd": 2}
    both = survey(zipped(parts), boundary_file=tmp_path / "sites")
    assert is_the_square(both) and both.area_km2 == pytest.approx(1.434 * 2.225, 1e-3)
    with pytest.raises(InputError, match=r"give the \.shp"):
        survey_sites(Sites(file=folder / "masts.dbf"))
    (folder / "masts.shx").unlink()
    with pytest.raises(InputError, match=r"\.shx is missing"):
        survey_sites(Sites(file=folder / "masts.shp"))


def test_a_geopackage_gives_the_layer_that_fits(tmp_path, monkeypatch):
    file = write_layer(
        tmp_path / "a.gpkg", [shapely.box(9.995, 49.99, 10.005, 50.01)], layer="town"
    )
    write_layer(file, shapely.points(MERCATOR), "EPSG:3857", layer="masts")
    found = survey_sites(Sites(file=file, boundary_file=file))
    assert is_the_square(found) and found.area_km2 == pytest.approx(1.434 * 2.225 / 2, 1e-3)
    write_layer(file, shapely.points(SQUARE[:2]), layer="planned")
    with pytest.raises(InputError, match="among 'masts', 'planned'"):
        survey_sites(Sites(file=file))
    assert survey_sites(Sites(file=file, layer="planned")).sites == 2
    file.write_bytes(file.read_bytes()[:5000])
    with pytest.raises(InputError, match="GeoPackage, but it is damaged"):
        survey_sites(Sites(file=file))
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r'pip install "\.\[gis\]"'):
        survey_sites(Sites(file=file))


POLYGON = shapely.box(10, 50, 11, 51)
REFUSED = {
    "a PDF": b"%PDF-1.7\n\xe2\xe3",
    "a Parquet": b"PAR1\x15\x04",
    "a picture": b"\x89PNG\r\n",
    "only be a demand file": b"II*\0\x08\0",
    "no GeoPackage": b"SQLite format 3\0" + bytes(100),
    "binary file of an unknown": np.random.default_rng(1).bytes(3000),
    "a GPX": '<?xml version="1.0"?><gpx><wpt lat="50" lon="10"/></gpx>',
    "a web page": "<!DOCTYPE html>\n<html>1,2\n3,4</html>",
    "VRT": "<OGRVRTDataSource><SrcDataSource>other.csv</SrcDataSource></OGRVRTDataSource>",
    "TopoJSON": '{"type": "Topology"}',
    "not valid JSON: .* line 1": '[{"lon": 1,]',
    "not valid JSON: .* column 1 ": "// sites\n" + json.dumps(RECORDS),
    "neither GeoJSON features nor": '{"error": "no access"}',
    "not valid KML": kml("<Placemark>"),
    "XML entities": '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>',
    "holds 'a.docx', and no table": zipped({"a.docx": ""}),
    "Office file is damaged": b"\xd0\xcf\x11\xe0" + bytes(600),
    "column XFD and row 1,000,000": xlsx('<row><c r="XFD1000000"><v>1</v></c></row>', A=ROWS),
    "polygons.*--boundary": json.dumps({"features": [{"geometry": POLYGON.__geo_interface__}]}),
    "polygons or lines.*--boundary": f'id,wkt\n1,"{POLYGON.wkt}"',
    "limits for JSON": gzip.compress(b"[" + b"[]," * 10**7, 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_named_in_printable_words(survey, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        survey(REFUSED[cause])
    assert str(refusal.value).isprintable()


def test_only_local_files_are_opened(tmp_path, write):
    archive = write("a.zip", zipped({"s.csv": CSV}))
    with pytest.raises(InputError, match=r"No such file|cannot find"):
        survey_sites(Sites(file=f"/vsizip/{archive}/s.csv"))
    with pytest.raises(InputError, match="only local files"):
        survey_sites(Sites(file=archive.as_uri()))


def test_an_archive_that_unpacks_too_far_is_left(survey, monkeypatch):
    monkeypatch.setattr("hetgame.sites.formats.source.LARGEST_TEXT_MB", 1)
    bomb = zipped({"s.csv": "lon,lat,note\n" + f"10,50,{'a' * 9999}\n" * 1000})
    with pytest.raises(InputError, match="over 100 times its size"):
        survey(bomb)


def masts_with_antennas(keys):
    antennas = [{"azimuth": azimuth, "mhz": mhz} for mhz in (806, 1815) for azimuth in (30, 210)]
    keyed = dict(zip(keys, antennas, strict=True))
    return [{"lon": 10 + k / 100, "lat": 50 + k % 2 / 100, "antennas": keyed} for k in range(3)]


@pytest.mark.parametrize("keys", ["0123", "ABCD", ["cell 1", "cell 2", "cell 3", "cell 4"]])
@pytest.mark.parametrize("as_features", [False, True])
def test_objects_under_numbers_are_a_list(survey, keys, as_features):
    masts = masts_with_antennas(keys)
    if as_features:
        points = [{"type": "Point", "coordinates": [m["lon"], m["lat"]]} for m in masts]
        masts = [{"geometry": p, "properties": m} for p, m in zip(points, masts, strict=True)]
    proposed = survey(json.dumps(masts)).proposed
    assert proposed == {"frequency_column": "antennas.mhz", "azimuth_column": "antennas.azimuth"}
    found = survey(json.dumps(masts), **proposed)
    assert found.cells == 12 and found.labels == {"806 MHz": 3, "1815 MHz": 3}


def test_columns_that_are_named_by_such_numbers_are_still_read(survey):
    keys = {"azimuth_column": [f"antennas.{k}.azimuth" for k in range(4)]}
    found = survey(
        json.dumps(masts_with_antennas("0123")), frequency_column="antennas.0.mhz", **keys
    )
    assert found.cells == 6 and found.labels == {"806 MHz": 3}
    assert found.warnings[0].startswith("antennas.0.mhz was read without antennas.1.mhz")
