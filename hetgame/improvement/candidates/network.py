"""Today's network as a candidate sees it: its masts, and which tier takes which kind of change."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hetgame import radio
from hetgame.scenario import Tier
from hetgame.scenario.sites import ONE_MAST_KM, AddedSite
from hetgame.sites.coordinates import DEGREES
from hetgame.sites.network.tiers import merged
from hetgame.sites.projection import is_plain
from hetgame.theory import Array

_WEAK_DBM = 40  # a tier that is weaker or lower than these has small cells
_LOW_M = 12
_SMALL_CELL_DB = -9  # against a macro cell: 37 dBm for 46
_SMALL_CELL_M = 10.0
_OF_ITS_SITES = ("site_labels", "site_range", "site_carriers", "site_ids", "density_per_km2")
_DECIMALS = {"m": (0, 4), "km": (3, 7), DEGREES: (5, 9)}  # for a metre, and for a tenth of a mm


@dataclass(frozen=True)
class Candidate:
    """A `site` that could be added. Without a `cost` of its own it has that of its `kind`."""

    kind: str
    site: AddedSite
    cost: float | None = None


class Estate:
    """The real sites of a placement.

    A new site gets the `macro_tiers`, one for each band, and a small cell the `small_tier`. If the
    scenario has no such tier, `new_tier` has its keys: it shares the highest band of the `host`.
    """

    def __init__(self, today: radio.Placement) -> None:
        assert today.layout is not None and today.layout.projection is not None
        self.today = today
        self.layout = today.layout
        self.projection = today.layout.projection
        real = [tier for tier in today.tiers if tier.layout == "sites"]
        large = [tier for tier in real if not _is_small(tier)] or [_strongest(real)]
        small = [tier for tier in real if tier not in large]

        by_band: dict[int, str] = {}
        for tier in sorted(large, key=lambda tier: -len(self.layout.stations[tier.name])):
            by_band.setdefault(self.band_of(tier.name), tier.name)
        self.macro_tiers = tuple(name for name in today.names if name in by_band.values())
        self.large_tiers = tuple(tier.name for tier in large)
        stations = np.vstack([self.layout.stations[name] for name in self.large_tiers])
        self.masts_km = merged(stations, 1000 * ONE_MAST_KM)

        carriers_ghz = dict(zip(today.names, today.carriers_ghz, strict=True))
        self.host = max(self.macro_tiers, key=carriers_ghz.__getitem__)
        self.new_tier: dict[str, Any] | None = None
        if small:
            self.small_tier = _strongest(small).name
        else:
            self.small_tier = unused("small", set(today.names))
            self.new_tier = self._small_cells()
        self._trees = {name: KDTree(own) for name, own in self.layout.stations.items()}

    @property
    def ids(self) -> set[str]:
        """Those that are taken."""
        assert self.layout.sheet is not None and self.today.sites is not None
        column = self.layout.sheet.rows.column("id")
        added = {site.id for site in self.today.sites.add or ()}
        return added if column is None else added | set(column.cells)

    def band_of(self, tier: str) -> int:
        """The number of a tier's band."""
        return int(self.today.bands.of_tier[self.today.names.index(tier)])

    def distance_km(self, place_km: Array, tiers: tuple[str, ...]) -> float:
        """From a place to the nearest site of some tiers."""
        trees = (self._trees[name] for name in tiers if name in self._trees)
        return min((float(tree.query(place_km)[0]) for tree in trees), default=np.inf)

    def position(self, place_km: Array, *, exact: bool = False) -> dict[str, Any]:
        """The keys of a site there, to a metre unless it must be `exact`, as on a mast."""
        crs = self.projection.crs if is_plain(self.projection.crs) else DEGREES
        first, second = self.projection.from_km(place_km[None], crs)[0].tolist()
        keys = ("lon", "lat") if crs == DEGREES else ("x", "y")
        decimals = _DECIMALS[crs][exact]
        return dict(zip(keys, (round(first, decimals), round(second, decimals)), strict=True))

    def place_km(self, site: AddedSite) -> Array:
        """Where a site would stand."""
        if site.lon is None:
            return self.projection.to_km(np.array([[site.x, site.y]]))[0]
        return self.projection.to_km(np.array([[site.lon, site.lat]]), DEGREES)[0]

    def _small_cells(self) -> dict[str, Any]:
        host = self.today.tiers[self.today.names.index(self.host)]
        assumed: dict[str, Any] = {"power_dbm": host.power_dbm + _SMALL_CELL_DB}
        if host.is_3gpp:
            assumed["path_loss"] = "umi"
        if host.height_m or host.sectors > 1 or host.is_3gpp:
            assumed["height_m"] = _SMALL_CELL_M
        bands = {tier.band for tier in self.today.tiers if tier.band}
        own = {
            "name": self.small_tier,
            "band": host.band or unused(host.name, bands),
            "sectors": 1,
            "min_distance_m": 0,
            "placeholders": assumed,
        }
        shared = {key: value for key, value in host.tables().items() if key not in _OF_ITS_SITES}
        shared.pop("tilt_deg")
        return shared | own | assumed


def unused(name: str, taken: set[str]) -> str:
    """A name, with a number after it if it is taken."""
    found = name
    number = 1
    while found in taken:
        number += 1
        found = f"{name}-{number}"
    return found


def _is_small(tier: Tier) -> bool:
    return tier.power_dbm < _WEAK_DBM or (tier.height_m is not None and tier.height_m < _LOW_M)


def _strongest(tiers: list[Tier]) -> Tier:
    return max(tiers, key=lambda tier: tier.power_dbm)
