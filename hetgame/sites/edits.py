"""The sites that a planner removes and adds. Neither moves the area, the users or other sites."""

import math
from difflib import get_close_matches

import numpy as np
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted, suggestion
from hetgame.scenario.sites import AddedSite, Sites
from hetgame.sites.cells import Cells, TierSites
from hetgame.sites.coordinates import DEGREES
from hetgame.sites.filters import same_value
from hetgame.sites.projection import Projection, in_degrees, is_plain

_SAME_PLACE_KM = 1e-4


def tier_of(site: AddedSite, names: list[str]) -> str:
    """The tier that an added site joins, among those of real sites."""
    if site.tier is None and len(names) == 1:
        return names[0]
    if site.tier not in names:
        raise InputError(
            f'sites.add: {site.id!r} needs a tier that has layout = "sites"; '
            f"{suggestion(site.tier or '', names)}"
        )
    return site.tier


def remove_sites(
    tiers: dict[str, TierSites], ids: dict[str, tuple[np.ndarray, np.ndarray]], sites: Sites
) -> tuple[dict[str, TierSites], list[str]]:
    """The tiers less the cells that `remove` names. `ids` has the id and the cell of each row."""
    if not sites.remove:
        return tiers, []
    known = {name for found, cell in ids.values() for name in found[cell >= 0]} - {""}
    gone: set[str] = set()
    for name in sites.remove:
        found = {name} & known or {other for other in known if same_value(other, name)}
        if not found:
            near = get_close_matches(name, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else "check id_column and the filters"
            raise InputError(f"sites.remove: no site of any tier has the id {name!r}; {hint}")
        gone |= found
    left = {}
    for name, tier in tiers.items():
        row_ids, cell = ids[name]
        named = cell[[row_id in gone for row_id in row_ids]] if len(cell) else cell
        left[name] = tier.without_cells(np.isin(np.arange(len(tier.cells)), named))
    cells = sum(len(tiers[name].cells) - len(left[name].cells) for name in tiers)
    whole = sum(len(tiers[name].stations) - len(left[name].stations) for name in tiers)
    return left, [
        f"sites.remove takes out {counted(cells, 'cell', 'and with it', 'and with them')} "
        f"{counted(whole, 'site')}."
    ]


def add_sites(
    tiers: dict[str, TierSites], sites: Sites, projection: Projection
) -> dict[str, TierSites]:
    """The tiers with the sites of `add` after their own."""
    tiers = dict(tiers)
    taken = {name for tier in tiers.values() for name in tier.cells.id} if sites.add else set()
    for site in sites.add or ():
        name = tier_of(site, list(tiers))
        try:
            new = _placed(site, projection)
        except InputError as error:
            raise InputError(f"sites.add: {site.id!r}: {error}") from None
        if site.id in taken:
            raise InputError(f"sites.add: a site has the id {site.id!r}; remove it, or use another")
        distance, near = KDTree(tiers[name].stations).query(new.stations[0])
        if distance < _SAME_PLACE_KM:
            cells = tiers[name].cells
            other = cells.id[cells.site == near][0] or "a site"
            raise InputError(
                f"sites.add: {site.id!r} stands where {other} of {name} does; to change that site, "
                "also list it in sites.remove"
            )
        tiers[name] = tiers[name].joined_by(new)
    return tiers


def _placed(site: AddedSite, projection: Projection) -> TierSites:
    if site.lon is None:
        point = np.array([[site.x, site.y]])
        km = projection.to_km(point)
    elif is_plain(projection.crs):
        raise InputError("the site file has plain x and y, so give x and y")
    else:
        point = np.array([[site.lon, site.lat]])
        km = projection.to_km(point, DEGREES)
        point = point if in_degrees(projection.crs) else projection.from_km(km).round(3)
    azimuths = np.sort(np.array(site.azimuths_deg or [math.nan]) % 360)
    power, height = (
        np.full(len(azimuths), value, float) for value in (site.power_dbm, site.height_m)
    )
    ids = np.full(len(azimuths), site.id, object)
    cells = Cells(np.zeros(len(azimuths), int), azimuths, power, height, ids)
    return TierSites(km.round(6), cells)
