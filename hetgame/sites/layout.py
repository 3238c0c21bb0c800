"""A scenario's real stations, the area that they cover and their densities."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites
from hetgame.sites.area import Coverage, find_coverage
from hetgame.sites.coordinates import DEGREES, Points, comma_doubt, to_km
from hetgame.sites.reader import SiteRows, read_sites
from hetgame.sites.tiers import close_sites, left_out, merged, select

MARGIN_SHARE = 0.1  # of a square's side; other shapes go by their area over their perimeter


@dataclass(frozen=True)
class SiteLayout:
    """Stations by tier name, (n, 2) in km. Users fill `covered`; those in `core` count."""

    stations: dict[str, Points]
    covered: shapely.Geometry
    core: shapely.Geometry
    users: Points | None
    notes: tuple[str, ...]
    coverage: Coverage
    recipe: tuple | None = None  # what it was read from, unless it has changed since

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
        stations = self.stations | {tier: self.stations[tier][kept]}
        return replace(self, stations=stations, recipe=None)

    def contains(self, points: Points) -> np.ndarray:
        """Which points lie in the covered area."""
        return shapely.intersects_xy(self.covered, *points.T)

    def sampled(self, points: Points) -> np.ndarray:
        """Which points lie clear of the margin."""
        return shapely.intersects_xy(self.core, *points.T)

    def uniform_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A Poisson process on the covered area."""
        return self.coverage.uniform_points(rng, density_per_km2)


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
    km, notes = rows.km(), list(rows.notes)
    stations, taken = {}, np.zeros(len(km), dtype=bool)
    for name, wanted, span in tiers:
        if (wanted or span) and not sites.tier_column:
            raise InputError(f"tiers.{name}: site_labels and site_range need sites.tier_column")
        chosen = select(rows.labels, name, wanted, span, sites.decimal)
        if not chosen.any() or (chosen & taken).any():
            cause = "shares rows with another tier" if chosen.any() else "has no site"
            raise InputError(f"tiers.{name}: {cause}; check site_labels or site_range")
        taken |= chosen
        stations[name] = merged(km[chosen], sites.merge_m)
    notes += left_out(rows.labels, taken)
    if fewer := taken.sum() - sum(map(len, stations.values())):
        notes.append(f"{fewer:,} row(s) are merged with another of their tier at one position.")
    notes += close_sites(stations.values(), sites.merge_m)
    if any(span for *_, span in tiers) and not sites.decimal:
        notes += comma_doubt(rows.labels, str(sites.tier_column))
    coverage = find_coverage(km, sites.max_gap_km)
    core = _core(coverage.shape, sites.margin_km, sample_side_km)
    notes += coverage.notes
    for name, points in stations.items():
        inside = int(shapely.intersects_xy(coverage.shape, *points.T).sum())
        if not inside:
            raise InputError(
                f"tiers.{name}: no site is in the covered area; raise sites.max_gap_km"
            )
        if 2 * inside < len(points):
            notes.append(
                f"Only {inside} of the {len(points)} sites of {name} are in the covered area."
            )
    layout = SiteLayout(stations, coverage.shape, core, None, tuple(notes), coverage, recipe)
    return _with_users(layout, sites, rows) if sites.users_file else layout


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


def _with_users(layout: SiteLayout, sites: Sites, rows: SiteRows) -> SiteLayout:
    plain = sites.model_copy(
        update={"file": sites.users_file, "tier_column": None, "where": {}, "bounds": None}
    )
    try:
        listed = read_sites(Sites(file=plain.file), rows.crs)
    except InputError:
        listed = read_sites(plain, rows.crs)  # its columns may be named like the site file's
    crs = rows.crs if listed.crs == "m" and rows.crs not in ("km", DEGREES) else listed.crs
    if (crs in ("m", "km")) != (rows.crs in ("m", "km")):
        raise InputError("sites.users_file: give positions in the site file's coordinates")
    users = to_km(listed.points, crs, rows.centre, rows.crs).round(6)
    if not layout.sampled(users).any():
        raise InputError("sites.users_file: no user is in the covered area less its margin")
    inside, notes = layout.contains(users), [f"Users: {note}" for note in listed.notes]
    if not inside.all():
        notes.append(f"{(~inside).sum():,} user(s) outside the covered area are left out.")
    notes.append("Users come from a file, so user_density_per_km2 is measured, not taken as given.")
    return replace(layout, users=users[inside], notes=(*layout.notes, *notes))
