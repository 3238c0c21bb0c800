"""What a site file holds, before there is a scenario for it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from hetgame.errors import InputError
from hetgame.results import Result
from hetgame.scenario import Sites
from hetgame.sites.columns.carriers import Carrier
from hetgame.sites.columns.indoor import tier_column
from hetgame.sites.columns.proposals import Proposals
from hetgame.sites.coordinates import Points, comma_doubt
from hetgame.sites.ground.area import Region, find_coverage
from hetgame.sites.ground.boundary import Boundary, outside_note, read_boundary
from hetgame.sites.ground.demand import Demand, read_demand
from hetgame.sites.network.assumptions import settled_keys
from hetgame.sites.network.attributes import Attributes, read_attributes
from hetgame.sites.network.cells import ListedCells, gather
from hetgame.sites.network.conventions import likely_conventions
from hetgame.sites.network.doubts import cell_notes, misread_rows
from hetgame.sites.network.tiers import CLOSE_M, close_sites, left_out, lookalikes, merged, select
from hetgame.sites.projection import in_degrees, unwrapped
from hetgame.sites.reading.gsm import likely_gsm, without_gsm
from hetgame.sites.reading.reader import read_sites
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.starter.auto import with_proposed_columns
from hetgame.sites.starter.readings import ColumnReading, column_readings
from hetgame.sites.table import name_for

_MOST_LABELS = 100  # whose cells and close sites are looked into
_MOST_MEASURED = 50_000  # sites; the area of more takes longer than reading them


class LabelRows(NamedTuple):
    """The rows of one label: those with this value or range of the `tier` column, and `carrier`.

    `spellings` are the values of the frequency column in these rows.
    """

    tier: str
    carrier: Carrier | None = None
    spellings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Survey(Result):
    """`rows` are those that pass the filters: each is `skipped`, `merged`, or one of the `sites`.

    `labels` counts sites by label or range. `area_km2` is None where it is not measured.
    `sites_inside` are in that area, and `demand_inside` is the demand file's weight there. `cells`
    counts each sector as one, and each site without azimuths.

    With a frequency column each carrier has a label of its own, so that one of the `masts` is a
    site for each of its `carriers`. `proposed` has the columns that could also be used, by key,
    and `adopted` those that `auto` did use. `understood` gives the meaning, the unit and the range
    of each column that is in use.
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
    cells_by_label: dict[str, ListedCells] = field(default_factory=dict, repr=False, compare=False)
    demand: Demand | None = field(default=None, repr=False, compare=False)
    masts: int | None = None
    carriers: list[Carrier] = field(default_factory=list)
    districts: list[str] = field(default_factory=list)
    proposed: Proposals = field(default_factory=dict)
    groups: dict[str, LabelRows] = field(default_factory=dict, repr=False, compare=False)
    understood: list[ColumnReading] = field(default_factory=list)
    adopted: Proposals = field(default_factory=dict)


def _ranges(breaks: Sequence[float]) -> dict[str, tuple[float, float]]:
    edges = [-math.inf, *breaks, math.inf]
    if not all(low < high for low, high in pairwise(edges)):
        raise InputError(f"--breaks: must be finite and rising, not {list(breaks)}")
    names = [f"{low:g} to {high:g}" for low, high in pairwise(breaks)]
    names = [f"below {breaks[0]:g}", *names, f"from {breaks[-1]:g}"]
    return dict(zip(names, pairwise(edges), strict=True))


