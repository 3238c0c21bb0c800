"""A surveyed site file, in words and as a map."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

from hetgame.errors import counted
from hetgame.report.district_borders import draw_districts
from hetgame.report.sections import Section, Table, number
from hetgame.report.style import literal, new_figure, tier_colour, tier_marker
from hetgame.report.text import OneLine
from hetgame.sites import Survey
from hetgame.sites.area import Region, triangle_areas
from hetgame.sites.boundary import Boundary
from hetgame.sites.cells import Cells
from hetgame.sites.columns.carriers import Carrier
from hetgame.sites.columns.proposals import as_options
from hetgame.sites.demand import Demand
from hetgame.sites.readings import ColumnReading

_MAPPED = {"power_dbm": "Power (dBm)", "height_m": "Height (m)"}
_TABLED = _MAPPED | {"tilt_deg": "Tilt (°)", "gain_dbi": "Gain (dBi)", "beamwidth_deg": "Beam (°)"}
_SHADES = LinearSegmentedColormap.from_list("demand", ["#ffffff", "#fde9c0", "#f0955a"])
_MOST_LABELS = 20
_INK = 8000  # the area of all dots, in square points
_LARGEST_DOT = 24
_RING = 2  # the area that shows of a carrier's dot, over that of the innermost
_STROKES_ACROSS = 40  # a stroke that shows an azimuth fits this often across the map
_PLAIN = {"m": "plain metres", "km": "plain kilometres", "EPSG:4326": "degrees (EPSG:4326)"}


def _largest(survey: Survey) -> list[str]:
    """The labels with the most sites, in the survey's order."""
    top = set(sorted(survey.labels, key=lambda label: -survey.labels[label])[:_MOST_LABELS])
    return [label for label in survey.labels if label in top]


def survey_section(survey: Survey) -> Section:
    """What was found, with every row accounted for.

    >>> from pathlib import Path
    >>> _ = Path("masts.csv").write_text("x_km,y_km,azimuth\\n0,0,90\\n")
    >>> survey_section(hetgame.survey_sites(hetgame.Sites(file="masts.csv"))).parts[-1]
    'Going by their names and values, more columns could be used: --azimuth-column azimuth'
    """
    shown = _largest(survey)
    coordinates = f"{' and '.join(survey.coordinate_columns)}, in "
    coordinates += _PLAIN.get(survey.crs, survey.crs[:60])
    if survey.crs not in ("m", "km"):
        coordinates += ", projected to km"
    sites = f"{survey.sites:,}"
    if survey.carriers and survey.masts != survey.sites:
        sites += f" on {counted(survey.masts or 0, 'mast')}"
    parts: list[str | Table] = [
        f"Columns: {', '.join(name[:60] for name in survey.columns[:200])}",
        f"Coordinates: {coordinates}",
        f"Bounds: {','.join(f'{edge:.9g}' for edge in survey.bounds)}",
        f"Extent: {number(survey.width_km)} × {number(survey.height_km)} km{_area(survey)}",
        f"Rows: {survey.rows:,}, after {survey.filtered:,} were filtered out",
        f"Sites: {sites}, after {counted(survey.skipped, 'row', 'was', 'were')} skipped "
        f"and {survey.merged:,} joined the site of an earlier row",
    ]
    if len(survey.understood) > 2:  # the coordinates have been told of
        parts.append(_understood(survey))
    parts.append(_table(survey, shown))
    more = len(survey.labels) - len(shown)
    if more:
        parts.append(
            f"{counted(more, 'more label')}; --json lists all, and --breaks makes ranges of "
            "numbers."
        )
    total = survey.demand_inside
    if total is not None:
        weight = f"{total:,.0f}" if total >= 1000 else number(total)
        parts.append(f"Demand: a weight of {weight} in the area")
    if survey.proposed:
        columns = {
            key.removesuffix("_column"): [names] if isinstance(names, str) else names
            for key, names in survey.proposed.items()
        }
        proposal = (
            f"Going by their names and values, more columns could be used: {as_options(columns)}"
        )
        parts.append(OneLine(proposal))
    return Section(survey.source.file, parts)


def _area(survey: Survey) -> str:
    if survey.source.boundary_file:
        inside = counted(survey.sites_inside or 0, "site")
        districts = f" in {len(survey.districts):,} districts," if survey.districts else ""
        return f"; the boundary holds {number(survey.area_km2)} km²{districts} and {inside}"
    return f", of which sites cover {number(survey.area_km2)} km²" if survey.area_km2 else ""


