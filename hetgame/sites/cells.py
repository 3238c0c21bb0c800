"""The cells of a tier's sites, and which rows make one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hetgame.sites.coordinates import Points
from hetgame.sites.tiers import merge

_ARRAYS = ("site", "azimuth_deg", "power_dbm", "height_m", "id")


@dataclass(frozen=True, eq=False)
class Cells:
    """Equally long arrays, with one entry for each cell that a file gives.

    `site` indexes the tier's stations, and ascends. `azimuth_deg` runs clockwise from north; a
    site without azimuths has one entry, with NaN. `power_dbm` and `height_m` are NaN for a gap,
    and `id` is "". If `radiated`, powers are EIRP: they include the antenna's gain.
    """

    site: np.ndarray
    azimuth_deg: np.ndarray
    power_dbm: np.ndarray
    height_m: np.ndarray
    id: np.ndarray
    radiated: bool = False

    def __len__(self) -> int:
        return len(self.site)

    def take(self, chosen: np.ndarray) -> "Cells":
        """Some of the entries."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def of_sites(self, kept: np.ndarray, count: int) -> "Cells":
        """The cells of the `kept` ones of `count` sites, which are numbered anew."""
        kept, index = np.arange(count)[kept], np.full(count, -1)
        index[kept] = np.arange(len(kept))
        site = index[self.site]
        return replace(self, site=site).take(np.argsort(site, kind="stable")[(site < 0).sum() :])


@dataclass(frozen=True, eq=False)
class TierSites:
    """A tier's (n, 2) `stations` in km, and their `cells`."""

    stations: Points
    cells: Cells

    def without_cells(self, gone: np.ndarray) -> "TierSites":
        """The tier less these cells, and less the sites that have no other."""
        cells, count = self.cells.take(~gone), len(self.stations)
        kept = np.unique(cells.site)
        return TierSites(self.stations[kept], cells.of_sites(kept, count))

    def joined_by(self, other: "TierSites") -> "TierSites":
        """The tier with more sites after its own."""
        more = replace(other.cells, site=other.cells.site + len(self.stations))
        cells: dict[str, Any] = {
            name: np.append(getattr(self.cells, name), getattr(more, name)) for name in _ARRAYS
        }
        stations = np.vstack([self.stations, other.stations])
        return TierSites(stations, replace(self.cells, **cells))


def gather(km: Points, rows: Cells, merge_m: float) -> tuple[TierSites, np.ndarray]:
    """The sites and cells that rows make, and each row's cell.

    Rows of one site and one azimuth are one cell, which takes after the strongest of them. Where
    a site has azimuths, its rows without one make no cell, and get -1.
    """
    stations, site = merge(km, merge_m)
    aimed = ~np.isnan(rows.azimuth_deg)
    azimuth = np.where(aimed, rows.azimuth_deg, -1)
    by_id = pd.factorize(rows.id, sort=True)[0]
    order = np.lexsort((by_id, rows.id == "", -rows.height_m, -rows.power_dbm, azimuth, site))
    order = order[(aimed | ~np.isin(site, site[aimed]))[order]]
    first = (np.diff(site[order], prepend=-1) != 0) | (np.diff(azimuth[order], prepend=-2) != 0)
    cell = np.full(len(km), -1)
    cell[order] = np.cumsum(first) - 1
    cells = replace(rows, site=site).take(order[first])
    heights = np.full(len(cells), np.nan)
    np.fmax.at(heights, cell[order], rows.height_m[order])
    cells = replace(cells, height_m=np.where(np.isnan(cells.height_m), heights, cells.height_m))
    return TierSites(stations, cells), cell
