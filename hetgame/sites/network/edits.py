"""The sites that a plan changes, removes and adds. None of that moves the area or the users."""

import math
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted, suggestion
from hetgame.results import Note
from hetgame.scenario.sites import AddedSite, CellChange, Sites, names_in
from hetgame.sites.coordinates import DEGREES
from hetgame.sites.network.cells import ListedCells, TierSites
from hetgame.sites.network.tiers import onto_masts
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.reading.filters import same_value

_SAME_PLACE_KM = 1e-4
_SAME_DIRECTION_DEG = 0.5
_ONE_MAST_KM = 0.2  # cells of one id that stand further apart are not one site's


@dataclass
class TierDraft:
    """A tier while it is edited. Each of its rows has an id, and the cell that it went into.

    `origin` has, for each cell as it is now, that cell's number before any edit.
    """

    sites: TierSites
    sectors: int
    row_ids: np.ndarray
    row_cell: np.ndarray
    origin: np.ndarray

    def named(self, ids: set[str]) -> np.ndarray:
        """Which cells have a row with one of these ids."""
        rows = np.array([row_id in ids for row_id in self.row_ids], bool)
        return np.isin(self.origin, self.row_cell[rows])

    def spell_out(self, chosen: np.ndarray) -> None:
        """Give the `chosen` sites without azimuths a cell for each of the tier's sectors."""
        cells = self.sites.cells
        if self.sectors == 1:
            return
        spelt = chosen & cells.unaimed
        entry = np.repeat(np.arange(len(cells)), np.where(spelt, self.sectors, 1))
        cells = cells.take(entry)
        evenly = np.arange(self.sectors) * 360 / self.sectors
        cells.azimuth_deg[spelt[entry]] = np.tile(evenly, spelt.sum())
        self.sites = replace(self.sites, cells=cells)
        self.origin = self.origin[entry]


def _spellings(drafts: dict[str, TierDraft], given: str, key: str) -> set[str]:
    """The ids in the file that a given one stands for."""
    known = {name for draft in drafts.values() for name in draft.row_ids[draft.row_cell >= 0]}
    known.discard("")
    found = {given} & known or {other for other in known if same_value(other, given)}
    if not found:
        near = get_close_matches(given, known, n=1)
        hint = f"did you mean {near[0]!r}?" if near else "check id_column and the filters"
        raise InputError(f"sites.{key}: no site of any tier has the id {given!r}; {hint}")
    return found


def _far_apart(drafts: dict[str, TierDraft], ids: set[str], given: str, key: str) -> list[str]:
    """A warning if an id is that of cells at several sites, as the number of a sector is."""
    places = [d.sites.stations[d.sites.cells.site[d.named(ids)]] for d in drafts.values()]
    sites = np.unique(np.vstack(places), axis=0)
    if not len(sites) or np.ptp(sites, axis=0).max() <= _ONE_MAST_KM:
        return []
    return [
        f"sites.{key}: the id {given!r} is that of cells at {len(sites):,} sites, and all of them "
        "are meant. To name one, give an id_column that tells sites apart."
    ]


def change_cells(drafts: dict[str, TierDraft], sites: Sites, power_offset_db: float) -> list[str]:
    """Give cells the new values of each `[[sites.change]]` in turn, and say what changed."""
    notes: list[str] = []
    for change in sites.change or ():
        if any(change.id == added.id for added in sites.add or ()):
            raise InputError(f"sites.change: {change.id!r} is an added site; edit it in sites.add")
        ids = _spellings(drafts, change.id, "change")
        notes += _far_apart(drafts, ids, change.id, "change")
        chosen = _cells_to_change(drafts, ids, change)
        values = change.new_values
        if "azimuth_deg" in values:
            values["azimuth_deg"] %= 360
        if "power_dbm" in values:
            values["power_dbm"] += power_offset_db
        for name, own in chosen.items():
            drafts[name].sites = _changed(drafts[name].sites, own, values, change.id)
        count = counted(sum(own.sum() for own in chosen.values()), "cell")
        news = " and ".join(f"{key} = {value:g}" for key, value in change.new_values.items())
        notes.append(Note(f"sites.change sets {news} on {count} of {change.id}.", code="edit"))
    return notes


def _cells_to_change(
    drafts: dict[str, TierDraft], ids: set[str], change: CellChange
) -> dict[str, np.ndarray]:
    place = f"sites.change: {change.id!r}"
    chosen = {}
    for name in names_in(change.tier) or drafts:
        if name not in drafts:
            raise InputError(f"{place}: no tier of sites is {name!r}; {suggestion(name, drafts)}")
        drafts[name].spell_out(drafts[name].named(ids))
        chosen[name] = drafts[name].named(ids)
    if not any(own.any() for own in chosen.values()):
        raise InputError(f"{place} has no cell in {' or '.join(chosen)}")
    azimuths = {name: drafts[name].sites.cells.azimuth_deg for name in chosen}
    facing = np.unique(np.concatenate([azimuths[name][own] for name, own in chosen.items()]))
    directions = ", ".join("all round" if math.isnan(a) else f"{a:g}°" for a in facing[:12])
    if change.facing_deg is not None:
        for name, own in chosen.items():
            own &= _apart_deg(azimuths[name], change.facing_deg) <= _SAME_DIRECTION_DEG
        if not any(own.any() for own in chosen.values()):
            raise InputError(f"{place} has no cell that faces {change.facing_deg:g}°: {directions}")
    elif change.azimuth_deg is not None and any(own.sum() > 1 for own in chosen.values()):
        raise InputError(f"{place} has cells that face {directions}; name one with facing_deg")
    return chosen