def survey_sites(sites: Sites, breaks: Sequence[float] = (), *, auto: bool = False) -> Survey:
    """Read a site file, and say what it holds and what was understood of it.

    `sites` names the file and says how to read it, with the keys of a scenario's `[sites]`. What
    it leaves open, such as a unit, the sign of the tilts or what becomes of GSM, is guessed, and
    a note among the survey's `warnings` says how.

    `breaks` are rising numbers that cut the values of the tier column into ranges, each of which
    becomes a label. Without them, each value of that column is a label.

    With `auto`, every column that would be proposed is used, for the keys that `sites` leaves open.

    >>> from pathlib import Path
    >>> _ = Path("cells.csv").write_text("x_km,y_km,EARFCN\\n0,0,1300\\n0,0,6300\\n1,2,6300\\n")
    >>> survey_sites(Sites(file="cells.csv"), auto=True).labels
    {'806 MHz': 2, '1815 MHz': 1}
    """
    if auto:
        return with_proposed_columns(partial(survey_sites, breaks=breaks), sites, {})
    if breaks and not sites.tier_column:
        raise InputError("--breaks: name the column of numbers with --tier-column")
    ranges = _ranges(breaks) if breaks else {}
    given = sites
    rows, sites = _as_likely_meant(read_sites(given), given)
    ground = rows.projection
    notes = list(rows.notes)
    coverage: Region | None = None
    if sites.boundary_file:
        coverage, ground, found = read_boundary(sites, ground)
        notes += found
    km = rows.km(ground)
    tier_labels = _in_ranges(rows, ranges, sites, notes) if ranges else rows.labels
    attributes = read_attributes(rows, sites, notes)
    notes += misread_rows(rows, sites)
    labels, groups = _labelled(rows, tier_labels, attributes, ranges, sites)
    stations, cells = _sites_by_label(rows, km, labels, list(groups), attributes, sites, notes)
    count = sum(map(len, stations.values()))
    all_stations = np.vstack(list(stations.values()))

    coverage = coverage or _coverage(km, count, sites, notes)
    inside = None
    demand = None
    if coverage:
        inside = _count_inside(all_stations, coverage, sites, notes)
        if sites.has_demand_map:
            demand, found = read_demand(sites, ground, coverage.shape)
            notes += found
    cell_count = None if rows.columns else count  # unknown, if there are too many labels to look
    if cells:
        cell_count = sum(map(len, cells.values()))
    mast_m = max(sites.merge_m, CLOSE_M) if attributes.carriers and count <= _MOST_MEASURED else 0
    districts = coverage.districts if isinstance(coverage, Boundary) else None
    used_rows = len(np.unique(rows.origin[pd.notna(labels)]))
    width, height = np.ptp(km, axis=0).tolist()
    return Survey(
        rows=rows.rows,
        sites=count,
        labels={label: len(own) for label, own in stations.items()},
        width_km=width,
        height_km=height,
        area_km2=float(coverage.areas.sum()) if coverage else None,
        filtered=rows.filtered,
        skipped=rows.rows - used_rows,
        merged=max(used_rows - count, 0),  # a row that lists carriers is a site of each
        crs=rows.crs,
        bounds=_bounds(rows),
        coordinate_columns=rows.coordinate_columns,
        columns=rows.header,
        warnings=notes,
        source=given,
        stations=stations,
        ranges=ranges,
        coverage=coverage,
        cells=cell_count,
        sites_inside=inside,
        demand_inside=float(demand.weights.sum()) if demand else None,
        cells_by_label=cells,
        demand=demand,
        masts=len(merged(all_stations, mast_m)),
        carriers=[] if ranges and not sites.frequency_column else attributes.carriers,
        districts=list(districts.names) if districts else [],
        proposed=_unused(rows, sites, notes),
        groups=groups,
        understood=column_readings(rows, attributes, sites.model_copy(update=settled_keys(notes))),
    )


def _as_likely_meant(rows: SiteRows, sites: Sites) -> tuple[SiteRows, Sites]:
    """The rows and the keys under what the file seems to mean, of which the rows' notes tell."""
    guesses = list(likely_gsm(rows, sites))
    rows = replace(rows, notes=[*rows.notes, *guesses])
    if guesses:
        sites = sites.model_copy(update=settled_keys(guesses))
        rows = without_gsm(rows, sites)
    guesses = list(likely_conventions(rows, sites))
    rows = replace(rows, notes=[*rows.notes, *guesses])
    return rows, sites.model_copy(update=settled_keys(guesses))


def _in_ranges(
    rows: SiteRows, ranges: dict[str, tuple[float, float]], sites: Sites, notes: list[str]
) -> np.ndarray:
    """The name of each row's range, or None."""
    labels = np.full(len(rows.labels), None)
    for name, span in ranges.items():
        chosen = select(rows.labels, name, None, span, sites.decimal)
        labels[chosen] = name
        if not chosen.any():
            notes.append(f"No site has {sites.tier_column} {name}.")
    if not sites.decimal:
        notes += comma_doubt(rows.labels, str(sites.tier_column))
    notes += left_out(rows.labels, pd.notna(labels))
    if pd.isna(labels).all():
        raise InputError(f"{sites.file}: --breaks needs numbers, and {sites.tier_column} has none")
    return labels


