"""The rows of an export, and a first pass that finds its cells, its times and its units.

Nothing is kept of a row. A *source* is the cell or site that has a row in each period.
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from operator import itemgetter

from hetgame.calibration.counter_options import CounterOptions
from hetgame.calibration.counters.columns import CounterColumns, find_columns, is_header
from hetgame.calibration.counters.times import any_moment, is_time_of_day, moments, on_day
from hetgame.calibration.counters.values import Numbers, UtilisationRange
from hetgame.errors import InputError, counted
from hetgame.results import reworded
from hetgame.scenario.sites import Sites
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.table import Table, Wanted, clean, filled_rows

SourceIds = tuple[str, ...]
"""What a source has in each column of ids."""

UNDATED = "2000-01-01"
"""The day of rows that name none."""
_MOST_UNDATED_SHARE = 0.25
_KEY_OF_SITES = re.compile(r" \(sites\.\w+\)")


@dataclass
class SourceTally:
    """A source's `rows`, and by the hour of the day the sum and the count of its volumes."""

    rows: int = 0
    volume: list[float] = field(default_factory=lambda: [0.0] * 24)
    periods: list[int] = field(default_factory=lambda: [0] * 24)


@dataclass(frozen=True)
class Export:
    """What the first pass found. `times` has the moment of each text that stands for one.

    A full cell's utilisation reads `full_scale`, which is None if the file has no utilisations.
    """

    file: str
    options: CounterOptions
    columns: CounterColumns
    sources: dict[SourceIds, SourceTally]
    times: dict[str, datetime]
    full_scale: float | None
    notes: list[str]


class RowReader:
    """It takes from a row its source, the text of its time, and its values."""

    def __init__(self, columns: CounterColumns, decimal: str | None) -> None:
        self.columns = columns
        self.numbers = Numbers(decimal)
        self._raw_ids = itemgetter(*columns.ids)
        self._raw_time = itemgetter(*columns.times) if columns.times else lambda _: ""
        self._sources: dict[object, SourceIds] = {}
        self._times: dict[object, str] = {}

    def source(self, row: list[str]) -> SourceIds:
        """The row's ids, without stray spaces."""
        raw = self._raw_ids(row)
        if raw not in self._sources:
            self._sources[raw] = tuple(clean(row[place]) for place in self.columns.ids)
        return self._sources[raw]

    def time(self, row: list[str]) -> str:
        """The row's date and time as one text."""
        raw = self._raw_time(row)
        if raw not in self._times:
            self._times[raw] = _as_one([clean(row[place]) for place in self.columns.times])
        return self._times[raw]

    def volume(self, row: list[str], line: int) -> float:
        """In the column's own unit, or NaN."""
        text = row[self.columns.volume].removesuffix(self.columns.unit.name)
        return self.numbers.read(text, line)

    def utilisation(self, row: list[str], line: int) -> float:
        """In the column's own unit, or NaN. Used PRBs over available ones are a fraction."""
        columns = self.columns
        if columns.utilisation is None:
            return math.nan
        value = self.numbers.read(row[columns.utilisation], line)
        if columns.available is None:
            return value
        return value / (self.numbers.read(row[columns.available], line) or math.nan)


def _as_one(texts: list[str]) -> str:
    if not texts:
        return UNDATED
    if len(texts) == 2:
        return on_day(*texts)
    is_undated = is_time_of_day(texts[0]) and any_moment(texts[0]) is None
    return on_day(UNDATED, texts[0]) if is_undated else texts[0]


@contextmanager
def open_table(file: str, options: CounterOptions) -> Iterator[Table]:
    """The table of an export. A refusal names the file, and no key of `[sites]`."""
    wanted = Wanted(
        "any", layer=options.layer, decimal=options.decimal, is_header=partial(is_header, options)
    )
    try:
        encoding = Sites(file="counters", encoding=options.encoding).encoding
        with opened(file, encoding) as source:
            table = read_table(source, wanted)
            yield table
            table.notes += encoding_notes(source.decoding)
    except InputError as error:
        raise InputError(_KEY_OF_SITES.sub("", str(error))) from None


def survey_export(file: str, options: CounterOptions, is_known: Callable[[str], bool]) -> Export:
    """Pass over a file once. `is_known` says whether the sheet has an id."""
    notes: list[str] = []
    with open_table(file, options) as table:
        columns = find_columns(table, options, is_known, notes)
        reader = RowReader(columns, options.decimal)
        sources, texts, utilisations = _tally(table, reader, notes)
        decimal = reader.numbers.mark_to_read_again_with()
        if decimal is None:
            notes += reader.numbers.warnings()
            _require_volumes(sources, columns, notes)
            times = moments(texts, options.date_order, notes)
            full_scale = _full_scale(utilisations, columns, options, notes)
    if decimal is not None:
        return survey_export(file, replace(options, decimal=decimal), is_known)
    notes = [reworded(note, _KEY_OF_SITES.sub("", note)) for note in (*table.notes, *notes)]
    return Export(file, options, columns, sources, times, full_scale, notes)


def _tally(
    table: Table, reader: RowReader, notes: list[str]
) -> tuple[dict[SourceIds, SourceTally], list[str], UtilisationRange]:
    sources: dict[SourceIds, SourceTally] = {}
    hours: dict[str, int | None] = {}
    utilisations = UtilisationRange()
    volumes_name = table.header[reader.columns.volume]
    undated = 0
    first_undated = ""
    for line, row in filled_rows(table):
        if row[reader.columns.volume] == volumes_name:  # several exports were joined
            continue
        text = reader.time(row)
        if text not in hours:
            when = any_moment(text)
            hours[text] = when.hour if when else None
        hour = hours[text]
        if hour is None:
            undated += 1
            first_undated = first_undated or f"{text[:40]!r} in row {line}"
            continue
        ids = reader.source(row)
        tally = sources.get(ids) or sources.setdefault(ids, SourceTally())
        tally.rows += 1
        volume = reader.volume(row, line)
        if volume >= 0:
            tally.volume[hour] += volume
            tally.periods[hour] += 1
        utilisation = reader.utilisation(row, line)
        if utilisation >= 0:
            utilisations.add(utilisation, line)
    if undated:
        said = f"{counted(undated, 'row', 'has', 'have')} no date or time, first {first_undated}"
        dated = sum(tally.rows for tally in sources.values())
        if undated > _MOST_UNDATED_SHARE * (undated + dated):
            raise InputError(f"{said}; write them as 2025-03-01 20:00, or check --time-column")
        notes.append(f"{said}. Such a row is left out.")
    return sources, [text for text, hour in hours.items() if hour is not None], utilisations


def _require_volumes(
    sources: dict[SourceIds, SourceTally], columns: CounterColumns, notes: list[str]
) -> None:
    if not any(any(tally.volume) for tally in sources.values()):
        name = columns.header[columns.volume]
        raise InputError(" ".join([f"{name!r} has no volume above 0.", *notes[-1:]]))


def _full_scale(
    seen: UtilisationRange, columns: CounterColumns, options: CounterOptions, notes: list[str]
) -> float | None:
    if columns.utilisation is None:
        return None
    name = columns.header[columns.utilisation]
    if not seen.greatest:
        notes.append(f"{name!r} has no utilisation above 0, so it was not used.")
        return None
    if columns.available is None:
        return seen.full_scale(name, options.utilisation_unit, notes)
    return seen.full_scale(f"{name} over {columns.header[columns.available]}", "fraction", notes)
