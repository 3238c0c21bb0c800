"""A scenario's real stations, the area that they cover and their densities."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.ground.area import Region, find_coverage
from hetgame.sites.ground.beyond import NOBODY_BEYOND, Beyond, demand_beyond, ground_beyond
from hetgame.sites.ground.boundary import Boundary, read_boundary
from hetgame.sites.ground.demand import Demand, read_demand, weight_columns
from hetgame.sites.ground.districts import Districts
from hetgame.sites.network import assumptions
from hetgame.sites.network.assembly import TierRows, assemble, outside_notes, tier_rows
from hetgame.sites.network.assumptions import Assumption
from hetgame.sites.network.cells import ListedCells, TierSites
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.reading.reader import SiteRows, read_sites

_EDITS = ("add", "change", "remove")
MARGIN_SHARE = 0.1  # of a square's side; other shapes go by their area over their perimeter


class _Recipe(NamedTuple):
    """All of a scenario that decides its layout."""

    sites: Sites
    tiers: list[TierRows]
    sample_side_km: float | None

    @property
    def ground(self) -> tuple[Any, ...]:
        """What decides the area and the users, and which rows of the site file are read."""
        read = {key: value for key, value in vars(self.sites).items() if key not in _EDITS}
        return read, self.sample_side_km


class _Sheet(NamedTuple):
    """The `rows` of the site file, and which of a layout's `notes` are on the sites they make."""

    rows: SiteRows
    notes: slice


@dataclass(frozen=True)
class SiteLayout:
    """Stations by tier name, (n, 2) in km. Users fill `covered`; those in `core` count.

    Each station is a site, with one or more of its tier's `cells`. `notes` has the warnings on
    the files, and as `Note`s what asks for no action. `margin_km` is None for a central square.
    Further users may live `beyond` the boundary.
    """

    stations: dict[str, Points]
    covered: shapely.Geometry
    core: shapely.Geometry
    users: Points | None
    notes: tuple[str, ...]
    coverage: Region
    recipe: tuple | None = None  # what it was read from, unless it has changed since
    cells: dict[str, ListedCells] = field(default_factory=dict)
    projection: Projection | None = None
    demand: Demand | None = None
    margin_km: float | None = None
    sectors: dict[str, int] = field(default_factory=dict)  # by tier, of a site without azimuths
    beyond: Beyond | None = None
    sheet: _Sheet | None = field(default=None, repr=False, compare=False)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """(x0, x1, y0, y1) in km."""
        x0, y0, x1, y1 = self.covered.bounds
        return x0, x1, y0, y1

    @property
    def area_km2(self) -> float:
        """The covered area."""
        return float(self.covered.area)

    @property
    def districts(self) -> Districts | None:
        """The named parts of the boundary file, if it has several."""
        return self.coverage.districts if isinstance(self.coverage, Boundary) else None

    @cached_property
    def margin_share(self) -> float:
        """The share of the users who are in the margin, and so in no statistic."""
        if self.users is not None:
            return float(1 - self.sampled(self.users).mean())
        if self.demand is not None:
            return max(0.0, 1 - self.demand.share_in(self.core))
        return max(0.0, 1 - self.core.area / self.area_km2)

    @cached_property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What is taken for granted about the ground, beside the scenario's placeholders."""
        found = []
        if self.users is None and self.demand is None:
            found.append(assumptions.even_users())
        if self.sectors:
            found += assumptions.invented_azimuths(self.stations, self.cells, self.sectors)
        if not isinstance(self.coverage, Boundary):
            found.append(assumptions.estimated_area(self.area_km2))
        if self.margin_km != 0:
            found.append(assumptions.edge_margin(self.margin_km, self.margin_share))
        return (*found, *assumptions.guesses(self.notes))

    def carrier_ghz(self, tier: str) -> float | None:
        """The carrier that the file gives for most of a tier's cells, if it gives any."""
        given = self.cells[tier].carrier_ghz if tier in self.cells else np.empty(0)
        carriers, counts = np.unique(given[np.isfinite(given)], return_counts=True)
        return float(carriers[counts.argmax()]) if len(carriers) else None

    def fits(self, scenario: Scenario) -> bool:
        """Whether reading this scenario's files would give the same layout."""
        return scenario.sites is not None and self.recipe == _recipe(scenario)

    def edited_for(self, scenario: Scenario) -> "SiteLayout | None":
        """The layout of a scenario with other edits or tiers; None if it needs files to be read."""
        if self.fits(scenario):
            return self
        recipe = _recipe(scenario)
        if self.sheet is None or self.recipe is None or self.projection is None:
            return None
        if recipe.ground != _Recipe(*self.recipe).ground:
            return None
        rows, span = self.sheet
        placed, found = assemble(rows, self.projection, recipe.sites, recipe.tiers)
        found += self.coverage.notes + outside_notes(placed, self.covered, recipe.sites)
        return replace(
            self,
            **_site_fields(placed, recipe.tiers),
            notes=(*self.notes[: span.start], *found, *self.notes[span.stop :]),
            recipe=recipe,
            sheet=_Sheet(rows, slice(span.start, span.start + len(found))),
        )

    def density_per_km2(self, tier: str) -> float:
        """A tier's sites in the covered area, over that area."""
        return int(self.contains(self.stations[tier]).sum()) / self.area_km2

    def keeping(self, tier: str, kept: np.ndarray) -> "SiteLayout":
        """The same area and users, with only the `kept` sites of a tier."""
        layout = replace(self, stations=self.stations | {tier: self.stations[tier][kept]})
        if tier in self.cells:
            cells = self.cells | {tier: self.cells[tier].of_sites(kept, len(self.stations[tier]))}
            layout = replace(layout, cells=cells)
        return replace(layout, recipe=None)

    def contains(self, points: Points) -> np.ndarray:
        """Which points lie in the covered area."""
        return shapely.intersects_xy(self.covered, *points.T)

    def sampled(self, points: Points) -> np.ndarray:
        """Which points lie clear of the margin."""
        return shapely.intersects_xy(self.core, *points.T)

    def uniform_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A Poisson process on the covered area."""
        return self.coverage.uniform_points(rng, density_per_km2)

    def user_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A drop's users: the listed ones, or else so many for each km² of the area on average.

        They fall in proportion to any demand file. Those beyond the boundary come last.
        """
        mean_users = density_per_km2 * self.area_km2
        if self.users is not None:
            users = self.users
        elif self.demand is not None:
            users = self.demand.points(rng, mean_users)
        else:
            users = self.uniform_points(rng, density_per_km2)
        if self.beyond is None:
            return users
        return np.vstack([users, self.beyond.points(rng, mean_users)])

    def is_peopled(self, points: Points) -> np.ndarray:
        """Which points lie where users live, within the boundary or beyond it."""
        if self.beyond is None:
            return self.contains(points)
        return self.contains(points) | shapely.intersects_xy(self.beyond.shape, *points.T)

    def is_well_peopled(self, points: Points) -> np.ndarray:
        """Which points are so far from empty land that a cell there has all of its users."""
        return shapely.intersects_xy(self._well_peopled, *points.T)

    @cached_property
    def _well_peopled(self) -> shapely.Geometry:
        if self.beyond is None:
            return self.covered
        everywhere = self.covered | self.beyond.shape
        return everywhere.buffer(-self.beyond.cell_radius_km)

    def weight_at(self, points: Points) -> np.ndarray:
        """A figure in proportion to the density of users at each point; 0 where nobody lives."""
        if self.demand is None:
            weight = self.contains(points).astype(float)
            whole_weight = self.area_km2
        else:
            weight = self.demand.density_at(points)
            whole_weight = self.demand.weights.sum()
        if self.beyond is None:
            return weight
        if self.beyond.demand is None:
            return self.is_peopled(points).astype(float)
        return weight + whole_weight * self.beyond.demand.density_at(points)

    def to_degrees(self, points_km: Points) -> Points | None:
        """(n, 2) longitudes and latitudes on WGS 84; None if the file has plain x and y."""
        if self.projection is None or is_plain(self.projection.crs):
            return None
        return self.projection.from_km(np.asarray(points_km, float).reshape(-1, 2), DEGREES)


