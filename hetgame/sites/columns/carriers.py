"""The carriers that a column of frequencies or of band labels gives, and each row's."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.frequencies import (
    OF_CARRIERS,
    Frequency,
    frequency_in,
    is_bare,
    likely_gsm_channels,
    likely_unit,
    unit_in_name,
)
from hetgame.sites.columns.names import says

_WIDTHS_MHZ = (1.4, 3, 5, 10, 15, 20, 30, 40, 50, 60, 80, 100)
_USUAL_WIDTHS_MHZ = ((1000, 10), (3000, 20), (math.inf, 100))  # below each frequency in MHz
_LEAST_APART_MHZ = 2.5  # two carriers of unknown width that are closer than this are one
_SLACK_MHZ = 0.5  # neighbouring carriers may stand a little closer than their width
_HARMLESS_OVERLAP_MHZ = 1.0  # aggregated carriers share their guard bands
_STRAY_SHARE = 1 / 3  # of a neighbour's rows; a carrier with no more does not narrow it
_WIDEST_FDD_MHZ = 50  # so a wider carrier in band 7's place is band 41's
_BAND_41_FROM_MHZ = 2496
_BAND_OR_HUNDREDS = re.compile(r"N(18|26)(?!\d)")
_MOST_LABELS = 100


@dataclass(frozen=True)
class Carrier:
    """One band of a network. `spellings` are the values of the file's column that stand for it.

    `bandwidth_mhz` is what the file gives, and `likely_mhz` the usual width that fits there.
    The `technology` is that of its label or channel, if any. On a carrier that `is_tdd`, the
    downlink takes turns with the uplink.
    """

    name: str
    spellings: tuple[str, ...]
    carrier_ghz: float
    bandwidth_mhz: float | None
    likely_mhz: float
    technology: str = ""
    is_tdd: bool = False


def frequencies_of(column: Column, sites: Sites) -> dict[str, Frequency]:
    """What each value of a frequency column means. Those that mean nothing are left out."""
    cells = list(dict.fromkeys(column.cells.tolist()))
    unit = _stated_unit(column, sites) or likely_unit(column.name, cells, sites.decimal)
    found = {cell: frequency_in(cell, unit, sites.decimal) for cell in cells}
    return {cell: frequency for cell, frequency in found.items() if frequency}


def _stated_unit(column: Column, sites: Sites) -> str | None:
    return sites.frequency_unit or unit_in_name(column.name)


def read_carriers(
    column: Column, widths_mhz: np.ndarray, sites: Sites, notes: list[str]
) -> list[Carrier]:
    """The carriers of a frequency column, from the lowest up. `widths_mhz` has each row's width."""
    rows = Counter(column.cells.tolist())
    if _stated_unit(column, sites) is None:
        notes += _guessed_unit(column.name, list(rows), sites.decimal)
    frequencies = frequencies_of(column, sites)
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
    return _carriers(frequencies, column, widths_mhz, notes)


def _guessed_unit(name: str, cells: list[str], decimal: str | None) -> Iterator[str]:
    unit = likely_unit(name, cells, decimal)
    if unit is None:
        return
    text = f"Numbers in {name} were read as {unit}; "
    text += "--frequency-unit (sites.frequency_unit) sets that."
    yield Note(text, frequency_unit=unit)
    gsm = likely_gsm_channels(cells)
    if unit in ("EARFCN", "UARFCN") and len(gsm) > 1:
        yield (
            f"{name} has numbers that may be GSM's channels, such as {gsm[0]} and {gsm[1]}, but "
            f"they were read as {unit}. Leave any GSM rows out with --where."
        )


def carriers_in_labels(
    column: Column, widths_mhz: np.ndarray, sites: Sites, notes: list[str]
) -> list[Carrier]:
    """The carriers that a tier column names, if it is one of bands."""
    labels = set(column.cells.tolist())
    if len(labels) > _MOST_LABELS or says(column.name, "bandwidth", "width", "beamwidth"):
        return []
    is_named = says(column.name, *OF_CARRIERS)
    unit = unit_in_name(column.name)
    if unit is None and says(column.name, "arfcn", "frequency", "band"):
        unit = likely_unit(column.name, labels, sites.decimal)
    elif unit is None and is_named:
        unit = "MHz"  # the carriers 1, 2 and 3, or the layers, are no bands
    found = {label: frequency_in(label, unit, sites.decimal) for label in sorted(labels)}
    frequencies = {label: frequency for label, frequency in found.items() if frequency}
    if not is_named:  # zones and classes too are called B1 or N2
        has_figures = any(re.search(r"\d\d", label) and not is_bare(label) for label in labels)
        if not has_figures or len(frequencies) < len(labels - {"(blank)"}):
            return []
    return _carriers(frequencies, column, widths_mhz, notes)


@dataclass(eq=False)
class _CarrierDraft:
    """A carrier in the making: the `frequency` of its `main` spelling, and its given width."""

    main: str
    spellings: list[str]
    rows: int
    frequency: Frequency
    given_mhz: float | None
    likely_mhz: float = math.nan

    @property
    def width_mhz(self) -> float:
        return self.given_mhz or self.likely_mhz

    @property
    def name(self) -> str:
        return self.main if self.frequency.label else f"{self.frequency.mhz:.0f} MHz"

    def apart_mhz(self, other: "_CarrierDraft") -> float:
        """The distance between two centres. A label does not say where in its band it stands."""
        if self.frequency.label or other.frequency.label:
            return math.inf
        return abs(self.frequency.mhz - other.frequency.mhz)

    def is_stray_beside(self, other: "_CarrierDraft") -> bool:
        return self.rows <= _STRAY_SHARE * other.rows


