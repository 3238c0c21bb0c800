"""A sweep's table as a figure."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas.api.types import is_numeric_dtype

from hetgame.errors import counted
from hetgame.report.content.labels import label
from hetgame.report.content.sweeps import (
    INTERVALS,
    checked_table,
    chosen_figures,
    finite_numbers,
    main_figures,
    over_seeds,
    seed_count,
    value_text,
    varied_keys,
)
from hetgame.report.content.text import share
from hetgame.report.style import curve_colour, literal, log_ticks, new_figure, tier_marker

_LINES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_MOST_LINES = 24
_LEAST_SPAN = 0.01  # of a y axis, relative to its values


def plot_sweep(table: pd.DataFrame, columns: Sequence[str] | None = None) -> Figure:
    """A sweep's `table`, with a panel for each of `columns`, by default the task's main figures.

    The first varied key of numbers is the x axis, and the other keys make the lines, unless they
    move along with it. Seeds give a mean and its 95% interval. Failed points leave gaps; games
    that did not converge are crossed.

    >>> table = hetgame.sweep("paper", {"bandwidth_mhz": [100, 200]}, workers=1)
    >>> hetgame.plot_sweep(table).axes[0].get_xlabel()
    'Bandwidth (MHz)'
    """
    table = checked_table(table)
    usual = [name for name in main_figures(table) if name != "refused_share"]  # the caption has it
    columns = chosen_figures(table, "plot", columns or usual)
    across, along, others = _roles(table)
    ordered = is_numeric_dtype(table[across])
    places, names = pd.factorize(table[across].map(value_text))
    table = table.assign(_x=table[across] if ordered else places)
    lines = list(table.groupby(others, sort=False, dropna=False)) if others else [((), table)]
    entries = [", ".join(map(value_text, values)) for values, _ in lines[:_MOST_LINES]]

    width = 1.5 + 3.7 * len(columns)  # sizes are in inches
    entry_width = 0.8 + 0.08 * max(map(len, entries))
    legend_columns = max(1, min(len(entries), int(width / entry_width)))
    title = textwrap.fill(", ".join(map(label, others)), int(11 * width))
    legend_rows = math.ceil(len(entries) / legend_columns) + title.count("\n") + 1
    figure, axes = new_figure(len(columns), size=(width, 3.8 + 0.2 * legend_rows))
    for ax, column in zip(np.atleast_1d(axes), columns, strict=True):
        for index, (entry, (_, rows)) in enumerate(zip(entries, lines, strict=False)):
            dodge = 0 if ordered else 0.5 * ((index + 0.5) / len(entries) - 0.5)
            rows = rows.assign(_x=rows["_x"] + dodge)
            _draw_line(ax, rows, column, index, literal(entry), ordered)
        _dress_y(ax, finite_numbers(table[column]), column)
        ax.set_xlabel(literal(label(across)))
        if not ordered:
            ax.set_xticks(range(len(names)), map(literal, names), rotation=20, ha="right")
        elif _spans_decades(table["_x"]) and across != "seed":
            ax.set_xscale("log")
            log_ticks(ax.xaxis)
        elif (table["_x"] % 1 == 0).all():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if others:
        figure.legend(
            handles=[line for line in ax.lines if not line.get_label().startswith("_")],
            loc="outside lower center",
            title=literal(title),
            ncols=legend_columns,
            fontsize="small",
            title_fontsize="small",
        )
    caption = list(_caption(table, columns, across, len(lines)))
    caption += [f"{label(key)} changes along with the x axis" for key in along]
    figure.suptitle(literal(textwrap.fill("; ".join(caption), int(13 * width))), fontsize="small")
    return figure


def _roles(table: pd.DataFrame) -> tuple[str, list[str], list[str]]:
    """The key of the x axis, the keys that move along with it, and those that make the lines."""
    keys = [key for key in varied_keys(table) if key != "seed"] or ["seed"]
    keys = [key for key in keys if table[key].nunique() > 1] or keys[:1]
    across = next((key for key in keys if is_numeric_dtype(table[key])), keys[0])
    rest = [key for key in keys if key != across]
    by_place = table.groupby(across, dropna=False)
    along = [key for key in rest if by_place[key].nunique(dropna=False).max() == 1]
    return across, along, [key for key in rest if key not in along]


def _spans_decades(values: pd.Series) -> bool:
    return is_numeric_dtype(values) and bool(0 < 20 * values.min() <= values.max() < np.inf)


def _dress_y(ax: Axes, values: pd.Series, column: str) -> None:
    """A scale on which rounding noise does not look like a finding."""
    ax.set_ylabel(literal(label(column)))
    ax.grid(alpha=0.3)
    if column.endswith("_mbps") and _spans_decades(values):
        ax.set_yscale("log")
        log_ticks(ax.yaxis)
        return
    ax.ticklabel_format(axis="y", useOffset=False)
    low = values.min()
    high = values.max()
    whole = (values.dropna() % 1 == 0).all()
    if whole and values.notna().any():
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if whole:
        least = 1.0
    elif column == "design_distance":
        least = _LEAST_SPAN
    else:
        least = _LEAST_SPAN * abs(high)
    bottom, top = ax.get_ylim()
    if high - low < least:
        ax.set_ylim(min(bottom, max(low - least, min(low, -0.05 * least))), max(top, high + least))


def _draw_line(
    ax: Axes, rows: pd.DataFrame, column: str, index: int, entry: str, joined: bool
) -> None:
    def by_x(name: str) -> "pd.api.typing.SeriesGroupBy":
        return finite_numbers(rows[name]).groupby(rows["_x"])

    spread = over_seeds(rows, ["_x"], column).sort_index()
    mean = spread["mean"]
    low = spread["low"]
    high = spread["high"]
    if _has_interval(rows, column) and len(mean) == len(rows):
        _, low_column, high_column = INTERVALS[column]
        low = by_x(low_column).min()
        high = by_x(high_column).max()
    colour = curve_colour(index)
    style = _LINES[index // 5 % len(_LINES)] if joined else ""
    ax.update_datalim([(x, 0) for x in mean.index], updatey=False)
    # Earlier lines are wider and all marks are hollow, so that lines which agree hide none.
    look: dict[str, Any] = {
        "lw": max(2.4 - 0.6 * index, 1),
        "ms": 6,
        "mfc": "none",
        "color": colour,
    }
    ax.plot(mean, ls=style, marker=tier_marker(index), label=entry or None, **look)
    ax.vlines(mean.index, low, high, color=colour, lw=1)
    if "converged" in rows:
        ax.plot(mean[by_x("converged").min() == 0], "x", ms=9, color="black", mew=1)


def _has_interval(table: pd.DataFrame, column: str) -> bool:
    return column in INTERVALS and INTERVALS[column][1] in table


def _caption(table: pd.DataFrame, columns: list[str], across: str, lines: int) -> Iterator[str]:
    yield f"{table['task'].iloc[0]}, {counted(len(table), 'point')}"
    if across != "seed" and seed_count(table) > 1:
        yield f"mean of {seed_count(table)} seeds, with its 95% interval (Student's)"
    else:
        named = (INTERVALS[column][0] for column in columns if _has_interval(table, column))
        yield from (f"bars: the {name}'s 95% interval" for name in named)
    if "overloaded_share" in table:
        yield "under traffic, rates are throughputs while downloading"
    if "refused_share" in table and table["refused_share"].notna().any():
        yield f"at most {share(table['refused_share'].max())} of users refused"
    if "converged" in table and table["converged"].eq(False).any():
        yield "×: a game did not converge"
    failed = table["error"].notna().sum()
    if failed:
        yield f"{failed:,} failed"
    absent = table[table["error"].isna()][columns].apply(finite_numbers).isna().sum().sum()
    if absent:
        yield f"not drawn: {counted(absent, 'infinite or undefined value')}"
    if lines > _MOST_LINES:
        yield f"the first {_MOST_LINES} of {lines:,} lines"
