"""A scenario's real stations, the area that they cover and their densities."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hetgame.errors import InputError, counted
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites
from hetgame.sites.area import Region, find_coverage
from hetgame.sites.assembly import assemble, outside_notes
from hetgame.sites.boundary import read_boundary
from hetgame.sites.cells import Cells
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.demand import Demand, read_demand, weight_columns
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.reader import read_sites

MARGIN_SHARE = 0.1  # of a square's side; other shapes go by their area over their perimeter


@dataclass(frozen=True)
class SiteLayout:
    """Stations by tier name, (n, 2) in km. Users fill `covered`; those in `core` count.

    Each station is a site, with one or more of its tier's `cells`.
    """

    stations: dict[str, Points]
    covered: shapely.Geometry
    core: shapely.Geometry
    users: Points | None
    notes: tuple[str, ...]
    coverage: Region
    recipe: tuple | None = None  # what it was read from, unless it has changed since
    cells: dict[str, Cells] = field(default_factory=dict)
    projection: Projection | None = None
    demand: Demand | None = None

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """(x0, x1, y0, y1) in km."""
        x0, y0, x1, y1 = self.covered.bounds
        return x0, x1, y0, y1

    @property
    def area_km2(self) -> float:
        """The covered area."""
        return float(self.covered.area)

    def fits(self, scenario: Scenario) -> bool:
        """Whether reading this scenario's files would give the same layout."""
        return self.recipe == _recipe(scenario)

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
        """Users at this density on average over the area, in proportion to any demand file."""
        if self.demand is None:
            return self.uniform_points(rng, density_per_km2)
        return self.demand.points(rng, density_per_km2 * self.area_km2)

    def to_degrees(self, points_km: Points) -> Points | None:
        """(n, 2) longitudes and latitudes on WGS 84; None if the file has plain x and y."""
        if self.projection is None or is_plain(self.projection.crs):
            return None
        return self.projection.from_km(np.asarray(points_km, float).reshape(-1, 2), DEGREES)


def covered_area(points: Points) -> shapely.Geometry:
    """The area that sites given in km cover."""
    return find_coverage(points).shape


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario reads, by dotted key."""
    paths = {key: getattr(scenario.sites, key, None) for key in Sites.file_keys}
    return {f"sites.{key}": Path(path) for key, path in paths.items() if path}


def _recipe(scenario: Scenario) -> tuple:
    """All of a scenario that decides its layout."""
    tiers = [(t.name, t.site_labels, t.site_range) for t in scenario.tiers if t.layout == "sites"]
    return scenario.sites, tiers, scenario.area.sample_side_km


def site_layout(scenario: Scenario) -> SiteLayout:
    """Read the files of a scenario with `[sites]`."""
    sites, tiers, sample_side_km = recipe = _recipe(scenario)
    if sites is None:
        raise InputError("sites: the scenario has no [sites] table")
    rows = read_sites(sites)
    ground, notes = rows.projection, list(rows.notes)
    area: Region | None = None
    if sites.boundary_file:
        area, ground, found = read_boundary(sites, ground)
        notes += found
    # The area and the users come from the files alone, so `add` and `remove` cannot move them.
    placed, found = assemble(rows, ground, sites, tiers)
    notes += found
    area = area or find_coverage(rows.km(ground), sites.max_gap_km)
    core = _core(area.shape, sites.margin_km, sample_side_km)
    notes += area.notes + outside_notes(placed, area.shape, sites)
    demand = None
    if sites.demand_file:
        demand, found = read_demand(sites, ground, area.shape)
        notes += found
        if not demand.reaches(core):
            raise InputError("sites.demand_file: all of its weight is in the margin; set margin_km")
    layout = SiteLayout(
        stations={name: tier.stations for name, tier in placed.items()},
        covered=area.shape,
        core=core,
        users=None,
        notes=tuple(notes),
        coverage=area,
        recipe=recipe,
        cells={name: tier.cells for name, tier in placed.items()},
        projection=ground,
        demand=demand,
    )
    return _with_users(layout, sites, ground) if sites.users_file else layout


def sites_within(other: SiteLayout, scenario: Scenario, note: str) -> SiteLayout:
    """A scenario's sites, with the projection, the area and the users of an `other` layout."""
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
    return replace(
        other,
        stations={name: tier.stations for name, tier in placed.items()},
        cells={name: tier.cells for name, tier in placed.items()},
        notes=(*rows.notes, *found, note),
        recipe=None,
        projection=ground,
    )


def _core(covered: shapely.Geometry, margin_km: float | None, side_km: float | None) -> Any:
    """The covered area less its margin, or else its central square of a given side."""
    if side_km and margin_km is None:
        middle = shapely.envelope(covered).centroid
        core = covered & middle.buffer(side_km / 2, cap_style="square")
        cause = "area.sample_side_km: the central square holds no covered area; use sites.margin_km"
    else:
        usual = 4 * MARGIN_SHARE * covered.area / covered.length
        core = covered.buffer(-(usual if margin_km is None else margin_km))
        cause = "sites.margin_km: the margin leaves no area; set a smaller one"
    if core.is_empty:
        raise InputError(cause)
    shapely.prepare(core)
    return core


def _with_users(layout: SiteLayout, sites: Sites, ground: Projection) -> SiteLayout:
    shared = {key: getattr(sites, key) for key in ("x_column", "y_column", "crs", "decimal")}
    plain = Sites(file=str(sites.users_file), **shared)
    try:
        listed = read_sites(Sites(file=plain.file), ground.crs)
    except InputError:
        listed = read_sites(plain, ground.crs)  # its columns may be named like the site file's
    crs = ground.crs if listed.crs == "m" and ground.crs not in ("km", DEGREES) else listed.crs
    if (crs in ("m", "km")) != (ground.crs in ("m", "km")):
        raise InputError("sites.users_file: give positions in the site file's coordinates")
    users = ground.to_km(listed.points, crs).round(6)
    if not layout.sampled(users).any():
        raise InputError("sites.users_file: no user is in the covered area less its margin")
    inside, notes = layout.contains(users), [f"Users: {note}" for note in listed.notes]
    if not inside.all():
        outside = counted((~inside).sum(), "user")
        notes.append(f"Left out {outside} outside the covered area.")
    if weights := weight_columns(listed.header):
        notes.append(
            f"Each row of users_file is one user, and its column {weights[0]} is not used. To draw "
            f"users in proportion to it, give the file as demand_file, with "
            f'demand_column = "{weights[0]}".'
        )
    notes.append("Users come from a file, so user_density_per_km2 is measured, not taken as given.")
    return replace(layout, users=users[inside], notes=(*layout.notes, *notes))
