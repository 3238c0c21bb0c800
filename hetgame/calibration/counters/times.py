"""The dates and times of an export, and the length of its periods."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from hetgame.errors import InputError
from hetgame.results import Note

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(?<!\d)(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?", re.IGNORECASE)
_PACKED = re.compile(r"(20\d\d)(\d\d)(\d\d)[ T_]?(\d\d)?(\d\d)?(?:\d\d)?Z?")
_UNIX = re.compile(r"(1\d{9})(?:\d{3})?(?:\.0*)?")
_SERIAL = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")  # a spreadsheet's days, from 1982 to 2091
_SPREADSHEETS_FIRST_DAY = datetime(1899, 12, 30)
_LONGEST = 80
_CLEARLY_LONGER = 5  # times, of the days that one reading of the dates spans over the other's


def moment(text: str, day_first: bool) -> datetime | None:
    """What a local clock showed, to the minute; None if the text is no date.

    >>> [str(moment(text, day_first=True)) for text in ("1.3.25 8:15 PM", "2025030120", "45717.5")]
    ['2025-03-01 20:15:00', '2025-03-01 20:00:00', '2025-03-01 12:00:00']
    """
    text = unicodedata.normalize("NFKC", text[:_LONGEST]).strip().lstrip("'")
    with suppress(ValueError, OverflowError):
        exact = _from_a_number(text) or _from_words(text, day_first)
        return (exact + timedelta(seconds=30)).replace(second=0, microsecond=0)
    return None


def _from_a_number(text: str) -> datetime | None:
    packed = _PACKED.fullmatch(text)
    if packed:
        year, month, day, hour, minute = (int(part or 0) for part in packed.groups())
        return datetime(year, month, day, hour, minute)
    unix = _UNIX.fullmatch(text)
    if unix:
        return datetime(1970, 1, 1) + timedelta(seconds=int(unix[1]))
    if _SERIAL.fullmatch(text):
        return _SPREADSHEETS_FIRST_DAY + timedelta(days=float(text.replace(",", ".")))
    return None


def _from_words(text: str, day_first: bool) -> datetime:
    clock = _CLOCK.search(text)
    dated = text[: clock.start()] if clock else text
    if clock and not dated.strip():
        dated = text[clock.end() :]
    packed = _PACKED.fullmatch(dated.strip(" T"))
    digits = list(packed.groups()[:3]) if packed else re.findall(r"\d+", dated)
    named = [number for number, name in enumerate(_MONTHS, 1) if name in dated.lower()]
    if named and len(digits) > 1:
        digits.insert(1, str(named[0]))
    first, second, third, *hours = map(int, digits)
    if len(digits[0]) == 4:
        year, month, day = first, second, third
    elif day_first or named:
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    midnight = datetime(year + 2000 if year < 100 else year, month, day)
    if not clock:
        return midnight + _time_of_day(sum(hours[:1]), sum(hours[1:2]), 0)
    hour = int(clock[1])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4].lower() == "pm" else 0)
    return midnight + _time_of_day(hour, int(clock[2]), int(clock[3] or 0))


def _time_of_day(hour: int, minute: int, second: int) -> timedelta:
    if hour > 24 or minute > 59:
        raise ValueError("no time of day")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def any_moment(text: str) -> datetime | None:
    """The same in either order of day and month, which does not change the time of day."""
    return moment(text, day_first=True) or moment(text, day_first=False)


def is_time_of_day(text: str) -> bool:
    """Whether a text is a time without a date, such as 20:15, or an hour's number."""
    text = text.strip()
    return bool(_CLOCK.match(text) or re.fullmatch(r"[01]?\d|2[0-4]", text))


def on_day(day: str, time_of_day: str) -> str:
    """The texts of a column of dates and of one of times, as one."""
    clock = _CLOCK.search(day)
    day = day[: clock.start()] if clock else day
    time_of_day = time_of_day.strip()
    return f"{day} {time_of_day}:00" if time_of_day.isdigit() else f"{day} {time_of_day}"


def moments(texts: Collection[str], order: str | None, notes: list[str]) -> dict[str, datetime]:
    """Each text's moment, with day and month in the `order` that is given or that fits them all."""
    orders = [order] if order else ["day-first", "month-first"]
    readings = {}
    misfits = []
    for name in orders:
        found = {text: moment(text, name == "day-first") for text in texts}
        misfit = next((text for text, when in found.items() if when is None), None)
        if misfit is None:
            readings[name] = {text: when for text, when in found.items() if when}
        else:
            misfits.append(f"{misfit!r} is not {name}")
    if not readings:
        raise InputError(f"the date {', and '.join(misfits)}; check the dates and --date-order")
    best, *others = sorted(readings, key=lambda name: _days_spanned(readings[name].values()))
    if not others or readings[best] == readings[others[0]]:
        return readings[best]
    likely, other = readings[best], readings[others[0]]
    text = next(text for text in texts if likely[text] != other[text])
    doubt = f"{text!r} is ambiguous, as it may be {likely[text]:%d %B} or {other[text]:%d %B}"
    span = _days_spanned(likely.values())
    if span > 1 and _days_spanned(other.values()) < _CLEARLY_LONGER * span:
        raise InputError(f"the date {doubt}; give --date-order day-first or month-first")
    said = f"The date {doubt}. The first keeps the days together, and was taken"
    if span == 1:
        said = f"The date {doubt}. With one day, that changes nothing"
    notes.append(Note(f"{said}; --date-order sets it."))
    return likely


def _days_spanned(times: Iterable[datetime]) -> int:
    days = days_of(times)
    return (days[-1] - days[0]).days + 1


def days_of(times: Iterable[datetime]) -> list[date]:
    """The days of some moments, in order."""
    return sorted({when.date() for when in times})


def usual_step_minutes(times: Iterable[datetime]) -> float | None:
    """The commonest time from one moment to the next; None if there is only one."""
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(set(times))))
    if not steps:
        return None
    return min(steps, key=lambda step: (-steps[step], step)).total_seconds() / 60
