"""Shapefiles and GeoPackages, read by GDAL.

GDAL is only given a file that starts as one of these, under a name of our own.
"""

import warnings
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from hetgame.errors import InputError
from hetgame.files import Decoding, decode_text, read_whole
from hetgame.sites.formats.records import record_table
from hetgame.sites.formats.source import Source
from hetgame.sites.table import MOST_ROWS, Feature, Table, Wanted, choose, feature_table, whole

_SHAPEFILE = b"\0\0\x27\x0a"
_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_APPLICATION_ID = slice(68, 70)  # in the header of an SQLite file
_BYTE_FOR_BYTE = "ISO-8859-1"  # what GDAL takes a shapefile's text for, if nothing tells it
_LARGEST_EXACT_FLOAT = 2**53


def library(name: str, kind: str) -> Any:
    """A library of the extra `gis`, which reading a `kind` of file takes."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f'reading {kind} takes {name}, of the extra gis: run pip install ".[gis]" in your clone'
        ) from None


def is_layer(source: Source) -> bool:
    """Whether a file is a shapefile or a GeoPackage."""
    head = source.head
    if source.name.lower().endswith(_PARTS):
        raise InputError("this is only a part of a shapefile; give the .shp file")
    is_geopackage = head.startswith(b"SQLite format 3\0") and head[_APPLICATION_ID] == b"GP"
    return is_geopackage or head.startswith(_SHAPEFILE)


def crs_beside(source: Source) -> str | None:
    """The CRS in the .prj file that GIS programs write beside a table."""
    found = source.beside(".prj")
    return short_crs(decode_text(read_whole(found.stream, 1))) if found else None


def short_crs(crs: str | None) -> str | None:
    """A CRS by its code, where it has one. GDAL's stand-ins for an unknown one are None."""
    try:
        known = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        return None
    if known.is_engineering or known.name.lower().startswith("undefined"):
        return None
    code = known.to_2d().to_authority()
    return ":".join(code) if code else crs


def read_layer(source: Source, wanted: Wanted) -> Table:
    """The features of a shapefile, or of the right layer of a GeoPackage."""
    is_shapefile = source.head.startswith(_SHAPEFILE)
    kind = "a shapefile" if is_shapefile else "a GeoPackage"
    pyogrio = library("pyogrio", kind)
    path = source.staged(".shp", *_PARTS) if is_shapefile else source.staged(".gpkg")
    if is_shapefile and not path.with_suffix(".shx").exists():
        raise InputError("a shapefile needs its .shx and .dbf files beside it; the .shx is missing")
    read = partial(_layer, pyogrio, path, wanted, source.decoding)
    try:
        with warnings.catch_warnings(action="ignore"):  # of measures and dates that are dropped
            if is_shapefile:
                layers = {Path(source.name).stem: partial(read, path.stem)}
            else:
                layers = {name: partial(read, name) for name, _ in pyogrio.list_layers(path)}
            table = choose("layer", layers, wanted)
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).replace(str(path), source.name)[:200]
        raise InputError(f"this is {kind}, but it is damaged ({cause!r})") from None
    if is_shapefile and not path.with_suffix(".dbf").exists():
        table.notes.append("The shapefile's .dbf is missing, so it has no columns.")
    return table


def _layer(pyogrio: Any, path: Path, wanted: Wanted, decoding: Decoding, layer: str) -> Table:
    bytewise = _must_decode(path, decoding)
    options = {"layer": layer, "encoding": _BYTE_FOR_BYTE if bytewise else None}
    info = pyogrio.read_info(path, force_feature_count=True, **options)
    if info["features"] > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} features, the limit; cut out your area first")
    read = partial(pyogrio.raw.read, path, return_fids=True, **options)
    about, keys, shapes, arrays = read(force_2d=True, datetime_as_string=True)
    columns = {
        name: _as_stored(array, dtype, name, keys, read)
        for name, dtype, array in zip(about["fields"], about["dtypes"], arrays, strict=True)
    }
    key_name = info.get("fid_column")
    if key_name and (key_name != "fid" or "fid" in map(str.lower, wanted.columns)):
        columns.setdefault(key_name, keys.tolist())  # "fid" is what GDAL makes up
    if bytewise:
        decoded = partial(_decoded, decoding=decoding)
        columns = {decoded(name): list(map(decoded, cells)) for name, cells in columns.items()}
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if shapes is None:  # a plain table, whose columns may still hold positions
        return record_table(records, wanted)
    shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    features = list(map(Feature.of, records or [{}] * len(shapes), shapes))
    return feature_table(features, wanted, crs=short_crs(about["crs"]))


def _must_decode(path: Path, decoding: Decoding) -> bool:
    """Whether this is a shapefile whose encoding the user gives, or that states none itself."""
    table = path.with_suffix(".dbf")
    if not table.exists():
        return False
    if decoding.encoding:
        return True
    with table.open("rb") as stream:
        language = stream.read(30)[29:]  # dBase's mark of a code page
    names_a_code_page = language not in (b"\0", b"\x57")  # the second is "the system's own"
    return not (names_a_code_page or path.with_suffix(".cpg").exists())


def _decoded(value: Any, decoding: Decoding) -> Any:
    if not isinstance(value, str) or value.isascii():
        return value
    data = value.encode(_BYTE_FOR_BYTE)
    if decoding.encoding:
        return data.decode(decoding.encoding, errors="replace")  # a field may end in mid-letter
    return decoding.guess(data)


def _as_stored(array: np.ndarray, dtype: str, name: str, keys: np.ndarray, read: Any) -> list[Any]:
    """A column's values as the file has them. The library makes floats of a column with a NULL."""
    if array.dtype.kind != "f":
        return array.tolist()
    if dtype == "bool":
        return [None if np.isnan(value) else bool(value) for value in array]
    if dtype == "float32":
        return [whole(float(str(value))) for value in array]  # 2.6, and not 2.5999999
    if dtype == "int64" and (np.abs(array) >= _LARGEST_EXACT_FLOAT).any():
        filled = keys[~np.isnan(array)]
        _, found, _, (exact,) = read(columns=[name], fids=filled, read_geometry=False)
        by_key = dict(zip(found.tolist(), exact.tolist(), strict=True))
        return [by_key.get(key) for key in keys.tolist()]
    return [whole(value) for value in array.tolist()]
