"""GeoTIFFs, read by GDAL. It is only given a file that starts as one, under a name of our own."""

import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import Any
from xml.etree import ElementTree

import numpy as np

from hetgame.errors import InputError, suggestion
from hetgame.files import decode_text, read_whole
from hetgame.sites.coordinates import Points
from hetgame.sites.formats.gis import crs_beside, library, short_crs
from hetgame.sites.formats.nodata import without_nodata
from hetgame.sites.formats.source import Source
from hetgame.sites.projection import in_degrees, unwrapped

_MOST_PIXELS = 50_000_000  # within the area
_MOST_BLOCKS = 150_000  # finer pixels are summed into blocks
_LARGEST_TILE = 10 * _MOST_PIXELS  # GDAL unpacks a whole tile or strip at a time
_MOST_SIDE_MB = 16
_MEMBER = re.compile(r"(^|/)[^./][^/]*\.tiff?$", re.IGNORECASE)
_BAND_FACTS = ("NoDataValue", "Scale", "Offset", "Description")
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_UNPLACED = "this TIFF does not say where it lies; export it as a GeoTIFF"


def raster_in(source: Source) -> Source | None:
    """The file if it is a TIFF, or the only TIFF of a zip archive."""
    if source.path and source.head.startswith(b"PK"):
        archive = source.stack.enter_context(zipfile.ZipFile(source.path))
        names = [name for name in archive.namelist() if _MEMBER.search(name)]
        if len(names) == 1:
            source = source.member(archive, names[0])
    return source if source.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")) else None


def read_raster(
    source: Source,
    band: str | None,
    is_density: bool,
    outline: Callable[[str | None], tuple[Points, str]],
    nodata: float | None = None,
    notes: list[str] | None = None,
) -> tuple[np.ndarray, np.ndarray, str]:
    """The (n, 4, 2) corners and the values of the pixels around an area, and their CRS.

    `outline` is given the CRS that the file states, and returns the area's outline and its CRS.
    `nodata` is a value that stands for none, besides any that the file declares.
    """
    rasterio = library("rasterio", "a GeoTIFF")
    notes = [] if notes is None else notes
    path = source.staged(".tif", ".tfw", ".tifw", ".wld")
    side_crs = _stage_side_file(source, path, notes)
    corners = [np.empty((0, 4, 2))]
    weights = [np.empty(0)]
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as image:
            to_ground = _placing(image)
            index = _band(image, band)
            own_crs = short_crs(image.crs.to_wkt()) if image.crs else None
            ring, crs = outline(side_crs or own_crs or crs_beside(source))
            for low, high in _windows(image, to_ground, ring, crs):
                values = _values(image, index, low, high, nodata, notes)
                pixels, sums = _in_blocks(values, is_density)
                corners.append((low + pixels) @ to_ground[:, :2].T + to_ground[:, 2])
                weights.append(sums)
    except rasterio.errors.RasterioError as error:
        cause = str(error).replace(str(path), source.name)[:200]
        raise InputError(f"this is a TIFF, but it is damaged ({cause!r})") from None
    return np.concatenate(corners), np.concatenate(weights), crs


def _stage_side_file(source: Source, path: Path, notes: list[str]) -> str | None:
    """Put the facts of the .aux.xml file beside the staged image, and give any CRS among them.

    The rest of that file is left behind, since it may name other files for GDAL to open.
    """
    suffix = PurePath(source.name).suffix
    if source.beside(f"{suffix}.msk"):
        notes.append("The mask in the .msk file beside it is not read; make it a no-data value.")
    side = source.beside(f"{suffix}.aux.xml") or source.beside(".aux.xml")
    if side is None:
        return None
    text = decode_text(read_whole(side.stream, _MOST_SIDE_MB))
    try:
        if "<!ENTITY" in text:
            raise ElementTree.ParseError("it defines entities")
        given = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{side.name}, which stands beside it, is damaged: {error}") from None
    kept = ElementTree.Element("PAMDataset")
    _copy_facts(given, kept, ("GeoTransform",))
    for band in given.iterfind("PAMRasterBand"):
        copy = ElementTree.SubElement(kept, "PAMRasterBand", band=band.get("band", "1"))
        _copy_facts(band, copy, _BAND_FACTS)
    Path(f"{path}.aux.xml").write_bytes(ElementTree.tostring(kept))
    return short_crs(given.findtext("SRS"))


