"""Each row's id, antenna and carrier, with a word on what was assumed or looks wrong."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.all_round import WIDEST_BEAM_DEG, marked_all_round
from hetgame.sites.columns.carriers import (
    Carrier,
    carrier_of_rows,
    carriers_in_labels,
    read_carriers,
)
from hetgame.sites.columns.column import Column, siblings
from hetgame.sites.columns.frequencies import says_tdd
from hetgame.sites.columns.indoor import indoor_warnings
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
from hetgame.sites.reading.gsm import gsm_warnings
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.table import name_for

_MOST_SECTORS = 6
_LOUD_DBM = 53  # 200 W, which few transmitters give
_STEEP_DEG = 18  # few networks are tilted further on the whole
_INSTEAD = {  # what a cell takes for a gap
    "power": "its tier's power_dbm",
    "height": "its tier's height_m",
    "azimuth": "its tier's sectors",
    "tilt": "its tier's tilt_deg",
    "gain": "the usual antenna's",
    "beamwidth": "the usual antenna's",
}


class Attributes(NamedTuple):
    """One entry of `cells` for each row, the file's `carriers`, and each row's among them or -1.

    `power_offset_db` takes a power of the file's kind to that of the cells.
    """

    cells: ListedCells
    carriers: list[Carrier]
    carrier: np.ndarray
    power_offset_db: float


def read_attributes(rows: SiteRows, sites: Sites, notes: list[str]) -> Attributes:
    """What the columns say of each row. What was assumed goes to `notes`.

    >>> from pathlib import Path
    >>> from hetgame.sites.reading.reader import read_sites
    >>> _ = Path("masts.csv").write_text("x_km,y_km,az,tilt\\n0,0,0/180,4\\n2,2,,6\\n")
    >>> sites = Sites(file="masts.csv", azimuth_column="az", tilt_column="tilt")
    >>> read_attributes(read_sites(sites), sites, notes=[]).cells.tilt_deg
    array([4., 4., 6.])
    """
    technologies = rows.technologies(sites)
    try:
        cells, power_offset_db = _antennas(rows, technologies, sites, notes)
        carriers, carrier = _carriers(rows, cells.bandwidth_mhz, sites, notes)
    except InputError as error:
        raise InputError(f"{sites.file}: {error}") from None
    notes += _unread_sectors(rows, sites)
    notes += _unread_carriers(rows)
    notes += _mixed_technologies(rows, technologies.name, carriers, carrier)
    if sites.power_kind == "reference":
        summing_db = _over_subcarriers_db(cells, carriers, carrier, technologies.spacing_khz)
        cells = replace(cells, power_dbm=cells.power_dbm + summing_db)
    if "frequency" in rows.columns:
        by_carrier = np.array([*(each.carrier_ghz for each in carriers), np.nan])
        cells = replace(cells, carrier_ghz=by_carrier[carrier])
    return Attributes(cells, carriers, carrier, power_offset_db)


def _antennas(
    rows: SiteRows, technologies: Technologies, sites: Sites, notes: list[str]
) -> tuple[ListedCells, float]:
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


def _over_subcarriers_db(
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


def _carriers(
    rows: SiteRows, widths_mhz: np.ndarray, sites: Sites, notes: list[str]
) -> tuple[list[Carrier], np.ndarray]:
    if "frequency" in rows.columns:
        column = rows.columns["frequency"][0]
        carriers = read_carriers(column, widths_mhz, sites, notes)
    else:
        column = Column(sites.tier_column or "", 0, rows.labels)
        carriers = carriers_in_labels(column, widths_mhz, sites, notes)
    carrier = carrier_of_rows(carriers, column.cells)
    for k, each in enumerate(carriers):
        own = widths_mhz[carrier == k]
        others = np.isfinite(own) & (own != each.bandwidth_mhz)
        if others.any():
            notes.append(
                f"{counted(others.sum(), 'row', 'has', 'have')} another width than the "
                f"{each.bandwidth_mhz:g} MHz of most on {each.name}, such as {own[others][0]:g} "
                "MHz. A band has one width, its tier's spectrum_mhz, so check that."
            )
    return _with_stated_tdd(carriers, carrier, rows.technology), carrier


def _with_stated_tdd(
    carriers: list[Carrier], carrier: np.ndarray, technology: Column | None
) -> list[Carrier]:
    """The carriers, as TDD where the technology of most of their rows says so."""
    if technology is None:
        return carriers
    codes, known = pd.factorize(technology.cells)
    is_tdd = np.array(list(map(says_tdd, known)), bool)[codes]
    return [
        replace(each, is_tdd=True) if is_tdd[carrier == k].mean() > 0.5 else each
        for k, each in enumerate(carriers)
    ]


def _mixed_technologies(
    rows: SiteRows, names: np.ndarray, carriers: list[Carrier], carrier: np.ndarray
) -> Iterator[str]:
    """A warning of a carrier whose rows are UMTS and something newer, which cannot share one."""
    for k, each in enumerate(carriers):
        found = set(names[carrier == k])
        newer = sorted(found & {"LTE", "NR"})
        if "UMTS" in found and newer and rows.technology:
            yield (
                f"The rows on {each.name} are UMTS and {' and '.join(newer)}, going by "
                f"{rows.technology.name}, but count as one carrier. Keep the newer with --where."
            )


def _unread_sectors(rows: SiteRows, sites: Sites) -> Iterator[str]:
    """A warning of each numbered column that was given without the other sectors'."""
    if "azimuth" not in rows.columns:
        return
    sectors = len(siblings(rows.header, rows.columns["azimuth"][0].place))
    for key in ("azimuth", "height", "power", "tilt", "gain", "beamwidth"):
        given = getattr(sites, f"{key}_column")
        if not isinstance(given, str):
            continue
        place = rows.columns[key][0].place
        numbered = siblings(rows.header, place)
        if len(numbered) == sectors > 1:
            others = " and ".join(rows.header[i] for i in numbered if i != place)
            options = as_options({key: [name_for(rows.header, i) for i in numbered]})
            yield (
                f"{rows.header[place]} was read without {others}. If each is a sector's, give "
                f"{options} (a list in sites.{key}_column)."
            )


