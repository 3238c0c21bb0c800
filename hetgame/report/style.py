"""The look that all figures share."""

import io
from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's colour-blind-safe palette.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#666666")


def tier_colour(index: int) -> str:
    """The colour of the tier at this position in the scenario."""
    return _COLOURS[index % len(_COLOURS)]


def literal(text: str) -> str:
    """Text that matplotlib neither reads as mathematics nor hides from a legend."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def new_figure(columns: int = 1, size: tuple[float, float] = (6, 4)) -> tuple[Figure, Any]:
    """A figure outside pyplot's global state, and its row of axes."""
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(1, columns)


def figure_bytes(figure: Figure, kind: str = "png", dpi: int = 130) -> bytes:
    """The figure as a file's content, with no date in it."""
    data = io.BytesIO()
    figure.savefig(
        data, format=kind, dpi=dpi, metadata={"CreationDate": None} if kind == "pdf" else {}
    )
    return data.getvalue()
