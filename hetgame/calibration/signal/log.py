"""From a log of signal to its readings within the area, with an account of the other rows."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from hetgame.calibration.signal_options import SignalOptions
from hetgame.errors import InputError, counted
from hetgame.results import Note, reworded
from hetgame.scenario.sites import Sites
from hetgame.sites import SiteLayout
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import technology_in
from hetgame.sites.columns.names import named_columns, named_places
from hetgame.sites.columns.technologies import technology_columns
from hetgame.sites.coordinates import Points, number
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.projection import Projection
from hetgame.sites.reading.crs import crs_beforehand
from hetgame.sites.reading.filters import conditions
from hetgame.sites.reading.position import find_position
from hetgame.sites.reading.scan import Skipped, scan
from hetgame.sites.table import FirstRows, Table, Wanted, sampled
from hetgame.theory import Array
from hetgame.wording import figure

_FILE_KEYS = (
    "x_column",
    "y_column",
    "crs",
    "pair_order",
    "layer",
    "encoding",
    "decimal",
    "frequency_unit",
)
"""The keys of `[sites]` that a log has too, each as `signal_KEY`."""
_WEAKEST_DBM = -160  # a little beyond what phones report, which is −156 to −31 dBm
_STRONGEST_DBM = -25
_NOTHING_HEARD_DBM = -140  # the end of LTE's scale, which phones write for no reading
_HIGHEST_INDEX = 140  # of an RSRP without its sign, or as 3GPP numbers it
_WITHOUT_RSRP = ("GSM", "UMTS")
_MANY_GAPS = 0.1  # of the rows


@dataclass(frozen=True)
class Readings:
    """(n, 2) places in `km`, each with its RSRP, of the log's so many `rows`.

    `cells` has the columns that may name the serving cell. `file` says how the log was read.
    """

    km: Points
    rsrp_dbm: Array
    cells: list[Column]
    frequency: Column | None
    rows: int
    file: Sites

    def take(self, chosen: np.ndarray) -> "Readings":
        """Some of the readings."""
        return replace(
            self,
            km=self.km[chosen],
            rsrp_dbm=self.rsrp_dbm[chosen],
            cells=[column.take(chosen) for column in self.cells],
            frequency=self.frequency.take(chosen) if self.frequency else None,
        )


def read_log(file: str, options: SignalOptions, layout: SiteLayout, notes: list[str]) -> Readings:
    """The readings that lie in the layout's area. What was left out or guessed goes to `notes`."""
    assert layout.projection is not None
    found: list[str] = []
    with _in_the_logs_terms():
        sites = _as_site_file(file, options)
        named = (options.rsrp_column, options.signal_cell_column, options.signal_frequency_column)
        names = (*filter(None, named), *sites.where)
        wanted = Wanted("points", sites.x_column, sites.y_column, sites.layer, sites.decimal, names)
        with opened(file, sites.encoding) as source:
            readings = _read(read_table(source, wanted), sites, options, layout, found)
    notes += [reworded(n, _for_the_log(n)) for n in (*encoding_notes(source.decoding), *found)]
    return readings


def _as_site_file(file: str, options: SignalOptions) -> Sites:
    """The log as the readers of site files take it."""
    keys = {key: getattr(options, f"signal_{key}") for key in _FILE_KEYS}
    if options.signal_where is not None:
        column, equals, value = str(options.signal_where).partition("=")
        if not equals:
            raise InputError(f"--where: write COLUMN=VALUE, not {options.signal_where!r}")
        keys["where"] = {column.strip(): value}
    try:
        return Sites(file=file, frequency_column="any", **keys)  # which a unit asks for
    except InputError as error:
        raise InputError(re.sub(r"(?m)^(?=\w+:)", "signal_", str(error))) from None


@contextmanager
def _in_the_logs_terms() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_for_the_log(str(error))) from None


def _for_the_log(text: str) -> str:
    """A message of the site file's readers, with the log's options."""
    options = "|".join((*_FILE_KEYS, "where")).replace("_", "-")
    text = re.sub(r" \(sites\.\w+(, sites\.\w+)*\)", "", text)
    return re.sub(rf"--({options})(?![\w-])", r"--signal-\1", text)


def _read(
    table: Table, sites: Sites, options: SignalOptions, layout: SiteLayout, notes: list[str]
) -> Readings:
    ground = layout.projection
    assert ground is not None
    sample = sampled(table)
    rsrp = _rsrp_place(table, options.rsrp_column)
    cells = _places(table, options.signal_cell_column, "logged_cell")
    frequencies = _places(table, options.signal_frequency_column, "frequency")
    technologies = technology_columns(table.header, sample)
    places = {rsrp, *cells, *frequencies, *technologies}
    points, crs, columns = _scanned(table, sample, sites, ground, places, notes)

    filled = [columns[place] for place in frequencies if (columns[place].cells != "").any()]
    readings = Readings(
        km=ground.to_km(points, crs).round(6),
        rsrp_dbm=_levels_dbm(columns[rsrp], sites.decimal),
        cells=[columns[place] for place in cells],
        frequency=next(iter(filled), None),
        rows=len(points),
        file=sites,
    )
    inside = layout.contains(readings.km)
    if not inside.any():
        raise InputError(_why_outside(points, crs, layout))
    if not inside.all():
        outside = counted((~inside).sum(), "row", "lies", "lie")
        notes.append(Note(f"{outside} outside the area, and did not count."))
    kept = inside
    for place in technologies:
        kept = kept & _of_lte_or_nr(columns[place], notes)
    notes += _gaps(columns[rsrp].take(kept), readings.rsrp_dbm[kept])
    return readings.take(kept & np.isfinite(readings.rsrp_dbm))


