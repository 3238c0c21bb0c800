"""The table of a trace's fixes, from the forms in which logs come."""

import math
import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hetgame.errors import InputError

IN_KM = ["x_km", "y_km"]
_IN_DEGREES = ["lon", "lat"]
_WANTED = "give a table with the columns user, time_s, and x_km and y_km or lon and lat"
_WANTED_TIMES = "give all times in seconds, as durations, or as dates like 2024-01-31 10:00:00"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")  # in other forms, day and month can be mixed up


def checked_fixes(table: Any) -> pd.DataFrame:
    """The columns user, time_s and a pair of coordinates, if every fix is whole.

    >>> times = ["2024-01-31 23:59:30", "2024-02-01 00:00:15"]
    >>> checked_fixes({"user": "bus", "time_s": times, "x_km": [0, 1], "y_km": 0}).time_s.tolist()
    [0.0, 45.0]
    """
    try:
        given = pd.DataFrame(table).reset_index(drop=True)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Traces: {_WANTED}, such as pandas.read_csv makes") from error
    coordinates = IN_KM if "x_km" in given or "lon" not in given else _IN_DEGREES
    for column in ("user", "time_s", *coordinates):
        _require_once(column, list(given.columns))
    if given.empty:
        raise InputError("Traces: the table has no rows")

    fixes = pd.DataFrame({"user": given["user"], "time_s": _seconds(given["time_s"])})
    _require_usable(given["user"], given["user"].astype(object).map(_is_name))
    _require_usable(given["time_s"], np.isfinite(fixes["time_s"]), f"; {_WANTED_TIMES}")
    for column in coordinates:
        fixes[column] = _numbers(given[column])
        _require_usable(given[column], np.isfinite(fixes[column]))

    fixes = fixes.drop_duplicates()
    twice = fixes.duplicated(["user", "time_s"])
    if twice.any():
        raise InputError(f"Traces: row {twice.idxmax() + 1} puts a user in two places at one time")
    return fixes


def _require_once(column: str, columns: list[Any]) -> None:
    count = columns.count(column)
    if count == 0:
        raise InputError(f"Traces: there is no column {column}; {_WANTED}")
    if count > 1:
        raise InputError(f"Traces: {count} columns are named {column}; keep one")


def _require_usable(column: pd.Series, usable: pd.Series, advice: str = "") -> None:
    if not usable.all():
        row = usable.idxmin()
        cell = f"{column[row]!s:.40}"
        raise InputError(f"Traces: row {row + 1} has no usable {column.name}: {cell}{advice}")


def _is_name(cell: Any) -> bool:
    try:
        hash(cell)
    except TypeError:
        return False
    return not pd.isna(cell)


def _is_duration(cell: Any) -> bool:
    return isinstance(cell, timedelta | np.timedelta64)


def _is_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_ISO_DATE.match(cell.strip()))
    return isinstance(cell, date | np.datetime64)


def _seconds(times: pd.Series) -> pd.Series:
    """NaN for a time that is missing, or of another kind than the first."""
    first = next(iter(times.dropna()), None)
    if _is_duration(first):
        return pd.to_timedelta(_only(times, _is_duration), errors="coerce").dt.total_seconds()
    if _is_date(first):
        dates = pd.to_datetime(_only(times, _is_date), errors="coerce", utc=True, format="ISO8601")
        return (dates - dates.min()).dt.total_seconds()
    return _numbers(times)


def _only(column: pd.Series, is_wanted: Callable[[Any], bool]) -> pd.Series:
    cells = column.astype(object)
    return cells.where(cells.map(is_wanted))


def _numbers(column: pd.Series) -> pd.Series:
    """NaN for what is no number. pandas would count a date or a duration in its own small unit."""
    if pd.api.types.is_any_real_numeric_dtype(column):
        return column.astype(float)
    return column.astype(object).map(_number)


def _number(cell: Any) -> float:
    if isinstance(cell, bool) or _is_duration(cell) or not isinstance(cell, str | Real | Decimal):
        return math.nan
    try:
        return float(cell)
    except (ValueError, OverflowError):
        return math.nan
