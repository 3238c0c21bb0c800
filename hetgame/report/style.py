"""The look that all figures share."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, NullFormatter

from hetgame.errors import InputError
from hetgame.files import visible
from hetgame.report.fonts import note_letters, with_fonts

# Okabe and Ito's colour-blind-safe palette.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#666666")
# From Paul Tol's muted scheme, for curves that must not be taken for tiers.
_CURVE_COLOURS = ("#332288", "#AA4499", "#999933", "#882255", "#333333")
_MARKERS = "so^DvPX*"
_UNDATED = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
PRINT_DPI = 300


def tier_colour(index: int) -> str:
    """The colour of the tier at this position in the scenario."""
    return _COLOURS[index % len(_COLOURS)]


def curve_colour(index: int) -> str:
    """The colour of a curve that stands for something other than a tier."""
    return _CURVE_COLOURS[index % len(_CURVE_COLOURS)]


def tier_marker(index: int) -> str:
    """The marker of the tier at this position in the scenario."""
    return _MARKERS[index % len(_MARKERS)]


def literal(text: str) -> str:
    """Text that matplotlib neither reads as mathematics nor hides from a legend."""
    note_letters(text)
    return ("\u200b" if text.startswith("_") else "") + visible(text).replace("$", r"\$")


class _LogTicks(Formatter):
    """Plain numbers; or, if one of them would be long, powers of ten throughout."""

    def __init__(self, zero_at: float | None) -> None:
        self.zero_at = zero_at

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (0, math.inf)
        plain = all(1e-4 <= x <= 1e5 for x in values if low <= x <= high and x != self.zero_at)

        def label(x: float) -> str:
            if self.zero_at and x < self.zero_at * 1.001:
                return "0"
            digits, power = f"{x:.0e}".split("e")
            raised = "10" + str(int(power)).translate(_RAISED)
            if digits != "1":
                raised = f"{digits}×{raised}"
            return f"{x:g}" if plain else raised

        return [label(x) for x in values]


def log_ticks(axis: Axis, zero_at: float | None = None) -> None:
    """Label a logarithmic axis in one style. Zero may be drawn at a value, and labelled 0 there."""
    axis.set(major_formatter=_LogTicks(zero_at), minor_formatter=NullFormatter())


class _FigureWithFonts(Figure):
    """It finds fonts for names in other scripts, and Jupyter shows it without pyplot."""

    def draw(self, renderer: Any) -> None:
        with with_fonts(self):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, dpi=100)


def new_figure(
    columns: int = 1, size: tuple[float, float] = (6, 4), rows: int = 1, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure outside pyplot's global state, and its axes. `sharing` is as in `subplots`."""
    figure = _FigureWithFonts(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def figure_kind(option: str, path: Path) -> str:
    """The format that a figure's file name asks for."""
    kind = path.suffix[1:].lower()
    if kind not in _UNDATED:
        raise InputError(f"{option} {path}: the name must end in .png, .pdf or .svg")
    return kind


def figure_bytes(figure: Figure, kind: str = "png", dpi: int = 130) -> bytes:
    """The figure as a file's content, with no date in it. A PDF's fonts are TrueType."""
    data = io.BytesIO()
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    with rc_context({"svg.hashsalt": "hetgame", "pdf.fonttype": 42}):
        figure.savefig(data, format=kind, dpi=dpi, metadata=_UNDATED.get(kind), **quick)
    return data.getvalue()
