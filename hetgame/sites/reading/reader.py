"""From a file to filtered positions and columns, with an account of every row left out."""

from dataclasses import replace

import numpy as np

from hetgame.errors import InputError
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.operators import operator_notes
from hetgame.sites.columns.proposals import propose
from hetgame.sites.coordinates import comma_doubt
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.projection import Projection, in_degrees
from hetgame.sites.reading.crs import crs_beforehand, guessed_crs, known_positions, position_doubts
from hetgame.sites.reading.filters import Condition, conditions
from hetgame.sites.reading.gsm import without_gsm
from hetgame.sites.reading.kept_columns import KeptColumns, named_in
from hetgame.sites.reading.position import Position, find_position
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.reading.scan import Scan, Skipped, nothing_left, scan
from hetgame.sites.table import (
    Table,
    Wanted,
    name_for,
    sampled,
)


def read_sites(sites: Sites, usual_crs: str | None = None) -> SiteRows:
    """Read and filter `sites.file` in one pass. `usual_crs` serves where the file implies none."""
    asked = (*named_in(sites).values(), sites.where, sites.where_has or ())
    names = tuple(name for some in asked for name in some)
    wanted = Wanted("points", sites.x_column, sites.y_column, sites.layer, sites.decimal, names)
    with opened(sites.file, sites.encoding) as source:
        rows = without_gsm(read_points(read_table(source, wanted), sites, usual_crs), sites)
    return replace(rows, notes=[*encoding_notes(source.decoding), *rows.notes])


def read_points(
    table: Table,
    sites: Sites,
    usual_crs: str | None = None,
    ground: Projection | None = None,
    degree_bounds: tuple[float, ...] | None = None,
) -> SiteRows:
    """The rows of an open table.

    For a file that is to lie on the sites, `ground` is theirs. `degree_bounds` are the bounds if
    the file turns out to be in degrees.
    """
    sample = sampled(table)
    position = find_position(table, sample, sites, ground)
    first_points = np.array([position.read(row) for row in sample]).reshape(-1, 2)
    crs, assumed = crs_beforehand(table, position, first_points, sites, usual_crs, ground)
    if degree_bounds and crs and in_degrees(crs):
        sites = Sites(**sites.tables() | {"bounds": degree_bounds})
    where = conditions(table, sites.where, sites.where_has)
    columns = KeptColumns(table, sample, sites, with_hints=ground is None)
    notes: list[str] = []
    found = _scanned(table, position, crs, sites, where, columns, ground is not None, notes)

    names = [table.header[i] for i in position.columns]
    if ground:
        crs = ground.crs_of(found.points, crs, assumed)
    elif crs is None:
        in_one_piece = len(names) == 1 or (table.has_geometry and not sites.x_column)
        crs = guessed_crs(found.points, in_one_piece, names, notes)
    kept = known_positions(found.points, crs, notes)
    notes += position_doubts(found.points[kept], crs, position.crs or assumed, sites, names)
    written = [row[i] for row in sample for i in position.columns] if len(names) == 2 else []
    if not (in_degrees(crs) or sites.decimal):
        notes += comma_doubt(written, " and ".join(names))

    filtering = {condition.column for condition in where}
    notes += operator_notes(columns.operators(found.cells, kept), filtering)
    has_decimal_commas = any("," in cell for cell in written)
    cells = columns.by_cell(found.cells, kept, has_decimal_commas, notes)
    proposed = {} if ground else propose(table.header, sample, first_points)
    return SiteRows(
        points=found.points[kept][cells.origin],
        crs=crs,
        header=table.header,
        coordinate_columns=names,
        rows=found.passed + table.malformed.count,
        filtered=found.filtered,
        notes=notes,
        proposed={key: [name_for(table.header, i) for i in some] for key, some in proposed.items()},
        **cells._asdict(),
    )


def _scanned(
    table: Table,
    position: Position,
    crs: str | None,
    sites: Sites,
    where: list[Condition],
    columns: KeptColumns,
    near_the_sites: bool,
    notes: list[str],
) -> Scan:
    """The pass over the rows, with notes on those that were left out. Some must be left."""
    azimuths = columns.named.get("azimuth")
    skipped = Skipped(table, position, azimuths[0] if azimuths else None)
    found = scan(table, position, crs, sites, where, columns.places, skipped)
    notes += [*table.notes, *position.notes, *skipped.notes()]
    notes += [doubt for condition in where for doubt in condition.doubts()]
    if len(found.points):
        return found
    if near_the_sites and found.filtered:
        raise InputError("none of its points is near the sites; check the order of its coordinates")
    raise InputError(nothing_left(sites, skipped, found.filtered, notes))
