"""Each row's id, power, height and azimuth, in our units, with sentinels turned into gaps."""

import math
import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from hetgame.errors import InputError, counted
from hetgame.scenario.sites import Sites
from hetgame.sites.cells import Cells
from hetgame.sites.coordinates import comma_doubt, number, words
from hetgame.sites.filters import listed
from hetgame.sites.reader import SiteRows
from hetgame.sites.table import clean

_DIPOLE_DB = 2.15  # what an ERP lacks of the EIRP
_SENTINELS = (999, 9999, 99999, 32767, 65535)
_MOST_SECTORS = 6
_LOUD_DBM = 53  # 200 W, which few transmitters give


def _watts(value: float) -> float:
    return 10 * math.log10(value) + 30 if value > 0 else math.nan


_UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    "power": {
        "dbm": float,
        "dbw": lambda value: value + 30,
        "w": _watts,
        "kw": lambda value: _watts(value) + 30,
        "mw": lambda value: _watts(value) - 30,
    },
    "height": {"m": float, "ft": lambda value: 0.3048 * value},
    "azimuth": {"deg": lambda value: round(value, 3) % 360 if 0 <= value <= 360 else math.nan},
}
_SPELLINGS = {
    "watts?": "w",
    "kilowatts?": "kw",
    "met(er|re)s?": "m",
    "feet|foot|'": "ft",
    "°|º|degrees?": "deg",
}
_PLAUSIBLE = {"power": (0, 90), "height": (0, 700), "azimuth": (-1, 360)}  # low < value <= high
_NAMED = {
    "id": r"(site|cell|e cell|station|mast)? ?(id|ref|code)|id stacji|code site|opref",
    "power": r"(?!.*(code|class)).*(power|pwr|\be?i?rp\b|leistung|puissance).*",
    "height": r".*(height|hohe|hauteur|antenna ?ht|\bagl\b).*",
    "azimuth": r".*(azimut|bearing).*",
}


def likely_columns(header: list[str]) -> dict[str, str]:
    """For id, power, height and azimuth, the first column whose name suggests it."""
    found = {
        key: next((name for name in header if re.fullmatch(pattern, words(name))), None)
        for key, pattern in _NAMED.items()
    }
    return {key: name for key, name in found.items() if name}


def row_attributes(rows: SiteRows, sites: Sites) -> tuple[Cells, list[str]]:
    """One entry for each row, and notes on what was assumed."""
    count, notes = len(rows.points), list(_operators(rows, sites))
    values = {key: np.full(count, np.nan) for key in _UNITS}
    for key in [key for key in _UNITS if key in rows.columns]:
        try:
            values[key] = _measures(key, *rows.columns[key], sites, notes)
        except InputError as error:
            raise InputError(f"{sites.file}: {error}") from None
    kind: str | None = sites.power_kind
    if not kind and "power" in rows.columns:
        name, option = rows.columns["power"][0], "--power-kind (sites.power_kind)"
        if named := re.search("eirp|(?<![a-z])erp", name.lower()):
            kind = named[0]
            notes.append(
                f"{name} was read as {kind.upper()}, a radiated power; {option} sets that."
            )
        elif (middle := np.nanmedian(values["power"])) > _LOUD_DBM:
            notes.append(
                f"{name} was read as the transmitter's power, but its median of {middle:.0f} dBm "
                f"suggests a radiated one. Settle it with {option}: eirp, erp or transmitter."
            )
    power = values["power"] + _DIPOLE_DB * (kind == "erp")
    ids = rows.columns["id"][1] if "id" in rows.columns else np.full(count, "", object)
    radiated = kind in ("eirp", "erp")
    return Cells(np.arange(count), values["azimuth"], power, values["height"], ids, radiated), notes


def _unit(key: str, word: str) -> str | None:
    word = next((unit for p, unit in _SPELLINGS.items() if re.fullmatch(p, word)), word)
    return word if word in _UNITS[key] else None


def _unit_in_name(key: str, name: str) -> str | None:
    if key == "power" and (decibels := re.search(r"db ?\(?([mw])", name.lower())):
        return f"db{decibels[1]}"
    parts = words(re.sub("(?<![a-z])([km])W", r"\1w", name)).split()
    return next(filter(None, (_unit(key, word) for word in reversed(parts))), None)


