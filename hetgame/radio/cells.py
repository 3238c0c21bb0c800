"""The cells of a tier's sites: one for each sector, or one for an omnidirectional site."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.channel.antenna import BEAM_DEG
from hetgame.radio.channel.draws import site_keys, uniform
from hetgame.radio.channel.models import station_height_m
from hetgame.radio.drop import Drop
from hetgame.radio.placement import Placement
from hetgame.scenario import Tier
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.sites.network.cells import ListedCells

_LOWEST_M = 1.5  # the 3GPP formulas have no meaning for a station at 1 m or below
_NORTH_DEG = 0.0
_FACING = 0  # the number of a site's draw


def _unknown() -> Array:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays by cell, in the order of their `site`, which indexes the tier's stations in the drop.

    `azimuth_deg` is clockwise from north. It is NaN for an omnidirectional cell, and so are the
    `tilt_deg` and the horizontal `beamwidth_deg`. `power_dbm` is what goes into the antenna, and
    `gain_dbi` is on its axis.
    """

    site: NDArray[np.intp]
    azimuth_deg: Array
    power_dbm: Array
    height_m: Array
    id: np.ndarray
    tilt_deg: Array = field(default_factory=_unknown)
    gain_dbi: Array = field(default_factory=_unknown)
    beamwidth_deg: Array = field(default_factory=_unknown)

    @property
    def is_sector(self) -> NDArray[np.bool_]:
        """Which cells have a beam."""
        return ~np.isnan(self.azimuth_deg)

    def at_one_site(self, chosen: NDArray[np.intp]) -> "Cells":
        """Some cells, as those of a tier's only site."""
        arrays = {name: values[chosen] for name, values in vars(self).items()}
        return Cells(**arrays | {"site": np.zeros(len(chosen), np.intp)})


def cells_of(placement: Placement, drop: Drop, index: int) -> Cells:
    """The cells of the tier at `index`. What a site file leaves open comes from the tier.

    Without an azimuth, real sites face north, a grid's sites face a neighbour, and others anywhere.

    >>> city = hetgame.place("urban")
    >>> drop = hetgame.radio.draw_drop(city, seed=1, with_users=False)
    >>> len(cells_of(city, drop, 0).site) / len(drop.stations[0])
    3.0
    """
    tier = placement.tiers[index]
    listed = _listed(placement, tier, drop.stations[index])
    unaimed = np.isnan(listed.azimuth_deg) & ~listed.all_round
    sectors = np.where(unaimed, tier.sectors, 1)
    row = np.repeat(np.arange(len(sectors)), sectors)
    site = listed.site[row]

    azimuth_deg = listed.azimuth_deg[row]
    if tier.sectors > 1:
        sector = np.arange(len(row)) - (np.cumsum(sectors) - sectors)[row]
        facing_deg = _facing_deg(tier, drop, index)[site]
        assumed_deg = (facing_deg + 360 * sector / tier.sectors) % 360
        azimuth_deg = np.where(unaimed[row], assumed_deg, azimuth_deg)
    is_sector = ~np.isnan(azimuth_deg)

    gain_dbi = _or_else(listed.gain_dbi[row], np.where(is_sector, SECTOR_GAIN_DB, 0.0))
    power_dbm = listed.power_dbm[row]
    if listed.radiated:
        power_dbm = power_dbm - gain_dbi
    height_m = _or_else(listed.height_m[row], station_height_m(placement, index))
    return Cells(
        site=site,
        azimuth_deg=azimuth_deg,
        power_dbm=_or_else(power_dbm, tier.power_dbm),
        height_m=np.maximum(height_m, _LOWEST_M),
        id=listed.id[row],
        tilt_deg=np.where(is_sector, _or_else(listed.tilt_deg[row], tier.tilt_deg), np.nan),
        gain_dbi=gain_dbi,
        beamwidth_deg=np.where(is_sector, _or_else(listed.beamwidth_deg[row], BEAM_DEG), np.nan),
    )


def cell_positions(drop: Drop, cells: Sequence[Cells]) -> Array:
    """Where the `cells` of all tiers stand, as (n, 2) km, in their numbering across the tiers."""
    pairs = zip(drop.stations, cells, strict=True)
    return np.concatenate([sites[own.site].reshape(-1, 2) for sites, own in pairs])


class _Unlisted:
    """Sites of which no file says anything, under the names that a file's cells have."""

    radiated = False

    def __init__(self, count: int) -> None:
        self.site = np.arange(count)
        self.id = np.full(count, "")
        self.all_round = np.zeros(count, bool)
        gaps = np.full(count, np.nan)
        self.azimuth_deg = self.power_dbm = self.height_m = gaps
        self.tilt_deg = self.gain_dbi = self.beamwidth_deg = gaps


def _listed(placement: Placement, tier: Tier, sites: Array) -> "ListedCells | _Unlisted":
    """What a site file says of these sites, with NaN for a gap."""
    layout = placement.layout
    if layout is not None and np.array_equal(layout.stations.get(tier.name, ()), sites):
        return layout.cells[tier.name]
    return _Unlisted(len(sites))


def _or_else(given: Array, usual: float | Array) -> Array:
    return np.where(np.isnan(given), usual, given)


def _facing_deg(tier: Tier, drop: Drop, index: int) -> Array:
    """Where each site's first sector points, if no file says so."""
    sites = drop.stations[index]
    if tier.layout == "sites":
        return np.full(len(sites), _NORTH_DEG)
    if index in drop.facing_deg:
        return np.full(len(sites), drop.facing_deg[index])
    return 360 * uniform(site_keys(sites, drop.salt), _FACING)
