"""The ground under a map: the boundary, its districts, longitude and latitude, and a scale bar."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from hetgame.report.content.text import degrees
from hetgame.report.style import literal
from hetgame.sites import Districts, SiteLayout
from hetgame.theory import Array

HALO = [withStroke(linewidth=2.5, foreground="white")]
"""It keeps a text legible on any colour."""
_MOST_NAMED = 12  # more names would hide the map
_LONGEST_NAME = 24
_PADDING = 0.04  # of the longer side


def outline(shapes: Any, **look: Any) -> LineCollection:
    """The edges of a shape, or of several."""
    rings = shapely.get_rings(shapely.get_parts(shapes))
    return LineCollection([shapely.get_coordinates(ring) for ring in rings], **look)


def draw_districts(ax: Axes, districts: Districts, named: bool = True) -> None:
    """Their borders, and if they are few and to be `named`, their names."""
    ax.add_collection(outline(districts.shapes, color="0.4", linewidth=0.35, zorder=1))
    if not named or len(districts) > _MOST_NAMED:
        return
    look: dict[str, Any] = {"ha": "center", "va": "center", "color": "0.2", "style": "italic"}
    middles = shapely.get_coordinates(shapely.point_on_surface(districts.shapes))
    for name, (x, y) in zip(districts.names, middles, strict=True):
        ax.text(x, y, literal(name[:_LONGEST_NAME]), size="small", path_effects=HALO, **look)


def draw_ground(ax: Axes, layout: SiteLayout) -> None:
    """The boundary with its districts and its margin, the axes in degrees, and a scale bar."""
    if layout.districts is not None:
        draw_districts(ax, layout.districts)
    ax.add_collection(outline(layout.covered, color="black", linewidth=0.9))
    if layout.margin_km != 0:
        ax.add_collection(outline(layout.core, color="white", linewidth=0.9))
        ax.add_collection(outline(layout.core, color="black", linewidth=0.9, linestyle=(0, (3, 3))))
    left, right, bottom, top = layout.extent
    room_km = _PADDING * max(right - left, top - bottom)
    left, right, bottom, top = left - room_km, right + room_km, bottom - 2 * room_km, top + room_km
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.tick_params(labelsize="small")

    along = np.linspace(0, 1, 50)[:, None]
    south = (left, bottom) + along * (right - left, 0)
    west = (left, bottom) + along * (0, top - bottom)
    on_south, on_west = layout.to_degrees(south), layout.to_degrees(west)
    if on_south is None or on_west is None:
        ax.set(xlabel="East (km)", ylabel="North (km)")
    else:
        _tick_degrees(ax.xaxis, south[:, 0], np.unwrap(on_south[:, 0], period=360), "EW")
        _tick_degrees(ax.yaxis, west[:, 1], on_west[:, 1], "NS")

    quarter_km = (right - left) / 4
    steps = np.array([1, 2, 5]) * 10.0 ** math.floor(math.log10(quarter_km))
    bar_km = float(steps[steps <= quarter_km].max())
    look: dict[str, Any] = {"frameon": False, "size_vertical": room_km / 6, "label_top": True}
    ax.add_artist(AnchoredSizeBar(ax.transData, bar_km, f"{bar_km:g} km", "lower left", **look))


def _tick_degrees(axis: Axis, places_km: Array, angles: Array, sides: str) -> None:
    """Put round angles where an edge of the map has them."""
    ticks = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(angles[0], angles[-1]))
    decimals = max(math.ceil(-math.log10(ticks[1] - ticks[0]) - 1e-6), 0)
    ticks = ticks[(angles[0] <= ticks) & (ticks <= angles[-1])]
    labels = [degrees(tick, sides, decimals) for tick in ticks.tolist()]
    axis.set_ticks(np.interp(ticks, angles, places_km), labels)
