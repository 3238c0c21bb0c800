"""A remedy is one change that a plan may make: an edit of the scenario, and the work on a drop."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hetgame import radio
from hetgame.improvement.candidates.network import Candidate, Estate, unused
from hetgame.improvement.kinds import TILTS
from hetgame.radio.refits import Refit, Rig
from hetgame.scenario import Tier
from hetgame.scenario.sites import ONE_MAST_KM, AddedSite, CellChange, names_in
from hetgame.theory import Array

_TILT_STEPS_DEG = (3, 6)  # up and down
_TILTS_DEG = (0, 15)  # that an antenna usually allows
_SAME_DIRECTION_DEG = 1


@dataclass(frozen=True, eq=False)
class Remedy:
    """An `edit` of some `kind`, and the `refit` that tries it.

    Its cost is `priced` if the user gave it. A retilt is only tried if the `milder` one helps.
    """

    kind: str
    edit: AddedSite | CellChange
    cost: float
    refit: Refit
    priced: bool = False
    milder: "Remedy | None" = None

    @property
    def place_km(self) -> Array:
        """Where the work is."""
        return self.refit.added[0].place_km

    def excludes(self, other: "Remedy") -> bool:
        """Whether the two tilt one cell, or build one tier at one place."""
        if TILTS in (self.kind, other.kind):
            return self.refit.removed == other.refit.removed
        shared = set(names_in(self.edit.tier)) & set(names_in(other.edit.tier))
        return bool(shared) and np.hypot(*(self.place_km - other.place_km)) <= ONE_MAST_KM


def edited(estate: Estate, edits: Sequence[AddedSite | CellChange]) -> radio.Placement:
    """Today's network with some edits after its own, and with the new tier if they build on it."""
    today = estate.today
    if not edits:
        return today
    assert today.sites is not None
    added = [edit for edit in edits if isinstance(edit, AddedSite)]
    changed = [edit for edit in edits if isinstance(edit, CellChange)]
    own = [site.tables() for site in today.sites.add or ()]
    tiers = [_keeping_its_rows(estate, tier, added) for tier in today.written.tiers]
    overrides: dict[str, object] = {"tiers": tiers}
    if estate.new_tier and any(estate.small_tier in names_in(site.tier) for site in added):
        tiers[today.names.index(estate.host)]["band"] = estate.new_tier["band"]
        tiers.append(estate.new_tier)
        own = [{"tier": estate.host} | site for site in own]  # which was the only tier of sites
    if added:
        overrides["sites.add"] = [*own, *(site.tables() for site in added)]
    if changed:
        earlier = today.sites.change or ()
        overrides["sites.change"] = [each.tables() for each in (*earlier, *changed)]
    return radio.place(today.written.changed(overrides), like=today)


def _keeping_its_rows(estate: Estate, tier: Tier, added: Sequence[AddedSite]) -> dict[str, Any]:
    """A tier's keys. One that selects no rows would lose them once a site joins it alone."""
    layout = estate.layout
    assert layout.sheet is not None and estate.today.sites is not None
    selects = tier.site_labels or tier.site_range or tier.site_carriers or tier.site_ids
    if selects or len(layout.stations) == 1 or all(site.tier != tier.name for site in added):
        return tier.tables()
    earlier = [site.id for site in estate.today.sites.add or ()]
    if np.isin(layout.cells[tier.name].id, earlier).all():
        return tier.tables()
    return tier.tables() | {"site_labels": sorted(set(layout.sheet.rows.labels))}


def buildings(
    estate: Estate, candidates: Sequence[Candidate], costs: Mapping[str, float]
) -> list[Remedy]:
    """A remedy for each candidate. Its cells are the ones that the edited scenario would have."""
    taken = estate.ids
    sites = []
    for candidate in candidates:
        name = unused(candidate.site.id, taken)
        taken.add(name)
        sites.append(candidate.site.model_copy(update={"id": name}))

    rigs: dict[str, list[Rig]] = {site.id: [] for site in sites}
    next_station = Counter(dict(enumerate(len(own.site) for own in _cells(estate.today)[1])))
    for apart in _kept_apart(estate, sites):
        drop, cells = _cells(edited(estate, apart))
        for tier, own in enumerate(cells):
            for site in apart:
                rows = np.flatnonzero(own.id == site.id)
                if len(rows):
                    stations = next_station[tier] + np.arange(len(rows))
                    next_station[tier] += len(rows)
                    place_km = drop.stations[tier][own.site[rows[0]]]
                    rigs[site.id].append(Rig(tier, place_km, own.at_one_site(rows), stations))
    return [
        Remedy(
            kind=candidate.kind,
            edit=site,
            cost=costs[candidate.kind] if candidate.cost is None else candidate.cost,
            refit=Refit(tuple(rigs[site.id])),
            priced=candidate.cost is not None,
        )
        for candidate, site in zip(candidates, sites, strict=True)
    ]


