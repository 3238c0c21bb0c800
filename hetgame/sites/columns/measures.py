"""A column of powers, heights, angles, gains or widths, in our units, with sentinels as gaps."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.all_round import is_all_round
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.resource_blocks import LTE_BLOCKS
from hetgame.sites.coordinates import comma_doubt, number, words

DIPOLE_DB = 2.15
"""The gain of a dipole: what an ERP lacks of the EIRP, and a gain in dBd of that in dBi."""
_SENTINELS = (999, 9999, 99999, 32767, 65535)
_FOOT_M = 0.3048
_MHZ_OF_BLOCKS = {blocks: mhz for mhz, blocks in LTE_BLOCKS.items()}
_WIDEST_MHZ = 400
_KHZ = {"k": 1, "m": 1000}
# The ITU's designator of an emission has four signs for its width, where the unit stands for the
# decimal point. The class of emission follows.
_DESIGNATOR = re.compile(r"(?=\w{4}(?:[a-z][\dx][a-z]\S{0,2})?$)(\d{1,3})([km])(\d{0,2}).*")
_WRITTEN = ("dBm", "dBW", "W", "kW", "mW", "dB", "dBi", "dBd", "Hz", "kHz", "MHz")
_AS_WRITTEN = {unit.lower(): unit for unit in _WRITTEN} | {"deg": "degrees"}
_SPELLINGS = {
    "watts?": "w",
    "kilowatts?": "kw",
    "met(er|re)s?": "m",
    "feet|foot|'": "ft",
    "°|º|degrees?": "deg",
    "p?rbs?": "blocks",
}


def _dbm_of_watts(watts: float) -> float:
    return 10 * math.log10(watts) + 30 if watts > 0 else math.nan


def _direction(degrees: float) -> float:
    return round(degrees, 3) % 360 if 0 <= degrees <= 360 else math.nan


@dataclass(frozen=True)
class Measure:
    """The cells' `field` that a column fills, and what takes each of its `units` to ours.

    A plausible value is above `low`, and at most `high`. `usual` is the unit that needs no stating.
    Without one, a column that states none is `likely` to have one of some units.
    """

    field: str
    units: dict[str, Callable[[float], float]]
    low: float
    high: float
    usual: str | None = None
    likely: tuple[str, ...] = ()


_POWER_UNITS: dict[str, Callable[[float], float]] = {
    "dbm": float,
    "dbw": lambda dbw: dbw + 30,
    "w": _dbm_of_watts,
    "kw": lambda kw: _dbm_of_watts(kw) + 30,
    "mw": lambda mw: _dbm_of_watts(mw) - 30,
}
_WIDTH_UNITS: dict[str, Callable[[float], float]] = {
    "mhz": float,
    "m": float,
    "khz": lambda khz: khz / 1e3,
    "hz": lambda hz: hz / 1e6,
    "blocks": lambda count: _MHZ_OF_BLOCKS.get(round(count), math.nan),
}
_HEIGHT_UNITS: dict[str, Callable[[float], float]] = {"m": float, "ft": lambda ft: _FOOT_M * ft}
_GAIN_UNITS: dict[str, Callable[[float], float]] = {
    "dbi": float,
    "db": float,
    "dbd": lambda dbd: dbd + DIPOLE_DB,
}
MEASURES = {
    "power": Measure("power_dbm", _POWER_UNITS, 0, 90, likely=("dbm", "w")),
    "reference_power": Measure("power_dbm", _POWER_UNITS, -61, 50, "dbm"),  # TS 36.331
    "height": Measure("height_m", _HEIGHT_UNITS, 0, 700, likely=("m",)),
    "azimuth": Measure("azimuth_deg", {"deg": _direction}, -1, 360, "deg"),
    "tilt": Measure("tilt_deg", {"deg": float}, -30, 45, "deg"),
    "gain": Measure("gain_dbi", _GAIN_UNITS, -10, 40, "dbi"),
    "beamwidth": Measure("beamwidth_deg", {"deg": float}, 1, 360, "deg"),
    "bandwidth": Measure(
        "bandwidth_mhz", _WIDTH_UNITS, 0.1, _WIDEST_MHZ, likely=("mhz", "khz", "hz")
    ),
}


def measure_for(key: str, sites: Sites) -> Measure:
    """The measure of a key's column."""
    is_reference = key == "power" and sites.power_kind == "reference"
    return MEASURES["reference_power" if is_reference else key]


def _unit(key: str, word: str) -> str | None:
    word = next((unit for p, unit in _SPELLINGS.items() if re.fullmatch(p, word)), word)
    return word if word in MEASURES[key].units else None


def unit_in_name(key: str, name: str) -> str | None:
    """The unit that a column's name states."""
    inside_a_word = re.search(r"db ?\(?[mwid]|[km]hz", name.lower())
    if inside_a_word and _unit(key, re.sub(r"\W", "", inside_a_word[0])):
        return re.sub(r"\W", "", inside_a_word[0])
    parts = words(re.sub("(?<![a-z])([km])W", r"\1w", name)).split()
    return next(filter(None, (_unit(key, word) for word in reversed(parts))), None)


def _without_code(width: str) -> str:
    """A width that is listed as CELL_BW_20M, as blocks in CELL_BW_N100, or as 20M0W7D."""
    designator = _DESIGNATOR.fullmatch(width.lower().replace(" ", ""))
    if designator:
        whole, unit, fraction = designator.groups()
        return f"{int(whole + fraction) * _KHZ[unit] // 10 ** len(fraction)} khz"
    width = re.sub(r"^(cell_)?bw[_ ]?", "", width, flags=re.IGNORECASE)
    return re.sub(r"^n(\d+)$", r"\1 rb", width, flags=re.IGNORECASE)