def _measures(survey: Survey, titles: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Those of some fields of cells that the file gives, and their titles."""
    cells = survey.cells_by_label.values()
    radiated = any(own.radiated for own in cells)
    for key, title in titles.items():
        if any(np.isfinite(getattr(own, key)).any() for own in cells):
            yield key, title.replace("Power", "EIRP") if radiated else title


def _understood(survey: Survey) -> Table:
    rows = [
        [", ".join(each.columns)[:80], each.meaning, each.file_unit or "–", _values(each)]
        for each in survey.understood[2:]
    ]
    return [["Column", "Read as", "Unit", "Values"], *rows]


def _values(reading: ColumnReading) -> str:
    if reading.distinct is not None:
        text = ", ".join(example[:20] for example in reading.examples)
        more = reading.distinct - len(reading.examples)
        text += f" and {more:,} more" if more else ""
    elif reading.least is None:
        text = "none"
    else:
        ends = dict.fromkeys(f"{round(end or 0, 1):g}" for end in (reading.least, reading.most))
        text = f"{' to '.join(ends)} {reading.unit}".replace(" degrees", "°")
    return f"{text}; {counted(reading.gaps, 'gap')}" if reading.gaps else text


def _width(carrier: Carrier) -> str:
    if carrier.bandwidth_mhz is None:
        return f"{carrier.likely_mhz:g}, assumed"
    return f"{carrier.bandwidth_mhz:g}"


def _table(survey: Survey, labels: list[str]) -> Table:
    columns = {"Label": labels, "Sites": [f"{survey.labels[label]:,}" for label in labels]}
    cells = [survey.cells_by_label[label] for label in labels if label in survey.cells_by_label]
    if cells and survey.source.azimuth_column:
        columns["Cells"] = [f"{len(own):,}" for own in cells]
    if any(own.all_round.any() for own in cells):
        columns["All-round"] = [f"{own.all_round.sum():,}" for own in cells]
    carriers = [survey.groups[label].carrier for label in labels]
    if any(carriers):
        columns["GHz"] = [f"{each.carrier_ghz:.4g}" if each else "–" for each in carriers]
        columns["MHz wide"] = [_width(each) if each else "–" for each in carriers]
    for key, title in _measures(survey, _TABLED):
        columns[title] = [_spread(own, key) for own in cells]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _spread(cells: Cells, key: str) -> str:
    """The median, and the least and the most if they differ."""
    values = getattr(cells, key)
    known = values[np.isfinite(values)]
    if not len(known):
        return "–"
    least, middle, most = (f"{value:.3g}" for value in np.quantile(known, (0, 0.5, 1)))
    return middle if least == most else f"{middle} ({least} to {most})"


def survey_map(survey: Survey) -> Figure:
    """The sites by label, with their azimuths, over the area and its demand.

    Powers and heights get a panel each.

    >>> from pathlib import Path
    >>> _ = Path("masts.csv").write_text("x_km,y_km,az,tilt\\n0,0,0/180,4\\n2,2,,6\\n")
    >>> survey_map(hetgame.survey_sites(hetgame.Sites(file="masts.csv"))).savefig("masts.png")
    """
    measures = list(_measures(survey, _MAPPED))
    figure, axes = new_figure(1 + len(measures), size=(8 + 3.5 * len(measures), 6))
    figure.set_layout_engine("compressed")
    axes = np.atleast_1d(axes)
    first, *others = axes
    ink = _INK / 2 if survey.demand else _INK
    size = float(np.clip(ink / survey.sites, 1, _LARGEST_DOT))
    for ax in axes:
        if survey.coverage:
            _draw_area(ax, survey.coverage, survey, shaded=ax is first and bool(survey.demand))
        ax.set(aspect="equal", xlabel="East (km)")
    if survey.demand:
        _draw_demand(first, survey.demand, survey.area_km2 or 1.0)
    _draw_labels(first, survey, size)
    for ax, (key, title) in zip(others, measures, strict=True):
        _draw_measure(ax, survey, key, title, size)
    if survey.coverage and survey.source.boundary_file:  # a country's sites would hide the town
        edges = np.reshape(survey.coverage.shape.bounds, (2, 2))
        room = np.ptp(edges, axis=0).max() / 2
        for ax in axes:
            limits = np.transpose([ax.get_xlim(), ax.get_ylim()])
            low, high = limits.clip(edges[0] - room, edges[1] + room)
            ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    first.set(ylabel="North (km)")
    look = {"fontsize": "small", "markerscale": (_LARGEST_DOT / size) ** 0.5}
    if others or survey.demand:
        entries = first.get_legend_handles_labels()
        figure.legend(*entries, loc="outside lower center", ncols=5, **look)
    else:
        first.legend(loc=(1.02, 0), **look)
    return figure


def _draw_area(ax: Any, area: Region, survey: Survey, shaded: bool) -> None:
    name = "boundary" if survey.source.boundary_file else "covered area"
    look = {"facecolor": "none" if shaded else "#eeeeee", "edgecolor": "#999999", "linewidth": 0.8}
    plot_polygon(area.shape, ax, add_points=False, label=name, zorder=1, **look)
    if isinstance(area, Boundary) and area.districts:
        draw_districts(ax, area.districts, named=ax is ax.figure.axes[0])


def _draw_demand(ax: Any, demand: Demand, area_km2: float) -> None:
    density = demand.weights / triangle_areas(demand.triangles)
    relative = density * area_km2 / demand.weights.sum()
    most = max(np.quantile(relative, 0.99, weights=demand.weights, method="inverted_cdf"), 2)
    look: dict[str, Any] = {
        "cmap": _SHADES,
        "norm": PowerNorm(0.7, 0, most),
        "antialiased": False,
        "linewidths": 0,
    }
    shades = PolyCollection(
        list(demand.triangles), array=relative, rasterized=True, zorder=0, **look
    )
    ax.add_collection(shades)
    ax.figure.colorbar(shades, ax=ax, label="Density of users, over its mean", extend="max")


def _view_km(survey: Survey) -> float:
    if survey.coverage is None:
        return max(survey.width_km, survey.height_km)
    return float(np.ptp(survey.coverage.triangles, axis=(0, 1)).max())


def _draw_labels(ax: Any, survey: Survey, size: float) -> None:
    shown = _largest(survey)
    reach = _view_km(survey) / _STROKES_ACROSS
    if survey.carriers:
        reach *= _RING
    for k, label in enumerate(shown):
        points = survey.stations[label]
        name = f"{literal(label[:40])} ({survey.labels[label]:,})"
        order = 3 - len(points) / survey.sites
        look = {"color": tier_colour(k), "marker": tier_marker(k + k // 8), "linewidths": 0}
        own_size = size
        if survey.carriers:  # they share masts, so each is drawn within the one before
            own_size = size * (1 + _RING * (len(shown) - 1 - k))
            order = 2 + k / len(shown)
        ax.scatter(*points.T, s=own_size, label=name, zorder=order, **look)
        cells = survey.cells_by_label.get(label)
        if cells:
            aimed = cells.take(np.isfinite(cells.azimuth_deg))
            angle = np.radians(aimed.azimuth_deg)
            start = points[aimed.site]
            end = start + reach * np.column_stack([np.sin(angle), np.cos(angle)])
            strokes = list(np.stack([start, end], axis=1))
            ax.add_collection(LineCollection(strokes, color=tier_colour(k), lw=0.8, zorder=order))
    rest = [xy for k, points in survey.stations.items() if k not in shown for xy in points]
    if rest:
        ax.scatter(*zip(*rest, strict=True), s=size, color="#bbbbbb", label="other labels")
    if survey.source.azimuth_column and survey.cells_by_label:
        ax.plot([], [], color="#666666", linewidth=0.8, label="a sector's azimuth")


def _draw_measure(ax: Any, survey: Survey, key: str, title: str, size: float) -> None:
    cells = survey.cells_by_label
    points = np.vstack([survey.stations[label][own.site] for label, own in cells.items()])
    values = np.concatenate([getattr(own, key) for own in cells.values()])
    order = np.argsort(values)
    gaps = np.isnan(values)
    low, high = np.nanquantile(values, (0.02, 0.98))
    dots = ax.scatter(*points[order].T, c=values[order], s=size, vmin=low, vmax=high, linewidths=0)
    ax.figure.colorbar(dots, ax=ax, label=title, extend="both")
    if gaps.any():
        look = {"marker": "x", "color": "#D55E00", "linewidths": 0.8}
        ax.scatter(*points[gaps].T, s=2 * size, label=f"not given ({gaps.sum():,})", **look)
        ax.legend(loc="lower right", fontsize="small")
