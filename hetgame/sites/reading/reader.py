"""From a file to filtered positions and columns, with an account of every row left out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites, names_in
from hetgame.sites.columns.all_round import antenna_type_columns
from hetgame.sites.columns.column import KEYS, Column
from hetgame.sites.columns.indoor import class_columns
from hetgame.sites.columns.names import named_columns
from hetgame.sites.columns.operators import operator_columns, operator_notes
from hetgame.sites.columns.proposals import propose
from hetgame.sites.columns.sectors import Columns, one_row_per_cell
from hetgame.sites.columns.technologies import technology_columns
from hetgame.sites.coordinates import DEGREES, Points, comma_doubt
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.projection import Projection, guess_crs, in_degrees
from hetgame.sites.reading.filters import conditions
from hetgame.sites.reading.gsm import without_gsm
from hetgame.sites.reading.position import Position, find_position
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.reading.scan import UNKNOWN, Skipped, nothing_left, scan
from hetgame.sites.table import (
    FirstRows,
    Table,
    Wanted,
    name_for,
    sampled,
)

_FINEST_KM_DECIMALS = 3  # nobody gives a mast's place in km to less than a metre
_LEAST_SPACING_KM = 0.05


def read_sites(sites: Sites, usual_crs: str | None = None) -> SiteRows:
    """Read and filter `sites.file` in one pass. `usual_crs` serves where the file implies none.

    >>> from pathlib import Path
    >>> _ = Path("masts.csv").write_text("lon,lat,az\\n10,50,0/180\\n")
    >>> read_sites(Sites(file="masts.csv", azimuth_column="az")).points.tolist()
    [[10.0, 50.0], [10.0, 50.0]]
    """
    asked = (*_named(sites).values(), sites.where, sites.where_has or ())
    names = tuple(name for some in asked for name in some)
    wanted = Wanted("points", sites.x_column, sites.y_column, sites.layer, sites.decimal, names)
    with opened(sites.file, sites.encoding) as source:
        rows = without_gsm(read_points(read_table(source, wanted), sites, usual_crs), sites)
    return replace(rows, notes=[*encoding_notes(source.decoding), *rows.notes])


def _named(sites: Sites) -> dict[str, tuple[str, ...]]:
    """The names of the columns that a scenario gives, by key."""
    given = {key: names_in(getattr(sites, f"{key}_column")) for key in ("tier", *KEYS)}
    return {key: names for key, names in given.items() if names}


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

    >>> table = Table(["lon", "lat"], enumerate([["10", "50"], ["?", "50"]], 2))
    >>> read_points(table, Sites(file="masts.csv")).notes
    ["Skipped 1 row, first at line 3 ('?', '50'): no readable position."]
    """
    sample = sampled(table)
    position = find_position(table, sample, sites, ground)
    first_points = np.array([position.read(row) for row in sample]).reshape(-1, 2)
    crs, assumed = _crs_beforehand(table, position, first_points, sites, usual_crs, ground)
    if degree_bounds and crs and in_degrees(crs):
        sites = Sites(**sites.tables() | {"bounds": degree_bounds})
    where = conditions(table, sites.where, sites.where_has)
    named = {key: list(map(table.column, names)) for key, names in _named(sites).items()}
    hinting = {} if ground else _hinting_columns(table.header, sample, named)
    places = {place for some in (*named.values(), *hinting.values()) for place in some}
    skipped = Skipped(table, position, named["azimuth"][0] if "azimuth" in named else None)
    points, cells, filtered = scan(table, position, crs, sites, where, places, skipped)

    notes = [*table.notes, *position.notes, *skipped.notes()]
    notes += [doubt for condition in where for doubt in condition.doubts()]
    if not len(points) and ground and filtered:
        raise InputError("none of its points is near the sites; check the order of its coordinates")
    if not len(points):
        raise InputError(nothing_left(sites, skipped, filtered, notes))
    count = len(points) + skipped.total() + table.malformed.count
    names = [table.header[i] for i in position.columns]
    if ground:
        crs = ground.crs_of(points, crs, assumed)
    elif crs is None:
        in_one_piece = len(names) == 1 or (table.has_geometry and not sites.x_column)
        crs = _guessed_crs(points, in_one_piece, names, notes)
    kept = _known_positions(points, crs, notes)
    notes += _doubts(points[kept], crs, position.crs or assumed, sites, names)
    written = [row[i] for row in sample for i in position.columns] if len(names) == 2 else []
    if not (in_degrees(crs) or sites.decimal):
        notes += comma_doubt(written, " and ".join(names))

    def taken(by_key: dict[str, list[int]], rows: np.ndarray) -> Columns:
        return {
            key: [Column(table.header[i], i, cells[i][rows]) for i in some]
            for key, some in by_key.items()
        }

    operators = taken(hinting, kept).get("operator", [])
    notes += operator_notes(operators, {condition.column for condition in where})
    columns = taken(named, kept)
    labels = columns.pop("tier")[0].cells if "tier" in named else np.full(len(kept), "all", object)
    labels[labels == ""] = "(blank)"
    has_commas = any("," in cell for cell in written)
    if hinting.get("technology"):  # it may list a value for each of a row's carriers
        columns["technology"] = taken(hinting, kept)["technology"]
    origin, columns = one_row_per_cell(columns, len(kept), sites.decimal, has_commas, notes)
    hints = taken(hinting, kept[origin])
    if hinting.get("technology"):
        hints["technology"] = columns.pop("technology")
    proposed = {} if ground else propose(table.header, sample, first_points)
    return SiteRows(
        points=points[kept][origin],
        labels=labels[origin],
        crs=crs,
        header=table.header,
        coordinate_columns=names,
        rows=count,
        filtered=filtered,
        notes=notes,
        columns=columns,
        origin=origin,
        hints=hints,
        proposed={key: [name_for(table.header, i) for i in some] for key, some in proposed.items()},
    )