def _copy_facts(
    given: ElementTree.Element, copy: ElementTree.Element, tags: tuple[str, ...]
) -> None:
    for fact in given:
        if fact.tag in tags:
            ElementTree.SubElement(copy, fact.tag).text = fact.text


def _placing(image: Any) -> np.ndarray:
    """The (2, 3) map from a pixel's column and row to its place."""
    to_ground = np.reshape(image.transform[:6], (2, 3))
    if image.transform.is_identity or not np.isfinite(to_ground).all():
        raise InputError(_UNPLACED)
    if np.linalg.matrix_rank(to_ground[:, :2]) < 2 or not image.transform.determinant:
        raise InputError(_UNPLACED)
    return to_ground


def _band(image: Any, name: str | None) -> int:
    bands = {text: n for n, text in enumerate(image.descriptions, 1) if text}
    bands |= {str(n): n for n in image.indexes}
    if name is None and image.count > 1:
        raise InputError(f"it has {image.count} bands; choose one with --layer (sites.layer)")
    if name is not None and name not in bands:
        raise InputError(f"it has no band {name!r}; {suggestion(name, bands)}")
    return bands[name or "1"]


def _windows(
    image: Any, to_ground: np.ndarray, ring: Points, crs: str
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The first and the after-last (column, row) of each part of the image around an outline.

    Longitudes may run from 0 to 360 or from −180 to 180, and the area may lie across the seam.
    """
    rings = [ring]
    if in_degrees(crs):
        ring = unwrapped(ring, ring[0, 0])
        rings = [ring + np.array([turn, 0]) for turn in (0, 360, -360)]
    size = image.shape[::-1]
    for each in rings:
        pixels = np.linalg.solve(to_ground[:, :2], (each - to_ground[:, 2]).T).T
        low = np.clip(np.floor(pixels.min(axis=0)) - 1, 0, size).astype(int)
        high = np.clip(np.ceil(pixels.max(axis=0)) + 1, 0, size).astype(int)
        if np.prod(high - low) > _MOST_PIXELS or np.prod(image.block_shapes[0]) > _LARGEST_TILE:
            raise InputError(f"the area has over {_MOST_PIXELS:,} pixels; make them coarser")
        if (high > low).all():
            yield low, high


def _values(
    image: Any,
    index: int,
    low: np.ndarray,
    high: np.ndarray,
    nodata: float | None,
    notes: list[str],
) -> np.ndarray:
    """The weights in a window of a band, with 0 wherever there is none."""
    window = (low[1], high[1]), (low[0], high[0])
    stored = image.read(index, window=window, masked=True, out_dtype="float32").filled(np.nan)
    stored = without_nodata(stored, nodata, "pixel", notes)
    values = stored * image.scales[index - 1] + image.offsets[index - 1]
    values[~(np.isfinite(values) & (values > 0))] = 0
    return values


def _in_blocks(values: np.ndarray, is_density: bool) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 4, 2) corners, in pixels, and the values of the blocks that hold any weight."""
    size = values.shape[::-1]
    step = math.ceil(math.sqrt(values.size / _MOST_BLOCKS))
    for axis, length in enumerate(values.shape):
        starts = np.arange(0, length, step)
        values = np.add.reduceat(values, starts, axis, float)
        if is_density:
            values /= np.expand_dims(np.diff(starts, append=length), 1 - axis)
    rows, columns = np.nonzero(values)
    corners = np.column_stack([columns, rows])[:, None] + _CORNERS
    return np.minimum(step * corners, size), values[rows, columns]
