"""The numbers of an export: its gaps, its decimal mark, and the scale of its utilisations."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.sites.coordinates import number

_GAP = re.compile(r"|nil|null|none|nan|#?n/?a|#div/0!?|/0|[-–—/]+|\\n", re.IGNORECASE)
_MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LARGEST = 1e18  # beyond this, a value is a counter that has wrapped around
_ROUNDING = 1.005  # of a full cell's utilisation
_NEARLY_ALL = 0.95


class Numbers:
    """It reads counters under a `decimal` mark. Without one, it gathers what would tell it."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal
        self._marks: set[str] = set()
        self._doubtful = ""
        self._unread = 0
        self._first_unread = ""

    def read(self, text: str, line: int) -> float:
        """A value of 0 or more, or else NaN."""
        try:
            value = float(text)
            is_plain = "." not in text or self.decimal == "point" or "point" in self._marks
        except ValueError:
            is_plain = False
        if not is_plain:
            text = text.strip().removesuffix("%").strip()
            value = number(text, self.decimal)
            if self.decimal is None and math.isfinite(value):
                self._learn_from(text)
        if 0 <= value < _LARGEST:
            return value
        if not _GAP.fullmatch(text.strip()):
            self._unread += 1
            self._first_unread = self._first_unread or f"{text[:20]!r} in row {line}"
        return math.nan

    def _learn_from(self, text: str) -> None:
        last = max(",.", key=text.rfind)
        if _MAY_BE_GROUPED.fullmatch(text):
            if last == "," or not self._doubtful:
                self._doubtful = text
        elif last in text:
            is_grouping = text.count(last) > 1
            self._marks.add("point" if (last == ".") != is_grouping else "comma")

    def mark_to_read_again_with(self) -> str | None:
        """The file's decimal mark, if some values such as 1,234 were misread without it."""
        if "," in self._doubtful:
            if len(self._marks) != 1:
                raise InputError(
                    f"{self._doubtful!r} is ambiguous, as its comma may group thousands; give "
                    "--decimal point if it does, or else --decimal comma"
                )
            return "point" if "point" in self._marks else "comma"
        return "comma" if self._doubtful and self._marks == {"comma"} else None

    def warnings(self) -> Iterator[str]:
        """Of the values that are neither a count nor a usual mark of a gap."""
        if self._unread:
            yield (
                f"Left out {counted(self._unread, 'value', 'that is', 'that are')} negative or no "
                f"number, first {self._first_unread}."
            )


@dataclass
class UtilisationRange:
    """How far the values of a column of utilisations reach, which tells their unit."""

    count: int = 0
    above_one: int = 0
    greatest: float = 0.0
    line: int = 0

    def add(self, value: float, line: int) -> None:
        """Take in the value of one row."""
        self.count += 1
        self.above_one += value > _ROUNDING
        if value > self.greatest:
            self.greatest = value
            self.line = line

    def full_scale(self, column: str, unit: str | None, notes: list[str]) -> float:
        """What a full cell reads in the column: 1 or 100."""
        place = f"{column!r} has {self.greatest:g} in row {self.line}"
        if unit is None and not self.above_one:
            unit = "fraction"
            text = f"No value of {column!r} is above 1, so they were read as fractions. "
            notes.append(Note(f"{text}If they are percent, give --utilisation-unit percent."))
        elif unit is None and self.above_one < (1 - _NEARLY_ALL) * self.count:
            raise InputError(
                f"{place}, and nearly all of its other values are at most 1. As fractions, that is "
                "a utilisation above 100%; mend it, or give --utilisation-unit percent"
            )
        full = 1.0 if unit == "fraction" else 100.0
        if self.greatest > _ROUNDING * full:
            raise InputError(
                f"{place}, which is a utilisation above 100%. Mend it, or check "
                "--utilisation-column and --utilisation-unit; a count of PRBs needs "
                "--available-column"
            )
        return full
