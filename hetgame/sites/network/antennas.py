"""Each row's antenna and power, with a word on what was assumed or looks wrong."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.all_round import WIDEST_BEAM_DEG, marked_all_round
from hetgame.sites.columns.carriers import (
    Carrier,
)
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.measures import DIPOLE_DB, MEASURES, amount, read_measures
from hetgame.sites.columns.names import says
from hetgame.sites.columns.proposals import as_options
from hetgame.sites.columns.resource_blocks import USUAL_WIDTH_MHZ, subcarriers
from hetgame.sites.columns.technologies import Technologies, with_width_units
from hetgame.sites.network.cells import ListedCells
from hetgame.sites.network.conventions import (
    POWER_OPTION,
    TILT_OPTION,
    are_mostly_negative,
    better_power,
    over_a_usual_carrier,
    summed,
)
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.table import name_for

_LOUD_DBM = 53  # 200 W, which few transmitters give
_STEEP_DEG = 18  # few networks are tilted further on the whole


def read_antennas(
    rows: SiteRows, technologies: Technologies, sites: Sites, notes: list[str]
) -> tuple[ListedCells, float]:
    """A cell for each row, and what takes a power of the file's kind to the cells'."""
    known: dict[str, Any] = {}
    for key, measure in MEASURES.items():
        columns = rows.columns.get(key, [])
        if key == "bandwidth":
            columns = [with_width_units(column, technologies, sites) for column in columns]
        if columns:  # only a tilt has several
            known[measure.field] = summed([read_measures(key, c, sites, notes) for c in columns])
    if "id" in rows.columns:
        known["id"] = rows.columns["id"][0].cells
    cells = ListedCells.at(np.arange(len(rows.points)), **known)
    kind = _power_kind(rows, cells.power_dbm, sites, notes)
    power_offset_db = DIPOLE_DB if kind == "erp" else 0.0
    if "tilt" in rows.columns:
        tilts = _checked_tilts(rows.columns["tilt"], cells.tilt_deg, sites, notes)
        cells = replace(cells, tilt_deg=tilts)
    all_round = _all_round(rows, cells, notes)
    cells = replace(
        cells,
        power_dbm=cells.power_dbm + power_offset_db,
        radiated=kind in ("eirp", "erp"),
        all_round=all_round,
        azimuth_deg=np.where(all_round, np.nan, cells.azimuth_deg),
    )
    return cells, power_offset_db


def _power_kind(rows: SiteRows, dbm: np.ndarray, sites: Sites, notes: list[str]) -> str | None:
    if "power" not in rows.columns:
        return sites.power_kind
    name = rows.columns["power"][0].name
    middle = float(np.nanmedian(dbm))
    if sites.power_kind != "reference":
        notes += _partial_power(name, middle, rows)
    if sites.power_kind:
        return sites.power_kind
    named = next((kind for kind in ("eirp", "erp") if says(name, kind)), None)
    if named:
        text = f"{name} was read as {named.upper()}, a radiated power; {POWER_OPTION} sets that."
        notes.append(Note(text, power_kind=named))
        return named
    if middle > _LOUD_DBM:
        notes.append(
            f"{name} was read as the transmitter's power, but its median of {middle:.0f} dBm "
            f"suggests a radiated one. Settle it with {POWER_OPTION}: eirp, erp or transmitter."
        )
    return None


def _partial_power(name: str, median_dbm: float, rows: SiteRows) -> Iterator[str]:
    """A warning if a column is named for a signal that has only a part of a cell's power."""
    if says(name, "pilot"):
        cure = " Give a column of the whole carrier's power, or set each tier's power_dbm."
        yield (
            f"{name} is named for a pilot, which has about a tenth of a cell's power."
            f"{better_power(rows) or cure}"
        )
    elif says(name, "reference"):
        yield (
            f"{name} is named for a reference signal, which is one subcarrier's power, but was "
            f"read as the cell's. {over_a_usual_carrier(median_dbm)} To sum it so, give reference "
            f"to {POWER_OPTION}.{better_power(rows)}"
        )


