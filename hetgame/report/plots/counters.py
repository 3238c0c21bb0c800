"""Each cell's prediction against its counters, and the fitted map of the demand."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import LogLocator
from pandas import DataFrame

from hetgame.calibration.result import CounterFit
from hetgame.report.blocks import Picture
from hetgame.report.maps.cells import legend_above
from hetgame.report.maps.ground import draw_ground
from hetgame.report.style import log_ticks, new_figure, tier_colour

_MARKS: dict[str, dict[str, Any]] = {
    "full": {"marker": "^", "color": "#D55E00", "label": "Full"},
    "unexplained": {"marker": "X", "color": "black", "label": "Not explained"},
}
_WIDEST_RATIO = 1000  # of the densities that the colours tell apart


def agreement_picture(fit: CounterFit) -> Picture:
    """Traffic, and any utilisation, before the fit and after it."""
    cells = fit.cells
    quantities = {"mbps": ("traffic (Mbit/s)", 1), "utilisation": ("utilisation (%)", 100)}
    if cells["measured_utilisation"].isna().all():
        del quantities["utilisation"]
    rows = len(quantities)
    drawn, axes = new_figure(2, (8, 4.1 * rows), rows, squeeze=False)
    for pair, (name, (label, scale)) in zip(axes, quantities.items(), strict=True):
        values = scale * cells[[f"{kind}_{name}" for kind in ("measured", "before", "after")]]
        for ax, kind in zip(pair, ("before", "after"), strict=True):
            points = values[[f"measured_{name}", f"{kind}_{name}"]].to_numpy()
            _draw_cells(ax, cells, points, top=1.04 * np.nanmax(points))
            ax.set(xlabel=f"Measured {label}", ylabel=f"Predicted {label}")
            ax.set_title(f"{kind.capitalize()} the fit")
    if (cells["full"] | cells["unexplained"]).any():
        axes[0, 1].legend(loc="upper left", fontsize="small")
    days = "the days that were held out" if fit.held_out_days else "the counters that were fitted"
    key = (
        f"A dot is a cell, or a site that is counted as one, on {days}. The line is a perfect fit."
    )
    return Picture("cell_fit", "Each cell, before and after", drawn, key)


def _draw_cells(ax: Axes, cells: DataFrame, points: np.ndarray, top: float) -> None:
    ax.axline((0, 0), slope=1, color="0.4", lw=0.8)
    x, y = points.T
    ax.scatter(x, y, s=12, color=tier_colour(0), alpha=0.6, linewidths=0)
    for column, look in _MARKS.items():
        marked = cells[column].to_numpy()
        if marked.any():
            ax.scatter(x[marked], y[marked], s=28, linewidths=0, **look)
    ax.set(xlim=(-0.02 * top, top), ylim=(-0.02 * top, top), aspect="equal")
    ax.grid(alpha=0.3)


def demand_picture(fit: CounterFit) -> Picture:
    """The traffic of each km² within the covered area, and the masts."""
    layout = fit.layout
    left, right, bottom, top = layout.extent
    height = float(np.clip(6.5 * (top - bottom) / (right - left), 2.5, 8))
    drawn, ax = new_figure(size=(8, height + 0.8))
    inside = shapely.intersects(layout.covered, fit.squares) & (fit.mbps_per_km2 > 0)
    density = fit.mbps_per_km2[inside]
    low, high = np.quantile(density, [0.01, 0.998])
    norm = LogNorm(float(np.clip(low, high / _WIDEST_RATIO, high / 10)), high)
    corners = shapely.get_coordinates(fit.squares[inside]).reshape(-1, 5, 2)
    squares = PolyCollection(
        list(corners), array=density, norm=norm, cmap="YlOrRd", edgecolors="face", linewidths=0.2
    )
    ax.add_collection(squares)
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(layout.covered)))
    edge = Path.make_compound_path(*(Path(shapely.get_coordinates(ring)) for ring in rings))
    squares.set_clip_path(PathPatch(edge, transform=ax.transData))
    masts = np.unique(np.vstack(list(layout.stations.values())), axis=0)
    ax.scatter(*masts.T, s=9, color="white", edgecolors="0.1", linewidths=0.6, label="Mast")
    for column, look in _MARKS.items():
        marked = fit.cells[fit.cells[column]]
        if len(marked):
            ax.scatter(marked["x_km"], marked["y_km"], s=45, edgecolors="white", lw=0.7, **look)
    draw_ground(ax, layout)
    legend_above(ax)
    label = "Traffic in the busy hour (Mbit/s per km²)"
    bar = drawn.colorbar(squares, ax=ax, label=label, extend="both", shrink=0.85).ax.yaxis
    bar.set_major_locator(LogLocator(subs=(1, 2, 5)))
    log_ticks(bar)
    key = "Counters fix the sum over each sector. Detail within a sector is a guess."
    return Picture("map_demand", "Where the traffic is", drawn, key)
