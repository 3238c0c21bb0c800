"""Angles that are split over columns: degrees, minutes, seconds and the side of the globe."""

import math
import re
from dataclasses import dataclass

from hetgame.sites.coordinates import number, words

_PARTS = (r"m|mi|mn|mm|mins?|minut[a-z]*", r"s|sc|ss|se[ckg]s?|se[ckg][ou]nd[a-z]*")
_SIGNS = (
    dict.fromkeys(("e", "east", "est", "este", "ost", "leste"), 1)
    | dict.fromkeys(("w", "west", "ouest", "oeste", "ovest"), -1),
    dict.fromkeys(("n", "north", "nord", "norte"), 1)
    | dict.fromkeys(("s", "south", "sud", "süd", "sur", "sul"), -1),
)
_MOSTLY = 0.7
_AXES = ("lo?ng?|longitud", "lat")


@dataclass(frozen=True)
class Angle:
    """The columns of longitude (`axis` 0) or latitude (1). `parts` are minutes, then seconds."""

    axis: int
    degrees: int
    parts: tuple[int, ...]
    side: int | None

    @property
    def columns(self) -> list[int]:
        """All that it is read from."""
        return [column for column in (self.degrees, *self.parts, self.side) if column is not None]

    def read(self, row: list[str], decimal: str | None) -> float:
        """A row's angle in degrees; NaN if a part makes no sense."""
        degrees = number(row[self.degrees], decimal)
        size = abs(degrees)
        sign = math.copysign(1, degrees)  # "-0" has a sign
        if self.parts and not degrees.is_integer():
            return math.nan
        for n, column in enumerate(self.parts, 1):
            part = _part(row[column], decimal) if row[column].strip() or n == 1 else 0.0
            if not abs(part) <= 60:
                return math.nan
            size += abs(part) / 60**n
            if part < 0:
                sign = -1
        if self.side is not None and sign > 0:
            sign = _SIGNS[self.axis].get(row[self.side].strip().lower(), math.nan)
        return sign * size


def _part(cell: str, decimal: str | None = None) -> float:
    return number(cell.strip().rstrip("'\"′″’”"), decimal)


def find_angles(
    header: list[str], sample: list[list[str]], candidates: list[list[int]]
) -> tuple[Angle, Angle] | None:
    """Longitude and latitude, if they take more than a column each of their `candidates`."""
    if len(candidates) != 2 or not sample:
        return None
    names = [words(name) for name in header]
    firsts = [
        next((i for i in found if not any(_is_part(names[i], p) for p in _PARTS)), found[0])
        for found in candidates
    ]
    columns = [[row[i].strip() for row in sample if row[i].strip()] for i in range(len(header))]
    parts: list[tuple[int, ...]] = [(), ()]
    if all(_are_whole(columns[first]) for first in firsts):
        parts = [_named_parts(names, axis, first) for axis, first in enumerate(firsts)]
        if not all(parts):
            parts = [_following_parts(columns, first, firsts) for first in firsts]
        if not all(parts):
            parts = [(), ()]
    sides = [_named_side(names, columns, axis) for axis in (0, 1)]
    if None in sides:  # a lone column of N could as well mean "no"
        beside = [_side_beside(columns, axis, (firsts[axis], *parts[axis])) for axis in (0, 1)]
        either = [b if side is None else side for side, b in zip(sides, beside, strict=True)]
        if None not in either:
            sides = either
    lon, lat = (Angle(axis, firsts[axis], parts[axis], sides[axis]) for axis in (0, 1))
    return (lon, lat) if len(lon.columns + lat.columns) > 2 else None


def _is_part(name: str, part: str) -> bool:
    return bool(re.search(rf"(\b|lat|lon|long)({part})(\b|lat|lon)", name))


def _mostly(verdicts: list[bool]) -> bool:
    """True of all but the odd row, such as a total."""
    return sum(verdicts) > _MOSTLY * len(verdicts)


def _are_whole(cells: list[str]) -> bool:
    values = [value for value in map(number, cells) if math.isfinite(value)]
    return _mostly([value.is_integer() and abs(value) <= 360 for value in values])


def _named_parts(names: list[str], axis: int, first: int) -> tuple[int, ...]:
    """Columns such as LatMin and LatSec anywhere, or Min and Sec right after the degrees."""
    found: list[int] = []
    for part in _PARTS:
        own = [i for i, n in enumerate(names) if _is_part(n, part) and re.search(_AXES[axis], n)]
        at = first + len(found) + 1
        if not own and at < len(names) and re.fullmatch(rf"({part})( ?\d)?", names[at]):
            own = [at]
        if len(own) != 1 or own[0] == first:
            break
        found += own
    return tuple(found)


def _following_parts(columns: list[list[str]], first: int, firsts: list[int]) -> tuple[int, ...]:
    """The two columns after the degrees, if their values are minutes and seconds."""
    found = (first + 1, first + 2)
    if found[1] >= len(columns) or set(found) & set(firsts):
        return ()
    fit = all(_mostly([0 <= _part(cell) <= 60 for cell in columns[i]]) for i in found)
    return found if fit else ()


def _share_of_sides(cells: list[str], axis: int) -> float:
    # O is east in German and west in French, so rows with it are unreadable, not misread.
    known = [cell.lower() in _SIGNS[axis] or (cell.lower(), axis) == ("o", 0) for cell in cells]
    return sum(known) / max(len(known), 1)


def _named_side(names: list[str], columns: list[list[str]], axis: int) -> int | None:
    """The column of E and W, or of N and S, whose name is that of the axis or the sides."""
    pattern = rf"(\b|site|geo)({_AXES[axis]})|^(e ?w|w ?e|n ?s)$|hemis"
    named = (i for i, name in enumerate(names) if re.search(pattern, name))
    return next((i for i in named if _share_of_sides(columns[i], axis) > 0.5), None)


def _side_beside(columns: list[list[str]], axis: int, own: tuple[int, ...]) -> int | None:
    beside = (i for i in (max(own) + 1, min(own) - 1) if 0 <= i < len(columns))
    return next((i for i in beside if _share_of_sides(columns[i], axis) > 0.9), None)
