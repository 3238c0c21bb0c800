"""What a planner may say of a file of counters. It imports nothing heavy, for the help's sake."""

from dataclasses import dataclass, field
from typing import Any

from hetgame.errors import (
    InputError,
    require_choice,
    require_count,
    require_positive,
    require_share,
)

DAY_MINUTES = 1440
USUAL_BUSY_HOUR_SHARE = 0.07
_CHOICES = {
    "utilisation_unit": ("percent", "fraction"),
    "date_order": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
}


def _option(meaning: str) -> Any:
    return field(default=None, metadata={"help": meaning})


def flag_of(name: str) -> str:
    """An option as it stands on the command line."""
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class CounterOptions:
    """The columns and units of a file of counters. What is None is told from the file."""

    id_column: str | None = _option("The column that names each row's cell or site.")
    time_column: str | None = _option("The column with the start of each row's period.")
    date_column: str | None = _option("The column of dates, if the times have none.")
    date_order: str | None = _option("How to read 01/02/2025: day-first or month-first.")
    period_minutes: float | None = _option("How long a row's period is, up to 1440.")
    volume_column: str | None = _option("The column of downlink volumes.")
    volume_unit: str | None = _option("Their unit, such as bit, kbit, MB, GB, GiB or Mbit/s.")
    utilisation_column: str | None = _option("The column of downlink PRB utilisations, or none.")
    utilisation_unit: str | None = _option("Their unit: percent or fraction.")
    available_column: str | None = _option("The available PRBs, if that column has the used ones.")
    busy_hour: int | None = _option("The hour to fit, 0 to 23; by default that of most traffic.")
    busy_hour_share: float | None = _option(
        f"Its share of a daily volume; by default a placeholder of {USUAL_BUSY_HOUR_SHARE}."
    )
    decimal: str | None = _option("The counters' decimal mark: point or comma.")
    encoding: str | None = _option("Their encoding, such as gbk, if they are not Unicode.")
    layer: str | None = _option("Their sheet, in a workbook that has several.")

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None or name in ("period_minutes", "busy_hour", "busy_hour_share"):
                continue
            if type(value) is int:  # a column's number
                object.__setattr__(self, name, str(value))
            elif not isinstance(value, str):
                raise InputError(f"{flag_of(name)}: must be a name, not {value!r}")
            if name in _CHOICES:
                require_choice(flag_of(name), value, _CHOICES[name])
        self._check_numbers()

    def _check_numbers(self) -> None:
        minutes = self.period_minutes
        if minutes is not None and require_positive("--period-minutes", minutes) > DAY_MINUTES:
            raise InputError(f"--period-minutes: must be at most a day, 1440, not {minutes:g}")
        hour = self.busy_hour
        if hour is not None and require_count("--busy-hour", hour, minimum=0) > 23:
            raise InputError(f"--busy-hour: must be from 0 to 23, not {hour}")
        share = self.busy_hour_share
        if share is not None and require_share("--busy-hour-share", share) < 1 / 24:
            raise InputError(
                f"--busy-hour-share: the busiest of 24 hours has at least 0.042, not {share:g}"
            )
