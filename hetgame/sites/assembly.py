"""From a file's rows to each tier's sites, after the planner's changes."""

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.attributes import cell_notes, row_attributes
from hetgame.sites.boundary import outside_note
from hetgame.sites.cells import TierSites, gather
from hetgame.sites.edits import add_sites, remove_sites, tier_of
from hetgame.sites.coordinates import Points, comma_doubt
from hetgame.sites.projection import Projection
from hetgame.sites.reader import SiteRows
from hetgame.sites.tiers import close_sites, left_out, select


def assemble(
    rows: SiteRows, ground: Projection, sites: Sites, tiers: list[tuple]
) -> tuple[dict[str, TierSites], list[str]]:
    """The sites of `tiers`, each given as (name, site_labels, site_range), and notes on them."""
    notes: list[str] = []
    chosen = _rows_by_tier(rows, sites, tiers, notes)
    return add_sites(_tier_sites(rows, rows.km(ground), chosen, sites, notes), sites, ground), notes


def _rows_by_tier(
    rows: SiteRows, sites: Sites, tiers: list[tuple], notes: list[str]
) -> dict[str, np.ndarray]:
    """Each tier's rows. One that selects none, while others take rows, has only added sites."""
    names = [name for name, *_ in tiers]
    joined = {tier_of(site, names) for site in sites.add or ()}
    chosen, taken = {}, np.zeros(len(rows.points), dtype=bool)
    for name, wanted, span in sorted(tiers, key=lambda t: t[0] in joined and not any(t[1:])):
        if (wanted or span) and not sites.tier_column:
            raise InputError(f"tiers.{name}: site_labels and site_range need sites.tier_column")
        own = select(rows.labels, name, wanted, span, sites.decimal)
        if name in joined and not (wanted or span) and taken.any():
            own[:] = False
        elif not (own.any() or name in joined) or (own & taken).any():
            cause = "shares rows with another tier" if own.any() else "has no site"
            raise InputError(f"tiers.{name}: {cause}; check site_labels or site_range")
        chosen[name], taken = own, taken | own
    notes += left_out(rows.labels, taken)
    if any(span for *_, span in tiers) and not sites.decimal:
        notes += comma_doubt(rows.labels, str(sites.tier_column))
    return {name: chosen[name] for name in names}


def _tier_sites(
    rows: SiteRows, km: Points, chosen: dict[str, np.ndarray], sites: Sites, notes: list[str]
) -> dict[str, TierSites]:
    """The sites that each tier's rows make, less those that are removed."""
    attributes, found = row_attributes(rows, sites)
    notes += found
    tiers, ids = {}, {}
    for name, own in chosen.items():
        tiers[name], cell = gather(km[own], attributes.take(own), sites.merge_m)
        ids[name] = attributes.id[own], cell
    made = sum(int((cell >= 0).sum()) for _, cell in ids.values())
    if fewer := made - sum(len(tier.cells) for tier in tiers.values()):
        notes.append(
            f"{counted(fewer, 'row', 'is', 'are')} merged with another of the same tier"
            + " at one position"
            + " and azimuth" * bool(sites.azimuth_column)
            + ("; the strongest counts." if sites.power_column else ".")
        )
    notes += close_sites((tier.stations for tier in tiers.values()), sites.merge_m)
    unaimed = sum(int(own.sum()) for own in chosen.values()) - made
    notes += cell_notes((tier.cells for tier in tiers.values()), rows, unaimed)
    tiers, found = remove_sites(tiers, ids, sites)
    notes += found
    return tiers


def outside_notes(tiers: dict[str, TierSites], area: shapely.Geometry, sites: Sites) -> list[str]:
    """Notes on sites outside the area. A tier needs one inside it."""
    notes, added, outside = [], {site.id for site in sites.add or ()}, 0
    for name, tier in tiers.items():
        inside = shapely.intersects_xy(area, *tier.stations.T)
        if not len(inside):
            raise InputError(f"sites.remove: it leaves {name} no site; take the tier out instead")
        if not inside.any():
            cure = "check sites.boundary_file" if sites.boundary_file else "raise sites.max_gap_km"
            raise InputError(f"tiers.{name}: no site is in the covered area; {cure}")
        outside += int((~inside).sum())
        if 2 * inside.sum() < len(inside) and not sites.boundary_file:
            notes.append(
                f"Only {inside.sum()} of the {len(inside)} sites of {name} are in the covered area."
            )
        notes += [
            f"The added site {site_id!r} is outside the covered area; check its position."
            for site_id in sorted(added.intersection(tier.cells.id[~inside[tier.cells.site]]))
        ]
    if outside and sites.boundary_file:
        notes.append(outside_note(outside))
    return notes
