"""A sweep's table in short: its main figures, and their means over the seeds."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted, require_choice
from hetgame.report.blocks import ReportSection
from hetgame.report.content.labels import label
from hetgame.report.content.text import Precision, cell, number
from hetgame.statistics import student_margin

_HEADLINES = {
    "solve": ("mean_rate_mbps", "load_aware_rate_mbps"),
    "play": ("mean_rate_mbps", "design_distance", "rounds"),
    "simulate": ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps"),
    "capacity": ("demand_mbps", "refused_share"),
}
INTERVALS = {  # by figure: its name in a caption, and the columns of its interval
    "mean_rate_mbps": ("mean rate", "mean_rate_ci95_low_mbps", "mean_rate_ci95_high_mbps"),
    "demand_mbps": ("capacity", "demand_ci95_low_mbps", "demand_ci95_high_mbps"),
    "share_at_target": ("share", "share_at_target_ci95_low", "share_at_target_ci95_high"),
}
_WORDS = {"task", "user_class", "movement", "regime", "status", "warnings", "error", "sweep"}
_MOST_ROWS = 24
_MOST_PANELS = 4
_DECIMALS = 6  # seeds that agree this far differ only in where a game was stopped


def sweep_section(table: pd.DataFrame) -> ReportSection:
    """The main figures at the first points; or, over several seeds, their means and intervals."""
    title = f"Sweep: {table['task'].iloc[0]} at {counted(len(table), 'point')}"
    parts = _interval_parts(table) if seed_count(table) > 1 else _point_parts(table)
    if _lacks_formulas(table):
        parts.append("No formula describes this radio: for rates, use --task simulate.")
    if "overloaded_share" in table:
        parts.append("Under traffic, a rate is an admitted user's throughput while downloading.")
    return ReportSection(title, parts)


def seed_intervals(
    table: pd.DataFrame, columns: Sequence[str] | None = None, confidence: float = 0.95
) -> pd.DataFrame:
    """Each figure's `mean` over a sweep's seeds, with Student's interval from `low` to `high`.

    `table` is what `sweep` returns, and `confidence` is the level of the intervals. There is a row
    for each combination of the other varied keys and each `figure` of `columns`, by default the
    task's main ones. `seeds` counts the finite values, so it leaves out failed points. With fewer
    than two there is no interval.

    >>> games = hetgame.sweep("paper", {"seed": range(3)}, task="play", agents=50, workers=1)
    >>> hetgame.seed_intervals(games, ["rounds"])[["figure", "seeds"]]
       figure  seeds
    0  rounds      3
    """
    if not (isinstance(confidence, float) and 0 < confidence < 1):
        raise InputError(f"confidence: must lie between 0 and 1, as 0.95 does, not {confidence!r}")
    table = checked_table(table)
    keys = [key for key in varied_keys(table) if key != "seed"]
    figures = [
        over_seeds(table, keys, name, confidence).assign(figure=name).reset_index(drop=not keys)
        for name in chosen_figures(table, "columns", columns)
    ]
    found = pd.concat(figures).sort_index(kind="stable").reset_index(drop=True)
    return found[[*keys, "figure", "seeds", "mean", "low", "high"]]


def plottable(columns: Iterable[str]) -> list[str]:
    """The columns of a sweep that hold numbers."""
    return [name for name in columns if name not in _WORDS]


def checked_table(table: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table, also if its points have been made its index."""
    if isinstance(table, pd.DataFrame) and table.index.name == "point":
        table = table.reset_index()
    needed = {"point", "task", "seed", "error"}
    if not isinstance(table, pd.DataFrame) or table.empty or not needed <= set(table.columns):
        raise InputError("table: give rows of a sweep's DataFrame, with all their columns")
    return table


def varied_keys(table: pd.DataFrame) -> list[str]:
    """The keys that a sweep varies."""
    return list(table.columns[table.columns.get_loc("point") + 1 : table.columns.get_loc("task")])


def chosen_figures(table: pd.DataFrame, option: str, columns: Sequence[str] | None) -> list[str]:
    """The `columns` that an `option` asks for, or else the main figures."""
    columns = [columns] if isinstance(columns, str) else columns
    columns = [require_choice(option, name, plottable(table.columns)) for name in columns or ()]
    return columns or main_figures(table)


def _lacks_formulas(table: pd.DataFrame) -> bool:
    """Whether designs were solved, and no formula gave the rates of any."""
    solved = table[table["error"].isna() & (table["task"] == "solve")]
    return len(solved) > 0 and bool(solved["mean_rate_mbps"].isna().all())


def main_figures(table: pd.DataFrame) -> list[str]:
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


def seed_count(table: pd.DataFrame) -> int:
    """The most seeds that one combination of the other varied keys was run with."""
    keys = [key for key in varied_keys(table) if key != "seed"]
    if not keys:
        return int(table["seed"].nunique())
    return int(table.groupby(keys, dropna=False)["seed"].nunique().max())


def over_seeds(
    rows: pd.DataFrame, keys: list[str], column: str, confidence: float = 0.95
) -> pd.DataFrame:
    """By `keys`: the count, mean and Student's interval of a column's finite values."""
    rows = rows.drop_duplicates([*keys, "seed"])  # an option that a point ignores repeats it
    groups = [rows[key] for key in keys] or np.zeros(len(rows))
    values = finite_numbers(rows[column]).groupby(groups, sort=False, dropna=False)
    count = values.count()
    mean = values.mean()
    half = student_margin(values.sem(), count, confidence)
    return pd.DataFrame({"seeds": count, "mean": mean, "low": mean - half, "high": mean + half})


def finite_numbers(values: pd.Series) -> pd.Series:
    """Finite numbers, with NaN for the rest."""
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def value_text(value: object) -> str:
    """A value of a varied key, as it labels a row or a line."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _point_parts(table: pd.DataFrame) -> list[Any]:
    varied = varied_keys(table)
    figures = main_figures(table)
    if table["task"].iloc[0] == "play":
        figures.append("status")
    if table["task"].iloc[0] == "capacity":
        figures += INTERVALS["demand_mbps"][1:]
    if "overloaded_share" in table:
        figures += ["utilisation", "uncarried_share"]
    rows = [list(map(label, [*varied, *figures]))]
    for row in table.head(_MOST_ROWS).to_dict("records"):
        precision = None
        for name, (_, low, high) in INTERVALS.items():
            if low in row and name.endswith("_mbps"):
                precision = Precision.of((row[low], row[high]))
        values = [value_text(row[key]) for key in varied]
        rows.append([*values, *(cell(name, row[name], precision) for name in figures)])
    return [rows, *_rows_left_out(len(table))]


def _interval_parts(table: pd.DataFrame) -> list[Any]:
    figures = main_figures(table)
    keys = [key for key in varied_keys(table) if key != "seed"]
    records = seed_intervals(table).to_dict("records")
    rows = [[*map(label, keys), "Seeds", *map(label, figures)]]
    starts = range(0, len(records), len(figures))
    for start in starts[:_MOST_ROWS]:
        same = records[start : start + len(figures)]
        values = [value_text(same[0][key]) for key in keys]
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
