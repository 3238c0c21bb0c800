"""Which columns of an export hold what."""

from collections.abc import Callable
from dataclasses import dataclass

from hetgame.calibration.counter_options import CounterOptions, flag_of
from hetgame.calibration.counters.times import any_moment, is_time_of_day
from hetgame.calibration.counters.units import VolumeUnit, volume_unit
from hetgame.errors import InputError
from hetgame.sites.columns.names import PURPOSES, named_columns, named_places, says
from hetgame.sites.coordinates import number
from hetgame.sites.table import FirstRows, Table, clean, sampled

_MOST_IDS = 5
_PERIODS_MINUTES = (5, 10, 15, 30, 60, 1440)


@dataclass(frozen=True)
class CounterColumns:
    """Places in the `header`. The `ids` tell the rows of one period apart.

    The `times` are none, one, or a date and a time of day. `period_minutes` is what a column says.
    """

    header: list[str]
    ids: list[int]
    times: list[int]
    volume: int
    unit: VolumeUnit
    utilisation: int | None
    available: int | None
    period_minutes: float | None

    def is_of_the_busy_hour(self, place: int | None) -> bool:
        """Whether a column's name says that it has the busiest hour's value."""
        return place is not None and says(self.header[place], "busy", "greatest")


def is_header(options: CounterOptions, row: list[str]) -> bool:
    """Whether a row names a column of volumes."""
    given = clean(options.volume_column or "").casefold()
    return (bool(given) and given in map(str.casefold, row)) or bool(named_places(row, "volume"))


def find_columns(
    table: Table, options: CounterOptions, is_known: Callable[[str], bool], notes: list[str]
) -> CounterColumns:
    """The columns that are named, or else likely. Ids may show by values that the sheet knows."""
    header = table.header
    sample = sampled(table)
    if not sample:
        raise InputError("it has a header, but no rows")
    volume = _column(table, "volume", options.volume_column)
    if volume is None:
        raise _not_found("downlink volumes", "volume_column", header)
    if not (options.volume_column or says(header[volume], "downlink")):
        notes.append(
            f"{header[volume]!r} was taken for the downlink's volume. If it includes the uplink, "
            "the demand comes out high; name another with --volume-column."
        )
    utilisation, available = _utilisation(table, options, notes)
    times = _times(table, sample, options)
    taken = {volume, utilisation, available, *times}
    return CounterColumns(
        header=header,
        ids=_ids(table, sample, options, is_known, taken),
        times=times,
        volume=volume,
        unit=volume_unit(header[volume], options.volume_unit),
        utilisation=utilisation,
        available=available,
        period_minutes=_stated_period(header, sample),
    )


def _not_found(what: str, option: str, header: list[str]) -> InputError:
    names = ", ".join(repr(name[:60]) for name in header[:20])
    return InputError(f"found no column of {what} among {names}; name it with {flag_of(option)}")


def _column(table: Table, purpose: str, given: str | None) -> int | None:
    """The column that is given, or else the one whose name suits a purpose best."""
    if given:
        return table.column(given)
    best, *rivals = next(iter(named_columns(table.header, purpose)), [None])
    if best is not None and rivals:
        names = ", ".join(repr(table.header[place]) for place in (best, *rivals[:10]))
        flag = flag_of(f"{'utilisation' if purpose == 'used' else purpose}_column")
        raise InputError(f"choose the {PURPOSES[purpose].meaning} among {names} with {flag}")
    return best


def _utilisation(
    table: Table, options: CounterOptions, notes: list[str]
) -> tuple[int | None, int | None]:
    """The column of utilisations; or that of the used PRBs, and that of the available ones."""
    given = options.utilisation_column
    if given and given.lower() == "none":
        return None, None
    found = _column(table, "utilisation", given)
    counts_blocks = found is None or bool(options.available_column)
    if found is not None and found not in named_places(table.header, "utilisation"):
        counts_blocks = counts_blocks or found in named_places(table.header, "used")
    if not counts_blocks:
        return found, None
    used = _column(table, "used", None) if found is None else found
    if used is None:
        return None, None
    available = _column(table, "available", options.available_column)
    if available is not None or options.utilisation_unit:
        return used, available
    notes.append(
        f"{table.header[used]!r} was not used, as no column has the available PRBs. Give "
        "--available-column, or --utilisation-unit if it holds shares."
    )
    return None, None


def _most_are(test: Callable[[str], object], sample: FirstRows, place: int) -> bool:
    return 2 * sum(bool(test(row[place])) for row in sample) > len(sample)


def _times(table: Table, sample: FirstRows, options: CounterOptions) -> list[int]:
    given = [table.column(name) for name in (options.date_column, options.time_column) if name]
    named = [*given, *named_places(table.header, "time")]

    def is_a_date(text: str) -> bool:
        return any_moment(text) is not None

    def is_clearly_a_date(text: str) -> bool:
        return is_a_date(text) and not number(text) >= 0

    dates = [place for place in named if _most_are(is_a_date, sample, place)]
    everywhere = range(len(table.header))
    dates = dates or [place for place in everywhere if _most_are(is_clearly_a_date, sample, place)]
    clocks = [place for place in named if _most_are(is_time_of_day, sample, place)]
    for place in given or named[:1]:
        if place not in (*dates, *clocks) and (given or not (dates or clocks)):
            raise InputError(
                f"{table.header[place]!r} holds no date or time that can be read, but "
                f"{sample[0][place][:40]!r}; write them as 2025-03-01 20:00, or check --time-column"
            )
    if not dates:
        return clocks[:1]
    clocks = [place for place in clocks if place not in dates]
    timed = [place for place in dates if _has_a_time_of_day(sample, place)]
    if timed and not (given and timed[0] not in given):
        return timed[:1]
    return [dates[0], *clocks[:1]]


def _has_a_time_of_day(sample: FirstRows, place: int) -> bool:
    times = (any_moment(row[place]) for row in sample)
    return any(when.hour or when.minute for when in times if when)


def _ids(
    table: Table,
    sample: FirstRows,
    options: CounterOptions,
    is_known: Callable[[str], bool],
    taken: set[int | None],
) -> list[int]:
    header = table.header
    named = [place for place in named_places(header, "counted") if place not in taken]
    if options.id_column:
        return list(dict.fromkeys([table.column(options.id_column), *named]))[:_MOST_IDS]
    free = [place for place in range(len(header)) if place not in taken]
    known = [place for place in free if _most_are(is_known, sample, place)]
    if named:  # a further column of small numbers may hold the sheet's ids by chance
        known = [place for place in known if not number(sample[0][place]) >= 0]
    found = [*known, *named] or [place for place in named_places(header, "id") if place in free]
    if not found:
        raise _not_found("the sheet's cells or sites", "id_column", header)
    return list(dict.fromkeys(found))[:_MOST_IDS]


def _stated_period(header: list[str], sample: FirstRows) -> float | None:
    """That of a column of minutes or seconds. Only the usual lengths tell which it is."""
    for place in named_places(header, "period"):
        value = number(sample[0][place])
        for minutes in (value, value / 60):
            if minutes in _PERIODS_MINUTES:
                return minutes
    return None
