"""A surveyed site file as a map."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

from hetgame.report.content.survey import MAPPED, given_measures, largest_labels
from hetgame.report.maps.ground import draw_districts
from hetgame.report.style import literal, new_figure, tier_colour, tier_marker
from hetgame.sites import Survey
from hetgame.sites.ground.area import Region, triangle_areas
from hetgame.sites.ground.boundary import Boundary
from hetgame.sites.ground.demand import Demand

_SHADES = LinearSegmentedColormap.from_list("demand", ["#ffffff", "#fde9c0", "#f0955a"])
_INK = 8000  # the area of all dots, in square points
_LARGEST_DOT = 24
_RING = 2  # the area that shows of a carrier's dot, over that of the innermost
_STROKES_ACROSS = 40  # a stroke that shows an azimuth fits this often across the map


def survey_map(survey: Survey) -> Figure:
    """The sites by label, with their azimuths, over the area and its demand.

    Powers and heights get a panel each.
    """
    measures = list(given_measures(survey, MAPPED))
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
    shown = largest_labels(survey)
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
