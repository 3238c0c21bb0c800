"""From the files of a scenario to its layout."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario import Scenario
from hetgame.scenario.sites import ONE_MAST_KM, Sites
from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.ground.area import Region, find_coverage
from hetgame.sites.ground.beyond import NOBODY_BEYOND, demand_beyond, ground_beyond
from hetgame.sites.ground.boundary import read_boundary
from hetgame.sites.ground.demand import read_demand, weight_columns
from hetgame.sites.ground.spread import LEAST_MASTS, near_the_masts
from hetgame.sites.network.assembly import assemble, outside_notes
from hetgame.sites.network.layout import ReadSheet, SiteLayout, recipe_of, site_fields
from hetgame.sites.network.tiers import merged
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.reading.reader import read_sites
from hetgame.sites.reading.rows import SiteRows

MARGIN_SHARE = 0.1  # of a square's side; other shapes go by their area over their perimeter


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario reads, by dotted key.

    >>> input_files(hetgame.load_scenario("paper"))
    {}
    """
    paths = {key: getattr(scenario.sites, key, None) for key in Sites.file_keys}
    return {f"sites.{key}": Path(path) for key, path in paths.items() if path}


def site_layout(scenario: Scenario) -> SiteLayout:
    """Read the sites, the area and the users of a `scenario`, which must have `[sites]`.

    The layout has the stations and cells of each tier whose layout is "sites", after the
    scenario's `add`, `change` and `remove`. Its `notes` say what was guessed or left out.

    >>> _ = Path("masts.csv").write_text("x_km,y_km\\n0,0\\n2,0\\n0,2\\n2,2\\n")
    >>> tier = {"name": "all", "layout": "sites", "power_dbm": 46}
    >>> town = hetgame.load_scenario("paper", {"tiers": [tier], "sites.file": "masts.csv"})
    >>> layout = site_layout(town)
    >>> layout.density_per_km2("all"), layout.assumptions[-1].value
    (1.0, '0.2 km wide, which leaves 36% of the users out of the figures')
    """
    recipe = recipe_of(scenario)
    sites, tiers, sample_side_km = recipe
    rows = read_sites(sites)
    ground = rows.projection
    notes = list(rows.notes)
    area: Region | None = None
    if sites.boundary_file:
        area, ground, found = read_boundary(sites, ground)
        notes += found
    # The area and the users come from the files alone, so a plan's edits cannot move them.
    placed, found = assemble(rows, ground, sites, tiers)
    first_site_note = len(notes)
    notes += found
    area = area or find_coverage(rows.km(ground), sites.max_gap_km)
    margin_km = sites.margin_km
    if margin_km is None and not sample_side_km:
        margin_km = 4 * MARGIN_SHARE * area.shape.area / area.shape.length
    core = _core(area.shape, margin_km, sample_side_km)
    notes += area.notes + outside_notes(placed, area.shape, sites)
    sheet = ReadSheet(rows, slice(first_site_note, len(notes)))
    demand = None
    if sites.has_demand_map:
        demand, found = read_demand(sites, ground, area.shape)
        notes += found
        if not demand.reaches(core):
            raise InputError("sites.demand_file: all of its weight is in the margin; set margin_km")
    layout = SiteLayout(
        **site_fields(placed, tiers),
        covered=area.shape,
        core=core,
        users=None,
        notes=tuple(notes),
        coverage=area,
        recipe=recipe,
        projection=ground,
        demand=demand,
        margin_km=margin_km,
        sheet=sheet,
    )
    layout = _with_ground_beyond(layout, sites, rows.km(ground))
    if sites.users_file:
        return _with_users(layout, sites, ground)
    return _with_spread(layout, sites, rows)


def spread_as_in(layout: SiteLayout, sites: Sites) -> SiteLayout:
    """A layout whose users are guessed, under the `user_spread` of other `sites`."""
    assert layout.sheet is not None
    even = replace(layout, demand=None, follows_masts=False, recipe=None)
    return _with_spread(even, sites, layout.sheet.rows)


def _with_spread(layout: SiteLayout, sites: Sites, rows: SiteRows) -> SiteLayout:
    """The users on both sides of a boundary. They may follow the masts of the file's `rows`."""
    if sites.user_spread == "even" or not sites.guesses_users:
        return _with_demand_beyond(layout, sites)
    # A hall's indoor systems would draw a crowd onto the ground around it, which they cannot serve.
    indoor = [label for label in set(rows.labels) if cell_class(label) == "indoor"]
    listed = rows.km(layout.projection)[~np.isin(rows.labels, indoor)]
    masts = merged(listed, 1000 * ONE_MAST_KM)
    if len(masts) < LEAST_MASTS:
        note = Note(
            f"Fewer than {LEAST_MASTS} masts say nothing of where the users are, so these are "
            "spread evenly."
        )
        return _with_demand_beyond(replace(layout, notes=(*layout.notes, note)), sites)
    inside = near_the_masts(masts, layout.covered)
    beyond = layout.beyond
    if beyond is not None:
        beyond = replace(beyond, demand=near_the_masts(masts, beyond.shape).per(inside))
    return replace(layout, demand=inside, beyond=beyond, follows_masts=True)


