"""The area that a boundary file gives, and the polygons of any file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import shape_in, stated_crs
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.ground.area import LEAST_AREA_KM2, Region, polygons_of, triangulate
from hetgame.sites.ground.districts import Districts, find_districts
from hetgame.sites.projection import Projection, in_degrees, unwrapped
from hetgame.sites.reading.filters import IN, Condition, conditions
from hetgame.sites.table import MOST_ROWS, Table, Wanted, filled_rows, sampled

_SLIVER_KM = 0.002  # the width of the gaps that districts leave where their borders differ
_FINEST_KM = 0.0005  # of a boundary with more than _MOST_CORNERS
_MOST_CORNERS = 20_000
_OWN_KEYS = "crs|layer|[xy]_column|where|encoding|pair_order"  # of each of the files


@dataclass(frozen=True, eq=False)
class Boundary(Region):
    """The area that a file gives, and its districts if it has several."""

    outline: shapely.Geometry
    districts: Districts | None = None

    def _joined(self) -> shapely.Geometry:
        return self.outline


@dataclass(frozen=True)
class Polygons:
    """The `shapes` of a file, in its `crs`, and the row that each comes with."""

    shapes: np.ndarray
    rows: list[list[str]]
    crs: str
    notes: list[str]


def for_file(role: str, text: str) -> str:
    """A message on reading a file, with the options and keys of the boundary or demand file."""
    text = re.sub(rf"--({_OWN_KEYS.replace('_', '-')})(?![\w-])", rf"--{role}-\1", text)
    return re.sub(rf"\bsites\.({_OWN_KEYS})\b(?!\.\w)", rf"sites.{role}_\1", text)


def notes_for_file(role: str, notes: list[str]) -> list[str]:
    """The notes on the boundary or demand file, each with its name, options and keys."""
    found = []
    for note in notes:
        text = f"{role.capitalize()}: {for_file(role, note)}"
        if isinstance(note, Note):
            text = Note(text, **{f"{role}_{key}": value for key, value in note.settles.items()})
        found.append(text)
    return found


@contextmanager
def reading(role: str) -> Iterator[None]:
    """Say in any refusal which of the scenario's files it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"the {role} file {for_file(role, str(error))}") from None


def shape_column(table: Table) -> int | None:
    """The column that holds polygons as text, if there is one."""
    if table.has_geometry:
        return None
    for row in sampled(table):
        for column, cell in enumerate(row):
            shape = shape_in(cell)
            if shape and shapely.get_dimensions(shape):
                return column
    return None


def read_polygons(
    table: Table, crs: str | None, ground: Projection, where: list[Condition]
) -> Polygons:
    """The polygons of an open table. A line that ends where it starts counts as one."""
    column = shape_column(table)
    stated = table.crs
    found: dict[int, tuple[shapely.Geometry, list[str]]] = {}
    others = set()
    for line, row in filled_rows(table):
        if any(condition.verdict(row) != IN for condition in where):
            continue
        shape = table.outlines.get(line) if column is None else shape_in(row[column])
        if shape and not np.isfinite(shapely.get_coordinates(shape)).all():
            shape = None
        if shape and shapely.get_dimensions(shape) == 1:
            shape = shapely.build_area(shapely.node(shape))
        if shape and shapely.get_dimensions(shape) == 2:
            found[line] = shape, row
            if column is not None:
                stated = stated or stated_crs(row[column])
        else:
            others.add(line)
        if len(found) + len(others) > MOST_ROWS:
            raise InputError(f"it has over {MOST_ROWS:,} rows, which is the limit")
    notes = [*table.notes, *(doubt for condition in where for doubt in condition.doubts())]
    if not found:
        raise InputError(" ".join(["it holds no polygon.", *notes]))
    if others:
        skipped = counted(len(others), table.unit)
        notes.append(f"Skipped {skipped} with no polygon, first at {min(others)}.")
    shapes = shapely.force_2d(np.array([shape for shape, _ in found.values()], object))
    crs = ground.crs_of(shapely.get_coordinates(shapes), crs or stated, table.assumed_crs)
    if in_degrees(crs) and (np.abs(shapely.get_coordinates(shapes)) > (360, 90)).any():
        raise InputError("its positions are not degrees; give their --crs (sites.crs)")
    return Polygons(shapes, [row for _, row in found.values()], crs, notes)


def read_boundary(sites: Sites, ground: Projection) -> tuple[Boundary, Projection, list[str]]:
    """The union of the boundary file's polygons, and a projection about its middle."""
    asked = (*(sites.boundary_where or ()), sites.district_column or "")
    named: list[str] = []
    with reading("boundary"), opened(str(sites.boundary_file), sites.boundary_encoding) as source:
        table = read_table(source, Wanted("areas", layer=sites.boundary_layer, columns=asked))
        where = conditions(table, sites.boundary_where)
        found = read_polygons(table, sites.boundary_crs, ground, where)
        corners = shapely.get_coordinates(found.shapes)
        if in_degrees(found.crs):
            corners = unwrapped(corners, corners[0, 0])
        ground = Projection(ground.crs, (corners.min(axis=0) + corners.max(axis=0)) / 2, found.crs)
        shapes = ground.shapes_to_km(found.shapes, found.crs)
        outline = _joined(shapes)
        if outline.area < LEAST_AREA_KM2:
            raise InputError("its polygons enclose no area; check their --crs (sites.crs)")
        districts = find_districts(table, found.rows, shapes, ground, sites.district_column, named)
    boundary = Boundary(triangulate(np.array([outline]))[0], outline, districts)
    notes = notes_for_file("boundary", [*encoding_notes(source.decoding), *found.notes])
    return boundary, ground, notes + named


def outside_note(count: int) -> str:
    """What becomes of masts outside the boundary."""
    outside = counted(count, "mast", "is", "are")
    return Note(f"{outside} outside the boundary. Such a mast transmits, but counts in no density.")


def _joined(shapes: np.ndarray) -> shapely.Geometry:
    """One shape, without slivers between its parts, since each would get a margin."""
    union = shapely.union_all(polygons_of(shapes)[0])
    if len(shapely.get_rings(polygons_of(np.array([union]))[0])) > 1:
        grown = union.buffer(_SLIVER_KM / 2, join_style="mitre")
        union = grown.buffer(-_SLIVER_KM / 2, join_style="mitre")
    if shapely.get_num_coordinates(union) > _MOST_CORNERS:
        union = union.simplify(_FINEST_KM)
    return union
