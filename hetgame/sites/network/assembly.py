"""From a file's rows to each tier's sites, after the plan's edits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import Points, comma_doubt
from hetgame.sites.ground.boundary import outside_note
from hetgame.sites.network.attributes import Attributes, read_attributes
from hetgame.sites.network.cells import TierSites, gather
from hetgame.sites.network.doubts import cell_notes, misread_rows
from hetgame.sites.network.edits import TierDraft, add_sites, change_cells, remove_sites, tiers_of
from hetgame.sites.network.tiers import CLOSE_M, close_sites, left_out, onto_masts, select
from hetgame.sites.projection import Projection
from hetgame.sites.reading.rows import SiteRows


class TierRows(NamedTuple):
    """All of a tier that decides its sites. `band` is a number, which tiers on one band share."""

    name: str
    labels: Sequence[str] | None
    span: Sequence[float] | None
    carriers: Sequence[str] | None
    ids: Sequence[str] | None
    band: int
    names_its_band: bool
    sectors: int

    @property
    def selects(self) -> bool:
        """Whether the tier says which rows it takes."""
        return bool(self.labels or self.span or self.carriers or self.ids)


def tier_rows(scenario: Scenario) -> list[TierRows]:
    """A scenario's tiers of real sites."""
    return [
        TierRows(
            name=tier.name,
            labels=tier.site_labels,
            span=tier.site_range,
            carriers=tier.site_carriers,
            ids=tier.site_ids,
            band=int(band),
            names_its_band=bool(tier.band or tier.carrier_ghz),
            sectors=tier.sectors,
        )
        for tier, band in zip(scenario.tiers, scenario.bands.of_tier, strict=True)
        if tier.layout == "sites"
    ]


def assemble(
    rows: SiteRows, ground: Projection, sites: Sites, tiers: list[TierRows]
) -> tuple[dict[str, TierSites], list[str]]:
    """The sites of `tiers`, and notes on them."""
    notes: list[str] = []
    chosen = _rows_by_tier(rows, sites, tiers, notes)
    attributes = read_attributes(rows, sites, notes)
    notes += misread_rows(rows.take(np.any(list(chosen.values()), axis=0)), sites)
    notes += _mixed_carriers(attributes, chosen, sites)
    drafts = _drafts(rows, rows.km(ground), attributes, chosen, tiers, sites, notes)
    mast_m = _mast_reach_m(attributes, chosen, tiers, sites)
    if mast_m:
        notes += _join_masts(drafts, tiers, mast_m)
    notes += change_cells(drafts, sites, attributes.power_offset_db)
    placed, found = remove_sites(drafts, sites)
    placed = add_sites(placed, sites, ground, mast_m, attributes.power_offset_db)
    return placed, notes + found


def rows_of_cells(
    rows: SiteRows, ground: Projection, sites: Sites, tiers: list[TierRows]
) -> Iterator[tuple[int, str, str]]:
    """Each row that goes into a cell, with that cell's tier and id. Merged rows share one id."""
    chosen = _rows_by_tier(rows, sites, tiers, [])
    attributes = read_attributes(rows, sites, [])
    drafts = _drafts(rows, rows.km(ground), attributes, chosen, tiers, sites, [])
    for name, draft in drafts.items():
        for row, cell in zip(np.flatnonzero(chosen[name]), draft.row_cell, strict=True):
            if cell >= 0:
                yield int(row), name, draft.sites.cells.id[cell]


def _rows_by_tier(
    rows: SiteRows, sites: Sites, tiers: list[TierRows], notes: list[str]
) -> dict[str, np.ndarray]:
    """Each tier's rows. Tiers of different bands may take the same ones.

    A tier that selects none, and to which alone a site is added, leaves the rows to the others.
    """
    names = [tier.name for tier in tiers]
    joins = [tiers_of(site, names) for site in sites.add or ()]
    joined = {name for some in joins for name in some}
    planned = {tier.name for tier in tiers if (tier.name,) in joins and not tier.selects}
    chosen: dict[str, np.ndarray] = {}
    taken = np.zeros(len(rows.points), dtype=bool)
    for tier in sorted(tiers, key=lambda tier: tier.name in planned):
        own = _selected(rows, sites, tier)
        if tier.name in planned and taken.any():
            own[:] = False
            notes += _only_added(tier, sites)
        elif not (own.any() or tier.name in joined):
            raise InputError(f"tiers.{tier.name}: has no site; check site_labels or site_range")
        for other in tiers:
            if other.name in chosen and (own & chosen[other.name]).any():
                notes += _shared_rows(tier, other)
        chosen[tier.name] = own
        taken |= own
    by_carrier = "frequency" in rows.columns and not sites.tier_column
    notes += left_out(rows.columns["frequency"][0].cells if by_carrier else rows.labels, taken)
    if any(tier.span for tier in tiers) and not sites.decimal:
        notes += comma_doubt(rows.labels, str(sites.tier_column))
    return {name: chosen[name] for name in names}


def _selected(rows: SiteRows, sites: Sites, tier: TierRows) -> np.ndarray:
    if (tier.span or tier.labels not in (None, (), ("all",))) and not sites.tier_column:
        raise InputError(f"tiers.{tier.name}: site_labels and site_range need sites.tier_column")
    own = select(rows.labels, tier.name, tier.labels, tier.span, sites.decimal)
    for key, column, wanted in (
        ("site_carriers", "frequency", tier.carriers),
        ("site_ids", "id", tier.ids),
    ):
        if wanted is None:
            continue
        if column not in rows.columns:
            raise InputError(f"tiers.{tier.name}: {key} needs sites.{column}_column")
        own &= select(rows.columns[column][0].cells, tier.name, wanted, None, sites.decimal, key)
    return own


