"""What a site file's columns say of each row: its cell and its carrier."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.carriers import (
    Carrier,
    carrier_of_rows,
    carriers_in_labels,
    read_carriers,
)
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import says_tdd
from hetgame.sites.network.antennas import over_subcarriers_db, read_antennas
from hetgame.sites.network.cells import ListedCells
from hetgame.sites.network.doubts import unread_carriers, unread_sectors
from hetgame.sites.reading.rows import SiteRows


class Attributes(NamedTuple):
    """One entry of `cells` for each row, the file's `carriers`, and each row's among them or -1.

    `power_offset_db` takes a power of the file's kind to that of the cells.
    """

    cells: ListedCells
    carriers: list[Carrier]
    carrier: np.ndarray
    power_offset_db: float


def read_attributes(rows: SiteRows, sites: Sites, notes: list[str]) -> Attributes:
    """What the columns say of each row. What was assumed goes to `notes`."""
    technologies = rows.technologies(sites)
    try:
        cells, power_offset_db = read_antennas(rows, technologies, sites, notes)
        carriers, carrier = _carriers(rows, cells.bandwidth_mhz, sites, notes)
    except InputError as error:
        raise InputError(f"{sites.file}: {error}") from None
    notes += unread_sectors(rows, sites)
    notes += unread_carriers(rows)
    notes += _mixed_technologies(rows, technologies.name, carriers, carrier)
    if sites.power_kind == "reference":
        summing_db = over_subcarriers_db(cells, carriers, carrier, technologies.spacing_khz)
        cells = replace(cells, power_dbm=cells.power_dbm + summing_db)
    if "frequency" in rows.columns:
        by_carrier = np.array([*(each.carrier_ghz for each in carriers), np.nan])
        cells = replace(cells, carrier_ghz=by_carrier[carrier])
    return Attributes(cells, carriers, carrier, power_offset_db)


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
