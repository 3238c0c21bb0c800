"""Where users are likely to be, from weighted points, polygons or a raster."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.area import scatter, triangle_areas, triangulate
from hetgame.sites.boundary import for_file, read_polygons, reading, shape_column
from hetgame.sites.coordinates import DEGREES, Points, number, words
from hetgame.sites.formats import gis, opened, read_table
from hetgame.sites.formats.source import Source
from hetgame.sites.projection import Projection, is_plain, unwrapped
from hetgame.sites.reader import read_points
from hetgame.sites.table import Table, Wanted

_WEIGHT = re.compile(
    r".*\b(pop|population|people|persons|residents|inhabitants|einwohner|habitants|households|"
    r"weights?|demand|traffic|users|subscribers|count|density)(\b|\d).*"
)
_OPTION = "--demand-column (sites.demand_column)"
_WIDEST_SPREAD_KM = 1.0
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


@dataclass(frozen=True, eq=False)
class Demand:
    """(n, 3, 2) `triangles` in km within the area, and the weight of the file that each holds."""

    triangles: np.ndarray
    weights: np.ndarray

    def points(self, rng: np.random.Generator, mean: float) -> Points:
        """A Poisson process of `mean` points in all, in proportion to the weights."""
        return scatter(rng, self.triangles, self.weights * (mean / self.weights.sum()))

    def reaches(self, shape: shapely.Geometry) -> bool:
        """Whether any of the weight lies in a shape."""
        if shapely.intersects_xy(shape, *self.triangles[:, 0].T).any():
            return True
        return bool(shapely.intersects(shape, shapely.polygons(self.triangles)).any())


@dataclass(frozen=True)
class _Patches:
    """Shapes in km with their weights. A `whole` one keeps its weight when the area cuts it."""

    shapes: np.ndarray
    weights: np.ndarray
    notes: list[str]
    whole: bool = False


def weight_columns(header: list[str]) -> list[str]:
    """The columns whose names suggest a number of people or an amount of traffic."""
    return [name for name in header if _WEIGHT.fullmatch(words(name))]


def read_demand(
    sites: Sites, ground: Projection, area: shapely.Geometry
) -> tuple[Demand, list[str]]:
    """The part of the demand file that lies in the area."""
    with reading("demand"), opened(str(sites.demand_file)) as source:
        raster = gis.raster_in(source)
        patches = (_pixels if raster else _rows)(raster or source, sites, ground, area)
        demand = _clipped(patches, area, bool(sites.demand_is_density))
    return demand, [f"Demand: {for_file('demand', note)}" for note in patches.notes]


def _around(area: shapely.Geometry, ground: Projection, crs: str, km: float = 0) -> Points:
    """Points around the area, `km` outside it, in a CRS."""
    box = shapely.envelope(area.envelope.buffer(km))
    return ground.from_km(shapely.get_coordinates(box.segmentize(box.length / 100)), crs)


def _pixels(source: Source, sites: Sites, ground: Projection, area: shapely.Geometry) -> _Patches:
    def outline(stated: str | None) -> tuple[Points, str]:
        crs = ground.crs_of(np.zeros((1, 2)), sites.demand_crs or stated or ground.crs)
        return _around(area, ground, crs), crs

    band = sites.demand_layer
    corners, values, crs = gis.read_raster(source, band, bool(sites.demand_is_density), outline)
    km = ground.to_km(corners.reshape(-1, 2), crs).reshape(-1, 4, 2)
    unused = [f"A raster has no columns, so {_OPTION} is not used."] * bool(sites.demand_column)
    return _Patches(shapely.polygons(km), values, unused)


def _rows(source: Source, sites: Sites, ground: Projection, area: shapely.Geometry) -> _Patches:
    x_column, y_column = sites.demand_x_column, sites.demand_y_column
    table = read_table(source, Wanted("any", x_column, y_column, sites.demand_layer))
    column, notes = _weight_column(table, sites)
    if not x_column and (table.outlines or shape_column(table) is not None):
        found = read_polygons(table, sites.demand_crs, ground, [])
        shapes = ground.shapes_to_km(found.shapes, found.crs)
        if column is None:
            return _Patches(shapes, shapely.area(shapes), [*found.notes, *notes])
        at = table.column(column)
        cells = np.array([row[at].strip() for row in found.rows], object)
        weights = _weights(cells, column, sites, notes)
        return _Patches(shapes, weights, [*found.notes, *notes])
    near = None
    if not is_plain(ground.crs):  # a country's grid is then read in little memory
        ring = _around(area, ground, DEGREES, km=20)
        ring = unwrapped(ring, ring[0, 0])
        near = (*ring.min(axis=0).tolist(), *ring.max(axis=0).tolist())
    file = Sites(
        file=source.name,
        tier_column=column,
        x_column=x_column,
        y_column=y_column,
        crs=sites.demand_crs,
    )
    rows = read_points(table, file, ground=ground, degree_bounds=near)
    weights = np.ones(len(rows.points))
    if column is not None:
        weights = _weights(rows.labels, column, sites, notes)
    points, index = np.unique(rows.points, axis=0, return_inverse=True)
    weights = np.bincount(index.ravel(), weights)
    notes = [*rows.notes, *notes]
    if not sites.demand_spread_m and (step := _grid_step(points)) is not None:
        corners = (points[weights > 0, None] + _SQUARE * step).reshape(-1, 2)
        squares = ground.to_km(corners, rows.crs).reshape(-1, 4, 2)
        return _Patches(shapely.polygons(squares), weights[weights > 0], notes)
    km = ground.to_km(points, rows.crs)
    if sites.demand_spread_m:
        sides = np.full(len(km), sites.demand_spread_m / 1000)
    else:
        sides = KDTree(km).query(km, [2])[0][:, 0].clip(0.001, _WIDEST_SPREAD_KM)
    inside = shapely.intersects_xy(area, *km.T)
    squares = km[:, None] + _SQUARE * sides[:, None, None]
    return _Patches(shapely.polygons(squares[inside]), weights[inside], notes, whole=True)


def _weight_column(table: Table, sites: Sites) -> tuple[str | None, list[str]]:
    if sites.demand_column:
        return sites.demand_column, []
    likely = weight_columns(table.header)
    if len(likely) > 1:
        raise InputError(f"choose the weight among {', '.join(likely[:20])} with {_OPTION}")
    if likely:
        return likely[0], [f"{likely[0]} was taken as the weight; {_OPTION} sets that."]
    return None, [f"Every point, or km² of a polygon, weighs the same; {_OPTION} gives weights."]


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
    if (wrong := ~((weights >= 0) & (weights < 1e30))).any():
        verb = "is" if wrong.sum() == 1 else "are"
        cause = f"{counted(wrong.sum(), 'value')} of {column}, such as {cells[wrong][0][:20]!r},"
        if wrong.all():
            raise InputError(f"{cause} {verb} no weight; name a column of numbers with {_OPTION}")
        notes.append(f"{cause} {verb} negative or no number. Such a value counts as 0.")
    if re.search("dens|per km|km2", words(column)) and sites.demand_is_density is None:
        notes.append(
            f"{column} was read as a count. If it is one per km², give --demand-is-density "
            "(sites.demand_is_density)."
        )
    return np.where(wrong, 0, weights)


def _grid_step(points: Points) -> Points | None:
    """The steps in x and y, if distinct points are the centres of a grid's cells."""
    gaps = [np.diff(np.unique(axis)) for axis in points.T]
    if len(points) < 4 or not all(map(len, gaps)):
        return None
    steps = []
    for gap in gaps:  # rounded coordinates make the steps differ a little
        usual = np.quantile(gap, 0.25, method="lower")
        single = np.abs(gap / usual - 1) < 0.15
        if single.mean() < 0.5:
            return None
        steps.append(gap[single].mean())
    scaled = points / steps
    nearest = KDTree(scaled).query(scaled, [2])[0]
    is_grid = (nearest < 1.2).mean() >= 0.5 and nearest.min() > 0.8
    return np.array(steps) if is_grid and max(steps) < 4 * min(steps) else None


def _clipped(patches: _Patches, area: shapely.Geometry, is_density: bool) -> Demand:
    shapes, weights = patches.shapes, patches.weights
    kept = (weights > 0) & (shapely.area(shapes) > 0) & shapely.intersects(area, shapes)
    shapes, weights = shapes[kept], weights[kept]
    full, cut = shapely.area(shapes), ~shapely.contains_properly(area, shapes)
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
