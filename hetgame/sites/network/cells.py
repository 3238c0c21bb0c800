"""The cells of a tier's sites, and which rows make one."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from hetgame.sites.coordinates import Points
from hetgame.sites.network.tiers import merge

# What stands for the azimuth when rows are sorted into cells.
_UNAIMED = -1
_ALL_ROUND = -2


def _gaps(count: int) -> np.ndarray:
    return np.full(count, np.nan)


@dataclass(frozen=True, eq=False)
class ListedCells:
    """Equally long arrays, with one entry for each cell that a file gives.

    `site` indexes the tier's stations, and ascends. `azimuth_deg` runs clockwise from north. It is
    NaN for an `all_round` antenna, which is one cell, and for a site without azimuths, whose one
    entry stands for its tier's sectors. The other numbers are NaN where the file gives none, and
    `id` is "". `beamwidth_deg` is horizontal, between the half-power points. If `radiated`, powers
    are EIRP: they include the antenna's gain.
    """

    site: np.ndarray
    azimuth_deg: np.ndarray
    power_dbm: np.ndarray
    height_m: np.ndarray
    id: np.ndarray
    radiated: bool = False
    tilt_deg: np.ndarray = None  # type: ignore[assignment]
    gain_dbi: np.ndarray = None  # type: ignore[assignment]
    beamwidth_deg: np.ndarray = None  # type: ignore[assignment]
    all_round: np.ndarray = None  # type: ignore[assignment]
    carrier_ghz: np.ndarray = None  # type: ignore[assignment]
    bandwidth_mhz: np.ndarray = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.all_round is None:
            object.__setattr__(self, "all_round", np.zeros(len(self), bool))
        for name, values in self._arrays().items():
            if values is None:
                object.__setattr__(self, name, _gaps(len(self)))

    def __len__(self) -> int:
        return len(self.site)

    @classmethod
    def at(cls, site: np.ndarray, **known: Any) -> "ListedCells":
        """Cells at these sites, with gaps for all that is not `known`."""
        count = len(site)
        unknown = cls(site, _gaps(count), _gaps(count), _gaps(count), np.full(count, "", object))
        return replace(unknown, **known)

    @property
    def unaimed(self) -> np.ndarray:
        """Which entries stand for their tier's sectors, since the file gives no direction."""
        return np.isnan(self.azimuth_deg) & ~self.all_round

    def take(self, chosen: np.ndarray) -> "ListedCells":
        """Some of the entries."""
        return replace(self, **{name: values[chosen] for name, values in self._arrays().items()})

    def followed_by(self, other: "ListedCells") -> "ListedCells":
        """These entries, and then the other's."""
        joined: dict[str, Any] = {
            name: np.append(values, getattr(other, name)) for name, values in self._arrays().items()
        }
        return replace(self, **joined)

    def of_sites(self, kept: np.ndarray, count: int) -> "ListedCells":
        """The cells of the `kept` ones of `count` sites, which are numbered anew."""
        kept = np.arange(count)[kept]
        new_number = np.full(count, -1)
        new_number[kept] = np.arange(len(kept))
        site = new_number[self.site]
        order = np.argsort(site, kind="stable")
        return replace(self, site=site).take(order[site[order] >= 0])

    def _arrays(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "radiated"}


@dataclass(frozen=True, eq=False)
class TierSites:
    """A tier's (n, 2) `stations` in km, and their `cells`."""

    stations: Points
    cells: ListedCells

    def without_cells(self, gone: np.ndarray) -> "TierSites":
        """The tier less these cells, and less the sites that have no other."""
        cells = self.cells.take(~gone)
        kept = np.unique(cells.site)
        return TierSites(self.stations[kept], cells.of_sites(kept, len(self.stations)))

    def joined_by(self, other: "TierSites") -> "TierSites":
        """The tier with more sites after its own."""
        more = replace(other.cells, site=other.cells.site + len(self.stations))
        return TierSites(np.vstack([self.stations, other.stations]), self.cells.followed_by(more))


def gather(km: Points, rows: ListedCells, merge_m: float) -> tuple[TierSites, np.ndarray]:
    """The sites and cells that rows make, and each row's cell.

    Rows of one site and one azimuth are one cell, which takes after the strongest of them. Where
    a site has azimuths, its rows without one make no cell, and get -1, unless they are all-round.

    >>> rows = ListedCells.at(np.arange(3), azimuth_deg=np.array([90.0, 0.0, 90.0]))
    >>> tier, cell = gather(np.zeros((3, 2)), rows, merge_m=0)
    >>> tier.cells.azimuth_deg.tolist(), cell.tolist()
    ([0.0, 90.0], [1, 0, 1])
    """
    stations, site = merge(km, merge_m)
    direction = np.nan_to_num(rows.azimuth_deg, nan=_UNAIMED)
    direction[rows.all_round] = _ALL_ROUND
    at_aimed_site = np.isin(site, site[direction >= 0])
    makes_a_cell = ~(rows.unaimed & at_aimed_site)

    by_id = pd.factorize(rows.id, sort=True)[0]
    order = np.lexsort((by_id, rows.id == "", -rows.height_m, -rows.power_dbm, direction, site))
    order = order[makes_a_cell[order]]
    starts_a_cell = np.ones(len(order), bool)
    starts_a_cell[1:] = (np.diff(site[order]) != 0) | (np.diff(direction[order]) != 0)
    cell = np.full(len(km), -1)
    cell[order] = np.cumsum(starts_a_cell) - 1
    cells = replace(rows, site=site).take(order[starts_a_cell])

    filled: dict[str, Any] = {}  # a gap of the strongest row takes the greatest of the others
    for name in ("height_m", "tilt_deg", "gain_dbi", "beamwidth_deg", "bandwidth_mhz"):
        greatest = _gaps(len(cells))
        np.fmax.at(greatest, cell[order], getattr(rows, name)[order])
        own = getattr(cells, name)
        filled[name] = np.where(np.isnan(own), greatest, own)
    return TierSites(stations, replace(cells, **filled)), cell
