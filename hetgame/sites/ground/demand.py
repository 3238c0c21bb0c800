"""Where users are likely to be, from weighted points, polygons or a raster."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.names import named_places, says
from hetgame.sites.coordinates import DEGREES, Points, number
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.formats.nodata import without_nodata
from hetgame.sites.formats.raster import raster_in, read_raster
from hetgame.sites.formats.source import Source
from hetgame.sites.ground.area import scatter, triangle_areas, triangulate
from hetgame.sites.ground.boundary import notes_for_file, read_polygons, reading, shape_column
from hetgame.sites.projection import Projection, is_plain, unwrapped
from hetgame.sites.reading.reader import read_points
from hetgame.sites.table import Table, Wanted
from hetgame.stored import Stored

_OPTION = "--demand-column (sites.demand_column)"
_SPREADS_KM = (0.001, 1.0)  # the least and the greatest side of a point's square
_HEAVIEST = 1e30
_AROUND_KM = 20  # points further from the area are not kept
_STEP_SLACK = 0.15  # rounded coordinates make a grid's steps differ a little
_NEIGHBOUR_SLACK = 0.2
_MOST_OBLONG = 4
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


@dataclass(frozen=True, eq=False)
class Demand(Stored):
    """(n, 3, 2) `triangles` in km within the area, and the weight that each holds."""

    triangles: np.ndarray
    weights: np.ndarray

    def points(self, rng: np.random.Generator, mean: float) -> Points:
        """A Poisson process of `mean` points in all, in proportion to the weights."""
        return scatter(rng, self.triangles, self.weights * (mean / self.weights.sum()))

    def per(self, other: "Demand") -> "Demand":
        """The same, in units of another one's whole weight."""
        return Demand(self.triangles, self.weights / other.weights.sum())

    def density_at(self, points: Points) -> np.ndarray:
        """The weight for each km² at each point."""
        point, triangle = self._tree.query(shapely.points(points), predicate="intersects")
        density = self.weights[triangle] / triangle_areas(self.triangles[triangle])
        return np.bincount(point, density, len(points))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.triangles))

    def reaches(self, shape: shapely.Geometry) -> bool:
        """Whether any of the weight lies in a shape."""
        if shapely.intersects_xy(shape, *self.triangles[:, 0].T).any():
            return True
        return bool(shapely.intersects(shape, shapely.polygons(self.triangles)).any())

    def share_in(self, shape: shapely.Geometry) -> float:
        """The share of the weight that lies in a shape."""
        triangles = shapely.polygons(self.triangles)
        inside = shapely.contains_properly(shape, triangles).astype(float)
        cut = (inside == 0) & shapely.intersects(shape, triangles)
        parts = shapely.intersection(triangles[cut], shape)
        inside[cut] = shapely.area(parts) / shapely.area(triangles[cut])
        return float(inside @ self.weights / self.weights.sum())


@dataclass(frozen=True)
class _Patches:
    """Shapes in km with their weights. A `whole` one keeps its weight when the area cuts it."""

    shapes: np.ndarray
    weights: np.ndarray
    notes: list[str]
    whole: bool = False


def weight_columns(header: list[str]) -> list[str]:
    """The columns whose names suggest a number of people or an amount of traffic."""
    return [header[place] for place in named_places(header, "weight")]


def even_demand(shape: shapely.Geometry, per_km2: float) -> Demand:
    """The same weight for each km² of a shape."""
    triangles, _ = triangulate(np.array([shape]))
    return Demand(triangles, per_km2 * triangle_areas(triangles))


def demand_of_squares(
    centres: Points, sides_km: np.ndarray, per_km2: np.ndarray, area: shapely.Geometry
) -> Demand:
    """The part that lies in an area of squares that each have their own weight for a km²."""
    squares = shapely.polygons(centres[:, None] + _SQUARE * sides_km[:, None, None])
    return _clipped(_Patches(squares, per_km2, []), area, is_density=True)


def read_demand(
    sites: Sites, ground: Projection, area: shapely.Geometry
) -> tuple[Demand, list[str]]:
    """The part of the demand file that lies in the area."""
    file = sites.demand_file or "in sites.demand_text"
    with reading("demand"), opened(file, sites.demand_encoding, sites.demand_text) as source:
        raster = raster_in(source)
        if raster:
            patches = _pixels(raster, sites, ground, area)
        else:
            patches = _rows(source, sites, ground, area)
        demand = _clipped(patches, area, bool(sites.demand_is_density))
    return demand, notes_for_file("demand", [*encoding_notes(source.decoding), *patches.notes])


