"""The technology of each row, and what follows from it for the row's width."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hetgame.scenario.sites import Sites
from hetgame.sites.columns.carriers import frequencies_of
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import Frequency, technology_in
from hetgame.sites.columns.measures import amount, unit_in_name
from hetgame.sites.columns.names import named_places
from hetgame.sites.columns.resource_blocks import LTE_BLOCKS, is_nr, nr_spacing_khz, nr_width_mhz
from hetgame.sites.table import FirstRows

_NEARLY_ALL = 0.8
_MOST_VALUES = 30  # in the first rows of a column whose name does not tell; more are rather ids
_NR_WIDTHS_MHZ = (*range(5, 50, 5), *range(50, 101, 10), 200, 400)
_IN_WORDS = re.compile(r"[^\W\d]{2}|\dG")  # a zone too may be called N2 or G9
_UNKNOWN = Frequency(0.0)


class Technologies(NamedTuple):
    """Each row's technology by `name`, or "". `spacing_khz` is NR's, and 0 in other rows."""

    name: np.ndarray
    spacing_khz: np.ndarray


def technology_columns(header: list[str], sample: FirstRows) -> list[int]:
    """The column, if any, nearly all of whose first values name a technology."""
    named = named_places(header, "technology")
    for place in dict.fromkeys([*named, *range(len(header))]):
        cells = [row[place].strip() for row in sample if row[place].strip()]
        distinct = set(cells)
        if not cells or (place not in named and len(distinct) > _MOST_VALUES):
            continue
        if place not in named:
            distinct = set(filter(_IN_WORDS.search, distinct))
        known = set(filter(technology_in, distinct))
        if sum(cell in known for cell in cells) >= _NEARLY_ALL * len(cells):
            return [place]
    return []


def read_technologies(
    technology: Column | None, frequency: Column | None, count: int, sites: Sites
) -> Technologies:
    """Those of `count` rows. A band's label goes first, then the `technology`, then a channel."""
    blank = np.full(count, "", object)
    if not (technology or frequency):
        return Technologies(blank, np.zeros(count, int))
    codes, known = _combinations(*(c.cells if c else blank for c in (technology, frequency)))
    frequencies = frequencies_of(frequency, sites) if frequency else {}
    names = []
    spacings = []
    for stated, cell in known:
        found = frequencies.get(cell, _UNKNOWN)
        name = (found.label and found.technology) or technology_in(stated) or found.technology
        names.append(name)
        spacings.append(nr_spacing_khz(found) if is_nr(name, found.mhz) else 0)
    return Technologies(np.array(names, object)[codes], np.array(spacings, int)[codes])


def _combinations(*columns: np.ndarray) -> tuple[np.ndarray, list[tuple[Any, ...]]]:
    """Each row's place among the distinct combinations of some columns' values, and those."""
    combined = np.zeros(len(columns[0]), np.int64)
    for cells in columns:
        codes, known = pd.factorize(cells)
        combined = combined * len(known) + codes
    _, first_rows, places = np.unique(combined, return_index=True, return_inverse=True)
    return places, [tuple(cells[row] for cells in columns) for row in first_rows]


def with_width_units(widths: Column, technologies: Technologies, sites: Sites) -> Column:
    """A column of widths, with a unit beside each bare number whose technology tells it.

    100 is LTE's widest carrier in resource blocks, and NR's in MHz. NR counts other blocks.
    """
    stated = sites.bandwidth_unit or unit_in_name("bandwidth", widths.name)
    if stated not in (None, "blocks"):
        return widths

    def with_unit(cell: str, technology: str, spacing_khz: int) -> str:
        value, unit = amount("bandwidth", cell, sites.decimal)
        if spacing_khz and unit in (None, "blocks") and value <= _NR_WIDTHS_MHZ[-1]:
            may_be_blocks = stated or unit or value not in _NR_WIDTHS_MHZ
            from_blocks = nr_width_mhz(value, spacing_khz) if may_be_blocks else None
            mhz = from_blocks or (None if unit else value)
            text = f"{mhz:g} MHz" if mhz else cell
            return text.replace(".", ",") if sites.decimal == "comma" else text
        if technology == "LTE" and not (stated or unit) and value == LTE_BLOCKS[20]:
            return f"{value:g} RB"
        return cell

    codes, known = _combinations(widths.cells, *technologies)
    return widths._replace(cells=np.array([with_unit(*each) for each in known], object)[codes])
