"""JSON: GeoJSON, Esri's features, and records in a list, under keys or one to a line."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import chain, islice
from typing import Any

import shapely
from shapely.geometry import shape

from hetgame.errors import InputError
from hetgame.sites.coordinates import DEGREES, find_columns, holds_position
from hetgame.sites.formats.header import grid_table
from hetgame.sites.table import (
    MOST_ROWS,
    Feature,
    Table,
    Wanted,
    as_text,
    choose,
    clean,
    feature_table,
)

_MOST_PARTS = 2 * MOST_ROWS  # lists and objects, each of which takes about 100 bytes
_DEEPEST = 5
_MOST_LISTS = 100
_NOT_GEOJSON = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    shapely.errors.ShapelyError,
)
_LAST_EPSG_CODE = 32767
_MOST_NESTED_ROWS = 10_000
_LOOKED_AT = 20  # the items of a list that tell what it holds
# The key of one of several like objects: "0", "sector 2", "M1_L18_3", or a sector's letter.
_NUMBERED = re.compile(r"\d|(^|[ _-])([a-f]|alpha|beta|gamma)$", re.IGNORECASE)
_NOT_SPACE = re.compile(r"[^ \t\r\n\x1e]")


def read_json(text: str, wanted: Wanted) -> Table:
    """The features or records of a JSON text.

    >>> read_json('[{"at": {"lon": 10, "lat": 50}, "cells": [{"pci": 7}]}]', Wanted()).header
    ['at.lon', 'at.lat', 'cells.pci']
    """
    if text.count("{") + text.count("[") > _MOST_PARTS or text.count(",") > 3 * _MOST_PARTS:
        raise InputError(
            f"it has over {_MOST_PARTS:,} lists and objects or {3 * _MOST_PARTS:,} values, the "
            "limits for JSON; save it as CSV"
        )
    documents = _documents(text)
    root = documents[0] if len(documents) == 1 else documents
    if isinstance(root, dict) and root.get("type") == "Topology":
        raise InputError("this is TopoJSON. It cannot be read here; save it as GeoJSON")
    lists = dict(islice(_lists(root, "", wanted, 0), _MOST_LISTS))
    if not lists:
        raise InputError("this JSON holds neither GeoJSON features nor a list of records")
    return choose("list", lists, wanted)


def _documents(text: str) -> list[Any]:
    """The one document of a text, or those that follow each other in it."""
    documents = []
    decoder = json.JSONDecoder()
    start = _NOT_SPACE.search(text)
    try:
        while start:
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
            start = _NOT_SPACE.search(text, end)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    return documents


def _lists(
    value: Any, path: str, wanted: Wanted, depth: int
) -> Iterator[tuple[str, Callable[[], Table]]]:
    """Each part of a document that may be the table, by its dotted path."""
    name = path or "top"
    if isinstance(value, list) and value:
        if any(map(_is_feature, value[:_LOOKED_AT])):
            yield name, partial(_features, {"features": value}, wanted)
        elif any(isinstance(item, dict) for item in value[:_LOOKED_AT]):
            yield name, partial(record_table, value, wanted)
        elif all(isinstance(item, list) for item in value):
            yield name, partial(_grid, value, wanted)
    elif isinstance(value, dict) and value:
        items = list(value.values())
        if "features" in value:
            yield name, partial(_features, value, wanted)
        elif _is_feature(value):
            yield name, partial(_features, value | {"features": [value]}, wanted)
        elif all(isinstance(value.get(key), list) for key in ("columns", "data")):
            yield from _lists([value["columns"], *value["data"]], path, wanted, depth)
        elif (wanted.is_header or find_columns)(list(value)) and _by_column(value):
            yield name, partial(record_table, _by_column(value), wanted)
        elif all(isinstance(item, dict) and _is_record(item) for item in items[:_LOOKED_AT]):
            keyed = [{"key": k, **v} if isinstance(v, dict) else v for k, v in value.items()]
            yield from _lists(keyed, path, wanted, depth)
        elif len(items) > 2 and all(map(_is_pair, items)):
            yield name, partial(_grid, [[key, *item] for key, item in value.items()], wanted)
        elif depth < _DEEPEST:
            for key, item in value.items():
                yield from _lists(item, f"{path}.{key}".lstrip("."), wanted, depth + 1)


def _is_shape(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and "type" in value
        and bool({"coordinates", "geometries"} & value.keys())
        and str(value["type"]).endswith(("Point", "String", "Polygon", "Collection"))
    )


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and isinstance(value[0], int | float)


def _is_feature(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    described = "geometry" in value and ("properties" in value or "attributes" in value)
    return described or value.get("type") == "Feature" or _is_shape(value)


def _is_record(value: dict[str, Any]) -> bool:
    """Whether an object is one site, and not a wrapper of many."""
    if _is_feature(value) or find_columns(list(value)):
        return not _by_column(value)
    inner = [item for item in value.values() if isinstance(item, dict)]
    lists = [item for item in value.values() if isinstance(item, list) and item]
    if any(isinstance(item[0], dict | list) for item in lists):
        return False
    return sum(bool(find_columns(list(item))) for item in inner[:_LOOKED_AT]) < 2 and len(inner) < 5


def _by_column(value: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of an object that has a list, or an object, of plain values for each column."""
    columns = {k: dict(enumerate(v)) if isinstance(v, list) else v for k, v in value.items()}
    if len(columns) < 2 or not all(isinstance(column, dict) for column in columns.values()):
        return []
    keys, *others = (column.keys() for column in columns.values())
    if any(other != keys for other in others):
        return []
    return [{name: column[key] for name, column in columns.items()} for key in keys]


