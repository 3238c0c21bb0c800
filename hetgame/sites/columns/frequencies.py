"""What a cell of a frequency column means: a frequency, a channel number, or a band's label."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from hetgame.sites.columns import channels
from hetgame.sites.coordinates import number, words

NAMES_A_CARRIER = re.compile(
    "arfcn|fre[qk]|band|carrier|[mg]hz|tech|radio|system|netz|layer|pasmo|channel", re.IGNORECASE
)
_MHZ_PER_UNIT = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "m": 1.0, "ghz": 1e3}
_PLAUSIBLE_MHZ = (380, 100_000)
# The round figures by which bands are known, though they may lie outside their downlinks.
_NOMINAL_MHZ = (
    *(450, 600, 700, 750, 800, 850, 900, 1400, 1500, 1700, 1800, 1900, 2000, 2100, 2300),
    *(2500, 2600, 3400, 3500, 3600, 3700, 3800, 4900, 26000, 28000, 39000),
)
_TECHNOLOGIES = {
    "L": "l|lte|4g|fdd|tdd|ltefdd|ltetdd|tdlte|eutra|lt|lf",
    "N": "n|nr|5g|5gnr|nr5g",
    "U": "u|w|umts|wcdma|3g|hspa",
    "G": "g|d|gsm|egsm|dcs|pcs|2g",
}
_WIDEST_MHZ = {"L": 20.0, "U": 5.0, "G": 5.0}
_TECHNOLOGY = "|".join(_TECHNOLOGIES.values())
_BAND_NUMBER = re.compile(r"(?<![a-z\d])(?:lte|nr)?(band|b|n)[ _-]?([1-9]\d{0,2})(?![\d.,])")
_LABEL = re.compile(
    rf"(?:(?P<technology>{_TECHNOLOGY})(?:[ _-](?:[ft]dd|lte|nr))?|band|b)?[ _(-]*"
    r"(?P<number>\d+(?:[.,]\d+)?) ?(?P<unit>[kmg]?hz|m\b)?\)?(?P<rest>\D.*)?"
)
_RANGE = re.compile(r"([\d.,]+) ?(?:-|–|to) ?([\d.,]+) ?([kmg]?hz)?")


@dataclass(frozen=True)
class Frequency:
    """A downlink frequency, and the widest carrier that can stand there.

    A band's `label`, in one spelling, tells its carrier from others at that frequency.
    """

    mhz: float
    widest_mhz: float = math.inf
    label: str = ""


def frequency_in(cell: str, unit: str | None, decimal: str | None = None) -> Frequency | None:
    """The frequency that a cell gives. `unit` is that of a bare number.

    >>> [frequency_in(cell, "EARFCN").mhz for cell in ("1300", "2,6 GHz", "L1800", "B20", "n78")]
    [1815.0, 2600.0, 1800.0, 806.0, 3550.0]
    """
    text = cell[:80].lower().strip()
    if is_bare(text):
        found = _of_number(_bare_number(text, unit, decimal), unit)
    else:
        found = _of_range(text, decimal) or _of_band_number(text) or _of_label(text, decimal)
    return found if found and _PLAUSIBLE_MHZ[0] <= found.mhz <= _PLAUSIBLE_MHZ[1] else None


def is_bare(cell: str) -> bool:
    """Whether a cell is a number with no unit and no letter.

    >>> is_bare("1815,5"), is_bare("L1800")
    (True, False)
    """
    return bool(re.fullmatch(r"\d[\d.,' ]*(e\+\d+)?", cell, re.IGNORECASE))


def _bare_number(text: str, unit: str | None, decimal: str | None) -> float:
    groups_thousands = unit != "GHz" and re.fullmatch(r"\d{1,2}[.,]\d{3}", text)
    if groups_thousands or (unit and "ARFCN" in unit and re.fullmatch(r"\d+[.,]\d{3}", text)):
        return float(re.sub("[.,]", "", text))  # no carrier is at 1.8 MHz, or on channel 1.3
    return number(text, decimal)


def _of_number(value: float, unit: str | None) -> Frequency | None:
    if unit and unit.lower() in _MHZ_PER_UNIT:
        return Frequency(round(value * _MHZ_PER_UNIT[unit.lower()], 3))
    if not value.is_integer():
        return None
    whole = int(value)
    if unit == "band":
        return Frequency(value) if whole in _NOMINAL_MHZ else _of_band(whole)
    if unit == "UARFCN":
        return Frequency(channels.uarfcn_mhz(whole), _WIDEST_MHZ["U"])
    if unit not in ("EARFCN", "NR-ARFCN"):
        return None
    if whole in channels.NR_ARFCNS:  # one column often has both, whose ranges do not overlap
        return Frequency(channels.nr_arfcn_mhz(whole))
    mhz, widest = channels.earfcn_mhz(whole)
    return Frequency(mhz, min(widest, _WIDEST_MHZ["L"]))


def _of_band(band: int, letter: str = "B", rest: str = "") -> Frequency | None:
    edges = channels.band_edges_mhz(band)
    if edges is None:
        return None
    low, high = edges
    return Frequency((low + high) / 2, high - low, f"{letter}{band}{rest}")


def _of_range(text: str, decimal: str | None) -> Frequency | None:
    found = _RANGE.fullmatch(text)
    if not found:
        return None
    low, high = (number(edge, decimal) for edge in found.group(1, 2))
    scale = _MHZ_PER_UNIT[found[3]] if found[3] else _MHZ_PER_UNIT[_by_size(high).lower()]
    if not low < high < 1.3 * low:  # further apart, these are two bands
        return None
    return Frequency(scale * (low + high) / 2, scale * (high - low))


def _of_band_number(text: str) -> Frequency | None:
    found = _BAND_NUMBER.search(text)
    if not found:
        return None
    letter = "N" if found[1] == "n" else "B"
    return _of_band(int(found[2]), letter, _plain(text[found.end() :]))


def _of_label(text: str, decimal: str | None) -> Frequency | None:
    found = _LABEL.fullmatch(text)
    if not found:
        return None
    given = found["technology"] or ""
    letter = next((k for k, names in _TECHNOLOGIES.items() if re.fullmatch(names, given)), "")
    rest = _plain(found["rest"] or "")
    mhz = number(found["number"], decimal)
    if found["unit"]:
        mhz *= _MHZ_PER_UNIT[found["unit"]]
    elif not (letter or mhz in _NOMINAL_MHZ):
        return None
    elif not mhz.is_integer() and mhz < _PLAUSIBLE_MHZ[0]:  # as in NR3.5
        mhz *= 1000
    elif letter and 100 * mhz in _NOMINAL_MHZ:  # as in L18 and U09
        mhz *= 100
    elif not (mhz in _NOMINAL_MHZ or channels.is_in_a_band(mhz)):
        return None
    label = f"{letter}{mhz:g}{rest}" if letter or rest else ""
    return Frequency(round(mhz, 3), _WIDEST_MHZ.get(letter, math.inf), label)


def _plain(text: str) -> str:
    return "".join(c for c in text if c.isalnum())


def _by_size(value: float) -> str:
    if value < _PLAUSIBLE_MHZ[0]:
        return "GHz"
    if value <= _PLAUSIBLE_MHZ[1]:
        return "MHz"
    return "kHz" if value <= 1000 * _PLAUSIBLE_MHZ[1] else "Hz"


def unit_in_name(name: str) -> str | None:
    """The unit of bare numbers that a column's name states.

    >>> unit_in_name("DL EARFCN"), unit_in_name("freq_ghz"), unit_in_name("Carrier")
    ('EARFCN', 'GHz', None)
    """
    squeezed = words(name).replace(" ", "")
    for unit in ("EARFCN", "NR-ARFCN", "UARFCN", "GHz", "MHz", "kHz", "Hz"):
        if unit.lower().replace("-", "") in squeezed:
            return unit
    return None


def likely_unit(name: str, cells: Iterable[str], decimal: str | None = None) -> str | None:
    """The unit under which most of a column's bare numbers fall in real bands; None without any.

    >>> [likely_unit("Carrier", cells) for cells in (["800", "1815"], ["1300", "6300"], ["2.6"])]
    ['MHz', 'EARFCN', 'GHz']
    """
    bare = [cell for cell in cells if is_bare(cell)]
    if not bare:
        return None
    units = ["GHz", "MHz", "band", "EARFCN", "UARFCN", "kHz", "Hz"]
    if re.search("arfcn|channel", name, re.IGNORECASE):
        units = ["EARFCN", "UARFCN"]
    elif re.search("band", name, re.IGNORECASE):
        units = ["MHz", "band", "GHz", "EARFCN"]

    def fitting(unit: str) -> int:
        found = filter(None, (frequency_in(cell, unit, decimal) for cell in bare))
        return sum(each.mhz in _NOMINAL_MHZ or channels.is_in_a_band(each.mhz) for each in found)

    # Nearly any small number is some EARFCN, so a unit that comes earlier may fit fewer.
    counts = {unit: fitting(unit) for unit in units}
    return next(unit for unit in units if counts[unit] >= 0.75 * max(counts.values()))
