"""Warnings of columns that were not read, and of rows and cells that look wrong."""

from collections.abc import Iterable, Iterator

import numpy as np

from hetgame.errors import counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.column import siblings
from hetgame.sites.columns.indoor import indoor_warnings
from hetgame.sites.columns.measures import MEASURES
from hetgame.sites.columns.proposals import as_options
from hetgame.sites.network.cells import ListedCells
from hetgame.sites.reading.gsm import gsm_warnings
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.table import name_for

_MOST_SECTORS = 6
_INSTEAD = {  # what a cell takes for a gap
    "power": "its tier's power_dbm",
    "height": "its tier's height_m",
    "azimuth": "its tier's sectors",
    "tilt": "its tier's tilt_deg",
    "gain": "the usual antenna's",
    "beamwidth": "the usual antenna's",
}


def unread_sectors(rows: SiteRows, sites: Sites) -> Iterator[str]:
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


def unread_carriers(rows: SiteRows) -> Iterator[str]:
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
