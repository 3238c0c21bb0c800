"""A sweep's table as a figure and as a short table."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas.api.types import is_numeric_dtype

from hetgame.errors import InputError, counted, require_choice
from hetgame.options import OPTIONS
from hetgame.report.blocks import (
    Section,
)
from hetgame.report.content.labels import label
from hetgame.report.content.text import Precision, cell, number, share
from hetgame.report.style import curve_colour, literal, log_ticks, new_figure, tier_marker
from hetgame.statistics import student_margin

_HEADLINES = {
    "solve": ("mean_rate_mbps", "load_aware_rate_mbps"),
    "play": ("mean_rate_mbps", "design_distance", "rounds"),
    "simulate": ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps"),
    "capacity": ("demand_mbps", "refused_share"),
}
_INTERVALS = {  # by figure: its name in a caption, and the columns of its interval
    "mean_rate_mbps": ("mean rate", "mean_rate_ci95_low_mbps", "mean_rate_ci95_high_mbps"),
    "demand_mbps": ("capacity", "demand_ci95_low_mbps", "demand_ci95_high_mbps"),
}
_WORDS = {"task", "user_class", "movement", "regime", "status", "warnings", "error", "sweep"}
_WORDS |= {name for name, option in OPTIONS.items() if option.kind is str}
_LINES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_MOST_LINES = 24
_MOST_ROWS = 24
_MOST_PANELS = 4
_DECIMALS = 6  # seeds that agree this far differ only in where a game was stopped
_LEAST_SPAN = 0.01  # of a y axis, relative to its values


def plottable(columns: Iterable[str]) -> list[str]:
    """The columns of a sweep that hold numbers."""
    return [name for name in columns if name not in _WORDS]


def _varied(table: pd.DataFrame) -> list[str]:
    return list(table.columns[table.columns.get_loc("point") + 1 : table.columns.get_loc("task")])


def _chosen(table: pd.DataFrame, option: str, columns: Sequence[str] | None) -> list[str]:
    columns = [columns] if isinstance(columns, str) else columns
    columns = [require_choice(option, name, plottable(table.columns)) for name in columns or ()]
    return columns or _main_figures(table)


def _lacks_formulas(table: pd.DataFrame) -> bool:
    """Whether designs were solved, and no formula gave the rates of any."""
    solved = table[table["error"].isna() & (table["task"] == "solve")]
    return len(solved) > 0 and bool(solved["mean_rate_mbps"].isna().all())


def _main_figures(table: pd.DataFrame) -> list[str]:
    """The task's own; or, where a design has no predicted rates, what the design sets."""
    if not _lacks_formulas(table):
        figures = list(_HEADLINES[table["task"].iloc[0]])
        if "design_distance" in figures and _prices_airtime(table):  # they do not aim at a design
            figures[figures.index("design_distance")] = "geometric_mean_mbps"
        for name in ("share_at_target", "refused_share", "handovers_per_km"):
            if name in table and name not in figures:
                figures.append(name)
        return figures
    return [name for name in table.columns if name.startswith("bias_db.")][:_MOST_PANELS]


def _prices_airtime(table: pd.DataFrame) -> bool:
    return bool(table.filter(regex="^airtime_price").gt(0).any(axis=None))


def _seed_count(table: pd.DataFrame) -> int:
    """The most seeds that one combination of the other varied keys was run with."""
    keys = [key for key in _varied(table) if key != "seed"]
    if not keys:
        return int(table["seed"].nunique())
    return int(table.groupby(keys, dropna=False)["seed"].nunique().max())


def _over_seeds(
    rows: pd.DataFrame, keys: list[str], column: str, confidence: float = 0.95
) -> pd.DataFrame:
    """By `keys`: the count, mean and Student's interval of a column's finite values."""
    rows = rows.drop_duplicates([*keys, "seed"])  # an option that a point ignores repeats it
    groups = [rows[key] for key in keys] or np.zeros(len(rows))
    values = _numbers(rows[column]).groupby(groups, sort=False, dropna=False)
    count = values.count()
    mean = values.mean()
    half = student_margin(values.sem(), count, confidence)
    return pd.DataFrame({"seeds": count, "mean": mean, "low": mean - half, "high": mean + half})