def demand_within(sites: Sites, ground: Projection, area: shapely.Geometry) -> Demand | None:
    """The same for a further area, once the file is known to be sound; None if it has no part."""
    try:
        return read_demand(sites, ground, area)[0]
    except InputError:
        return None


def _around(area: shapely.Geometry, ground: Projection, crs: str, km: float = 0) -> Points:
    """Points around the area, `km` outside it, in a CRS."""
    box = shapely.envelope(area.envelope.buffer(km))
    return ground.from_km(shapely.get_coordinates(box.segmentize(box.length / 100)), crs)


def _pixels(source: Source, sites: Sites, ground: Projection, area: shapely.Geometry) -> _Patches:
    def outline(stated: str | None) -> tuple[Points, str]:
        crs = ground.crs_of(np.zeros((1, 2)), sites.demand_crs or stated or ground.crs)
        return _around(area, ground, crs), crs

    notes: list[str] = []
    if sites.demand_column:
        notes.append(f"A raster has no columns, so {_OPTION} is not used.")
    is_density = bool(sites.demand_is_density)
    corners, values, crs = read_raster(
        source, sites.demand_layer, is_density, outline, sites.demand_nodata, notes
    )
    km = ground.to_km(corners.reshape(-1, 2), crs).reshape(-1, 4, 2)
    return _Patches(shapely.polygons(km), values, notes)


def _rows(source: Source, sites: Sites, ground: Projection, area: shapely.Geometry) -> _Patches:
    coordinates = (sites.demand_x_column, sites.demand_y_column)
    asked = (sites.demand_column or "",)
    table = read_table(source, Wanted("any", *coordinates, sites.demand_layer, columns=asked))
    column, notes = _weight_column(table, sites)
    if sites.demand_x_column or not (table.outlines or shape_column(table) is not None):
        return _points(table, column, notes, sites, ground, area)
    found = read_polygons(table, sites.demand_crs, ground, [])
    shapes = ground.shapes_to_km(found.shapes, found.crs)
    if column is None:
        return _Patches(shapes, shapely.area(shapes), [*found.notes, *notes])
    at = table.column(column)
    cells = np.array([row[at].strip() for row in found.rows], object)
    weights = _weights(cells, column, sites, notes)
    return _Patches(shapes, weights, [*found.notes, *notes])


def _points(
    table: Table,
    column: str | None,
    notes: list[str],
    sites: Sites,
    ground: Projection,
    area: shapely.Geometry,
) -> _Patches:
    """A square for each point: its cell of a grid, or else one that reaches to the next point."""
    near = None
    if not is_plain(ground.crs):  # a country's grid is then read in little memory
        ring = _around(area, ground, DEGREES, _AROUND_KM)
        ring = unwrapped(ring, ring[0, 0])
        near = (*ring.min(axis=0).tolist(), *ring.max(axis=0).tolist())
    file = Sites(
        file=str(sites.demand_file),
        tier_column=column,
        x_column=sites.demand_x_column,
        y_column=sites.demand_y_column,
        crs=sites.demand_crs,
        pair_order=sites.demand_pair_order,
    )
    rows = read_points(table, file, ground=ground, degree_bounds=near)
    weights: np.ndarray = np.ones(len(rows.points))
    if column is not None:
        weights = _weights(rows.labels, column, sites, notes)
    points, index = np.unique(rows.points, axis=0, return_inverse=True)
    weights = np.bincount(index.ravel(), weights)
    notes = [*rows.notes, *notes]
    step = None if sites.demand_spread_m else _grid_step(points)
    if step is not None:
        corners = (points[weights > 0, None] + _SQUARE * step).reshape(-1, 2)
        squares = ground.to_km(corners, rows.crs).reshape(-1, 4, 2)
        return _Patches(shapely.polygons(squares), weights[weights > 0], notes)
    km = ground.to_km(points, rows.crs)
    if sites.demand_spread_m:
        sides = np.full(len(km), sites.demand_spread_m / 1000)
    else:
        sides = KDTree(km).query(km, [2])[0][:, 0].clip(*_SPREADS_KM)
    inside = shapely.intersects_xy(area, *km.T)
    squares = km[:, None] + _SQUARE * sides[:, None, None]
    return _Patches(shapely.polygons(squares[inside]), weights[inside], notes, whole=True)


