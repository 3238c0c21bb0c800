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
_SPACE = re.compile(r"[ \t\r\n\x1e]*")


def read_json(text: str, wanted: Wanted) -> Table:
    """The features or records of a JSON text."""
    if text.count("{") + text.count("[") > _MOST_PARTS or text.count(",") > 3 * _MOST_PARTS:
        raise InputError(
            f"it has over {_MOST_PARTS:,} lists and objects or {3 * _MOST_PARTS:,} values, the "
            "limits for JSON; save it as CSV"
        )
    documents, decoder, at = [], json.JSONDecoder(), 0
    try:
        while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    root = documents[0] if len(documents) == 1 else documents
    if isinstance(root, dict) and root.get("type") == "Topology":
        raise InputError("this is TopoJSON. It cannot be read here; save it as GeoJSON")
    lists = dict(islice(_lists(root, "", wanted, 0), _MOST_LISTS))
    if not lists:
        raise InputError("this JSON holds neither GeoJSON features nor a list of records")
    return choose("list", lists, wanted)


def _lists(
    value: Any, path: str, wanted: Wanted, depth: int
) -> Iterator[tuple[str, Callable[[], Table]]]:
    """Each part of a document that may be the table, by its dotted path."""
    name = path or "top"
    if isinstance(value, list) and value:
        if any(map(_is_feature, value[:20])):
            yield name, partial(_features, {"features": value}, wanted)
        elif any(isinstance(item, dict) for item in value[:20]):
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
        elif find_columns(list(value)) and (records := _by_column(value)):
            yield name, partial(record_table, records, wanted)
        elif all(isinstance(item, dict) and _is_record(item) for item in items[:20]):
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
    return sum(bool(find_columns(list(item))) for item in inner[:20]) < 2 and len(inner) < 5


def _by_column(value: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of an object that has a list, or an object, of plain values for each column."""
    columns = {k: dict(enumerate(v)) if isinstance(v, list) else v for k, v in value.items()}
    if len(columns) < 2 or not all(isinstance(column, dict) for column in columns.values()):
        return []
    keys, *others = (column.keys() for column in columns.values())
    if any(other != keys for other in others):
        return []
    return [{name: column[key] for name, column in columns.items()} for key in keys]


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, Any]:
    """Nested objects as dotted columns, and geometries as text."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if _is_shape(value):
            flat[prefix + key] = json.dumps(value)
        elif isinstance(value, dict) and depth < _DEEPEST:
            # Overpass gives a building's position as its "center", and a node's as its own.
            inner = "" if key == "center" and "lat" not in record else f"{key}."
            flat |= _flat(value, prefix + inner, depth + 1)
        elif key == "coordinates" and isinstance(value, list) and len(value) in (2, 3):
            flat[f"{prefix}{key} (x y)"] = f"{value[0]} {value[1]}"  # in GeoJSON's order
        else:
            flat[prefix + key] = value
    return flat


def record_table(items: list[Any], wanted: Wanted) -> Table:
    """The table of records that have no geometry."""
    if not items:
        raise InputError("it has no rows")
    records = [_flat(item) if isinstance(item, dict) else {"value": item} for item in items]
    names = list(dict.fromkeys(chain.from_iterable(records)))
    rows = ([as_text(record.get(name), wanted.decimal) for name in names] for record in records)
    header = [clean(name) for name in names]
    if wanted.x_column:
        sure = clean(wanted.x_column) in header
    else:
        sure = bool(find_columns(header)) or any(
            holds_position(str(v)) for v in records[0].values()
        )
    return Table(header, enumerate(rows, 1), "record", sure=sure)


def _grid(rows: list[list[Any]], wanted: Wanted) -> Table:
    return grid_table(([as_text(cell, wanted.decimal) for cell in row] for row in rows), wanted)


def _features(document: dict[str, Any], wanted: Wanted) -> Table:
    features: list[Feature] = []
    try:
        for item in document["features"]:
            values = item.get("properties") or item.get("attributes") or {}
            if (name := item.get("id", item.get("key"))) is not None and "id" not in values:
                values = {**values, "id": name}
            features.append(
                _feature(dict(values), item if _is_shape(item) else item.get("geometry"))
            )
        crs = _crs(document)
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        where = f"feature {len(features) + 1}: " * isinstance(document["features"], list)
        raise InputError(f"{where}not valid GeoJSON ({error})") from None
    table = feature_table(features, wanted, crs=crs, assumed_crs=DEGREES)
    if document.get("exceededTransferLimit"):
        table.notes.append("The server that wrote this file says that it left features out.")
    return table


def _feature(values: dict[str, Any], geometry: dict[str, Any] | None) -> Feature:
    geometry = geometry or {}
    kind, position = geometry.get("type"), geometry.get("coordinates") or []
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
    if esri := document.get("spatialReference"):
        code = esri.get("latestWkid") or esri.get("wkid")
        return f"{'ESRI' if code > 32767 else 'EPSG'}:{code}" if code else esri.get("wkt")
    stated = document.get("crs") or {}
    if not isinstance(stated, str):
        stated = stated.get("properties", {})
        stated = f"EPSG:{stated['code']}" if "code" in stated else stated.get("name")
    return DEGREES if stated and stated.endswith(("CRS84", ":4326")) else stated
