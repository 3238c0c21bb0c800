"""A sweep's table as a figure and as a short table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, NullFormatter
from pandas.api.types import is_numeric_dtype

from hetgame.errors import require_choice
from hetgame.report.sections import Section, number
from hetgame.report.style import literal, new_figure, tier_colour, tier_marker

_HEADLINES = {
    "solve": ("mean_rate_mbps", "load_aware_rate_mbps"),
    "play": ("mean_rate_mbps", "design_distance", "rounds"),
    "simulate": ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps"),
}
_LABELS = {
    "user_density_per_km2": "Users per km²",
    "mean_rate_mbps": "Mean rate (Mbit/s)",
    "load_aware_rate_mbps": "Load-aware mean rate (Mbit/s)",
    "rate_median_mbps": "Median rate (Mbit/s)",
    "rate_p5_mbps": "5th percentile rate (Mbit/s)",
    "design_distance": "Shares' distance from the design",
    "rounds": "Rounds",
}
_MOST_LINES = 24
_MOST_ROWS = 24


def _varied(table: pd.DataFrame) -> list[str]:
    return list(table.columns[1 : table.columns.get_loc("task")])


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _spans_decades(values: pd.Series) -> bool:
    return is_numeric_dtype(values) and bool(0 < 20 * values.min() <= values.max() < np.inf)


def _plain_ticks(axis: Axis) -> None:
    axis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())


def plot_sweep(table: pd.DataFrame, columns: Sequence[str] | None = None) -> Figure:
    """One panel for each of `columns`, by default the task's main figures.

    The first varied key of numbers is the x axis, and the other keys make the lines. Seeds give a
    mean and their range. Failed points leave gaps; games that did not converge are crossed.
    """
    columns = [require_choice("plot", c, table.columns) for c in columns or ()]
    columns = columns or list(_HEADLINES[table["task"].iloc[0]])
    keys = [key for key in _varied(table) if key != "seed"] or ["seed"]
    keys = [key for key in keys if table[key].nunique() > 1] or keys[:1]
    across = next((key for key in keys if is_numeric_dtype(table[key])), keys[0])
    others = [key for key in keys if key != across]
    ordered = is_numeric_dtype(table[across])
    places, names = pd.factorize(table[across].map(_text))
    table = table.assign(_x=table[across] if ordered else places)
    lines = list(table.groupby(others, sort=False, dropna=False)) if others else [((), table)]

    figure, axes = new_figure(
        len(columns), size=(1 + 3.8 * len(columns), 4 + 0.07 * min(len(lines), _MOST_LINES))
    )
    for ax, column in zip(np.atleast_1d(axes), columns, strict=True):
        for index, (values, rows) in enumerate(lines[:_MOST_LINES]):
            label = ", ".join(f"{k} = {_text(v)}" for k, v in zip(others, values, strict=True))
            dodge = 0 if ordered else 0.5 * ((index + 0.5) / len(lines[:_MOST_LINES]) - 0.5)
            _draw_line(
                ax, rows.assign(_x=rows["_x"] + dodge), column, index, literal(label), ordered
            )
        ax.set(
            xlabel=literal(_LABELS.get(across, across)), ylabel=literal(_LABELS.get(column, column))
        )
        ax.grid(alpha=0.3)
        if column.endswith("_mbps") and _spans_decades(table[column]):
            ax.set_yscale("log")
            _plain_ticks(ax.yaxis)
        if not ordered:
            ax.set_xticks(range(len(names)), map(literal, names), rotation=20, ha="right")
        elif _spans_decades(table["_x"]) and across != "seed":
            ax.set_xscale("log")
            _plain_ticks(ax.xaxis)
    if others:
        handles = [line for line in ax.lines if not line.get_label().startswith("_")]
        wide = 4 if len(others) == 1 else 2
        figure.legend(handles=handles, loc="outside lower center", ncols=wide, fontsize="small")
    figure.suptitle(_caption(table, across, len(lines)), fontsize="small")
    return figure


def _draw_line(
    ax: Axes, rows: pd.DataFrame, column: str, index: int, label: str, joined: bool
) -> None:
    def by_x(name: str) -> "pd.api.typing.SeriesGroupBy":
        values = pd.to_numeric(rows[name], errors="coerce").astype(float)
        return values.where(np.isfinite(values)).groupby(rows["_x"])

    mean, low, high = by_x(column).mean(), by_x(column).min(), by_x(column).max()
    if column == "mean_rate_mbps" and "mean_rate_ci95_low_mbps" in rows and len(mean) == len(rows):
        low, high = by_x("mean_rate_ci95_low_mbps").min(), by_x("mean_rate_ci95_high_mbps").max()
    colour, style = tier_colour(index), ("-", "--", ":")[index // 8] if joined else ""
    ax.plot(mean, ls=style, marker=tier_marker(index), ms=4, color=colour, label=label or None)
    ax.vlines(mean.index, low, high, color=colour, lw=1)
    if "converged" in rows:
        ax.plot(mean[by_x("converged").min() == 0], "x", ms=9, color="black", mew=1)


def _caption(table: pd.DataFrame, across: str, lines: int) -> str:
    notes = [f"{table['task'].iloc[0]}, {len(table):,} points"]
    if across != "seed" and table["seed"].nunique() > 1:
        notes.append(f"mean and range of {table['seed'].nunique()} seeds")
    elif "mean_rate_ci95_low_mbps" in table:
        notes.append("bars: the mean rate's 95% interval")
    if "converged" in table and table["converged"].eq(False).any():
        notes.append("×: a game did not converge")
    if failed := table["error"].notna().sum():
        notes.append(f"{failed:,} failed")
    if lines > _MOST_LINES:
        notes.append(f"the first {_MOST_LINES} of {lines:,} lines")
    return "; ".join(notes)


def sweep_section(table: pd.DataFrame) -> Section:
    """The first rows, with what is varied and the main figures."""
    task, varied = table["task"].iloc[0], _varied(table)
    figures = [*_HEADLINES[task], *["status"] * (task == "play")]
    rows = [
        [*(_text(row[key]) for key in varied), *(number(row[name]) for name in figures)]
        for row in table.head(_MOST_ROWS).to_dict("records")
    ]
    header = [*varied, *(_LABELS.get(name, name.capitalize()) for name in figures)]
    shown = f", the first {_MOST_ROWS}" * (len(table) > _MOST_ROWS)
    return Section(f"Sweep: {task} at {len(table):,} points{shown}", [[header, *rows]])
