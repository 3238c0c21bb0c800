"""A drop's stations, cells and users, close up or as a whole."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from hetgame import radio
from hetgame.radio.cells import cell_positions, cells_of
from hetgame.report.style import literal, tier_colour, tier_marker
from hetgame.scenario import Scenario
from hetgame.theory import Array

_PIXELS = 360  # along each side
_STATIONS_IN_VIEW = 200
_BORDER = -1  # in place of a cell's number, so it takes the last colour
_BORDER_COLOUR = (0.5, 0.5, 0.5)


def _middle(scenario: Scenario, drop: radio.Drop) -> tuple[float, float, float, float]:
    """The middle of a drop, small enough for its cells to be told apart."""
    left, right, bottom, top = drop.extent
    scale = min(1, np.sqrt(_STATIONS_IN_VIEW / max(sum(map(len, drop.stations)), 1)))
    middle = np.array([left + right, bottom + top]) / 2
    half = scale * np.array([right - left, top - bottom]) / 2
    if scenario.sites is not None and scale < 1:  # the middle of real sites may be a lake
        stations = np.concatenate(drop.stations)
        tree = KDTree(stations)
        middle = stations[tree.query(np.median(stations, axis=0))[1]]
        reach = tree.query(middle, [_STATIONS_IN_VIEW], p=np.inf)[0]
        half = np.full(2, min(reach[0], max(right - left, top - bottom) / 2))
    left, bottom = middle - half
    right, top = middle + half
    return left, right, bottom, top


class CellMap:
    """The middle of a drop, or the `whole`, on some axes: stations, and cells tinted by tier.

    On a real radio the cells are those of a steady channel. They are surveyed at `pixels` points
    along each side. `dots` is an empty layer for users, and `sites` has each cell's position.
    """

    def __init__(
        self,
        ax: Axes,
        scenario: radio.Placement,
        drop: radio.Drop,
        bias: ArrayLike,
        whole: bool = False,
        pixels: int = _PIXELS,
    ) -> None:
        self.view = drop.extent if whole else _middle(scenario, drop)
        left, right, bottom, top = self.view
        tiers = range(len(scenario.tiers))
        cells = [cells_of(scenario, drop, k) for k in tiers]
        counts = [len(each.site) for each in cells]
        self.sites = cell_positions(drop, cells)
        self.tier_colours = np.array([to_rgb(tier_colour(k)) for k in tiers])
        stations_in_view = sum(len(self.within(stations)) for stations in drop.stations)
        crowding = max(stations_in_view / _STATIONS_IN_VIEW, 1)

        x, y = np.meshgrid(np.linspace(left, right, pixels), np.linspace(bottom, top, pixels))
        points = np.column_stack([x.ravel(), y.ravel()])
        tier, station = radio.serving_cells(scenario, drop, bias, points)
        first_of_tier = np.cumsum([0, *counts])
        cell = np.where(station < 0, _BORDER, first_of_tier[tier] + station).reshape(x.shape)
        if crowding < 4:
            inner = cell[:-1, :-1]
            inner[(inner != cell[1:, :-1]) | (inner != cell[:-1, 1:])] = _BORDER
        self._cell = cell
        self.image = ax.imshow([[0]], extent=self.view, origin="lower", interpolation="nearest")
        self.paint(0.78 + 0.22 * np.repeat(self.tier_colours, counts, axis=0))

        self.dots = ax.scatter([], [], s=5, linewidths=0)
        size = max(20 / crowding, 3)
        self.marker_scale = (20 / size) ** 0.5
        for k, (name, stations) in enumerate(zip(scenario.names, drop.stations, strict=True)):
            look: dict[str, Any] = {"marker": tier_marker(k), "color": tier_colour(k), "s": size}
            ax.scatter(*stations.T, edgecolors="black", lw=size / 40, label=literal(name), **look)
        draw_outline(ax, scenario)
        ax.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (km)", ylabel="y (km)")
        legend_above(ax, markerscale=self.marker_scale)

    def within(self, points_km: Array) -> NDArray[np.intp]:
        """Which of some (n, 2) points are in view."""
        inside = (points_km >= self.view[::2]) & (points_km <= self.view[1::2])
        return np.flatnonzero(inside.all(axis=1))

    def paint(self, colours: Array) -> None:
        """Give each cell a colour, as a row of red, green and blue from 0 to 1."""
        palette = np.vstack([colours, _BORDER_COLOUR])
        self.image.set_data((255 * palette).astype(np.uint8).take(self._cell, axis=0))


def draw_map(
    ax: Axes,
    scenario: Scenario,
    drop: radio.Drop,
    bias: ArrayLike,
    max_users: int = 1500,
    whole: bool = False,
) -> Callable[[np.ndarray], None]:
    """The middle of a drop, or the `whole`: stations, cells tinted by tier, and users by tier.

    On a real radio the cells are those of a steady channel, and users follow their own links.
    Returns a function that recolours the users by biases of their own, shape (agents, tiers).
    Where there are fewer agents than users, the users take the agents' biases in turn.
    """
    scenario = radio.place(scenario)
    cells = CellMap(ax, scenario, drop, bias, whole, _PIXELS)
    shown = cells.within(drop.users)[:max_users]
    cells.dots.set_offsets(drop.users[shown])
    links = radio.link_table(scenario, drop.keeping_users(shown))

    def recolour(biases: np.ndarray) -> None:
        chosen = radio.associate(scenario, links, biases[shown % len(biases)])
        cells.dots.set_facecolor(cells.tier_colours[chosen].tolist())

    recolour(np.atleast_2d(bias))
    return recolour


def legend_above(ax: Axes, letters: int = 56, **look: Any) -> None:
    """A legend over the axes, where it hides nothing, in rows as wide as so many `letters`."""
    labels = ax.get_legend_handles_labels()[1]
    across = max(1, min(len(labels), letters // (7 + max(map(len, labels), default=1))))
    place: dict[str, Any] = {
        "loc": "lower center",
        "bbox_to_anchor": (0.5, 1),
        "borderaxespad": 0.1,
    }
    ax.legend(ncols=across, fontsize="small", frameon=False, columnspacing=1.2, **place, **look)


def draw_outline(ax: Axes, scenario: radio.Placement) -> None:
    """The edge of the area that a site file's users fill."""
    if scenario.layout is not None:
        edge = scenario.layout.covered.boundary
        for line in getattr(edge, "geoms", [edge]):
            ax.plot(*line.xy, color="0.25", lw=0.6)
