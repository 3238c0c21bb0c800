"""A sweep's CSV as it comes back from a spreadsheet, or from R or pandas.

These change the separator, the decimal mark and the words for truth, and may add a title, row
numbers or empty cells. The values that they keep are the same.
"""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass

_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
_GAPS = re.compile(r"(?<=\d)[\s'’](?=\d{3})")  # as in 12 345 and 12'345
_WORDS = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), "True"),
    **dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar"), "False"),
    **dict.fromkeys(("na", "nan", "n/a", "#n/a", "null"), ""),
    **dict.fromkeys(("-inf", "=-inf", "'-inf"), "-inf"),
}


@dataclass(frozen=True)
class Resaved:
    """A table's `header`, its `rows` by line number, and the lines of `title` that stood above."""

    header: list[str]
    rows: dict[int, list[str]]
    title: list[str]


def cells_of(line: str, separator: str = ",") -> list[str]:
    """The cells of one line of CSV."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def is_blank(text: str) -> bool:
    """Whether some lines hold only empty cells."""
    return not text.strip(f'{_SEPARATORS} "\n\xa0')


def read_back(text: str, fingerprint: str) -> Resaved | None:
    """The table in a text, without a last row that was cut short. None if it has no header.

    >>> read_back("sep=;\\npoint;rate;sweep;\\n1;2,5;s123;\\n2;3,", "s123")
    Resaved(header=['point', 'rate', 'sweep'], rows={3: ['1', '2,5', 's123']}, title=[])
    """
    lines = text.split("\n")
    found = _find_header(lines)
    if found is None:
        return None
    start, separator = found
    rows = {
        number: [cell.strip() for cell in cells_of(line, separator)]
        for number, line in enumerate(lines[start:], start + 1)
        if not is_blank(line)
    }
    header = rows.pop(start + 1)
    if len(lines) in rows and _is_cut_short(rows[len(lines)], header, fingerprint):
        del rows[len(lines)]
    spare = _spare_columns(header, rows.values())

    def kept(row: list[str]) -> list[str]:
        return [cell for place, cell in enumerate(row) if place not in spare]

    above = (line.strip(f'{_SEPARATORS} "') for line in lines[:start])
    title = [line for line in above if line and line != "sep="]
    return Resaved(kept(header), {number: kept(row) for number, row in rows.items()}, title)


def _find_header(lines: list[str]) -> tuple[int, str] | None:
    """The place of the header among the lines, and its separator."""
    for place, line in enumerate(lines):
        for separator in _SEPARATORS:
            names = {cell.strip().lower() for cell in cells_of(line, separator)}
            if {"point", "sweep"} <= names:
                return place, separator
    return None


def _is_cut_short(row: list[str], header: list[str], fingerprint: str) -> bool:
    if fingerprint in row:
        return False
    return len(row) < len(header) or (len(row) == len(header) and fingerprint.startswith(row[-1]))


def _spare_columns(header: list[str], rows: Iterable[list[str]]) -> set[int]:
    """The places of columns without a name that are empty, or that number the rows."""
    rows = list(rows)
    width = max(map(len, [header, *rows]))
    spare = {place for place in range(width) if place >= len(header) or not header[place]}
    for row in rows:
        filled = {place for place, cell in enumerate(row) if cell}
        if row[0].isdecimal():
            filled.remove(0)
        spare -= filled
    return spare


def decimal_mark(cells: Iterable[str]) -> str:
    """The decimal mark of a table's numbers. Where every comma may part thousands, it is a point.

    >>> decimal_mark(["1.250", "0,75"]), decimal_mark(["1,250", "0.75"])
    (',', '.')
    """
    for cell in map(_bare, cells):
        has_last_comma = cell.rfind(",") > cell.rfind(".")
        if has_last_comma and _NUMBER.fullmatch(cell) and not _THOUSANDS[","].fullmatch(cell):
            return ","
    return "."


def _bare(cell: str) -> str:
    return _GAPS.sub("", cell.replace("−", "-"))


def as_written(cell: str, decimal: str) -> str:
    """A number, a truth value or a gap as a sweep writes it. Any other cell stays as it is.

    >>> [as_written(cell, ",") for cell in ("1.234,5", "2,5E-05", "WAHR", "dense")]
    ['1234.5', '2.5e-05', 'True', 'dense']
    """
    number = _bare(cell)
    if not _NUMBER.fullmatch(number):
        return _WORDS.get(cell.lower(), cell)
    thousands = "." if decimal == "," else ","
    whole, mark, fraction = number.partition(decimal)
    if _THOUSANDS[thousands].fullmatch(whole):
        whole = whole.replace(thousands, "")
    return f"{whole}.{fraction}".lower() if mark else whole.lower()