def seed_intervals(
    table: pd.DataFrame, columns: Sequence[str] | None = None, confidence: float = 0.95
) -> pd.DataFrame:
    """Each figure's `mean` over a sweep's seeds, with Student's interval from `low` to `high`.

    There is a row for each combination of the other varied keys and each `figure` of `columns`, by
    default the task's main ones. `seeds` counts the finite values, so it leaves out failed points.
    With fewer than two there is no interval.

    >>> games = hetgame.sweep("paper", {"seed": range(3)}, task="play", agents=50, workers=1)
    >>> hetgame.seed_intervals(games, ["rounds"])[["figure", "seeds"]]
       figure  seeds
    0  rounds      3
    """
    if not (isinstance(confidence, float) and 0 < confidence < 1):
        raise InputError(f"confidence: must lie between 0 and 1, as 0.95 does, not {confidence!r}")
    table = _checked(table)
    keys = [key for key in _varied(table) if key != "seed"]
    figures = [
        _over_seeds(table, keys, name, confidence).assign(figure=name).reset_index(drop=not keys)
        for name in _chosen(table, "columns", columns)
    ]
    found = pd.concat(figures).sort_index(kind="stable").reset_index(drop=True)
    return found[[*keys, "figure", "seeds", "mean", "low", "high"]]


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _spans_decades(values: pd.Series) -> bool:
    return is_numeric_dtype(values) and bool(0 < 20 * values.min() <= values.max() < np.inf)


def plot_sweep(table: pd.DataFrame, columns: Sequence[str] | None = None) -> Figure:
    """One panel for each of `columns`, by default the task's main figures.

    The first varied key of numbers is the x axis, and the other keys make the lines, unless they
    move along with it. Seeds give a mean and its 95% interval. Failed points leave gaps; games
    that did not converge are crossed.

    >>> table = hetgame.sweep("paper", {"bandwidth_mhz": [100, 200]}, workers=1)
    >>> hetgame.plot_sweep(table).axes[0].get_xlabel()
    'Bandwidth (MHz)'
    """
    table = _checked(table)
    usual = [name for name in _main_figures(table) if name != "refused_share"]  # the caption has it
    columns = _chosen(table, "plot", columns or usual)
    across, along, others = _roles(table)
    ordered = is_numeric_dtype(table[across])
    places, names = pd.factorize(table[across].map(_text))
    table = table.assign(_x=table[across] if ordered else places)
    lines = list(table.groupby(others, sort=False, dropna=False)) if others else [((), table)]
    entries = [", ".join(map(_text, values)) for values, _ in lines[:_MOST_LINES]]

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
        _dress_y(ax, _numbers(table[column]), column)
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
    keys = [key for key in _varied(table) if key != "seed"] or ["seed"]
    keys = [key for key in keys if table[key].nunique() > 1] or keys[:1]
    across = next((key for key in keys if is_numeric_dtype(table[key])), keys[0])
    rest = [key for key in keys if key != across]
    by_place = table.groupby(across, dropna=False)
    along = [key for key in rest if by_place[key].nunique(dropna=False).max() == 1]
    return across, along, [key for key in rest if key not in along]


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame) and table.index.name == "point":
        table = table.reset_index()
    needed = {"point", "task", "seed", "error"}
    if not isinstance(table, pd.DataFrame) or table.empty or not needed <= set(table.columns):
        raise InputError("table: give rows of a sweep's DataFrame, with all their columns")
    return table