def _weight_column(table: Table, sites: Sites) -> tuple[str | None, list[str]]:
    if sites.demand_column:
        return sites.demand_column, []
    likely = weight_columns(table.header)
    if len(likely) > 1:
        raise InputError(f"choose the weight among {', '.join(likely[:20])} with {_OPTION}")
    if not likely:
        return None, [
            f"Every point, or km² of a polygon, weighs the same; {_OPTION} gives weights."
        ]
    name = likely[0]
    return name, [Note(f"{name} was taken as the weight; {_OPTION} sets that.", column=name)]


def _weights(cells: np.ndarray, column: str, sites: Sites, notes: list[str]) -> np.ndarray:
    codes, known = pd.factorize(cells)
    decimal = None
    for mark, as_decimal, other in ((",", "comma", "point"), (".", "point", "comma")):
        marked = [cell for cell in known if mark in cell]
        if marked and all(re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+", c) for c in marked):
            decimal = sites.decimal or other
            if not sites.decimal:
                notes.append(
                    f"{marked[0]!r} in {column} was read as {number(marked[0], other):g}. If it "
                    f"has decimals, give --decimal {as_decimal} (sites.decimal)."
                )
    weights = np.array([number(cell, decimal) for cell in known])[codes]
    wrong = ~((weights >= 0) & (weights < _HEAVIEST))
    if wrong.any():
        verb = "is" if wrong.sum() == 1 else "are"
        cause = f"{counted(wrong.sum(), 'value')} of {column}, such as {cells[wrong][0][:20]!r},"
        if wrong.all():
            raise InputError(f"{cause} {verb} no weight; name a column of numbers with {_OPTION}")
        notes.append(f"{cause} {verb} negative or no number. Such a value counts as 0.")
    if says(column, "density") and sites.demand_is_density is None:
        notes.append(
            f"{column} was read as a count. If it is one per km², give --demand-is-density "
            "(sites.demand_is_density)."
        )
    weights = without_nodata(np.where(wrong, 0, weights), sites.demand_nodata, "row", notes)
    return np.nan_to_num(weights)


def _grid_step(points: Points) -> Points | None:
    """The steps in x and y, if distinct points are the centres of a grid's cells."""
    gaps = [np.diff(np.unique(axis)) for axis in points.T]
    if len(points) < 4 or not all(map(len, gaps)):
        return None
    steps = []
    for gap in gaps:
        usual = np.quantile(gap, 0.25, method="lower")
        single = np.abs(gap / usual - 1) < _STEP_SLACK
        if single.mean() < 0.5:
            return None
        steps.append(gap[single].mean())
    scaled = points / steps
    nearest = KDTree(scaled).query(scaled, [2])[0]
    mostly_a_step_apart = (nearest < 1 + _NEIGHBOUR_SLACK).mean() >= 0.5
    never_closer = nearest.min() > 1 - _NEIGHBOUR_SLACK
    squarish = max(steps) < _MOST_OBLONG * min(steps)
    return np.array(steps) if mostly_a_step_apart and never_closer and squarish else None


def _clipped(patches: _Patches, area: shapely.Geometry, is_density: bool) -> Demand:
    shapes = patches.shapes
    weights = patches.weights
    kept = (weights > 0) & (shapely.area(shapes) > 0) & shapely.intersects(area, shapes)
    shapes = shapes[kept]
    weights = weights[kept]
    full = shapely.area(shapes)
    cut = ~shapely.contains_properly(area, shapes)
    shapes[cut] = shapely.intersection(shapes[cut], area)
    triangles, index = triangulate(shapes)
    if not len(triangles):
        raise InputError(
            "none of its weight lies in the covered area; check its place, its --crs (sites.crs) "
            "and the order of its coordinates"
        )
    size = shapely.area(shapes) if patches.whole else full
    per_km2 = weights[index] if is_density else weights[index] / size[index]
    return Demand(triangles, per_km2 * triangle_areas(triangles))