def _crs_beforehand(
    table: Table,
    position: Position,
    first_points: Points,
    sites: Sites,
    usual_crs: str | None,
    ground: Projection | None,
) -> tuple[str | None, str | None]:
    """The CRS as far as the first rows tell it, and the one that the format or a title suggests."""
    from_other_columns = table.has_geometry and sites.x_column
    assumed = None if from_other_columns else table.assumed_crs
    readable = first_points[np.isfinite(first_points).all(axis=1)]
    middle = np.median(readable, axis=0, keepdims=True) if len(readable) else readable
    if assumed and not in_degrees(assumed) and (np.abs(middle) <= 360).all():
        assumed = None  # a title or a .prj file speaks of other columns
    crs = sites.crs or position.crs or (None if ground else assumed) or usual_crs
    if crs == "m" and assumed and not (sites.crs or in_degrees(assumed)):
        crs = assumed  # whose metres they are
    if ground and not crs and len(middle):
        crs = ground.crs_of(middle, None, assumed)
    return crs, assumed


def _hinting_columns(
    header: list[str], sample: FirstRows, named: dict[str, list[int]]
) -> dict[str, list[int]]:
    """The columns that may show a misreading: several operators, indoor cells, GSM, all-round."""
    hinting = {"operator": operator_columns(header, sample), "tier": class_columns(header, sample)}
    if "technology" not in named:
        hinting["technology"] = technology_columns(header, sample)
    if "azimuth" in named and "antenna_type" not in named:
        found = antenna_type_columns(header, sample)
        hinting["antenna_type"] = [i for i in found if i not in named["azimuth"]]
    if "azimuth" in named and "beamwidth" not in named:
        hinting["beamwidth"] = [group[0] for group in named_columns(header, "beamwidth")]
    return hinting


def _guessed_crs(points: Points, in_one_piece: bool, names: list[str], notes: list[str]) -> str:
    crs, word = guess_crs(points, in_one_piece)
    text = (
        f"No unit is stated, so positions were read as {word}. --crs (sites.crs) settles it: "
        f"m, km, {DEGREES} for degrees, or another EPSG code."
    )
    notes.append(Note(text, crs=crs))
    if crs == "km" and _too_fine_for_km(points):
        notes.append(
            f"The values of {' and '.join(names)} look like degrees: they are within the range of "
            f"longitude and latitude, and very fine for km. If they are, give --crs {DEGREES}."
        )
    return crs


def _too_fine_for_km(points: Points) -> bool:
    if (points != points.round(_FINEST_KM_DECIMALS)).any():
        return True
    distinct = np.unique(points, axis=0)
    to_next = KDTree(distinct).query(distinct, [2])[0]
    return bool(np.median(to_next) < _LEAST_SPACING_KM)


def _known_positions(points: Points, crs: str, notes: list[str]) -> np.ndarray:
    """The indices of the rows that are not at 0°, 0°."""
    if not in_degrees(crs):
        return np.arange(len(points))
    known = np.flatnonzero(points.any(axis=1))
    if len(known) < len(points):
        notes.append(f"Skipped {counted(len(points) - len(known), 'row')}: {UNKNOWN}.")
    if not len(known):
        raise InputError(" ".join(["no site is left.", *notes]))
    return known


def _doubts(
    points: Points, crs: str, stated: str | None, sites: Sites, names: list[str]
) -> Iterator[str]:
    """Notes on positions that were read, but perhaps not as they were meant."""
    degrees = in_degrees(crs)
    if stated == DEGREES and not degrees and np.abs(points).max() <= 360:
        yield f"{names[0]} looks like degrees, but --crs (sites.crs) has it read as {crs}."
    elif sites.crs and stated not in (None, DEGREES, "m", "km", sites.crs):
        yield f"The file states {stated:.60}, but --crs (sites.crs) has it read as {crs}."
    if degrees and len(points) > 3 and (points == points.round()).all():
        yield (
            "Every position is in whole degrees, and so up to 100 km off. If minutes and seconds "
            "have columns of their own, name them like lat_min and lat_sec."
        )
