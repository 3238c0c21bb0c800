"""What all pictures share: their size on the visitor's screen, and a background that is kept."""

import io
import math
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from hetgame.report.fonts import with_fonts

_WIDE_IN = 5.0
_NARROW_IN = 4.0
_NARROW_PX = 420  # on a screen, below which a wide picture's letters are too small
_DPI_RANGE = (100, 280)
_DPI_STEP = 20  # so that not every change of the window has the map surveyed again
_LEFT_IN = 0.65
_RIGHT_IN = 0.17
_BOTTOM_IN = 0.48


@dataclass(frozen=True)
class Look:
    """Whether the map shows the `whole` area, and colours its users `by_rate` or by tier.

    Pictures are `width_in` inches wide, at `dpi`. The fewer the inches, the larger the letters.
    """

    whole: bool = False
    by_rate: bool = False
    width_in: float = _WIDE_IN
    dpi: int = 100

    def fitted(self, width_px: float, pixel_ratio: float) -> Self:
        """The look for pictures of that width on a page, with a dot for each of the screen's."""
        width_in = _NARROW_IN if width_px < _NARROW_PX else _WIDE_IN
        dpi = _DPI_STEP * math.ceil(width_px * pixel_ratio / width_in / _DPI_STEP)
        return replace(self, width_in=width_in, dpi=int(np.clip(dpi, *_DPI_RANGE)))


class Canvas:
    """Stacked axes whose frames, ticks and legends are painted only when their limits change.

    `heights` are the axes' proportions, and `spare_in` is room under them.
    """

    def __init__(
        self, look: Look, height_in: float, heights: Sequence[float] = (1,), spare_in: float = 0.0
    ) -> None:
        self.look = look
        self.figure = Figure(figsize=(look.width_in, height_in), dpi=look.dpi)
        self.figure.subplots_adjust(
            left=_LEFT_IN / look.width_in,
            right=1 - _RIGHT_IN / look.width_in,
            bottom=(_BOTTOM_IN + spare_in) / height_in,
            hspace=0.12 * len(heights),
        )
        self.axes = self.figure.subplots(
            len(heights), sharex=True, squeeze=False, height_ratios=heights
        )[:, 0]
        self._canvas = FigureCanvasAgg(self.figure)
        self._limits: list[Any] = []

    def paint_under_marks(self, pixels: NDArray[np.uint8]) -> None:
        """Change the background for this round. Rows run from the top, with RGBA in each pixel."""

    def erase_lines(self) -> None:
        """Make room for the next round's lines."""
        for line in [line for ax in self.axes for line in ax.lines]:
            line.remove()

    def address(self) -> str:
        """The picture as a PNG in a data address."""
        marks: list[Artist] = [mark for ax in self.axes for mark in (*ax.lines, *ax.collections)]
        limits = [(ax.viewLim.bounds, *ax.yaxis.get_majorticklocs()) for ax in self.axes]
        if limits != self._limits:
            self._paint_background(marks)
            self._limits = limits
        self._canvas.restore_region(self._background)
        pixels = np.asarray(self._canvas.buffer_rgba())
        self.paint_under_marks(pixels)
        for mark in marks:
            self.figure.draw_artist(mark)
        data = io.BytesIO()
        Image.fromarray(pixels).convert("RGB").save(data, "png", compress_level=1)
        return "data:image/png;base64," + b64encode(data.getvalue()).decode()

    def _paint_background(self, marks: list[Artist]) -> None:
        for mark in marks:
            mark.set_visible(False)
        with with_fonts(self.figure):
            legend = self.axes[0].get_legend()
            if legend and not self._limits:
                room = legend.get_window_extent().height / self.figure.bbox.height + 0.02
                self.figure.subplots_adjust(top=max(1 - room, 0.5))
            self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)
        for mark in marks:
            mark.set_visible(True)