def _measures(key: str, name: str, cells: np.ndarray, sites: Sites, notes: list[str]) -> np.ndarray:
    """A column in dBm, metres or degrees. A cell's own unit goes first, then the key's."""
    option = f"--{key}-unit (sites.{key}_unit)"
    given, named = getattr(sites, f"{key}_unit", "deg"), _unit_in_name(key, name)
    if given and named and given.lower() != named:
        notes.append(f"{name} was read in {given}, as {option} says, against its name.")
    unit, (low, high) = (given or named or "").lower(), _PLAUSIBLE[key]
    codes, known = pd.factorize(cells)
    values = np.full(len(known), np.nan)
    for k, cell in enumerate(known):
        parts = re.fullmatch(r"(.*\d) ?([a-z°º']+)\.?", cell[:80].lower().replace("e+", "e"))
        own = _unit(key, parts[2]) if parts else None
        value = number(parts[1] if parts and own else cell.lower(), sites.decimal)
        if not math.isfinite(value) or value in _SENTINELS:
            continue
        if not (own or unit):
            if key == "power":
                raise InputError(f"{name} states no unit; give {option}: dBm, dBW, W or kW")
            unit = "m"
            notes.append(f"{name} states no unit, and was read as metres; {option} settles it.")
        if low < (value := _UNITS[key][own or unit](value)) <= high:
            values[k] = value
    if np.isnan(values).all():
        some = ", ".join(repr(cell[:20]) for cell in known[:3])
        raise InputError(f"{name} holds no plausible {key}, but {some}; check the column and unit")
    if wrong := [k for k in np.flatnonzero(np.isnan(values)) if known[k]]:
        some = ", ".join(repr(known[k][:20]) for k in wrong[:3])
        count = counted(np.isin(codes, wrong).sum(), "value", f"of {name} is", f"of {name} are")
        notes.append(f"{count} no plausible {key}, such as {some}. Such a value counts as a gap.")
    notes += () if sites.decimal else comma_doubt(known, name)
    return values[codes]


def cell_notes(tiers: Iterable[Cells], rows: SiteRows, unaimed: int) -> Iterator[str]:
    """Notes on gaps, and on sectors that look wrong. `unaimed` rows made no cell."""
    tiers = [cells for cells in tiers if len(cells)]
    total = sum(map(len, tiers))
    for key, field in (("power", "power_dbm"), ("height", "height_m"), ("azimuth", "azimuth_deg")):
        gaps = sum(int(np.isnan(getattr(cells, field)).sum()) for cells in tiers)
        if gaps and key in rows.columns:
            own = "sectors" if key == "azimuth" else field
            have, take = ("has", "takes its") if gaps == 1 else ("have", "take their")
            yield f"{gaps:,} of {counted(total, 'cell')} {have} no {key}, and {take} tier's {own}."
    if unaimed:
        yield (
            f"{counted(unaimed, 'row', 'has', 'have')} no azimuth at a site whose others do. Such "
            "a row makes no cell."
        )
    if crowded := sum(int((np.bincount(cells.site) > _MOST_SECTORS).sum()) for cells in tiers):
        yield (
            f"{counted(crowded, 'site', 'has', 'have')} over {_MOST_SECTORS} sectors, which all "
            "interfere. If they are on several carriers, keep one with --where, or make them tiers "
            "with --tier-column."
        )


def _operators(rows: SiteRows, sites: Sites) -> Iterator[str]:
    """A note if the rows are those of several operators."""
    name, cells = rows.columns.get("operator", ("", np.empty(0)))
    chosen = {clean(column).casefold() for column in (*sites.where, *(sites.where_has or ()))}
    if {name.casefold(), str(rows.header.index(name) + 1) if name else ""} & chosen:
        return
    counts: Counter[str] = Counter()
    shared = False
    for cell, count in Counter(cells).items():
        parts = listed(cell)
        counts.update(dict.fromkeys(filter(None, parts), count))
        shared |= len(parts) > 1
    if len(counts) > 1 and not (words(name) == "carrier" and re.match(r"\D?\d", min(counts))):
        some = ", ".join(f"{value[:40]} ({count:,})" for value, count in counts.most_common(6))
        option = "where-has" if shared else "where"
        yield (
            f"The rows are those of {len(counts):,} operators, by {name}: {some}. They count as "
            "one network, though each has its own users and spectrum. Keep one with "
            f"--{option} {shlex.quote(f'{name}={counts.most_common(1)[0][0]}')} "
            f"(sites.{option.replace('-', '_')})."
        )
