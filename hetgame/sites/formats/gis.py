"""Shapefiles, GeoPackages and GeoTIFFs, read by GDAL.

GDAL is only given a file that starts as one of these three, under a name of our own.
"""

import math
import re
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from hetgame.errors import InputError, suggestion
from hetgame.files import decode_text, read_whole
from hetgame.sites.coordinates import Points
from hetgame.sites.formats.records import record_table
from hetgame.sites.formats.source import Source
from hetgame.sites.table import MOST_ROWS, Feature, Table, Wanted, choose, feature_table, whole

_SHAPEFILE = b"\0\0\x27\x0a"
_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_MOST_PIXELS = 50_000_000  # within the area
_MOST_BLOCKS = 150_000  # finer pixels are summed into blocks


def _library(name: str, kind: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f'reading {kind} takes {name}, of the extra gis: pip install "hetgame[gis]"'
        ) from None


def is_layer(source: Source) -> bool:
    """Whether a file is a shapefile or a GeoPackage."""
    head = source.head
    if source.name.lower().endswith(_PARTS):
        raise InputError("this is only a part of a shapefile; give the .shp file")
    return head.startswith(_SHAPEFILE) or (
        head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP"
    )


def raster_in(source: Source) -> Source | None:
    """The file if it is a TIFF, or the only TIFF of a zip archive."""
    if source.path and source.head.startswith(b"PK"):
        archive = source.stack.enter_context(zipfile.ZipFile(source.path))
        names = [name for name in archive.namelist() if re.search(r"(^|/)[^./][^/]*\.tiff?$", name)]
        source = source.member(archive, names[0]) if len(names) == 1 else source
    return source if source.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")) else None


def crs_beside(source: Source) -> str | None:
    """The CRS in the .prj file that GIS programs write beside a table."""
    found = source.beside(".prj")
    return _short(decode_text(read_whole(found.stream, 1))) if found else None


def _short(crs: str | None) -> str | None:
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
    pyogrio = _library("pyogrio", kind)
    path = source.staged(".shp", *_PARTS) if is_shapefile else source.staged(".gpkg")
    if is_shapefile and not path.with_suffix(".shx").exists():
        raise InputError("a shapefile needs its .shx and .dbf files beside it; the .shx is missing")
    try:
        with warnings.catch_warnings(action="ignore"):  # of measures and dates that are dropped
            if is_shapefile:
                names = {Path(source.name).stem: path.stem}
            else:
                names = {name: name for name, _ in pyogrio.list_layers(path)}
            layers = {k: partial(_layer, pyogrio, path, name, wanted) for k, name in names.items()}
            table = choose("layer", layers, wanted)
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).replace(str(path), source.name)[:200]
        raise InputError(f"this is {kind}, but it is damaged ({cause!r})") from None
    if is_shapefile and not path.with_suffix(".dbf").exists():
        table.notes.append("The shapefile's .dbf is missing, so it has no columns.")
    return table


def _layer(pyogrio: Any, path: Path, layer: str, wanted: Wanted) -> Table:
    info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
    if info["features"] > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} features, the limit; cut out your area first")
    about, _, shapes, columns = pyogrio.raw.read(
        path, layer=layer, force_2d=True, datetime_as_string=True
    )
    names = list(about["fields"])
    cells = [[whole(value) for value in column.tolist()] for column in columns]
    records = [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]
    if shapes is None:  # a plain table, whose columns may still hold positions
        return record_table(records, wanted)
    shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    features = list(map(Feature.of, records or [{}] * len(shapes), shapes))
    return feature_table(features, wanted, crs=_short(about["crs"]))


def read_raster(
    source: Source,
    band: str | None,
    is_density: bool,
    outline: Callable[[str | None], tuple[Points, str]],
) -> tuple[np.ndarray, np.ndarray, str]:
    """The (n, 4, 2) corners and the values of the pixels around an area, and their CRS.

    `outline` is given the CRS that the file states, and returns the area's outline and its CRS.
    """
    rasterio = _library("rasterio", "a GeoTIFF")
    path = source.staged(".tif", ".tfw")
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as image:
            if image.transform.is_identity:
                raise InputError("this TIFF does not say where it lies; export it as a GeoTIFF")
            index = _band(image, band)
            ring, crs = outline(_short(image.crs.to_wkt()) if image.crs else None)
            to_ground = np.reshape(image.transform[:6], (2, 3))
            pixels = np.linalg.solve(to_ground[:, :2], (ring - to_ground[:, 2]).T).T
            low = np.clip(np.floor(pixels.min(axis=0)) - 1, 0, image.shape[::-1]).astype(int)
            high = np.clip(np.ceil(pixels.max(axis=0)) + 1, 0, image.shape[::-1]).astype(int)
            if max(np.prod(high - low), np.prod(image.block_shapes[0]) / 10) > _MOST_PIXELS:
                raise InputError(f"the area has over {_MOST_PIXELS:,} pixels; make them coarser")
            if not np.prod(high - low):
                return np.empty((0, 4, 2)), np.empty(0), crs
            window = (low[1], high[1]), (low[0], high[0])
            values = image.read(index, window=window, masked=True, out_dtype="float32")
            values = (values * image.scales[index - 1] + image.offsets[index - 1]).filled(0)
    except rasterio.errors.RasterioError as error:
        cause = str(error).replace(str(path), source.name)[:200]
        raise InputError(f"this is a TIFF, but it is damaged ({cause!r})") from None
    values[~(np.isfinite(values) & (values > 0))] = 0
    step = math.ceil(math.sqrt(values.size / _MOST_BLOCKS))
    for axis in (0, 1):
        starts = np.arange(0, length := values.shape[axis], step)
        values = np.add.reduceat(values, starts, axis, float)
        if is_density:
            values /= np.expand_dims(np.diff(starts, append=length), 1 - axis)
    rows, columns = np.nonzero(values)
    corners = np.column_stack([columns, rows])[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = np.minimum(low + step * corners, high)
    return corners @ to_ground[:, :2].T + to_ground[:, 2], values[rows, columns], crs


def _band(image: Any, name: str | None) -> int:
    bands = {text: n for n, text in enumerate(image.descriptions, 1) if text}
    bands |= {str(n): n for n in image.indexes}
    if name is None and image.count > 1:
        raise InputError(f"it has {image.count} bands; choose one with --layer (sites.layer)")
    if name is not None and name not in bands:
        raise InputError(f"it has no band {name!r}; {suggestion(name, bands)}")
    return bands[name or "1"]