def _with_ground_beyond(layout: SiteLayout, sites: Sites, masts: Points) -> SiteLayout:
    if not sites.boundary_file or sites.users_beyond is False:
        return layout
    beyond = ground_beyond(layout.covered, masts)
    if sites.users_beyond and beyond is None:
        note = Note("No site stands near the boundary beyond it, so no user is placed there.")
        return replace(layout, notes=(*layout.notes, note))
    if sites.users_beyond or beyond is None:
        return replace(layout, beyond=beyond)
    return replace(layout, notes=(*layout.notes, NOBODY_BEYOND))


def _with_demand_beyond(layout: SiteLayout, sites: Sites) -> SiteLayout:
    beyond = layout.beyond
    if beyond is None or layout.users is not None:
        return layout
    assert layout.projection is not None
    demand, found = demand_beyond(beyond, layout.covered, layout.demand, sites, layout.projection)
    return replace(layout, beyond=replace(beyond, demand=demand), notes=(*layout.notes, *found))


def sites_within(other: SiteLayout, scenario: Scenario, note: str) -> SiteLayout:
    """A scenario's sites, and demand, on the ground and any listed users of an `other` layout.

    If the users of both follow the masts, they follow the other's, and so are the same.
    """
    sites, tiers, _ = recipe_of(scenario)
    rows = read_sites(sites)
    assert other.projection is not None
    if is_plain(rows.projection.crs) != is_plain(other.projection.crs):
        raise InputError("one site file has plain x and y, and the other a CRS; give both a CRS")
    ground = replace(other.projection, crs=rows.projection.crs)
    placed, found = assemble(rows, ground, sites, tiers)
    for name, tier in placed.items():
        if not other.contains(tier.stations).any():
            raise InputError(
                f"tiers.{name}: no site is in the first scenario's area; give both scenarios one "
                "sites.boundary_file that holds sites of each"
            )
    outside = sum(int((~other.contains(tier.stations)).sum()) for tier in placed.values())
    if outside:
        note += (
            f" {counted(outside, 'site', 'stands', 'stand')} outside that area, where nobody is "
            "counted; a sites.boundary_file in the first scenario can widen it."
        )
    layout = replace(
        other,
        **site_fields(placed, tiers),
        notes=(*rows.notes, *found, note if outside else Note(note)),
        recipe=None,
        projection=ground,
    )
    if other.follows_masts and sites.guesses_users and sites.user_spread == "masts":
        return layout
    demand = read_demand(sites, ground, other.covered)[0] if sites.has_demand_map else None
    return _with_spread(replace(layout, demand=demand, follows_masts=False), sites, rows)


def _core(
    covered: shapely.Geometry, margin_km: float | None, side_km: float | None
) -> shapely.Geometry:
    """The covered area less its margin, or else its central square of a given side."""
    if margin_km is None:
        assert side_km is not None
        middle = shapely.envelope(covered).centroid
        core = covered & middle.buffer(side_km / 2, cap_style="square")
        cause = "area.sample_side_km: the central square holds no covered area; use sites.margin_km"
    else:
        core = covered.buffer(-margin_km)
        cause = "sites.margin_km: the margin leaves no area; set a smaller one"
    if core.is_empty:
        raise InputError(cause)
    shapely.prepare(core)
    return core


def _with_users(layout: SiteLayout, sites: Sites, ground: Projection) -> SiteLayout:
    file: dict[str, Any] = {"file": sites.users_file}
    if sites.pair_order == "lon-lat":  # the other order is the usual one
        file["pair_order"] = sites.pair_order
    try:
        listed = read_sites(Sites(**file), ground.crs)
    except InputError:  # its columns may be named like the site file's
        keys = ("x_column", "y_column", "crs", "decimal", "encoding")
        listed = read_sites(Sites(**file, **{key: getattr(sites, key) for key in keys}), ground.crs)
    crs = ground.crs if listed.crs == "m" and ground.crs not in ("km", DEGREES) else listed.crs
    if is_plain(crs) != is_plain(ground.crs):
        raise InputError("sites.users_file: give positions in the site file's coordinates")
    users = ground.to_km(listed.points, crs).round(6)
    if not layout.sampled(users).any():
        raise InputError("sites.users_file: no user is in the covered area less its margin")
    inside = layout.contains(users)
    notes = [type(note)(f"Users: {note}") for note in listed.notes]
    kept = layout.is_peopled(users)
    if layout.beyond is not None:
        layout = replace(layout, beyond=replace(layout.beyond, listed=users[kept & ~inside]))
    if not kept.all():
        outside = counted((~kept).sum(), "user")
        notes.append(f"Left out {outside} outside the covered area.")
    weights = weight_columns(listed.header)
    if weights:
        notes.append(
            f"Each row of users_file is one user, and its column {weights[0]} is not used. To draw "
            f"users in proportion to it, give the file as demand_file, with "
            f'demand_column = "{weights[0]}".'
        )
    notes.append(
        Note("Users come from a file, so user_density_per_km2 is measured, not taken as given.")
    )
    return replace(layout, users=users[inside], notes=(*layout.notes, *notes))
