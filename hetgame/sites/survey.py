"""What a site file holds, before there is a scenario for it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from hetgame.errors import InputError
from hetgame.results import Result
from hetgame.scenario import Sites
from hetgame.sites.area import Region, find_coverage
from hetgame.sites.attributes import cell_notes, row_attributes
from hetgame.sites.boundary import outside_note, read_boundary
from hetgame.sites.cells import Cells, gather
from hetgame.sites.coordinates import Points, comma_doubt
from hetgame.sites.demand import Demand, read_demand
from hetgame.sites.projection import in_degrees, unwrapped
from hetgame.sites.reader import ATTRIBUTES, SiteRows, read_sites
from hetgame.sites.tiers import close_sites, left_out, lookalikes, merged, select

_MOST_LABELS = 100  # whose cells and close sites are looked into
_MOST_MEASURED = 50_000  # sites; the area of more takes longer than reading them


@dataclass(frozen=True)
class Survey(Result):
    """`rows` are those that pass the filters: each is `skipped`, `merged`, or one of the `sites`.

    `labels` counts sites by label or range. `area_km2` is None where it is not measured.
    `sites_inside` are in that area, and `demand_inside` is the demand file's weight there. `cells`
    counts each sector as one, and each site without azimuths.
    """

    rows: int
    sites: int
    labels: dict[str, int]
    width_km: float
    height_km: float
    area_km2: float | None
    filtered: int
    skipped: int
    merged: int
    crs: str
    bounds: tuple[float, ...]
    coordinate_columns: list[str]
    columns: list[str]
    warnings: list[str]
    source: Sites = field(repr=False)
    stations: dict[str, Points] = field(repr=False, compare=False)
    ranges: dict[str, tuple[float, float]] = field(repr=False)
    coverage: Region | None = field(repr=False, compare=False)
    cells: int | None = None
    sites_inside: int | None = None
    demand_inside: float | None = None
    cells_by_label: dict[str, Cells] = field(default_factory=dict, repr=False, compare=False)
    demand: Demand | None = field(default=None, repr=False, compare=False)


def _ranges(breaks: Sequence[float]) -> dict[str, tuple[float, float]]:
    edges = [-math.inf, *breaks, math.inf]
    if not all(low < high for low, high in pairwise(edges)):
        raise InputError(f"--breaks: must be finite and rising, not {list(breaks)}")
    names = [f"{low:g} to {high:g}" for low, high in pairwise(breaks)]
    names = [f"below {breaks[0]:g}", *names, f"from {breaks[-1]:g}"]
    return dict(zip(names, pairwise(edges), strict=True))


def survey_sites(sites: Sites, breaks: Sequence[float] = ()) -> Survey:
    """Read a site file. With `breaks`, the numbers of its tier column are cut into ranges there."""
    if breaks and not sites.tier_column:
        raise InputError("--breaks: name the column of numbers with --tier-column")
    ranges = _ranges(breaks) if breaks else {}
    rows = read_sites(sites)
    ground, labels, notes = rows.projection, rows.labels, list(rows.notes)
    coverage: Region | None = None
    if sites.boundary_file:
        coverage, ground, found = read_boundary(sites, ground)
        notes += found
    km = rows.km(ground)
    if ranges:
        labels = np.full(len(km), None)
        for name, span in ranges.items():
            labels[chosen := select(rows.labels, name, None, span, sites.decimal)] = name
            if not chosen.any():
                notes.append(f"No site has {sites.tier_column} {name}.")
        notes += () if sites.decimal else comma_doubt(rows.labels, str(sites.tier_column))
        notes += left_out(rows.labels, pd.notna(labels))
    table = pd.DataFrame({"label": labels, "x": km[:, 0], "y": km[:, 1]}).dropna()
    if table.empty:
        raise InputError(f"{sites.file}: --breaks needs numbers, and {sites.tier_column} has none")
    distinct = table.drop_duplicates()
    points = distinct[["x", "y"]].to_numpy()
    groups = distinct.groupby("label").indices
    stations = {name: points[groups[name]] for name in ranges or sorted(groups) if name in groups}
    if sites.merge_m:
        stations = {name: merged(own, sites.merge_m) for name, own in stations.items()}
    attributes, found = row_attributes(rows, sites)
    notes += found
    cells, unaimed = {}, 0
    described = any(key in rows.columns for key in ATTRIBUTES)
    for name in stations if described and len(stations) <= _MOST_LABELS else ():
        own = labels == name
        tier, cell = gather(km[own], attributes.take(own), sites.merge_m)
        stations[name], cells[name], unaimed = tier.stations, tier.cells, unaimed + (cell < 0).sum()
    notes += cell_notes(cells.values(), rows, unaimed)
    count = sum(map(len, stations.values()))
    notes += lookalikes(stations)
    if count <= _MOST_MEASURED and len(stations) <= _MOST_LABELS:
        notes += close_sites(stations.values(), sites.merge_m)

    coverage = coverage or _coverage(km, count, sites, notes)
    inside = demand = None
    if coverage:
        inside = int(
            shapely.intersects_xy(coverage.shape, *np.vstack(list(stations.values())).T).sum()
        )
        notes += coverage.notes
        if sites.boundary_file and not inside:
            raise InputError(
                f"{sites.boundary_file}: no site is inside this boundary; check the place, the CRS "
                "and the order of the coordinates of both files"
            )
        if sites.boundary_file and inside < count:
            notes.append(outside_note(count - inside))
        if sites.demand_file:
            demand, found = read_demand(sites, ground, coverage.shape)
            notes += found
    width, height = np.ptp(km, axis=0).tolist()
    return Survey(
        rows=rows.rows,
        sites=count,
        labels={label: len(own) for label, own in stations.items()},
        width_km=width,
        height_km=height,
        area_km2=float(coverage.areas.sum()) if coverage else None,
        filtered=rows.filtered,
        skipped=rows.rows - len(table),
        merged=len(table) - count,
        crs=rows.crs,
        bounds=_bounds(rows),
        coordinate_columns=rows.coordinate_columns,
        columns=rows.header,
        warnings=notes,
        source=sites,
        stations=stations,
        ranges=ranges,
        coverage=coverage,
        cells=sum(map(len, cells.values())) if cells else None if described else count,
        sites_inside=inside,
        demand_inside=float(demand.weights.sum()) if demand else None,
        cells_by_label=cells,
        demand=demand,
    )


def _coverage(km: Points, count: int, sites: Sites, notes: list[str]) -> Region | None:
    if count > _MOST_MEASURED and not sites.demand_file:
        notes.append("The area of so many sites is not measured here; --bounds cuts out a city.")
        return None
    if sites.max_gap_km or sites.demand_file:
        return find_coverage(km, sites.max_gap_km)
    with suppress(InputError):  # sites on one line can still be described
        return find_coverage(km)
    return None


def _bounds(rows: SiteRows) -> tuple[float, ...]:
    """West, south, east and north. Across the antimeridian, west is the greater."""
    (west, south), (east, north) = rows.points.min(axis=0), rows.points.max(axis=0)
    if in_degrees(rows.crs) and east - west > 180:
        lon = unwrapped(rows.points, rows.centre[0])[:, 0]
        if np.ptp(lon) < 180:
            west, east = rows.points[[lon.argmin(), lon.argmax()], 0]
    return float(west), float(south), float(east), float(north)
