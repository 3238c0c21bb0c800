"""The carriers that a column of frequencies or of band labels gives, and each row's."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import (
    NAMES_A_CARRIER,
    Frequency,
    frequency_in,
    is_bare,
    likely_unit,
    unit_in_name,
)

_WIDTHS_MHZ = (1.4, 3, 5, 10, 15, 20, 30, 40, 50, 60, 80, 100)
_USUAL_WIDTHS_MHZ = ((1000, 10), (3000, 20), (math.inf, 100))  # below each frequency in MHz
_LEAST_APART_MHZ = 2.5  # two carriers of unknown width that are closer than this are one
_SLACK_MHZ = 0.5  # neighbouring carriers may stand a little closer than their width
_MOST_LABELS = 100


@dataclass(frozen=True)
class Carrier:
    """One band of a network. `spellings` are the values of the file's column that stand for it.

    `bandwidth_mhz` is what the file gives, and `likely_mhz` the usual width that fits there.
    """

    name: str
    spellings: tuple[str, ...]
    carrier_ghz: float
    bandwidth_mhz: float | None
    likely_mhz: float


def read_carriers(
    column: Column, widths_mhz: np.ndarray, sites: Sites, notes: list[str]
) -> list[Carrier]:
    """The carriers of a frequency column, from the lowest up. `widths_mhz` has each row's width.

    >>> column = Column("EARFCN", 0, np.array(["1226", "6400", "1226", "1228"], object))
    >>> found = read_carriers(column, np.full(4, np.nan), Sites(file="cells.csv"), notes=[])
    >>> [(carrier.name, carrier.spellings, carrier.likely_mhz) for carrier in found]
    [('816 MHz', ('6400',), 10), ('1808 MHz', ('1226', '1228'), 5)]
    """
    rows = Counter(column.cells.tolist())
    unit = sites.frequency_unit or unit_in_name(column.name)
    if unit is None:
        unit = likely_unit(column.name, rows, sites.decimal)
        if unit:
            text = f"Numbers in {column.name} were read as {unit}; "
            text += "--frequency-unit (sites.frequency_unit) sets that."
            notes.append(Note(text, frequency_unit=unit))
    found = {cell: frequency_in(cell, unit, sites.decimal) for cell in rows}
    frequencies = {cell: frequency for cell, frequency in found.items() if frequency}
    unread = [cell for cell in rows if cell not in frequencies]
    some = ", ".join(repr(cell[:20]) for cell in unread[:3])
    if not frequencies:
        raise InputError(
            f"{column.name} holds no frequency, channel number or band, but {some}; check the "
            "column and --frequency-unit (sites.frequency_unit)"
        )
    if unread:
        count = counted(sum(rows[cell] for cell in unread), "row", "has", "have")
        notes.append(f"{count} no frequency, channel number or band in {column.name}: {some}.")
    return _carriers(frequencies, column.cells, widths_mhz)


def carriers_in_labels(column: Column, widths_mhz: np.ndarray, sites: Sites) -> list[Carrier]:
    """The carriers that a tier column names, if it is one of bands.

    >>> column = Column("class", 0, np.array(["L1800", "U900"], object))
    >>> found = carriers_in_labels(column, np.full(2, np.nan), Sites(file="cells.csv"))
    >>> [(carrier.name, carrier.carrier_ghz) for carrier in found]
    [('U900', 0.9), ('L1800', 1.8)]
    """
    labels = set(column.cells.tolist())
    if len(labels) > _MOST_LABELS or re.search("width|breite|bw", column.name, re.IGNORECASE):
        return []
    is_named = bool(NAMES_A_CARRIER.search(column.name))
    unit = unit_in_name(column.name)
    if unit is None and re.search("arfcn|fre[qk]|band", column.name, re.IGNORECASE):
        unit = likely_unit(column.name, labels, sites.decimal)
    elif unit is None and is_named:
        unit = "MHz"  # the carriers 1, 2 and 3, or the layers, are no bands
    found = {label: frequency_in(label, unit, sites.decimal) for label in sorted(labels)}
    frequencies = {label: frequency for label, frequency in found.items() if frequency}
    if not is_named:  # zones and classes too are called B1 or N2
        has_figures = any(re.search(r"\d\d", label) and not is_bare(label) for label in labels)
        if not has_figures or len(frequencies) < len(labels - {"(blank)"}):
            return []
    return _carriers(frequencies, column.cells, widths_mhz)


def _carriers(
    frequencies: dict[str, Frequency], cells: np.ndarray, widths_mhz: np.ndarray
) -> list[Carrier]:
    rows = pd.Series(widths_mhz).groupby(cells).indices
    widths = {cell: _commonest(widths_mhz[rows[cell]]) for cell in frequencies}
    carriers = []
    for spellings in _same_carriers(frequencies, widths):
        main = max(spellings, key=lambda cell: len(rows[cell]))
        frequency = frequencies[main]
        name = main if frequency.label else f"{frequency.mhz:.0f} MHz"
        width = _commonest(np.concatenate([widths_mhz[rows[cell]] for cell in spellings]))
        others = [
            abs(other.mhz - frequency.mhz)
            for cell, other in frequencies.items()
            if cell not in spellings and not (other.label or frequency.label)
        ]
        likely = _likely_width(frequency.mhz, min([frequency.widest_mhz, *others]))
        ghz = round(frequency.mhz / 1000, 6)
        carriers.append(Carrier(name, tuple(spellings), ghz, width, likely))
    names = Counter(carrier.name for carrier in carriers)
    return [
        replace(each, name=f"{1000 * each.carrier_ghz:g} MHz") if names[each.name] > 1 else each
        for each in carriers
    ]


def _same_carriers(
    frequencies: dict[str, Frequency], widths: dict[str, float | None]
) -> list[list[str]]:
    """The spellings of each carrier: labels that are alike, or frequencies that overlap by half."""
    groups: list[list[str]] = []
    latest: dict[str, list[str]] = {}  # by label
    for cell in sorted(frequencies, key=lambda cell: (frequencies[cell].mhz, cell)):
        frequency = frequencies[cell]
        group = latest.get(frequency.label)
        if group:
            known = [width / 2 for width in (widths[cell], widths[group[0]]) if width]
            if frequency.mhz - frequencies[group[0]].mhz < min(known, default=_LEAST_APART_MHZ):
                group.append(cell)
                continue
        latest[frequency.label] = [cell]
        groups.append(latest[frequency.label])
    return groups


def _commonest(values: np.ndarray) -> float | None:
    known, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return float(known[counts.argmax()]) if len(known) else None


def _likely_width(mhz: float, room_mhz: float) -> float:
    usual = next(width for below, width in _USUAL_WIDTHS_MHZ if mhz < below)
    fitting = [width for width in _WIDTHS_MHZ if width <= min(usual, room_mhz + _SLACK_MHZ)]
    return max(fitting, default=_WIDTHS_MHZ[0])


def carrier_of_rows(carriers: list[Carrier], cells: np.ndarray) -> np.ndarray:
    """The index of the carrier that each cell of the column stands for, or -1.

    >>> low = Carrier("L800", ("L800", "LTE800"), 0.8, None, 10)
    >>> carrier_of_rows([low], np.array(["LTE800", "?"], object))
    array([ 0, -1])
    """
    index = {cell: k for k, carrier in enumerate(carriers) for cell in carrier.spellings}
    codes, known = pd.factorize(cells)
    return np.array([index.get(cell, -1) for cell in known], int)[codes]