def _apart_deg(azimuths: np.ndarray, other: float) -> np.ndarray:
    return np.abs((azimuths - other + 180) % 360 - 180)


def _changed(tier: TierSites, chosen: np.ndarray, values: dict[str, float], name: str) -> TierSites:
    cells = tier.cells
    arrays: dict[str, Any] = {
        key: np.where(chosen, value, getattr(cells, key)) for key, value in values.items()
    }
    if "azimuth_deg" in values:
        beside = np.isin(cells.site, cells.site[chosen]) & ~chosen
        if (cells.azimuth_deg[beside] == values["azimuth_deg"]).any():
            raise InputError(
                f"sites.change: another cell at {name!r} faces {values['azimuth_deg']:g}° already"
            )
        was_all_round = chosen & cells.all_round
        arrays["all_round"] = cells.all_round & ~chosen
        arrays["beamwidth_deg"] = np.where(was_all_round, np.nan, cells.beamwidth_deg)
    return replace(tier, cells=replace(cells, **arrays))


def remove_sites(
    drafts: dict[str, TierDraft], sites: Sites
) -> tuple[dict[str, TierSites], list[str]]:
    """The tiers less the cells that `remove` names, and a note of how many those are."""
    tiers = {name: draft.sites for name, draft in drafts.items()}
    if not sites.remove:
        return tiers, []
    notes: list[str] = []
    gone: set[str] = set()
    for given in sites.remove:
        ids = _spellings(drafts, given, "remove")
        notes += _far_apart(drafts, ids, given, "remove")
        gone |= ids
    left = {name: tiers[name].without_cells(draft.named(gone)) for name, draft in drafts.items()}
    cells = sum(len(tiers[name].cells) - len(left[name].cells) for name in tiers)
    whole = sum(len(tiers[name].stations) - len(left[name].stations) for name in tiers)
    taken = counted(cells, "cell", "and with it", "and with them")
    return left, [*notes, Note(f"sites.remove takes out {taken} {counted(whole, 'site')}.")]


def tiers_of(site: AddedSite, names: list[str]) -> tuple[str, ...]:
    """The tiers that an added site joins, among those of real sites."""
    if site.tier is None and len(names) == 1:
        return (names[0],)
    for name in names_in(site.tier) or ("",):
        if name not in names:
            raise InputError(
                f'sites.add: {site.id!r} needs a tier that has layout = "sites", or a list of '
                f"them; {suggestion(name, names)}"
            )
    return names_in(site.tier)


def add_sites(
    tiers: dict[str, TierSites],
    sites: Sites,
    projection: Projection,
    mast_m: float = 0,
    power_offset_db: float = 0,
) -> dict[str, TierSites]:
    """The tiers with the sites of `add` after their own. One within `mast_m` of a mast is on it."""
    if not sites.add:
        return tiers
    tiers = dict(tiers)
    taken = {name for tier in tiers.values() for name in tier.cells.id}
    for site in sites.add:
        names = tiers_of(site, list(tiers))
        try:
            new = _placed(site, projection, power_offset_db)
        except InputError as error:
            raise InputError(f"sites.add: {site.id!r}: {error}") from None
        if site.id in taken:
            raise InputError(f"sites.add: a site has the id {site.id!r}; remove it, or use another")
        masts = np.vstack([tier.stations for tier in tiers.values()])
        new = replace(new, stations=onto_masts(new.stations, masts, mast_m))
        for name in names:
            _require_room(tiers[name], new, site.id, name)
            tiers[name] = tiers[name].joined_by(new)
    return tiers


def _require_room(tier: TierSites, new: TierSites, site_id: str, name: str) -> None:
    distance, near = KDTree(tier.stations).query(new.stations[0])
    if distance < _SAME_PLACE_KM:
        other = tier.cells.id[tier.cells.site == near][0] or "a site"
        raise InputError(
            f"sites.add: {site_id!r} stands where {other} of {name} does; change that site with "
            "sites.change, or also list it in sites.remove"
        )


def _placed(site: AddedSite, projection: Projection, power_offset_db: float) -> TierSites:
    if site.lon is None:
        km = projection.to_km(np.array([[site.x, site.y]]))
    elif is_plain(projection.crs):
        raise InputError("the site file has plain x and y, so give x and y")
    else:
        km = projection.to_km(np.array([[site.lon, site.lat]]), DEGREES)
    azimuths = np.sort(np.array(site.azimuths_deg or [math.nan]) % 360)
    count = len(azimuths)
    cells = ListedCells.at(
        np.zeros(count, int),
        azimuth_deg=azimuths,
        power_dbm=np.full(count, site.power_dbm, float) + power_offset_db,
        height_m=np.full(count, site.height_m, float),
        tilt_deg=np.full(count, site.tilt_deg, float),
        id=np.full(count, site.id, object),
    )
    return TierSites(km.round(6), cells)
