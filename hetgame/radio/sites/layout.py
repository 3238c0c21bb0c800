"""A scenario's real stations, the area that they cover and their densities."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely

from hetgame.errors import InputError, suggestion
from hetgame.radio.sites.coordinates import Points, number, to_km
from hetgame.radio.sites.reader import read_sites
from hetgame.radio.sites.table import clean
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites

HULL_RATIO = 0.5  # 1 is the convex hull; less follows bays in the outline
MARGIN_SHARE = 0.1  # of the square root of the covered area


@dataclass(frozen=True)
class SiteLayout:
    """Stations by tier name, (n, 2) in km, inside `covered`; users in `core` enter statistics."""

    stations: dict[str, Points]
    covered: shapely.Geometry
    core: shapely.Geometry
    users: Points | None
    notes: tuple[str, ...]

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """(x0, x1, y0, y1) in km."""
        x0, y0, x1, y1 = self.covered.bounds
        return x0, x1, y0, y1

    @property
    def area_km2(self) -> float:
        """The covered area."""
        return float(self.covered.area)

    def contains(self, points: Points) -> np.ndarray:
        """Which points lie in the covered area."""
        return shapely.intersects_xy(self.covered, *points.T)

    def sampled(self, points: Points) -> np.ndarray:
        """Which points lie clear of the margin."""
        return shapely.intersects_xy(self.core, *points.T)

    def uniform_points(self, rng: np.random.Generator, density_per_km2: float) -> Points:
        """A Poisson process on the covered area."""
        x0, x1, y0, y1 = self.extent
        count = rng.poisson(density_per_km2 * (x1 - x0) * (y1 - y0))
        points = rng.uniform((x0, y0), (x1, y1), (count, 2))
        return points[self.contains(points)]


def covered_area(points: Points) -> shapely.Geometry:
    """The concave hull of sites given in km."""
    hull = shapely.concave_hull(shapely.multipoints(points), ratio=HULL_RATIO)
    if hull.area < 1e-6:
        raise InputError("sites: they cover no area; that takes three that are not on one line")
    return hull


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario reads, by dotted key."""
    paths = {key: getattr(scenario.sites, key, None) for key in ("file", "users_file")}
    return {f"sites.{key}": Path(path) for key, path in paths.items() if path}


def site_layout(scenario: Scenario) -> SiteLayout:
    """The layout of a scenario with `[sites]`, read again only when its files change."""
    if scenario.sites is None:
        raise InputError("sites: the scenario has no [sites] table")
    tiers = [(t.name, t.site_labels, t.site_range) for t in scenario.tiers if t.layout == "sites"]
    stats = [path.stat() for path in input_files(scenario).values() if path.exists()]
    stamps = tuple((stat.st_mtime_ns, stat.st_size) for stat in stats)
    area = scenario.area
    return _layout(scenario.sites.model_dump_json(), tuple(tiers), area.sample_side_km, stamps)


def measured(scenario: Scenario) -> Scenario:
    """The scenario with the densities of its real tiers, and of users from a file, filled in."""
    if scenario.sites is None:
        return scenario
    layout = site_layout(scenario)
    density = {name: len(points) / layout.area_km2 for name, points in layout.stations.items()}
    tiers = tuple(
        tier.model_copy(update={"density_per_km2": density.get(tier.name, tier.density_per_km2)})
        for tier in scenario.tiers
    )
    users = scenario.user_density_per_km2
    if layout.users is not None:
        users = len(layout.users) / layout.area_km2
    return scenario.model_copy(update={"tiers": tiers, "user_density_per_km2": users})


def _select(labels: np.ndarray, name: str, wanted: tuple | None, span: tuple | None) -> np.ndarray:
    if span is not None:
        values = np.array([number(label) for label in labels])
        return (span[0] <= values) & (values < span[1])
    if wanted is None:
        return np.ones(len(labels), dtype=bool)
    known = np.unique(labels).tolist()
    for label in map(clean, wanted):
        if label not in known:
            hint = suggestion(label, known[:50])
            raise InputError(f"tiers.{name}.site_labels: no site is labelled {label!r}; {hint}")
    return np.isin(labels, [clean(label) for label in wanted])


@lru_cache(maxsize=8)
def _layout(table: str, tiers: tuple, sample_side_km: float | None, _stamps: tuple) -> SiteLayout:
    sites = Sites.model_validate_json(table)
    rows = read_sites(sites)
    km, notes = rows.km(), list(rows.notes)
    stations, taken = {}, np.zeros(len(km), dtype=bool)
    for name, wanted, span in tiers:
        if (wanted or span) and not sites.tier_column:
            raise InputError(f"tiers.{name}: site_labels and site_range need sites.tier_column")
        chosen = _select(rows.labels, name, wanted, span)
        if not chosen.any() or (chosen & taken).any():
            cause = "shares rows with another tier" if chosen.any() else "has no site"
            raise InputError(f"tiers.{name}: {cause}; check site_labels or site_range")
        taken |= chosen
        stations[name] = np.unique(km[chosen], axis=0)
    if not taken.all():
        left = ", ".join(np.unique(rows.labels[~taken])[:5])
        notes.append(f"{(~taken).sum()} row(s) belong to no tier and are left out, such as {left}.")
    covered = covered_area(km)
    margin = MARGIN_SHARE * covered.area**0.5 if sites.margin_km is None else sites.margin_km
    core = covered.buffer(-margin)
    if sample_side_km and sites.margin_km is None:
        half = sample_side_km / 2
        core = covered & shapely.box(-half, -half, half, half)
    if core.is_empty:
        raise InputError(f"sites.margin_km: {margin:.3g} km leaves no area; set a smaller margin")
    shapely.prepare([covered, core])
    users = None
    if sites.users_file:
        listed = read_sites(Sites(file=sites.users_file))
        crs = listed.crs if listed.crs == "EPSG:4326" else rows.crs
        plain = {listed.crs, rows.crs} <= {"m", "km"}
        scale = {("m", "km"): 1e-3, ("km", "m"): 1e3}.get((listed.crs, rows.crs), 1)
        if crs != rows.crs and not plain:
            raise InputError("sites.users_file: give positions in the site file's coordinates")
        users = to_km(listed.points * scale, crs, rows.centre)
        if not shapely.intersects_xy(core, *users.T).any():
            raise InputError("sites.users_file: no user is in the covered area less its margin")
        inside = shapely.intersects_xy(covered, *users.T)
        notes += [f"Users: {note}" for note in listed.notes]
        if not inside.all():
            notes.append(f"{(~inside).sum()} user(s) outside the covered area are left out.")
        users = users[inside]
    return SiteLayout(stations, covered, core, users, tuple(notes))