def _numbers(values: pd.Series) -> pd.Series:
    """Finite numbers, with NaN for the rest."""
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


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
        return _numbers(rows[name]).groupby(rows["_x"])

    spread = _over_seeds(rows, ["_x"], column).sort_index()
    mean = spread["mean"]
    low = spread["low"]
    high = spread["high"]
    if _has_interval(rows, column) and len(mean) == len(rows):
        _, low_column, high_column = _INTERVALS[column]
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
    return column in _INTERVALS and _INTERVALS[column][1] in table


def _caption(table: pd.DataFrame, columns: list[str], across: str, lines: int) -> Iterator[str]:
    yield f"{table['task'].iloc[0]}, {counted(len(table), 'point')}"
    if across != "seed" and _seed_count(table) > 1:
        yield f"mean of {_seed_count(table)} seeds, with its 95% interval (Student's)"
    else:
        named = (_INTERVALS[column][0] for column in columns if _has_interval(table, column))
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
    absent = table[table["error"].isna()][columns].apply(_numbers).isna().sum().sum()
    if absent:
        yield f"not drawn: {counted(absent, 'infinite or undefined value')}"
    if lines > _MOST_LINES:
        yield f"the first {_MOST_LINES} of {lines:,} lines"


def sweep_section(table: pd.DataFrame) -> Section:
    """The main figures at the first points; or, over several seeds, their means and intervals."""
    title = f"Sweep: {table['task'].iloc[0]} at {counted(len(table), 'point')}"
    parts = _interval_parts(table) if _seed_count(table) > 1 else _point_parts(table)
    if _lacks_formulas(table):
        parts.append("No formula describes this radio: for rates, use --task simulate.")
    if "overloaded_share" in table:
        parts.append("Under traffic, a rate is an admitted user's throughput while downloading.")
    return Section(title, parts)


def _point_parts(table: pd.DataFrame) -> list[Any]:
    varied = _varied(table)
    figures = _main_figures(table)
    if table["task"].iloc[0] == "play":
        figures.append("status")
    if table["task"].iloc[0] == "capacity":
        figures += _INTERVALS["demand_mbps"][1:]
    if "overloaded_share" in table:
        figures += ["utilisation", "uncarried_share"]
    rows = [list(map(label, [*varied, *figures]))]
    for row in table.head(_MOST_ROWS).to_dict("records"):
        precision = None
        for _, low, high in _INTERVALS.values():
            if low in row:
                precision = Precision.of((row[low], row[high]))
        values = [_text(row[key]) for key in varied]
        rows.append([*values, *(cell(name, row[name], precision) for name in figures)])
    return [rows, *_rows_left_out(len(table))]


def _interval_parts(table: pd.DataFrame) -> list[Any]:
    figures = _main_figures(table)
    keys = [key for key in _varied(table) if key != "seed"]
    records = seed_intervals(table).to_dict("records")
    rows = [[*map(label, keys), "Seeds", *map(label, figures)]]
    starts = range(0, len(records), len(figures))
    for start in starts[:_MOST_ROWS]:
        same = records[start : start + len(figures)]
        values = [_text(same[0][key]) for key in keys]
        rows.append([*values, str(same[0]["seeds"]), *map(_with_margin, same)])
    parts = ["Means over the seeds, with their 95% intervals (Student's):", rows]
    if "status" in table:
        statuses = table["status"].value_counts().items()
        parts.append(f"Games: {', '.join(f'{count:,} {name}' for name, count in statuses)}.")
    return [*parts, *_rows_left_out(len(starts))]


def _with_margin(record: dict[str, Any]) -> str:
    mean = record["mean"]
    margin = record["high"] - mean
    if math.isnan(margin):
        return Precision()(mean)
    if round(margin, _DECIMALS) == 0:
        return f"{number(round(mean, _DECIMALS))} ± 0"
    precision = Precision.of((record["low"], record["high"]))
    return f"{precision(mean)} ± {precision(margin)}"


def _rows_left_out(count: int) -> list[str]:
    return [f"These are the first {_MOST_ROWS} of {count:,} rows."] if count > _MOST_ROWS else []
