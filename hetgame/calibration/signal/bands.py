"""The bands of a scenario as a log sees them, and the band of each reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hetgame.calibration.joining import CELLS_PER_ENODEB, folded
from hetgame.calibration.signal.log import Readings
from hetgame.design import solve
from hetgame.errors import InputError, counted
from hetgame.radio.placement import Placement
from hetgame.scenario.bands import agreed
from hetgame.sites.columns.carriers import frequencies_of
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import frequency_in
from hetgame.sites.columns.names import says
from hetgame.sites.columns.resource_blocks import is_nr, nr_spacing_khz, subcarriers
from hetgame.sites.network.assembly import rows_of_cells, tier_rows

NO_BAND = -1
_FAMILY_EDGES_MHZ = (
    550,
    690,
    790.5,
    835,
    897,
    1000,
    1600,
    1880,
    2050,
    2250,
    2450,
    3000,
    4300,
    7200,
)
"""Between two of these lie a band's downlink and the round figure that names it, such as 800."""

Candidates = NDArray[np.bool_]
"""By reading and band: whether the reading may be of that band."""


@dataclass(frozen=True)
class LoggedBand:
    """A band and its `tiers`, by index. `mhz` is None if nothing states its carrier.

    `ids` and `spellings` are what the site file's rows on it have for an id and a frequency.
    """

    name: str
    tiers: tuple[int, ...]
    mhz: float | None
    width_mhz: float
    subcarriers: float
    ids: frozenset[str]
    spellings: frozenset[str]


def logged_bands(placement: Placement, notes: list[str]) -> list[LoggedBand]:
    """The scenario's bands, in its order."""
    layout = placement.layout
    assert placement.sites and layout and layout.sheet and layout.projection
    rows = layout.sheet.rows
    in_cells = list(rows_of_cells(rows, layout.projection, placement.sites, tier_rows(placement)))
    technologies = rows.technologies(placement.sites)
    bands = []
    for number, width_mhz in enumerate(_widths_mhz(placement, notes)):
        indices = np.flatnonzero(placement.bands.of_tier == number).tolist()
        tiers = [placement.tiers[index] for index in indices]
        names = {tier.name for tier in tiers}
        own = np.array([row for row, tier, _ in in_cells if tier in names], int)
        ghz = agreed(tiers, "carrier_ghz")
        mhz = None if ghz is None else 1000 * ghz
        spacing_khz = _spacing_khz(technologies.name[own], technologies.spacing_khz[own], mhz)
        band = LoggedBand(
            name=tiers[0].name if len(tiers) == 1 else str(tiers[0].band),
            tiers=tuple(indices),
            mhz=mhz,
            width_mhz=width_mhz,
            subcarriers=subcarriers(width_mhz, spacing_khz),
            ids=_values(rows.column("id"), own),
            spellings=_values(rows.column("frequency"), own),
        )
        bands.append(band)
    return bands


def _widths_mhz(placement: Placement, notes: list[str]) -> list[float]:
    bands = placement.bands
    shares = bands.high
    if len(shares) > 1 and (bands.low < bands.high).any():
        first_tiers = np.unique(bands.of_tier, return_index=True)[1]
        shares = np.asarray(solve(placement).spectrum_share)[first_tiers]
        notes.append(
            "The RSRP depends on a band's width, which was taken from the design. Set each band's "
            "real width as its tier's spectrum_mhz, and calibrate again."
        )
    return (placement.bandwidth_mhz * shares).round(6).tolist()


def _spacing_khz(names: np.ndarray, spacings_khz: np.ndarray, mhz: float | None) -> int:
    """NR's spacing, or 0 for LTE: that of most of a band's rows, or else its carrier's."""
    of_nr = spacings_khz[spacings_khz > 0]
    technology = "NR" if 2 * len(of_nr) > len(names) else "LTE" if (names != "").any() else ""
    if not is_nr(technology, mhz or 0):
        return 0
    carrier = frequency_in(f"{mhz or 0:.3f}", "MHz")
    by_carrier = nr_spacing_khz(carrier) if carrier else 0
    return max(by_carrier, int(of_nr.max(initial=0)))


def _values(column: Column | None, rows: np.ndarray) -> frozenset[str]:
    return frozenset(map(folded, column.cells[rows])) - {""} if column else frozenset()


def band_of_readings(
    readings: Readings, bands: Sequence[LoggedBand], notes: list[str]
) -> NDArray[np.intp]:
    """The one band that agrees with each reading's cell and frequency, or else NO_BAND."""
    doubts: list[str] = []
    by_cell = _by_cell(readings.cells, bands, doubts, notes)
    by_frequency = _by_frequency(readings, bands, doubts, notes)
    told = [each for each in (by_cell, by_frequency) if each is not None]
    if not told and (len(bands) > 1 or (readings.frequency and bands[0].mhz)):
        cure = (
            "Name a column of the site file's ids with --signal-cell-column, or one of frequencies "
            "with --signal-frequency-column."
        )
        raise InputError(" ".join(["nothing tells the band of a reading.", *doubts, cure]))
    notes += [f"{doubt} That column was not used; check that the log is yours." for doubt in doubts]
    candidates = np.ones((len(readings.km), len(bands)), bool)
    for each in told:
        candidates &= each
    count = candidates.sum(axis=1)
    known_to_each = np.all([each.any(axis=1) for each in told], axis=0)
    unsettled = (count != 1) & known_to_each
    if unsettled.any():
        notes.append(
            f"The cell and the frequency of {counted(unsettled.sum(), 'reading')} point to no "
            "single band, so those did not count. A cell's own id or a channel number settles it."
        )
    return np.where(count == 1, candidates.argmax(axis=1), NO_BAND)