def amount(key: str, cell: str, decimal: str | None = None) -> tuple[float, str | None]:
    """A cell's number, or NaN for a sentinel, and any unit that stands beside it.

    >>> amount("power", "20 watts"), amount("height", "9999")
    ((20.0, 'w'), (nan, None))
    """
    if key == "bandwidth":
        cell = _without_code(cell)
    parts = re.fullmatch(r"(.*\d) ?([a-z°º']+)\.?", cell[:80].lower().replace("e+", "e"))
    unit = _unit(key, parts[2]) if parts else None
    value = number(parts[1] if parts and unit else cell.lower(), decimal)
    if not math.isfinite(value) or value in _SENTINELS:
        return math.nan, unit
    return value, unit


def read_measures(key: str, column: Column, sites: Sites, notes: list[str]) -> np.ndarray:
    """A column's values. A cell's own unit goes first, then that of `sites`, then the name's."""
    measure = measure_for(key, sites)
    codes, known = pd.factorize(column.cells)
    amounts = [amount(key, cell, sites.decimal) for cell in known]
    bare = [value for value, unit in amounts if unit is None and math.isfinite(value)]
    unit = _column_unit(key, column.name, bare, sites, notes)
    if key == "tilt" and sites.downtilt == "negative":
        amounts = [(0 - value, own_unit) for value, own_unit in amounts]
    values = _converted(measure, amounts, unit)

    says_nothing = [not cell or is_all_round(cell) for cell in known]
    wrong = np.flatnonzero(np.isnan(values) & ~np.array(says_nothing, bool))
    may_be_empty = key == "tilt" or any(map(is_all_round, known))  # few antennas are tilted by hand
    if np.isnan(values).all() and (len(wrong) or not may_be_empty):
        some = ", ".join(repr(cell[:20]) for cell in known[:3])
        raise InputError(
            f"{column.name} holds no plausible {key}, but {some}; check the column and unit"
        )
    if len(wrong):
        some = ", ".join(repr(known[k][:20]) for k in wrong[:3])
        verbs = (f"of {column.name} is", f"of {column.name} are")
        count = counted(np.isin(codes, wrong).sum(), "value", *verbs)
        notes.append(f"{count} no plausible {key}, such as {some}. Such a value counts as a gap.")
    if not sites.decimal:
        notes += comma_doubt(known, column.name)
    return values[codes]


def units_of(key: str, column: Column, sites: Sites) -> set[str]:
    """The units in which a column's numbers are read, as people write them."""
    amounts = [amount(key, cell, sites.decimal) for cell in set(column.cells.tolist())]
    bare = [value for value, unit in amounts if unit is None and math.isfinite(value)]
    unit = _column_unit(key, column.name, bare, sites, notes=[])
    units = {own_unit or unit for value, own_unit in amounts if math.isfinite(value)}
    if key == "bandwidth":
        units = {"mhz" if each == "m" else each for each in units}
    return {_AS_WRITTEN.get(each, each) for each in units}


def possible_values(key: str, name: str, cells: list[str]) -> list[np.ndarray]:
    """The values of some cells in our unit, once for each unit that their column may have."""
    measure = MEASURES[key]
    amounts = [amount(key, cell) for cell in cells]
    stated = unit_in_name(key, name) or measure.usual
    units = [stated] if stated else measure.likely
    return [_converted(measure, amounts, unit) for unit in units]


def _converted(measure: Measure, amounts: list[tuple[float, str | None]], unit: str) -> np.ndarray:
    """Amounts in our unit, with NaN for the implausible. `unit` is that of the bare numbers."""
    values = np.full(len(amounts), np.nan)
    for k, (value, own_unit) in enumerate(amounts):
        if math.isfinite(value):
            values[k] = measure.units[own_unit or unit](value)
    values[~((measure.low < values) & (values <= measure.high))] = np.nan
    return values


def _column_unit(key: str, name: str, bare: list[float], sites: Sites, notes: list[str]) -> str:
    """The unit of a column's `bare` numbers, which have none beside them."""
    option = f"--{key}-unit (sites.{key}_unit)"
    given = getattr(sites, f"{key}_unit", None)
    named = unit_in_name(key, name)
    if given and named and given.lower() != named:
        notes.append(f"{name} was read in {given}, as {option} says, against its name.")
    unit = given or named or measure_for(key, sites).usual
    if unit or not bare:
        return str(unit).lower()
    if key == "power":
        raise InputError(f"{name} states no unit; give {option}: dBm, dBW, W or kW")
    unit = "m" if key == "height" else _likely_width_unit(bare)
    word = {"m": "metres", "blocks": "resource blocks"}.get(unit, unit)
    text = f"{name} states no unit, and was read as {word}; {option} settles it."
    notes.append(Note(text, **{f"{key}_unit": unit}))
    return unit.lower()


def _likely_width_unit(widths: list[float]) -> str:
    if max(widths) >= 1e6:
        return "Hz"
    if max(widths) > _WIDEST_MHZ:
        return "kHz"
    only_blocks = set(widths) - {15, 100}  # those two are usual widths in MHz too
    return "blocks" if only_blocks and only_blocks <= set(_MHZ_OF_BLOCKS) else "MHz"