def retilts(estate: Estate, cost: float) -> tuple[list[Remedy], list[str]]:
    """Those of the cells whose tilt is known, and why others are left alone."""
    today = estate.today
    assert today.sites is not None
    drop, cells = _cells(today)
    added = {site.id for site in today.sites.add or ()}
    remedies: list[Remedy] = []
    assumed = nameless = 0
    for index, (tier, own) in enumerate(zip(today.tiers, cells, strict=True)):
        if tier.layout != "sites":
            continue
        places_km = drop.stations[index][own.site]
        is_open = own.is_sector & estate.layout.is_peopled(places_km) & ~np.isin(own.id, [*added])
        is_known = _tilt_is_known(today, tier)
        is_named = _has_a_name(own)
        assumed += int((is_open & ~is_known).sum())
        nameless += int((is_open & is_known & ~is_named).sum())
        for station in np.flatnonzero(is_open & is_known & is_named)[:, None]:
            rig = Rig(index, places_km[station[0]], own.at_one_site(station), station)
            remedies += _retilts_of(rig, tier.name, cost)
    return remedies, list(_left_alone(assumed, nameless))


def _retilts_of(rig: Rig, tier: str, cost: float) -> Iterator[Remedy]:
    now_deg = float(rig.cells.tilt_deg[0])
    lowest, highest = min(_TILTS_DEG[0], now_deg), max(_TILTS_DEG[1], now_deg)
    cell = {"id": rig.cells.id[0], "tier": tier, "facing_deg": float(rig.cells.azimuth_deg[0])}
    for sign in (-1, 1):
        milder = None
        for step_deg in _TILT_STEPS_DEG:
            tilt_deg = round(float(np.clip(now_deg + sign * step_deg, lowest, highest)), 2)
            if abs(tilt_deg - now_deg) > step_deg - _TILT_STEPS_DEG[0] + 0.5:
                tilted = replace(rig, cells=replace(rig.cells, tilt_deg=np.array([tilt_deg])))
                edit = CellChange(**cell, tilt_deg=tilt_deg)
                milder = Remedy(TILTS, edit, cost, Refit((tilted,), (rig,)), milder=milder)
                yield milder


def _tilt_is_known(today: radio.Placement, tier: Tier) -> np.ndarray:
    """By cell: whether a column or an edit gives it, or else the tier does on purpose."""
    assert today.layout is not None
    listed = today.layout.cells[tier.name]
    is_default = tier.tilt_deg == Tier.model_fields["tilt_deg"].default
    is_assumed = is_default or f"tiers.{tier.name}.tilt_deg" in today.assumed_keys
    is_known = np.isfinite(listed.tilt_deg) | (not is_assumed)
    return np.repeat(is_known, np.where(listed.unaimed, tier.sectors, 1))


def _has_a_name(cells: radio.Cells) -> np.ndarray:
    """Which cells of a tier an edit can single out, by their id and their direction."""
    is_named = cells.id != ""
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(is_named):
        rows_of.setdefault(cells.id[row], []).append(int(row))
    for rows in rows_of.values():
        azimuth_deg = cells.azimuth_deg[rows]
        apart_deg = np.abs((azimuth_deg[:, None] - azimuth_deg + 180) % 360 - 180)
        is_named[rows] = (apart_deg <= _SAME_DIRECTION_DEG).sum(axis=1) == 1
    return is_named


def _left_alone(assumed: int, nameless: int) -> Iterator[str]:
    if assumed:
        yield (
            f"The tilt of {assumed:,} of the cells is only assumed, and so is never changed; "
            "sites.tilt_column gives the real ones."
        )
    if nameless:
        yield (
            f"An edit cannot name {nameless:,} of the cells, so they keep their tilt; give a "
            "sites.id_column that tells sites apart."
        )


def _cells(placement: radio.Placement) -> tuple[radio.Drop, list[radio.Cells]]:
    """Those of real sites are the same in every drop."""
    drop = radio.draw_drop(placement, seed=0, with_users=False)
    return drop, [radio.cells_of(placement, drop, k) for k in range(len(placement.tiers))]


def _kept_apart(estate: Estate, sites: Sequence[AddedSite]) -> list[list[AddedSite]]:
    """The sites in a few groups, each of which one scenario can hold."""
    if not sites:
        return []
    places_km = np.array([estate.place_km(site) for site in sites])
    close = KDTree(places_km).query_ball_point(places_km, ONE_MAST_KM)
    group = np.full(len(sites), -1)
    for index, others in enumerate(close):
        group[index] = min(set(range(len(others) + 1)) - set(group[others]))
    return [[sites[i] for i in np.flatnonzero(group == k).tolist()] for k in range(group.max() + 1)]