def _by_cell(
    columns: list[Column], bands: Sequence[LoggedBand], doubts: list[str], notes: list[str]
) -> Candidates | None:
    """Going by the column that has most of the site file's ids; None if none has any.

    The model cannot give the signal of a cell that it lacks, so such a reading has no band.
    """
    if not columns:
        return None
    ids = frozenset().union(*(band.ids for band in bands))
    if not ids:
        if len(bands) > 1 and len(columns) == 1:
            notes.append(f"{columns[0].name} was not used, since sites.id_column is not set.")
        return None
    columns = [*columns, *_whole_ids(columns)]
    matches = [_matching(column, [band.ids for band in bands]) for column in columns]
    best = int(np.argmax([each.any(axis=1).sum() for each in matches]))
    column = columns[best]
    candidates = matches[best]
    if not candidates.any():
        doubts.append(
            f"No id in {column.name}, such as {_some(column.cells)}, is among the site file's, "
            f"such as {min(ids)!r}."
        )
        return None
    candidates[column.cells == ""] = True
    unknown = column.cells[~candidates.any(axis=1)]
    if len(unknown):
        notes.append(
            f"The site file lacks {counted(len(set(unknown)), 'logged cell')}, such as "
            f"{_some(unknown)}, so {counted(len(unknown), 'reading')} did not count."
        )
    return candidates


def _whole_ids(columns: list[Column]) -> Iterator[Column]:
    """The ECI, where one column has the eNodeB's id and another the cell's number."""
    of_sites = [column for column in columns if says(column.name, "site")]
    of_cells = [column for column in columns if not says(column.name, "site")]
    for site, cell in product(of_sites, of_cells):
        site_id, number = (pd.to_numeric(each.cells, errors="coerce") for each in (site, cell))
        is_number = np.isfinite(site_id) & (number < CELLS_PER_ENODEB)
        whole = np.char.mod("%.0f", CELLS_PER_ENODEB * site_id + number)
        if is_number.any():
            ids = np.where(is_number, whole, "").astype(object)
            yield Column(f"{site.name} and {cell.name}", cell.place, ids)


def _matching(column: Column, values_by_band: list[frozenset[str]]) -> Candidates:
    codes, known = pd.factorize(column.cells)
    found = [[cell in values for values in values_by_band] for cell in map(folded, known)]
    return np.array(found, bool)[codes]


def _by_frequency(
    readings: Readings, bands: Sequence[LoggedBand], doubts: list[str], notes: list[str]
) -> Candidates | None:
    """Going by the log's frequencies; None if it has none of the scenario's."""
    column = readings.frequency
    if column is None:
        return None
    mhz = {cell: each.mhz for cell, each in frequencies_of(column, readings.file).items()}
    if not any(band.mhz for band in bands):
        if len(bands) > 1 or len(set(mhz.values())) > 1:
            doubts.append(f"No tier has a carrier_ghz to set against {column.name}.")
        return None
    codes, known = pd.factorize(column.cells)
    logged_mhz = np.array([mhz.get(cell, np.nan) for cell in known])
    as_in_the_sheet = _matching(column._replace(cells=known), [band.spellings for band in bands])
    candidates = _near(logged_mhz, as_in_the_sheet, bands)[codes]
    if not candidates.any():
        carriers = ", ".join(f"{band.mhz:g}" for band in bands if band.mhz)
        doubts.append(
            f"No value of {column.name}, such as {_some(column.cells)}, is one of the scenario's "
            f"carriers, at {carriers} MHz."
        )
        return None
    candidates[np.isnan(logged_mhz)[codes] & ~candidates.any(axis=1)] = True
    unknown = column.cells[~candidates.any(axis=1)]
    if len(unknown):
        notes.append(
            f"The scenario has no band for {_some(unknown)} in {column.name}, so "
            f"{counted(len(unknown), 'reading')} did not count."
        )
    return candidates


def _near(logged_mhz: np.ndarray, same: Candidates, bands: Sequence[LoggedBand]) -> Candidates:
    """By frequency: the bands that spell it the `same`, or hold it, or else are of its family.

    The last lets a channel find a band that is known only by its label. A band that another
    frequency has hit is not meant.
    """
    carriers_mhz = np.array([band.mhz or np.nan for band in bands])
    widths_mhz = np.array([band.width_mhz for band in bands])
    within = np.abs(logged_mhz[:, None] - carriers_mhz) < widths_mhz / 2
    hit = np.where(same.any(axis=1, keepdims=True), same, within)
    logged_family = np.digitize(logged_mhz, _FAMILY_EDGES_MHZ)
    alike = logged_family[:, None] == np.digitize(carriers_mhz, _FAMILY_EDGES_MHZ)
    alike &= np.isfinite(logged_mhz[:, None] + carriers_mhz)
    return np.where(hit.any(axis=1, keepdims=True), hit, alike & ~hit.any(axis=0))


def _some(cells: np.ndarray) -> str:
    """The commonest few values."""
    return ", ".join(repr(cell[:30]) for cell in pd.Series(cells).value_counts().index[:3])
