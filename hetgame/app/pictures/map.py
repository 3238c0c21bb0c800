"""The map: cells under the designed bias, and users as they stand."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import LogLocator, PercentFormatter
from numpy.typing import NDArray

from hetgame.app.pictures.canvas import Canvas, Look
from hetgame.app.sample import ShownDrop
from hetgame.report.maps.cells import CellMap, legend_above
from hetgame.report.style import log_ticks

_USERS_SHOWN = {False: 1500, True: 4000}  # in the middle, and on the whole area
_MOST_PIXELS = 700  # along a side of the survey, whose time grows with their square
_SURVEYED = 0.9  # of the map's pixels; with more than it shows, borders would have gaps
_DOT_AREA = 4000  # in square points, for all users together
_DOT_RANGE = (5, 12)
_SCALE_IN = 0.6  # under the map, for a colour scale
_BAR_IN = (0.44, 0.12)  # from the picture's foot to the scale's bar, and the bar's height
_LEGEND_LETTERS = 64
_PLAIN_CELL = 0.97
_OVERLOADED = "#d7191c"
_BUSY = LinearSegmentedColormap.from_list(
    "busy", [(0, "#ffffff"), (0.3, "#b3a8d6"), (1, "#4a2d85")]
)
_REFUSED = (0.0, 0.0, 0.0)


class MapCanvas(Canvas):
    """A sample's cells by tier or, under traffic, by utilisation; its users by tier or rate.

    A user who has just handed over has a ring, and a line to its new station.
    """

    def __init__(self, sample: ShownDrop, look: Look) -> None:
        self._shaded = sample.load is not None and not look.by_rate
        has_scale = self._shaded or look.by_rate
        scale_in = _SCALE_IN if has_scale else 0
        super().__init__(look, look.width_in - 0.1 + scale_in, spare_in=scale_in)
        self._made_for = sample
        ax = self.axes[0]
        pixels = min(int(_SURVEYED * ax.bbox.width), _MOST_PIXELS)
        self.cells = CellMap(ax, sample.world, sample.drop, sample.design.bias, look.whole, pixels)
        ax.set_anchor("N")
        self.spokes = LineCollection([], colors="black", linewidths=0.7)
        ax.add_collection(self.spokes, autolim=False)
        self.rings = ax.scatter([], [], s=42, facecolors="none", edgecolors="black", lw=0.8)
        if sample.handed_over is not None:
            self.rings.set_label("handover")
        if look.by_rate:
            self._prepare_for_rates(sample)
        elif self._shaded:
            self._prepare_for_load()
        legend_above(ax, _LEGEND_LETTERS, markerscale=self.cells.marker_scale, handletextpad=0)

    def holds_for(self, sample: ShownDrop, look: Look) -> bool:
        """Whether the cells and the scale are still right."""
        old = self._made_for
        if look != self.look or sample.drop.stations is not old.drop.stations:
            return False
        if look.by_rate and sample.world is not old.world:
            return False
        return np.array_equal(sample.design.bias, old.design.bias)

    def _prepare_for_rates(self, sample: ShownDrop) -> None:
        """Add a scale, and take the tiers' colours away, which would be taken for rates."""
        self.cells.paint(np.full((len(self.cells.sites), 3), _PLAIN_CELL))
        for stations in self.axes[0].collections[1 : 1 + len(sample.world.tiers)]:
            stations.set_facecolor("white")
        low, high = sample.rate_range(0.05)
        self._scale = ScalarMappable(LogNorm(low, high), "viridis")
        ticks = LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,))
        log_ticks(self._add_scale(ticks=ticks, extend="both", label="Rate (Mbit/s)").ax.xaxis)

    def _prepare_for_load(self) -> None:
        self._scale = ScalarMappable(Normalize(0, 1), _BUSY.with_extremes(over=_OVERLOADED))
        label = "Utilisation (red: overloaded)"
        self._add_scale(format=PercentFormatter(1), extend="max", label=label)
        self.cells.image.set_visible(False)  # it is copied in, round by round
        self.cells.dots.set(edgecolors="white", linewidths=0.3)
        self.axes[0].scatter([], [], s=8, color=_REFUSED, label="refused")

    def _add_scale(self, **look: Any) -> Colorbar:
        bottom, height = np.divide(_BAR_IN, self.figure.get_figheight())
        margins = self.figure.subplotpars
        place = self.figure.add_axes((margins.left, bottom, margins.right - margins.left, height))
        return self.figure.colorbar(self._scale, place, orientation="horizontal", **look)

    def paint_under_marks(self, pixels: NDArray[np.uint8]) -> None:
        """Copy the cells' shades inside the frame, which is far quicker than drawing an image."""
        if not self._shaded:
            return
        left, bottom, right, top = np.rint(self.axes[0].bbox.extents).astype(int)
        inside = pixels[::-1][bottom + 1 : top - 1, left + 1 : right - 1, :3]
        image = np.asarray(self.cells.image.get_array())
        rows, columns = (np.arange(size) * len(image) // size for size in inside.shape[:2])
        inside[:] = image.take(rows, axis=0).take(columns, axis=1)

    def show(self, sample: ShownDrop) -> None:
        """Place and colour the users as they stand. One without a rate has the lowest colour."""
        users = sample.drop.users
        shown = self.cells.within(users)[: _USERS_SHOWN[self.look.whole]]
        if self.look.by_rate:
            colours = self._scale.to_rgba(np.maximum(sample.now[shown], np.finfo(float).tiny))
        else:
            colours = self.cells.tier_colours[sample.tier[shown]]
            colours[~sample.service.admitted[shown]] = _REFUSED
        size = np.clip(_DOT_AREA / max(len(shown), 1), *_DOT_RANGE)
        if self._shaded or self.look.by_rate:  # the dots have an edge, or many shades
            size += _DOT_RANGE[0]
        self.cells.dots.set(offsets=users[shown], facecolor=colours.tolist(), sizes=[size])
        if self._shaded and sample.load is not None:
            busy = np.where(sample.load.overloaded, sample.load.offered, sample.load.utilisation)
            self.cells.paint(self._scale.to_rgba(busy)[:, :3])
        if sample.handed_over is not None:
            self._show_handovers(sample, shown[sample.handed_over[shown]])

    def _show_handovers(self, sample: ShownDrop, users: NDArray[np.intp]) -> None:
        places = sample.drop.users[users]
        sites = self.cells.sites[sample.service.links.serving_cell(sample.tier)[users]]
        self.rings.set_offsets(places)
        ends = places + sample.drop.shortest(sites - places)
        self.spokes.set_segments(list(np.stack([places, ends], axis=1)))