def _places(table: Table, name: str | None, purpose: str) -> list[int]:
    """The column that was named, or else those whose names suit a purpose."""
    return [table.column(str(name))] if name else named_places(table.header, purpose)


def _rsrp_place(table: Table, name: str | None) -> int:
    if name:
        return table.column(str(name))
    groups = named_columns(table.header, "rsrp")
    if not groups:
        among = ", ".join(table.header[:40])
        raise InputError(
            f"no column is named for the RSRP; choose among {among} with --rsrp-column"
        )
    if len(groups[0]) > 1:
        among = ", ".join(table.header[place] for place in groups[0])
        raise InputError(f"choose the serving cell's RSRP among {among} with --rsrp-column")
    return groups[0][0]


def _scanned(
    table: Table,
    sample: FirstRows,
    sites: Sites,
    ground: Projection,
    places: set[int],
    notes: list[str],
) -> tuple[Points, str, dict[int, Column]]:
    """The rows that have a position: those positions, their CRS, and the columns at `places`."""
    position = find_position(table, sample, sites, ground)
    first_points = np.array([position.read(row) for row in sample]).reshape(-1, 2)
    crs, assumed = crs_beforehand(table, position, first_points, sites, None, ground)
    where = conditions(table, sites.where)
    skipped = Skipped(table, position, None)
    found = scan(table, position, crs, sites, where, places, skipped)
    notes += [*table.notes, *position.notes, *skipped.notes()]
    notes += [doubt for condition in where for doubt in condition.doubts()]
    if not len(found.points):
        raise InputError(" ".join(["no row with a position is left.", *notes]))
    columns = {place: Column(table.header[place], place, found.cells[place]) for place in places}
    return found.points, ground.crs_of(found.points, crs, assumed), columns


def _levels_dbm(column: Column, decimal: str | None) -> Array:
    """Each row's RSRP; NaN for a blank, a word or a value that stands for no reading."""
    codes, known = pd.factorize(column.cells)
    bare = (cell.lower().removesuffix("dbm") for cell in known)
    values = np.array([number(cell, decimal) for cell in bare])[codes]
    is_level = (values >= _WEAKEST_DBM) & (values <= _STRONGEST_DBM)
    is_level &= values != _NOTHING_HEARD_DBM
    if is_level.any():
        return np.where(is_level, values, np.nan)
    some = ", ".join(repr(cell[:20]) for cell in known[:3])
    cure = "Name the right column with --rsrp-column."
    if ((values > 0) & (values <= _HIGHEST_INDEX)).mean() > 0.5:
        cure += " If these are 3GPP's reported values, subtract 140; if they lack a minus, add it."
    raise InputError(
        f"{column.name} holds no RSRP between {_WEAKEST_DBM} and {_STRONGEST_DBM} dBm, but {some}. "
        f"{cure}"
    )


def _gaps(column: Column, rsrp_dbm: Array) -> Iterator[str]:
    """A note on the rows without a reading, or a warning if they could move the median."""
    missing = np.isnan(rsrp_dbm)
    if not missing.any():
        return
    some = ", ".join(repr(cell[:20]) for cell in pd.unique(column.cells[missing])[:3])
    text = f"{counted(missing.sum(), 'row', 'has', 'have')} no reading in {column.name}: {some}."
    if missing.mean() <= _MANY_GAPS:
        yield Note(text)
    else:
        yield f"{text} If there was no service in those places, the fitted loss is too small."


def _of_lte_or_nr(technology: Column, notes: list[str]) -> np.ndarray:
    """Which rows may have an RSRP. Logs put the levels of older networks in the same column."""
    codes, known = pd.factorize(technology.cells)
    is_older = np.array([technology_in(cell) in _WITHOUT_RSRP for cell in known])[codes]
    if is_older.any():
        count = counted(is_older.sum(), "row", "is", "are")
        notes.append(Note(f"{count} of GSM or UMTS by {technology.name}, and did not count."))
    return ~is_older


def _why_outside(points: Points, crs: str, layout: SiteLayout) -> str:
    ground = layout.projection
    assert ground is not None
    nearest_km = shapely.distance(layout.covered, shapely.multipoints(ground.to_km(points, crs)))
    cause = f"it lies outside the scenario's area, at least {figure(nearest_km, 2)} km away."
    try:
        is_swapped = bool(layout.contains(ground.to_km(points[:, ::-1], crs)).any())
    except InputError:
        is_swapped = False
    if is_swapped:
        return (
            f"{cause} With its coordinates swapped it lies inside, so give --x-column and "
            "--y-column the other way round, or --pair-order for one column."
        )
    return f"{cause} Its positions were read as {crs}. If that is wrong, give --crs."
