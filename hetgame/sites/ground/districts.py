"""The named parts of a boundary file, such as a city's districts."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from hetgame.results import Note, plain
from hetgame.sites.columns.names import PURPOSES
from hetgame.sites.coordinates import DEGREES, Points, holds_position
from hetgame.sites.ground.area import polygons_of
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.table import Table, clean, name_for

_NEAR_KM = 0.01  # a point in a sliver between districts goes to one that is this near
_DECIMALS = 6  # of a degree, which is 0.1 m


@dataclass(frozen=True, eq=False)
class Districts:
    """Their `names`, in the file's order, and their `shapes` in the layout's km.

    >>> shapes = np.array([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 3, 1)])
    >>> districts = Districts(("West", "East"), shapes, Projection("km", np.zeros(2), "km"))
    >>> districts.index_of(np.array([(2, 0.5), (0.5, 0.5), (9, 9)])), districts.areas_km2
    (array([ 1,  0, -1]), array([1., 2.]))
    """

    names: tuple[str, ...]
    shapes: np.ndarray
    projection: Projection

    def __len__(self) -> int:
        return len(self.names)

    @property
    def areas_km2(self) -> np.ndarray:
        """Each district's area."""
        return np.asarray(shapely.area(self.shapes))

    def index_of(self, points_km: Points) -> np.ndarray:
        """Each point's district, or -1. Where districts overlap, it is the smallest."""
        index = np.full(len(points_km), -1)
        members = self.members(points_km)
        for k in np.argsort(self.areas_km2, kind="stable")[::-1]:
            index[members[k]] = k
        return index

    def members(self, points_km: Points) -> list[np.ndarray]:
        """For each district, the indices of its points. Districts that overlap share theirs."""
        x, y = np.transpose(points_km)
        members = []
        is_placed = np.zeros(len(points_km), bool)
        for shape in self.shapes:
            shapely.prepare(shape)
            left, bottom, right, top = shape.bounds
            near = np.flatnonzero((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
            members.append(near[shapely.intersects_xy(shape, x[near], y[near])])
            is_placed[members[-1]] = True
        between = np.flatnonzero(~is_placed)
        found, district = shapely.STRtree(self.shapes).query_nearest(
            shapely.points(points_km[between]), max_distance=_NEAR_KM, all_matches=False
        )
        return [np.union1d(own, between[found[district == k]]) for k, own in enumerate(members)]

    def to_geojson(self, properties: Sequence[Mapping[str, Any]] | None = None) -> str:
        """A collection of features, each with its `name` and its entry of `properties`.

        Positions are degrees on WGS 84, unless the site file has plain x and y: then they are its.
        """
        crs = self.projection.crs if is_plain(self.projection.crs) else DEGREES
        shapes = shapely.transform(
            self.shapes, lambda km: self.projection.from_km(km, crs).round(_DECIMALS)
        )
        rows = zip(self.names, shapes, properties or [{}] * len(self), strict=True)
        features = [
            {
                "type": "Feature",
                "properties": {"name": name, **plain(own)},
                "geometry": shapely.orient_polygons(shape).__geo_interface__,
            }
            for name, shape, own in rows
        ]
        collection = {"type": "FeatureCollection", "features": features}
        return json.dumps(collection, ensure_ascii=False, allow_nan=False)


def find_districts(
    table: Table,
    rows: list[list[str]],
    shapes_km: np.ndarray,
    ground: Projection,
    name_column: str | None,
    notes: list[str],
) -> Districts | None:
    """The districts of a boundary's polygons, if they are several. Those of one name are one."""
    column = table.column(name_column) if name_column else _column_of_names(table.header, rows)
    parts: dict[str, list[shapely.Geometry]] = {}
    for number, (row, shape) in enumerate(zip(rows, shapes_km, strict=True), 1):
        name = "" if column is None else clean(row[column])
        polygons = polygons_of(np.array([shape]))[0]
        if len(polygons):
            parts.setdefault(name or f"District {number}", []).extend(polygons)
    if len(parts) < 2:
        return None
    if column is not None and not name_column:
        text = (
            f"The boundary's {len(parts):,} districts are named by {table.header[column]}; "
            "--district-column (sites.district_column) sets that."
        )
        notes.append(Note(text, district_column=name_for(table.header, column)))
    shapes = np.array([shapely.union_all(own) for own in parts.values()], object)
    return Districts(tuple(parts), shapes, ground)


def _column_of_names(header: list[str], rows: list[list[str]]) -> int | None:
    """The column that tells most polygons apart in words; among equals, the best named."""
    names = PURPOSES["district"].names

    def merit(column: int) -> tuple[bool, bool, int, int]:
        cells = {clean(row[column]) for row in rows} - {""}
        in_words = 2 * sum(bool(re.search(r"[^\W\d_]{2}", cell)) for cell in cells) > len(cells)
        ranks = [k for k, name in enumerate(names) if name.fits(header[column])]
        rank = min(ranks, default=len(names))
        return in_words, bool(ranks), len(cells), -rank

    def may_name(column: int) -> bool:
        cells = {clean(row[column][:200]) for row in rows} - {""}
        return len(cells) > 1 and not any(map(holds_position, cells))

    best = max(filter(may_name, range(len(header))), key=merit, default=None)
    if best is None:
        return None
    in_words, is_named, *_ = merit(best)
    return best if in_words or is_named else None
