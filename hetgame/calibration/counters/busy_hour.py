"""Which rows of an export are the busy hour's, and a second pass that takes their means."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from hetgame.calibration.counter_options import DAY_MINUTES, USUAL_BUSY_HOUR_SHARE
from hetgame.calibration.counters.export import Export, RowReader, SourceIds, open_table
from hetgame.calibration.counters.times import days_of, usual_step_minutes
from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.sites.table import Rows, filled_rows
from hetgame.theory import Array

_HOUR_MINUTES = 60
_HELD_OUT_SHARE = 1 / 3  # of the days


class Loads(NamedTuple):
    """Mean downlink traffic in `mbps`, and `utilisation` from 0 to 1. A gap is NaN."""

    mbps: Array
    utilisation: Array


@dataclass(frozen=True)
class BusyHour:
    """The sources' loads on all `days`, on the earlier ones, and on those that are `held_out`.

    `hour` is None unless it was picked from several. With daily volumes, the busy hour has a
    `share` of them, and the loads are a factor `growth` below its own.
    """

    period_minutes: float
    hour: int | None
    days: list[date]
    held_out: list[date]
    share: float | None
    growth: float
    whole: Loads
    earlier: Loads
    later: Loads


def busy_hour(export: Export, sources: Sequence[SourceIds], notes: list[str]) -> BusyHour:
    """The loads of some sources, in the hour in which they carry most."""
    options = export.options
    columns = export.columns
    all_days = len(days_of(export.times.values()))
    has_a_row_a_day = np.median([export.sources[ids].rows for ids in sources]) <= all_days
    minutes = _period_minutes(export, bool(has_a_row_a_day), notes)
    is_daily = minutes == DAY_MINUTES
    hour = None
    if not (is_daily or has_a_row_a_day):
        hour = _busiest(export, sources)
    elif options.busy_hour is not None:
        notes.append("--busy-hour has no effect, as the counters have one row a day for each cell.")
    times = {text: when for text, when in export.times.items() if hour in (None, when.hour)}
    days = days_of(times.values())
    held_out = days[len(days) - round(_HELD_OUT_SHARE * len(days)) :]
    periods = {when: number for number, when in enumerate(sorted(set(times.values())))}
    slots = {text: (periods[when], int(when.date() in held_out)) for text, when in times.items()}
    with open_table(export.file, options) as table:
        sums, counts = _sums(export, filled_rows(table), sources, slots, notes)

    to_mbps = columns.unit.megabits / (1 if columns.unit.is_rate else 60 * minutes)
    share = None
    growth = 1.0
    if is_daily:
        share = options.busy_hour_share or USUAL_BUSY_HOUR_SHARE
        growth = 24 * share
    elif options.busy_hour_share is not None:
        notes.append("--busy-hour-share has no effect. It counts only with daily volumes.")
    # A day's mean utilisation goes with the day's mean traffic, and so is fitted at that.
    if export.full_scale is None or columns.is_of_the_busy_hour(columns.utilisation):
        to_mbps *= growth
        growth = 1.0

    def means(parts: list[int]) -> Loads:
        with np.errstate(invalid="ignore"):
            volume, utilisation = sums[parts].sum(axis=0) / counts[parts].sum(axis=0)
        return Loads(to_mbps * volume, np.minimum(utilisation / (export.full_scale or np.nan), 1))

    loads = means([0, 1]), means([0]), means([1])
    return BusyHour(minutes, hour, days, held_out, share, growth, *loads)


def _period_minutes(export: Export, has_a_row_a_day: bool, notes: list[str]) -> float:
    columns = export.columns
    if export.options.period_minutes:
        return export.options.period_minutes
    if has_a_row_a_day and columns.is_of_the_busy_hour(columns.volume):
        return _HOUR_MINUTES
    if columns.period_minutes:
        return columns.period_minutes
    step = usual_step_minutes(export.times.values())
    if step and step < DAY_MINUTES and not has_a_row_a_day:
        return step
    advice = "give --period-minutes, such as 60 for an hour or 1440 for a day"
    if not (columns.times or columns.unit.is_rate):
        raise InputError(
            f"{export.file}: it has no column of times, so its volumes may be of any period; "
            f"name one with --time-column, or {advice}"
        )
    if step and step >= 7 * DAY_MINUTES and not columns.unit.is_rate:
        raise InputError(f"{export.file}: its rows are a week or more apart; {advice}")
    if not columns.times or any(when.hour for when in export.times.values()):
        text = "Each cell has one row a day, which was taken for its busy hour. If not, "
        notes.append(f"{text}{advice}.")
        return _HOUR_MINUTES
    if step is None:
        notes.append(
            f"The counters have one date, so each row was taken for a day. If not, {advice}."
        )
    return DAY_MINUTES


def _busiest(export: Export, sources: Sequence[SourceIds]) -> int:
    """The hour of the day in which the sources' mean volumes have the greatest sum."""
    volume = np.array([export.sources[ids].volume for ids in sources])
    periods = np.array([export.sources[ids].periods for ids in sources])
    total = (volume / np.maximum(periods, 1)).sum(axis=0)
    hour = export.options.busy_hour
    if hour is None:
        return int(total.argmax())
    if not total[hour]:
        raise InputError(f"--busy-hour: the counters have no traffic from {hour:02}:00")
    return hour


def _sums(
    export: Export,
    rows: Rows,
    sources: Sequence[SourceIds],
    slots: dict[str, tuple[int, int]],
    notes: list[str],
) -> tuple[Array, Array]:
    """Sums and counts by the part of the days, by volume or utilisation, and by source.

    `slots` has the number of each period that is wanted, and its part of the days.
    """
    reader = RowReader(export.columns, export.options.decimal)
    index = {ids: number for number, ids in enumerate(sources)}
    sums = np.zeros((2, 2, len(sources)))
    counts = np.zeros_like(sums)
    seen = [0] * len(sources)  # a bit for each period
    first: dict[int, tuple[int, float]] = {}
    clashing = set()
    repeats = 0
    for line, row in rows:
        slot = slots.get(reader.time(row))
        source = None if slot is None else index.get(reader.source(row))
        if slot is None or source is None:
            continue
        period, part = slot
        volume = reader.volume(row, line)
        if not volume >= 0:  # a utilisation is of use only beside its volume
            continue
        first_period, first_volume = first.setdefault(source, (period, volume))
        if seen[source] >> period & 1:
            repeats += 1
            if period == first_period and volume != first_volume:
                clashing.add(source)
            continue
        seen[source] |= 1 << period
        for kind, value in enumerate((volume, reader.utilisation(row, line))):
            if value >= 0:
                sums[part, kind, source] += value
                counts[part, kind, source] += 1
    if 2 * len(clashing) > len(first):
        raise InputError(
            f"{' '.join(sources[min(clashing)])!r} has several rows for one time, with different "
            "volumes, as most ids have. Name the column of cells with --id-column, or that of "
            "times with --time-column"
        )
    if repeats:
        said = f"Left out {counted(repeats, 'row')} of the busy hour with a repeated id and time."
        notes.append(said if clashing else Note(said))
    return sums, counts
