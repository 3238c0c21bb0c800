"""A scenario's real stations, the area that they cover and their densities."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import DEGREES, Points
from hetgame.sites.ground.area import Region
from hetgame.sites.ground.beyond import Beyond
from hetgame.sites.ground.boundary import Boundary
from hetgame.sites.ground.demand import Demand
from hetgame.sites.ground.districts import Districts
from hetgame.sites.network import assumptions
from hetgame.sites.network.assembly import TierRows, assemble, outside_notes, tier_rows
from hetgame.sites.network.assumptions import Assumption
from hetgame.sites.network.cells import ListedCells, TierSites
from hetgame.sites.projection import Projection, is_plain
from hetgame.sites.reading.reader import SiteRows
from hetgame.stored import Stored

_NOT_OF_THE_GROUND = ("add", "change", "remove", "placeholders")


class _Recipe(NamedTuple):
    """All of a scenario that decides its layout."""

    sites: Sites
    tiers: list[TierRows]
    sample_side_km: float | None

    @property
    def ground(self) -> tuple[Any, ...]:
        """What decides the area and the users, and which rows of the site file are read."""
        keys = vars(self.sites)
        read = {key: value for key, value in keys.items() if key not in _NOT_OF_THE_GROUND}
        return read, self.sample_side_km


class ReadSheet(NamedTuple):
    """The `rows` of the site file, and which of a layout's `notes` are on the sites they make."""

    rows: SiteRows
    notes: slice


@dataclass(frozen=True)
class SiteLayout(Stored):
    """Stations by tier name, (n, 2) in km. Users fill `covered`; those in `core` count.

    Each station is a site, with one or more of its tier's `cells`. `notes` has the warnings on
    the files, and as `Note`s what asks for no action. `margin_km` is None for a central square.
    Further users may live `beyond` the boundary. The `demand` is a file's, unless it
    `follows_masts`.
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
    sheet: ReadSheet | None = field(default=None, repr=False, compare=False)
    follows_masts: bool = False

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
    def users_are_guessed(self) -> bool:
        """Whether no file says where the users are: they are even, or follow the masts."""
        return self.users is None and (self.demand is None or self.follows_masts)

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
        if self.users_are_guessed:
            found.append(assumptions.guessed_users(self.follows_masts))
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
        return scenario.sites is not None and self.recipe == recipe_of(scenario)

    def edited_for(self, scenario: Scenario) -> "SiteLayout | None":
        """The layout of a scenario with other edits or tiers; None if it needs files to be read."""
        if self.fits(scenario):
            return self
        recipe = recipe_of(scenario)
        if self.sheet is None or self.recipe is None or self.projection is None:
            return None
        if recipe.ground != _Recipe(*self.recipe).ground:
            return None
        rows, span = self.sheet
        placed, found = assemble(rows, self.projection, recipe.sites, recipe.tiers)
        found += self.coverage.notes + outside_notes(placed, self.covered, recipe.sites)
        return replace(
            self,
            **site_fields(placed, recipe.tiers),
            notes=(*self.notes[: span.start], *found, *self.notes[span.stop :]),
            recipe=recipe,
            sheet=ReadSheet(rows, slice(span.start, span.start + len(found))),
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

    def with_users_of(self, other: "SiteLayout", note: str) -> "SiteLayout":
        """The same sites, with the users of another layout of the same area."""
        beyond = other.beyond if self.beyond and other.beyond else self.beyond
        notes = (*self.notes, note)
        return replace(self, demand=other.demand, beyond=beyond, notes=notes, recipe=None)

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

        They fall in proportion to any `demand`. Those beyond the boundary come last.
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


def recipe_of(scenario: Scenario) -> _Recipe:
    """What decides a scenario's layout."""
    if scenario.sites is None:
        raise InputError("sites: the scenario has no [sites] table")
    return _Recipe(scenario.sites, tier_rows(scenario), scenario.area.sample_side_km)


def site_fields(placed: dict[str, TierSites], tiers: list[TierRows]) -> dict[str, Any]:
    """The fields of a layout that its tiers' sites fill."""
    return {
        "stations": {name: tier.stations for name, tier in placed.items()},
        "cells": {name: tier.cells for name, tier in placed.items()},
        "sectors": {tier.name: tier.sectors for tier in tiers},
    }