def covered_area(points: Points) -> shapely.Geometry:
    """The area that sites given in km cover.

    >>> covered_area(np.array([(0, 0), (2, 0), (0, 1), (2, 1)])).area
    2.0
    """
    return find_coverage(points).shape


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario reads, by dotted key.

    >>> input_files(hetgame.load_scenario("paper"))
    {}
    """
    paths = {key: getattr(scenario.sites, key, None) for key in Sites.file_keys}
    return {f"sites.{key}": Path(path) for key, path in paths.items() if path}


def _recipe(scenario: Scenario) -> _Recipe:
    if scenario.sites is None:
        raise InputError("sites: the scenario has no [sites] table")
    return _Recipe(scenario.sites, tier_rows(scenario), scenario.area.sample_side_km)


def site_layout(scenario: Scenario) -> SiteLayout:
    """Read the files of a scenario with `[sites]`.

    >>> _ = Path("masts.csv").write_text("x_km,y_km\\n0,0\\n2,0\\n0,2\\n2,2\\n")
    >>> tier = {"name": "all", "layout": "sites", "power_dbm": 46}
    >>> town = hetgame.load_scenario("paper", {"tiers": [tier], "sites.file": "masts.csv"})
    >>> layout = site_layout(town)
    >>> layout.density_per_km2("all"), layout.assumptions[-1].value
    (1.0, '0.2 km wide, which leaves 36% of the users out of the figures')
    """
    recipe = _recipe(scenario)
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
    sheet = _Sheet(rows, slice(first_site_note, len(notes)))
    demand = None
    if sites.demand_file:
        demand, found = read_demand(sites, ground, area.shape)
        notes += found
        if not demand.reaches(core):
            raise InputError("sites.demand_file: all of its weight is in the margin; set margin_km")
    layout = SiteLayout(
        **_site_fields(placed, tiers),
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
    return _with_demand_beyond(layout, sites)


def _site_fields(placed: dict[str, TierSites], tiers: list[TierRows]) -> dict[str, Any]:
    return {
        "stations": {name: tier.stations for name, tier in placed.items()},
        "cells": {name: tier.cells for name, tier in placed.items()},
        "sectors": {tier.name: tier.sectors for tier in tiers},
    }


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
    """A scenario's sites, and demand, on the ground and any listed users of an `other` layout."""
    sites, tiers, _ = _recipe(scenario)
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
    demand = read_demand(sites, ground, other.covered)[0] if sites.demand_file else None
    layout = replace(
        other,
        demand=demand,
        **_site_fields(placed, tiers),
        notes=(*rows.notes, *found, note if outside else Note(note)),
        recipe=None,
        projection=ground,
    )
    return _with_demand_beyond(layout, sites)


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