def _asks_for(wanted: Wanted, path: str) -> bool:
    """Whether a column is named that lies below a dotted path."""
    names = (clean(name or "").casefold() for name in (wanted.x_column, *wanted.columns))
    return any(name.startswith(f"{clean(path).casefold()}.") for name in names)


def _as_lists(record: dict[str, Any], prefix: str, wanted: Wanted) -> dict[str, Any]:
    """A record in which objects under numbers, such as antennas under "0" and "1", are a list.

    They stay as they are if a column is named by such a number.
    """
    listed = dict(record)
    for name, value in record.items():
        if not (isinstance(value, dict) and _is_list_of_objects(list(value.values()))):
            continue
        are_numbered = all(_NUMBERED.search(key) for key in value)
        if are_numbered and not any(_asks_for(wanted, f"{prefix}{name}.{key}") for key in value):
            listed[name] = [{"key": key, **item} for key, item in value.items()]
    return listed


def _flat(
    record: dict[str, Any], wanted: Wanted, prefix: str = "", depth: int = 0
) -> dict[str, Any]:
    """Nested objects as dotted columns, and geometries as text."""
    flat: dict[str, Any] = {}
    for key, value in _as_lists(record, prefix, wanted).items():
        if _is_shape(value):
            flat[prefix + key] = json.dumps(value)
        elif isinstance(value, dict) and depth < _DEEPEST:
            # Overpass gives a building's position as its "center", and a node's as its own.
            inner = "" if key == "center" and "lat" not in record else f"{key}."
            flat |= _flat(value, wanted, prefix + inner, depth + 1)
        elif key == "coordinates" and isinstance(value, list) and len(value) in (2, 3):
            flat[f"{prefix}{key} (x y)"] = f"{value[0]} {value[1]}"  # in GeoJSON's order
        else:
            flat[prefix + key] = value
    return flat