def _labelled(
    rows: SiteRows,
    tier_labels: np.ndarray,
    attributes: Attributes,
    ranges: dict[str, tuple[float, float]],
    sites: Sites,
) -> tuple[np.ndarray, dict[str, LabelRows]]:
    """Each row's label, or None, and what each label stands for."""
    present = set(tier_labels.tolist()) - {None}
    tiers = [name for name in ranges or sorted(present) if name in present]
    if not sites.frequency_column:
        named = {} if ranges else {s: c for c in attributes.carriers for s in c.spellings}
        return tier_labels, {tier: LabelRows(tier, named.get(tier)) for tier in tiers}
    spellings = rows.columns["frequency"][0].cells
    rows_of = pd.Series(tier_labels).groupby(tier_labels).indices
    labels = np.full(len(tier_labels), None)
    groups = {}
    for tier in tiers:
        carrier = attributes.carrier[rows_of[tier]]
        found = np.unique(carrier[carrier >= 0])
        for k in found:
            own = rows_of[tier][carrier == k]
            label = attributes.carriers[k].name
            if sites.tier_column:
                label = tier if len(found) == 1 else f"{tier} {label}"
            labels[own] = label
            groups[label] = LabelRows(
                tier, attributes.carriers[k], tuple(sorted(set(spellings[own])))
            )
    if not groups:
        raise InputError(f"{sites.file}: no row has both a frequency and a number for --breaks")
    return labels, groups


def _sites_by_label(
    rows: SiteRows,
    km: Points,
    labels: np.ndarray,
    names: list[str],
    attributes: Attributes,
    sites: Sites,
    notes: list[str],
) -> tuple[dict[str, Points], dict[str, ListedCells]]:
    """The stations of each label, and their cells if columns describe them."""
    stations = {}
    cells = {}
    if rows.columns and len(names) <= _MOST_LABELS:
        unaimed = 0
        for name in names:
            own = labels == name
            tier, cell = gather(km[own], attributes.cells.take(own), sites.merge_m)
            stations[name] = tier.stations
            cells[name] = tier.cells
            unaimed += int((cell < 0).sum())
        notes += cell_notes(cells.values(), rows, unaimed)
    else:
        table = pd.DataFrame({"label": labels, "x": km[:, 0], "y": km[:, 1]})
        distinct = table.dropna().drop_duplicates()
        points = distinct[["x", "y"]].to_numpy()
        indices = distinct.groupby("label").indices
        stations = {name: points[indices[name]] for name in names}
        if sites.merge_m:
            stations = {name: merged(own, sites.merge_m) for name, own in stations.items()}
    notes += lookalikes(stations)
    if sum(map(len, stations.values())) <= _MOST_MEASURED and len(stations) <= _MOST_LABELS:
        notes += close_sites(stations.values(), sites.merge_m)
    return stations, cells


def _count_inside(stations: Points, coverage: Region, sites: Sites, notes: list[str]) -> int:
    inside = shapely.intersects_xy(coverage.shape, *stations.T)
    notes += coverage.notes
    if sites.boundary_file and not inside.any():
        raise InputError(
            f"{sites.boundary_file}: no site is inside this boundary; check the place, the CRS "
            "and the order of the coordinates of both files"
        )
    if sites.boundary_file and not inside.all():
        notes.append(outside_note(len(np.unique(stations[~inside], axis=0))))
    return int(inside.sum())


def _unused(rows: SiteRows, sites: Sites, notes: list[str]) -> Proposals:
    """The proposed columns, by the key of `[sites]`, less those of the keys that are in use."""
    settled = settled_keys(notes)
    proposed = dict(rows.proposed)
    classes = None if sites.tier_column else tier_column(rows.hints.get("tier", []))
    if classes:
        proposed["tier"] = [name_for(rows.header, classes.place)]
    return {
        f"{key}_column": names if len(names) > 1 else names[0]
        for key, names in proposed.items()
        if key not in rows.columns and f"{key}_column" not in settled
    }


def _coverage(km: Points, count: int, sites: Sites, notes: list[str]) -> Region | None:
    if count > _MOST_MEASURED and not sites.has_demand_map:
        notes.append("The area of so many sites is not measured here; --bounds cuts out a city.")
        return None
    if sites.max_gap_km or sites.has_demand_map:
        return find_coverage(km, sites.max_gap_km)
    with suppress(InputError):  # sites on one line can still be described
        return find_coverage(km)
    return None


def _bounds(rows: SiteRows) -> tuple[float, ...]:
    """West, south, east and north. Across the antimeridian, west is the greater."""
    west, south = rows.points.min(axis=0)
    east, north = rows.points.max(axis=0)
    if in_degrees(rows.crs) and east - west > 180:
        lon = unwrapped(rows.points, rows.centre[0])[:, 0]
        if np.ptp(lon) < 180:
            west, east = rows.points[[lon.argmin(), lon.argmax()], 0]
    return float(west), float(south), float(east), float(north)
