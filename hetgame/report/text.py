"""Titled tables and sentences, which the terminal, the page and notebooks all show."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from hetgame.errors import counted as counted

Table = list[list[str]]  # the first row is the header
NOTHING = "–"


@dataclass(frozen=True)
class Section:
    """A title, then sentences and tables in order."""

    title: str
    parts: list[str | Table]


def number(value: Any) -> str:
    """Four significant digits; a dash where there is no value."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return NOTHING
    return f"{value:.4g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def interval(ends: Sequence[float]) -> str:
    """A confidence interval, or a dash if there is none."""
    return NOTHING if math.isnan(ends[0]) else f"{number(ends[0])} to {number(ends[1])}"


def table(rows: Iterable[Any], columns: dict[str, str]) -> Table:
    """One row for each record; `columns` maps headers to attributes. Empty columns are left out."""
    records = list(rows)
    cells = (
        [head, *(number(attrgetter(key)(r)) for r in records)] for head, key in columns.items()
    )
    filled = [column for column in cells if set(column[1:]) != {NOTHING}]
    return [list(row) for row in zip(*filled, strict=True)]


def spread(result: Any) -> str:
    """The mean, median, 5th percentile and Jain index of a result's rates."""
    return (
        f"mean {number(result.mean_rate_mbps)}, median {number(result.rate_median_mbps)}, 5th "
        f"percentile {number(result.rate_p5_mbps)} Mbit/s; Jain index {number(result.jain_index)}."
    )