def _only_added(tier: TierRows, sites: Sites) -> Iterator[str]:
    cure = "site_labels" if sites.tier_column else 'site_labels = ["all"]'
    yield Note(
        f"The tier {tier.name} has only its added sites. For the file's as well, give it {cure}.",
        code="edit",
    )


def _shared_rows(tier: TierRows, other: TierRows) -> Iterator[str]:
    if tier.band == other.band:
        raise InputError(
            f"tiers.{tier.name}: shares rows with another tier on its band, {other.name}; check "
            "site_labels or site_range, or give it a band of its own"
        )
    if not (tier.names_its_band or other.names_its_band):
        yield (
            f"The tiers {other.name} and {tier.name} take the same rows, as two carriers on the "
            "same masts. If that is meant, name their bands; otherwise check their site_labels."
        )


def _mixed_carriers(
    attributes: Attributes, chosen: dict[str, np.ndarray], sites: Sites
) -> Iterator[str]:
    """A warning of a tier that alone takes the rows of several carriers."""
    if not sites.frequency_column:
        return
    takers = np.sum(list(chosen.values()), axis=0)
    for name, own in chosen.items():
        found = np.unique(attributes.carrier[own & (attributes.carrier >= 0)])
        if len(found) > 1 and (takers[own] == 1).any():
            some = ", ".join(attributes.carriers[k].name for k in found[:6])
            yield (
                f"The tier {name} has rows of {len(found):,} carriers ({some}), which count as "
                "one. Give each a tier with its site_carriers, as hetgame sites --out does."
            )


def _drafts(
    rows: SiteRows,
    km: Points,
    attributes: Attributes,
    chosen: dict[str, np.ndarray],
    tiers: list[TierRows],
    sites: Sites,
    notes: list[str],
) -> dict[str, TierDraft]:
    """The sites and cells that each tier's rows make."""
    drafts = {}
    for tier in tiers:
        own = attributes.cells.take(chosen[tier.name])
        made, cell = gather(km[chosen[tier.name]], own, sites.merge_m)
        drafts[tier.name] = TierDraft(made, tier.sectors, own.id, cell, np.arange(len(made.cells)))
    in_cells = sum(int((draft.row_cell >= 0).sum()) for draft in drafts.values())
    merged = in_cells - sum(len(draft.sites.cells) for draft in drafts.values())
    if merged:
        alike = "position and azimuth" if sites.azimuth_column else "position"
        ending = "; the strongest counts." if sites.power_column else "."
        count = counted(merged, "row", "is", "are")
        notes.append(Note(f"{count} merged with another of the same tier at one {alike}{ending}"))
    notes += close_sites((draft.sites.stations for draft in drafts.values()), sites.merge_m)
    unaimed = sum(int((draft.row_cell < 0).sum()) for draft in drafts.values())
    notes += cell_notes((draft.sites.cells for draft in drafts.values()), rows, unaimed)
    return drafts


def _mast_reach_m(
    attributes: Attributes, chosen: dict[str, np.ndarray], tiers: list[TierRows], sites: Sites
) -> float:
    """How far apart the sites of two bands may be listed, and yet be one mast."""
    share_rows = (np.sum(list(chosen.values()), axis=0) > 1).any()
    if attributes.carriers or share_rows:
        return max(sites.merge_m, CLOSE_M)
    return sites.merge_m if all(tier.names_its_band for tier in tiers) else 0


def _join_masts(
    drafts: dict[str, TierDraft], tiers: list[TierRows], within_m: float
) -> Iterator[str]:
    """Give the sites of one mast the very same position, that of its first tier."""
    moved = 0
    for k, tier in enumerate(tiers):
        others = [drafts[t.name].sites.stations for t in tiers[:k] if t.band != tier.band]
        if others:
            own = drafts[tier.name].sites
            stations = onto_masts(own.stations, np.unique(np.vstack(others), axis=0), within_m)
            moved += int((stations != own.stations).any(axis=1).sum())
            drafts[tier.name].sites = replace(own, stations=stations)
    if moved:
        count = counted(moved, "site", "is", "are")
        yield Note(f"{count} put on the mast of another band that is listed within {within_m:g} m.")


def outside_notes(tiers: dict[str, TierSites], area: shapely.Geometry, sites: Sites) -> list[str]:
    """Notes on sites outside the area. A tier needs one inside it."""
    notes = []
    added = {site.id for site in sites.add or ()}
    outside = []
    for name, tier in tiers.items():
        inside = shapely.intersects_xy(area, *tier.stations.T)
        if not len(inside):
            raise InputError(f"sites.remove: it leaves {name} no site; take the tier out instead")
        if not inside.any():
            cure = "check sites.boundary_file" if sites.boundary_file else "raise sites.max_gap_km"
            raise InputError(f"tiers.{name}: no site is in the covered area; {cure}")
        outside.append(tier.stations[~inside])
        if 2 * inside.sum() < len(inside) and not sites.boundary_file:
            notes.append(
                f"Only {inside.sum()} of the {len(inside)} sites of {name} are in the covered area."
            )
        notes += [
            f"The added site {site_id!r} is outside the covered area; check its position."
            for site_id in sorted(added.intersection(tier.cells.id[~inside[tier.cells.site]]))
        ]
    masts_outside = len(np.unique(np.vstack(outside), axis=0))
    if masts_outside and sites.boundary_file:
        notes.append(outside_note(masts_outside))
    return notes
