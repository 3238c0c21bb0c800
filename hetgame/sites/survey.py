"""What a site file holds, before there is a scenario for it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from hetgame.errors import InputError
from hetgame.results import Result
from hetgame.scenario import Sites
from hetgame.sites.area import Coverage, find_coverage
from hetgame.sites.coordinates import Points, comma_doubt
from hetgame.sites.reader import read_sites
from hetgame.sites.tiers import close_sites, left_out, lookalikes, merged, select

_MOST_MEASURED = 50_000  # sites; the area of more takes longer than reading them


@dataclass(frozen=True)
class Survey(Result):
    """`rows` are those that pass the filters: each is `skipped`, `merged`, or one of the `sites`.

    `labels` counts sites by label or range. `area_km2` is None where it is not measured.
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
    coverage: Coverage | None = field(repr=False, compare=False)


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
    km, labels, notes = rows.km(), rows.labels, list(rows.notes)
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
        stations = {name: merged(found, sites.merge_m) for name, found in stations.items()}
    count = sum(map(len, stations.values()))
    notes += lookalikes(stations)
    if count <= _MOST_MEASURED and len(stations) <= 100:
        notes += close_sites(stations.values(), sites.merge_m)

    coverage = None
    if count > _MOST_MEASURED:
        notes.append("The area of so many sites is not measured here; --bounds cuts out a city.")
    elif sites.max_gap_km:
        coverage = find_coverage(km, sites.max_gap_km)
    else:
        with suppress(InputError):  # sites on one line can still be described
            coverage = find_coverage(km)
    width, height = np.ptp(km, axis=0).tolist()
    return Survey(
        rows=rows.rows,
        sites=count,
        labels={label: len(found) for label, found in stations.items()},
        width_km=width,
        height_km=height,
        area_km2=float(coverage.areas.sum()) if coverage else None,
        filtered=rows.filtered,
        skipped=rows.rows - len(table),
        merged=len(table) - count,
        crs=rows.crs,
        bounds=(*rows.points.min(axis=0).tolist(), *rows.points.max(axis=0).tolist()),
        coordinate_columns=rows.coordinate_columns,
        columns=rows.header,
        warnings=notes + (coverage.notes if coverage else []),
        source=sites,
        stations=stations,
        ranges=ranges,
        coverage=coverage,
    )
