"""The coordinate system of a table's positions, and doubts about how they were read."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.projection import Projection, guess_crs, in_degrees
from hetgame.sites.reading.position import Position
from hetgame.sites.reading.scan import UNKNOWN
from hetgame.sites.table import (
    Table,
)

_FINEST_KM_DECIMALS = 3  # nobody gives a mast's place in km to less than a metre
_LEAST_SPACING_KM = 0.05


def crs_beforehand(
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


def guessed_crs(points: Points, in_one_piece: bool, names: list[str], notes: list[str]) -> str:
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


def known_positions(points: Points, crs: str, notes: list[str]) -> np.ndarray:
    """The indices of the rows that are not at 0°, 0°."""
    if not in_degrees(crs):
        return np.arange(len(points))
    known = np.flatnonzero(points.any(axis=1))
    if len(known) < len(points):
        notes.append(f"Skipped {counted(len(points) - len(known), 'row')}: {UNKNOWN}.")
    if not len(known):
        raise InputError(" ".join(["no site is left.", *notes]))
    return known


def position_doubts(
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
