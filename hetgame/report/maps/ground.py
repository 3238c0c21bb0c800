"""A boundary's districts on a map."""

from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from hetgame.report.style import literal
from hetgame.sites import Districts

HALO = [withStroke(linewidth=2.5, foreground="white")]
"""It keeps a text legible on any colour."""
_MOST_NAMED = 12  # more names would hide the map
_LONGEST_NAME = 24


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