def _unread_carriers(rows: SiteRows) -> Iterator[str]:
    """A warning if the frequency column is one of several numbered ones."""
    for column in rows.columns.get("frequency", ()):
        others = [rows.header[i] for i in siblings(rows.header, column.place) if i != column.place]
        if others:
            yield (
                f"{column.name} was read without {', '.join(others[:6])}, so any other carriers "
                "there are left out. List a row's carriers in one column, as in 800/1800, or give "
                "each a row of its own."
            )


def misread_rows(rows: SiteRows, sites: Sites) -> Iterator[str]:
    """Warnings of rows that serve as broadband masts, though a column says that they are none."""
    if len(rows.points):
        yield from gsm_warnings(rows, sites)
        yield from indoor_warnings(rows.hints.get("tier", []), rows.labels)


def cell_notes(tiers: Iterable[ListedCells], rows: SiteRows, unaimed: int) -> Iterator[str]:
    """Notes on gaps, and on sectors that look wrong. `unaimed` rows made no cell."""
    tiers = [cells for cells in tiers if len(cells)]
    total = sum(map(len, tiers))
    for key, instead in _INSTEAD.items():
        gaps = 0
        for cells in tiers:
            missing = np.isnan(getattr(cells, MEASURES[key].field))
            if key not in ("power", "height"):
                missing &= ~cells.all_round
            gaps += int(missing.sum())
        if gaps and key in rows.columns:
            have = "has" if gaps == 1 else "have"
            count = f"{gaps:,} of {counted(total, 'cell')}"
            yield Note(f"{count} {have} no {key}. Such a cell takes {instead}.")
    if unaimed:
        yield (
            f"{counted(unaimed, 'row', 'has', 'have')} no azimuth at a site whose others do. Such "
            "a row makes no cell."
        )
    crowded = sum(int((np.bincount(cells.site) > _MOST_SECTORS).sum()) for cells in tiers)
    if crowded:
        yield (
            f"{counted(crowded, 'site', 'has', 'have')} over {_MOST_SECTORS} sectors, which all "
            "interfere. If they are on several carriers, tell them apart with --frequency-column, "
            "or keep one with --where."
        )
