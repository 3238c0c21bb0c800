"""One row for each cell, where a file's row has several sectors or several carriers.

They may be listed in one cell, as in "0/120/240", or stand in numbered columns.
"""

import math
import re
from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from hetgame.errors import InputError
from hetgame.results import Note
from hetgame.sites.columns.all_round import is_all_round
from hetgame.sites.columns.column import Column, option_for, stem
from hetgame.sites.columns.frequencies import frequency_in, is_bare, is_usual
from hetgame.sites.columns.measures import amount
from hetgame.sites.table import MOST_ROWS

Columns = dict[str, list[Column]]
Parts = tuple[str, ...]

_BETWEEN = r"[;|/\\&]|, |(?<=\S)\+(?=\s?\S)| \+ | and "
_TWO_ANGLES = re.compile(r"(0|[1-9]\d{0,2}),(0|[1-9]\d{0,2})")
EMPTY_SLOT = ("", "-", "–", "n/a", "na", "nan", "null", "none", "#n/a")
_MOST_PARTS = 100
_BAND_STEP_MHZ = 50  # bands are known by multiples of this


def split(cell: str, commas: bool) -> Parts:
    """The values that a cell lists. A single comma parts them only if `commas` do.

    >>> split("[0, 120, 240]", commas=False), split("17,5", commas=False)
    (('0', '120', '240'), ('17,5',))
    """
    bracketed = cell.startswith(("[", "{")) or re.fullmatch(r"\(.*,.*\)", cell)
    text = cell.strip("[](){}") if bracketed else cell
    parts = re.split(_BETWEEN, text)
    if len(parts) == 1 and (commas or bracketed or text.count(",") > 1):
        parts = text.split(",")
    if len(parts) == 1 and re.fullmatch(r"[\d.]+°?(( [\d.]+°?)+|( ?- ?[\d.]+°?){2,})", text):
        parts = re.split("[ -]+", text)
    if len(parts) > _MOST_PARTS:
        return (cell,)
    if len(parts) == 1 and not bracketed:
        return (cell,)
    return tuple(part.strip("'\" ") for part in parts)


def _azimuths(cell: str, commas: bool) -> Parts:
    parts = split(cell, commas)
    readable = [math.isfinite(amount("azimuth", part)[0]) or is_all_round(part) for part in parts]
    is_list = any(readable) and all(
        is_readable or part.lower() in EMPTY_SLOT
        for part, is_readable in zip(parts, readable, strict=True)
    )
    return parts if is_list else (cell,)


def _frequencies(cell: str) -> Parts:
    if cell.count(",") < 2 and is_bare(cell) and not _are_two_carriers(cell):
        return (cell,)
    parts = split(cell, commas=not re.search(r"(?<!\d)\d\d?,\d", cell))
    is_list = all(is_bare(part) or frequency_in(part, None) for part in parts)
    return parts if is_list else (cell,)


def _are_two_carriers(cell: str) -> bool:
    """Whether a comma parts two numbers, as in "800,900", and not thousands, as in "636,666"."""
    pair = re.fullmatch(r"(\d{3,}),([1-9]\d{2,3})", cell)
    if pair and len(pair[1]) == len(pair[2]) == 3:
        return all(mhz % _BAND_STEP_MHZ == 0 and is_usual(mhz) for mhz in map(int, pair.groups()))
    return bool(pair)


def _commas_part_azimuths(
    column: Column, decimal: str | None, has_decimal_commas: bool, notes: list[str]
) -> bool:
    """Whether "60,180" is two azimuths, and not one with a decimal comma."""
    if decimal:
        return decimal == "point"
    cells = [cell for cell in dict.fromkeys(column.cells) if "," in cell]
    if any(cell.count(",") > 1 and not re.search(_BETWEEN, cell) for cell in cells):
        return True
    pairs = [_TWO_ANGLES.fullmatch(cell) for cell in cells if not re.search(_BETWEEN, cell)]
    seconds = [int(pair[2]) if pair else math.inf for pair in pairs]
    if not seconds or not 10 <= max(seconds) <= 360:
        return False
    are_lists = max(seconds) >= 100 or not has_decimal_commas
    if has_decimal_commas or max(seconds) < 100:
        reading, other = ("two azimuths", "comma") if are_lists else ("one azimuth", "point")
        text = f"{cells[0]!r} in {column.name} was read as {reading}. "
        notes.append(Note(f"{text}If that is wrong, give --decimal {other} (sites.decimal)."))
    return are_lists