def _carriers(
    frequencies: dict[str, Frequency], column: Column, widths_mhz: np.ndarray, notes: list[str]
) -> list[Carrier]:
    rows = pd.Series(widths_mhz).groupby(column.cells).indices
    widths = {cell: _commonest(widths_mhz[rows[cell]]) for cell in frequencies}
    drafts = []
    for spellings in _same_carriers(frequencies, widths):
        main = max(spellings, key=lambda cell: len(rows[cell]))
        own_rows = np.concatenate([rows[cell] for cell in spellings])
        given_mhz = _commonest(widths_mhz[own_rows])
        drafts.append(_CarrierDraft(main, spellings, len(own_rows), frequencies[main], given_mhz))
    drafts = _with_likely_widths(drafts, column.name, notes)
    notes += _overlaps(drafts)
    notes += _doubtful_labels(frequencies, column.name)
    names = Counter(draft.name for draft in drafts)
    return [_finished(draft, is_name_taken=names[draft.name] > 1) for draft in drafts]


def _finished(draft: _CarrierDraft, is_name_taken: bool) -> Carrier:
    frequency = draft.frequency
    ghz = round(frequency.mhz / 1000, 6)
    too_wide_for_fdd = draft.width_mhz > _WIDEST_FDD_MHZ and frequency.mhz > _BAND_41_FROM_MHZ
    return Carrier(
        name=f"{1000 * ghz:g} MHz" if is_name_taken else draft.name,
        spellings=tuple(draft.spellings),
        carrier_ghz=ghz,
        bandwidth_mhz=draft.given_mhz,
        likely_mhz=draft.likely_mhz,
        technology=frequency.technology,
        is_tdd=frequency.is_tdd or too_wide_for_fdd,
    )


def _with_likely_widths(
    drafts: list[_CarrierDraft], name: str, notes: list[str]
) -> list[_CarrierDraft]:
    """Give each carrier the usual width that fits. A stray inside a larger carrier joins that."""
    kept = list(drafts)
    for draft in sorted(drafts, key=lambda draft: -draft.rows):
        host = next((other for other in kept if _takes_in(other, draft)), None)
        if host is None:
            rooms = (_room_mhz(draft, other) for other in kept if other is not draft)
            room_mhz = min([draft.frequency.widest_mhz, *rooms])
            draft.likely_mhz = _likely_width(draft.frequency.mhz, room_mhz)
            continue
        kept.remove(draft)
        host.spellings += draft.spellings
        notes.append(
            f"{counted(draft.rows, 'row', 'has', 'have')} {draft.main[:20]!r} in {name}, which is "
            f"{draft.apart_mhz(host):.3g} MHz from the {host.rows:,} rows on {host.name}, and was "
            "taken for that carrier. If it is another, give the widths with --bandwidth-column."
        )
    return kept


def _takes_in(host: _CarrierDraft, stray: _CarrierDraft) -> bool:
    if stray.given_mhz or not stray.is_stray_beside(host):
        return False
    return stray.apart_mhz(host) < host.width_mhz / 2


def _room_mhz(draft: _CarrierDraft, neighbour: _CarrierDraft) -> float:
    """The width that a neighbour leaves a carrier. Two of unknown width halve what is between."""
    apart_mhz = draft.apart_mhz(neighbour)
    if neighbour.is_stray_beside(draft):
        return math.inf
    if neighbour.given_mhz or draft.is_stray_beside(neighbour):
        return 2 * apart_mhz - neighbour.width_mhz
    return apart_mhz


def _overlaps(drafts: list[_CarrierDraft]) -> Iterator[str]:
    """A warning of each run of carriers whose widths reach into one another."""
    placed = [draft for draft in drafts if not draft.frequency.label]
    runs: list[list[_CarrierDraft]] = []
    top_mhz = -math.inf
    for draft in sorted(placed, key=lambda draft: _edges_mhz(draft)[0]):
        low_mhz, high_mhz = _edges_mhz(draft)
        if min(top_mhz, high_mhz) - low_mhz > _HARMLESS_OVERLAP_MHZ:
            runs[-1].append(draft)
        else:
            runs.append([draft])
        top_mhz = max(top_mhz, high_mhz)
    for run in runs:
        if len(run) == 1 or not any(draft.given_mhz for draft in run):
            continue
        span_mhz = np.ptp([_edges_mhz(draft) for draft in run])
        yield (
            f"The carriers {', '.join(draft.name for draft in run[:6])} overlap: their widths add "
            f"up to {sum(draft.width_mhz for draft in run):g} MHz, but they span {span_mhz:.4g}. "
            "As bands of their own they do not interfere, so rates come out too high. Check the "
            "widths, keep one operator with --where, or give their tiers one band."
        )


def _edges_mhz(draft: _CarrierDraft) -> tuple[float, float]:
    half_mhz = draft.width_mhz / 2
    return draft.frequency.mhz - half_mhz, draft.frequency.mhz + half_mhz


def _doubtful_labels(frequencies: dict[str, Frequency], name: str) -> Iterator[str]:
    """A warning of labels that name a rare band of NR, and may be short for a usual frequency."""
    for cell, frequency in frequencies.items():
        found = _BAND_OR_HUNDREDS.search(cell)
        if found and frequency.label.startswith(found[0]):
            yield (
                f"{cell[:20]!r} in {name} was read as NR's band n{found[1]}, at "
                f"{frequency.mhz:.0f} MHz. Write n{found[1]} if that is right, or N{found[1]}00 if "
                f"it stands for {found[1]}00 MHz."
            )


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
    """The index of the carrier that each cell of the column stands for, or -1."""
    index = {cell: k for k, carrier in enumerate(carriers) for cell in carrier.spellings}
    codes, known = pd.factorize(cells)
    return np.array([index.get(cell, -1) for cell in known], int)[codes]