def over_subcarriers_db(
    cells: ListedCells, carriers: list[Carrier], carrier: np.ndarray, spacing_khz: np.ndarray
) -> np.ndarray:
    """What takes the power of one subcarrier to that of each row's whole carrier."""
    of_carriers = [each.bandwidth_mhz or each.likely_mhz for each in carriers]
    usual_mhz = np.array([*of_carriers, USUAL_WIDTH_MHZ])[carrier]
    widths_mhz = np.where(np.isnan(cells.bandwidth_mhz), usual_mhz, cells.bandwidth_mhz)
    return 10 * np.log10(list(map(subcarriers, widths_mhz.tolist(), spacing_khz.tolist())))


def _checked_tilts(
    columns: list[Column], tilts: np.ndarray, sites: Sites, notes: list[str]
) -> np.ndarray:
    names = " + ".join(column.name for column in columns)
    if np.isnan(tilts).all():
        raise InputError(f"{names} holds no tilt; check the column")
    middle = np.nanmedian(tilts)
    if not sites.downtilt and are_mostly_negative(tilts):
        notes.append(
            f"Most of {names} is negative, and was read as tilted upwards. If the file counts "
            f"downwards as negative, give negative to {TILT_OPTION}, and otherwise positive."
        )
    elif middle > _STEEP_DEG:
        notes.append(
            f"{names} was read as degrees, and its median of {middle:g}° is very steep. If the "
            "file counts tenths of a degree, divide them by 10."
        )
    too_far = (tilts <= MEASURES["tilt"].low) | (tilts > MEASURES["tilt"].high)
    if too_far.any():
        count = counted(too_far.sum(), "sum", f"of {names} is", f"of {names} are")
        notes.append(f"{count} no plausible tilt. Such a value counts as a gap.")
    return np.where(too_far, np.nan, tilts)


def _all_round(rows: SiteRows, cells: ListedCells, notes: list[str]) -> np.ndarray:
    """The rows that any column marks as all-round antennas."""
    found = cells.beamwidth_deg > WIDEST_BEAM_DEG
    for key in ("azimuth", "beamwidth"):
        for column in rows.columns.get(key, ()):
            found |= marked_all_round(column.cells)
    for column in rows.columns.get("antenna_type", ()):
        found |= marked_all_round(column.cells, column.name)
    for column in rows.hints.get("antenna_type", ()):
        marked = marked_all_round(column.cells, column.name)
        if (marked & ~found).any():
            text = (
                f"{counted(marked.sum(), 'row', 'was', 'were')} read as all-round, going by "
                f"{column.name}; --antenna-type-column (sites.antenna_type_column) sets that."
            )
            notes.append(Note(text, antenna_type_column=name_for(rows.header, column.place)))
            found |= marked
            break
    for column in rows.hints.get("beamwidth", ()):
        wide = {c for c in set(column.cells) if WIDEST_BEAM_DEG < amount("beamwidth", c)[0] <= 360}
        missed = sum(cell in wide for cell in column.cells[~found])
        if missed:
            option = as_options({"beamwidth": [name_for(rows.header, column.place)]})
            notes.append(
                f"{counted(missed, 'row', 'is', 'are')} all-round by {column.name}, but read as "
                f"beams. Give {option} (sites.beamwidth_column)."
            )
    notes += _lone_full_circles(rows, found)
    return found


def _lone_full_circles(rows: SiteRows, all_round: np.ndarray) -> Iterator[str]:
    """A warning of masts whose only azimuth is 360, in a file that writes north as 0."""
    for column in rows.columns.get("azimuth", ()):
        codes, known = pd.factorize(column.cells)
        degrees = np.array([amount("azimuth", cell)[0] for cell in known])[codes]
        full = (degrees == 360) & ~all_round
        if not (full.any() and (degrees == 0).any()):
            return
        aimed = set(map(tuple, rows.points[~full]))
        lone = sum(tuple(point) not in aimed for point in rows.points[full])
        if lone:
            yield (
                f"{counted(lone, 'row', 'has', 'have')} 360 as the only {column.name} of a mast, "
                "which was read as a beam that faces north, though other rows write that as 0. "
                "Write omni there for an all-round antenna, or else 0."
            )