def one_row_per_cell(
    columns: Columns, count: int, decimal: str | None, has_decimal_commas: bool, notes: list[str]
) -> tuple[np.ndarray, Columns]:
    """For `count` rows, the row that each cell comes from, and the columns with a value a cell.

    Each carrier of a row is on each of its sectors. A list in another column goes with the sectors
    or the carriers if it is as long as theirs. Each key is left with one column, except the tilt.

    >>> def column(name, cell):
    ...     return [Column(name, 0, np.array([cell], object))]
    >>> given = {"azimuth": column("az", "0/180"), "tilt": column("tilt", "4/6")}
    >>> origin, found = one_row_per_cell(given, 1, None, False, notes=[])
    >>> origin.tolist(), found["tilt"][0].cells.tolist()
    ([0, 0], ['4', '6'])
    """
    aimed = columns.get("azimuth", [])
    terms = {key: _terms(key, own, len(aimed)) for key, own in columns.items()}
    commas = len(aimed) == 1 and _commas_part_azimuths(aimed[0], decimal, has_decimal_commas, notes)
    splitters: dict[str, Callable[[str], Parts]] = {
        "azimuth": cache(partial(_azimuths, commas=commas)),
        "frequency": cache(_frequencies),
        "id": lambda cell: (cell,),
    }
    lists_any = any(
        splitters[key](cell) != (cell,)
        for key in {"azimuth", "frequency"} & set(columns)
        for cell in set(columns[key][0].cells)
    )
    if len(aimed) < 2 and not lists_any:
        return np.arange(count), columns

    def parts_by_row(key: str, term: list[Column]) -> list[Parts]:
        if len(term) > 1:
            return list(zip(*(column.cells for column in term), strict=True))
        return list(map(splitters.get(key) or cache(partial(split, commas=commas)), term[0].cells))

    azimuths, frequencies = (
        parts_by_row(key, terms[key][0]) if key in terms else [("",)] * count
        for key in ("azimuth", "frequency")
    )
    slots = []
    for row in range(count):
        slots += [(row, *slot) for slot in _slots(azimuths[row], frequencies[row])]
        if len(slots) > MOST_ROWS:
            raise InputError(f"its rows list over {MOST_ROWS:,} cells, which is the limit")

    def by_cell(key: str, term: list[Column]) -> Column:
        parts = parts_by_row(key, term)
        cells = []
        for row, sector, carrier in slots:
            choices = [(azimuths[row], sector), (frequencies[row], carrier)]
            if key in ("frequency", "bandwidth"):
                choices.reverse()
            elif key == "technology":
                del choices[0]
            own = parts[row]
            matching = (own[at] for along, at in choices if len(own) == len(along))
            cells.append(next(matching, own[0] if len(own) == 1 else term[0].cells[row]))
        return term[0]._replace(cells=np.array(cells, object))

    origin = np.array([row for row, *_ in slots])
    return origin, {key: [by_cell(key, term) for term in own] for key, own in terms.items()}


def _slots(azimuths: Parts, frequencies: Parts) -> list[tuple[int, int]]:
    """The place among a row's azimuths, and among its frequencies, of each of its cells."""
    sectors = [k for k, cell in enumerate(azimuths) if cell.lower() not in EMPTY_SLOT] or [0]
    repeats = len(set(azimuths)) < len(azimuths) or len(set(frequencies)) < len(frequencies)
    if len(azimuths) == len(frequencies) and repeats:  # so both lists go cell by cell
        return [(k, k) for k in sectors]
    return list(product(sectors, range(len(frequencies))))


def _terms(key: str, columns: list[Column], sectors: int) -> list[list[Column]]:
    """A key's columns in groups: one column for all sectors, or one for each sector."""
    if key == "azimuth" or len(columns) == 1:
        return [columns]
    if key != "tilt":
        if len(columns) != sectors:
            raise InputError(
                f"{option_for(key)} (sites.{key}_column) takes one column, or one for each "
                f"--azimuth-column, and not {len(columns)}"
            )
        return [columns]
    by_stem: dict[str, list[Column]] = {}
    for column in columns:
        by_stem.setdefault(stem(column.name), []).append(column)
    terms = []
    for stem_name, group in by_stem.items():
        if sectors > 1 and len(group) > 1 and not (stem_name and len(group) == sectors):
            names = ", ".join(column.name for column in group)
            raise InputError(
                f"cannot tell whether {names} are summed or belong to the {sectors} sectors; name "
                "them like Tilt 1 and Tilt 2, one for each --azimuth-column"
            )
        terms += [group] if sectors > 1 else [[column] for column in group]
    return terms