def _unnested(record: dict[str, Any], wanted: Wanted, depth: int = 0) -> list[dict[str, Any]]:
    """The rows of a record that may hold lists of objects, such as a site's antennas.

    Their keys become dotted columns. If one of those is wanted, each object of its list makes a
    row. Otherwise the record stays one row, whose cell lists the objects' values.
    """
    nested = [key for key, value in record.items() if _is_list_of_objects(value)]
    if not nested or depth >= _DEEPEST:
        return [record]
    rows = [{key: value for key, value in record.items() if key not in nested}]
    for key in nested:
        items = (_flat(item, wanted, f"{key}.") for item in record[key])
        parts = [part for item in items for part in _unnested(item, wanted, depth + 1)]
        if not _asks_for(wanted, key):
            names = dict.fromkeys(chain.from_iterable(parts))
            parts = [{name: "; ".join(as_text(part.get(name)) for part in parts) for name in names}]
        if len(rows) * len(parts) > _MOST_NESTED_ROWS:
            raise InputError(f"the lists of one record make over {_MOST_NESTED_ROWS:,} rows")
        rows = [row | part for row in rows for part in parts]
    return rows


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def record_table(items: list[Any], wanted: Wanted) -> Table:
    """The table of records that have no geometry.

    >>> mast = {"lon": 10, "lat": 50, "antennas": [{"azimuth": 0}, {"azimuth": 180}]}
    >>> list(record_table([mast], Wanted(columns=("antennas.azimuth",))).rows)
    [(1, ['10', '50', '0']), (1, ['10', '50', '180'])]
    """
    if not items:
        raise InputError("it has no rows")
    flat = (_flat(item, wanted) if isinstance(item, dict) else {"value": item} for item in items)
    numbered = [(at, row) for at, record in enumerate(flat, 1) for row in _unnested(record, wanted)]
    records = [record for _, record in numbered]
    names = list(dict.fromkeys(chain.from_iterable(records)))
    rows = (
        (at, [as_text(record.get(name), wanted.decimal) for name in names])
        for at, record in numbered
    )
    header = [clean(name) for name in names]
    if wanted.is_header:
        sure = wanted.is_header(header)
    elif wanted.x_column:
        sure = clean(wanted.x_column) in header
    else:
        first = map(str, records[0].values())
        sure = bool(find_columns(header)) or any(map(holds_position, first))
    return Table(header, rows, "record", sure=sure)


def _grid(rows: list[list[Any]], wanted: Wanted) -> Table:
    return grid_table(([as_text(cell, wanted.decimal) for cell in row] for row in rows), wanted)


def _features(document: dict[str, Any], wanted: Wanted) -> Table:
    features: list[Feature] = []
    place = ""
    try:
        for number, item in enumerate(document["features"], 1):
            place = f"feature {number}: "
            if not isinstance(item, dict):
                raise TypeError("it is not an object")
            geometry = item if _is_shape(item) else item.get("geometry")
            rows = _unnested(_as_lists(_properties(item), "", wanted), wanted)
            features += [_feature(values, geometry) for values in rows]
        place = ""
        crs = _crs(document)
    except _NOT_GEOJSON as error:
        raise InputError(f"{place}not valid GeoJSON ({error})") from None
    table = feature_table(features, wanted, crs=crs, assumed_crs=DEGREES)
    if document.get("exceededTransferLimit"):
        table.notes.append("The server that wrote this file says that it left features out.")
    return table


def _properties(item: dict[str, Any]) -> dict[str, Any]:
    values = item.get("properties") or item.get("attributes") or {}
    if not isinstance(values, dict):
        raise TypeError("its properties are not an object")
    name = item.get("id", item.get("key"))
    if name is not None and "id" not in values:
        return {**values, "id": name}
    return values


def _feature(values: dict[str, Any], geometry: dict[str, Any] | None) -> Feature:
    geometry = geometry or {}
    kind = geometry.get("type")
    position = geometry.get("coordinates") or []
    if kind in ("Point", "MultiPoint"):
        points = [position] if kind == "Point" else position
        return Feature(values, [(*xy, None, None)[:2] for xy in points])
    if kind:
        return Feature.of(values, shape(geometry) if position or "geometries" in geometry else None)
    if "rings" in geometry:  # Esri's forms from here on
        rings = [shapely.make_valid(shapely.Polygon(ring)) for ring in geometry["rings"]]
        return Feature.of(values, reduce(shapely.symmetric_difference, rings, shapely.Polygon()))
    points = [(geometry["x"], geometry["y"])] if "x" in geometry else geometry.get("points", [])
    return Feature(values, [(*xy, None, None)[:2] for xy in points])


def _crs(document: dict[str, Any]) -> str | None:
    esri = document.get("spatialReference")
    if esri:
        code = esri.get("latestWkid") or esri.get("wkid")
        if not code:
            return str(esri["wkt"]) if "wkt" in esri else None
        return f"ESRI:{code}" if code > _LAST_EPSG_CODE else f"EPSG:{code}"
    stated = document.get("crs") or {}
    if not isinstance(stated, str):
        stated = stated.get("properties", {})
        stated = f"EPSG:{stated['code']}" if "code" in stated else stated.get("name")
    return DEGREES if stated and stated.endswith(("CRS84", ":4326")) else stated
