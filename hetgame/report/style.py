"""The look that all figures share."""

import io
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from hetgame.errors import InputError
from hetgame.files import visible

# Okabe and Ito's colour-blind-safe palette.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#666666")
# From Paul Tol's muted scheme, for curves that must not be taken for tiers.
_CURVE_COLOURS = ("#332288", "#AA4499", "#999933", "#44AA99", "#882255")
_MARKERS = "so^DvPX*"
_UNDATED = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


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
    return ("\u200b" if text.startswith("_") else "") + visible(text).replace("$", r"\$")


class _NotebookFigure(Figure):
    """Jupyter shows a plain Figure only once pyplot has drawn one; this one it always shows."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, dpi=100)


def new_figure(columns: int = 1, size: tuple[float, float] = (6, 4)) -> tuple[Figure, Any]:
    """A figure outside pyplot's global state, and its row of axes."""
    figure = _NotebookFigure(figsize=size, layout="constrained")
    return figure, figure.subplots(1, columns)


def figure_kind(option: str, path: Path) -> str:
    """The format that a figure's file name asks for."""
    if (kind := path.suffix[1:].lower()) not in _UNDATED:
        raise InputError(f"{option} {path}: the name must end in .png, .pdf or .svg")
    return kind


def figure_bytes(figure: Figure, kind: str = "png", dpi: int = 130) -> bytes:
    """The figure as a file's content, with no date in it."""
    data = io.BytesIO()
    with rc_context({"svg.hashsalt": "hetgame"}):
        figure.savefig(data, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return data.getvalue()
