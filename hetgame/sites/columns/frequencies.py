"""What a cell of a frequency column means: a frequency, a channel number, or a band's label."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from hetgame.sites.columns import channels
from hetgame.sites.columns.names import says
from hetgame.sites.coordinates import number, words

OF_CARRIERS = ("arfcn", "channel", "frequency", "hertz", "band", "carrier", "technology")
"""The ideas in the name of a column that may tell carriers apart."""
_MHZ_PER_UNIT = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "m": 1.0, "ghz": 1e3}
_PLAUSIBLE_MHZ = (380, 100_000)
# The round figures by which bands are known, though they may lie outside their downlinks.
_NOMINAL_MHZ = (
    *(450, 600, 700, 750, 800, 850, 900, 1400, 1500, 1700, 1800, 1900, 2000, 2100, 2300),
    *(2500, 2600, 3400, 3500, 3600, 3700, 3800, 4900, 26000, 28000, 39000),
)
_NOMINAL_FDD_MHZ = (1900, 2600)  # these name FDD bands, though they lie in TDD ones
# How a label may begin, by technology.
_PREFIXES = {
    "LTE": "l|lte|4g|fdd|tdd|ltefdd|ltetdd|td-?lte|[ft]dd[ _-]lte|eutra|lt|lf",
    "NR": "n|nr|5g|5gnr|nr5g",
    "UMTS": "u|w|umts|wcdma|3g|hspa",
    "GSM": "g|d|gsm|e-?gsm|dcs|pcs|2g",
}
# The words that name a technology wherever they stand, from the fastest to the slowest.
_TECHNOLOGY_WORDS = {
    "NR": "nr|5g|5gnr|nr5g",
    "LTE": "(td|[ft]dd)?lte(a|[ft]dd)?(?![ _-]nb)|4g|e-?utran?",
    "UMTS": "umts|w-?cdma|3g|hs[du]?pa|utran?",
    "NB-IoT": "(nb)?iot",
    "GSM": "[ep]?gsmr?|2g|dcs|gprs|geran",
}
_WIDEST_MHZ = {"LTE": 20.0, "UMTS": 5.0, "GSM": 5.0}
_HIGHEST_GSM_MHZ = 1990
_USUAL_EARFCN_STEP = 25  # most LTE carriers stand a multiple of 2.5 MHz from their band's edge
_SAYS_TDD = re.compile(r"tdd|td[ _-]?lte|^lt[ _-]?\d")
_SAYS_FDD = re.compile(r"fdd|^lf[ _-]?\d")
_TECHNOLOGY = "|".join(_PREFIXES.values())
_BAND_NUMBER = re.compile(r"(?<![a-z\d])(?:lte|nr)?(band|b|n)[ _-]?([1-9]\d{0,2})(?![\d.,])")
_LABEL = re.compile(
    rf"(?:(?P<technology>{_TECHNOLOGY})(?:[ _-](?:[ft]dd|lte|nr))?|band|b)?[ _(-]*"
    r"(?P<number>\d+(?:[.,]\d+)?) ?(?P<unit>[kmg]?hz|m\b)?\)?(?P<rest>\D.*)?"
)
_RANGE = re.compile(r"([\d.,]+) ?(?:-|–|to) ?([\d.,]+) ?([kmg]?hz)?")


@dataclass(frozen=True)
class Frequency:
    """A downlink frequency, and the widest carrier that can stand there.

    A band's `label`, in one spelling, tells its carrier from others at that frequency. The
    `technology` is "GSM", "NB-IoT", "UMTS", "LTE" or "NR", or empty if the cell does not tell.
    """

    mhz: float
    widest_mhz: float = math.inf
    label: str = ""
    technology: str = ""
    is_tdd: bool = False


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


def technology_in(cell: str) -> str:
    """The technology that a cell's words or its label name, or "". Of several, the fastest."""
    frequency = frequency_in(cell, None)
    return frequency.technology if frequency else _named_technology(cell[:80].lower())


def says_tdd(cell: str) -> bool:
    """Whether a cell's words say TDD, as "TD-LTE" does."""
    return bool(_SAYS_TDD.search(cell[:80].lower()))


def _named_technology(text: str) -> str:
    for technology, names in _TECHNOLOGY_WORDS.items():
        if re.search(rf"(?<![a-z\d.])({names})(?![a-z])", text):
            return technology
    return ""


def is_bare(cell: str) -> bool:
    """Whether a cell is a number with no unit and no letter."""
    return bool(re.fullmatch(r"\d[\d.,' ]*(e\+\d+)?", cell, re.IGNORECASE))


def _bare_number(text: str, unit: str | None, decimal: str | None) -> float:
    groups_thousands = unit != "GHz" and re.fullmatch(r"\d{1,2}[.,]\d{3}", text)
    if groups_thousands or (unit and "ARFCN" in unit and re.fullmatch(r"\d+[.,]\d{3}", text)):
        return float(re.sub("[.,]", "", text))  # no carrier is at 1.8 MHz, or on channel 1.3
    return number(text, decimal)


def _at(mhz: float, widest_mhz: float = math.inf, technology: str = "") -> Frequency:
    """A frequency whose band is not named."""
    is_tdd = channels.is_likely_tdd(mhz) and mhz not in _NOMINAL_FDD_MHZ
    return Frequency(mhz, widest_mhz, technology=technology, is_tdd=is_tdd)


def _of_number(value: float, unit: str | None) -> Frequency | None:
    if unit and unit.lower() in _MHZ_PER_UNIT:
        return _at(round(value * _MHZ_PER_UNIT[unit.lower()], 3))
    if not value.is_integer():
        return None
    whole = int(value)
    if unit == "band":
        return _at(value) if whole in _NOMINAL_MHZ else _of_band(whole)
    if unit == "GSM-ARFCN":
        return _at(channels.gsm_arfcn_mhz(whole), _WIDEST_MHZ["GSM"], "GSM")
    if unit == "UARFCN":
        return _at(channels.uarfcn_mhz(whole), _WIDEST_MHZ["UMTS"], "UMTS")
    if unit in ("EARFCN", "NR-ARFCN"):
        return _of_channel(whole, unit)
    return None


def _of_channel(channel: int, unit: str) -> Frequency | None:
    """One column often has LTE's and NR's numbers. The `unit` decides where both have a number."""
    band = channels.earfcn_band(channel)
    if channel in channels.NR_ARFCNS and (band is None or unit == "NR-ARFCN"):
        mhz = channels.nr_arfcn_mhz(channel)
        return Frequency(mhz, technology="NR", is_tdd=channels.is_likely_tdd(mhz))
    if band is None:
        return None
    mhz, widest = channels.earfcn_mhz(channel)
    widest = min(widest, _WIDEST_MHZ["LTE"])
    return Frequency(mhz, widest, technology="LTE", is_tdd=channels.is_tdd_band(band))


def _of_band(band: int, letter: str = "B", rest: str = "") -> Frequency | None:
    edges = channels.band_edges_mhz(band)
    if edges is None:
        return None
    low, high = edges
    label = f"{letter}{band}{rest}"
    return Frequency((low + high) / 2, high - low, label, is_tdd=channels.is_tdd_band(band))


def _of_range(text: str, decimal: str | None) -> Frequency | None:
    found = _RANGE.fullmatch(text)
    if not found:
        return None
    low, high = (number(edge, decimal) for edge in found.group(1, 2))
    scale = _MHZ_PER_UNIT[found[3]] if found[3] else _MHZ_PER_UNIT[_by_size(high).lower()]
    if not low < high < 1.3 * low:  # further apart, these are two bands
        return None
    middle = scale * (low + high) / 2
    return Frequency(middle, scale * (high - low), is_tdd=channels.is_likely_tdd(middle))


def _of_band_number(text: str) -> Frequency | None:
    found = _BAND_NUMBER.search(text)
    if not found:
        return None
    band = int(found[2])
    is_nr = found[1] == "n"
    if is_nr and not channels.is_nr_band(band) and 100 * band in _NOMINAL_MHZ:  # as in N35
        return _of_label(text[found.start(1) :], None)
    frequency = _of_band(band, "N" if is_nr else "B", _plain(text[found.end() :]))
    if frequency is None:
        return None
    return replace(frequency, technology="NR" if is_nr else _named_technology(text))


def _of_label(text: str, decimal: str | None) -> Frequency | None:
    found = _LABEL.fullmatch(text)
    if not found:
        return None
    prefix = found["technology"] or ""
    family = next((name for name, forms in _PREFIXES.items() if re.fullmatch(forms, prefix)), "")
    mhz = _labelled_mhz(number(found["number"], decimal), found["unit"], bool(family))
    if mhz is None:
        return None
    plain = _at(round(mhz, 3), _WIDEST_MHZ.get(family, math.inf))
    is_tdd = bool(_SAYS_TDD.search(text) or (plain.is_tdd and not _SAYS_FDD.search(text)))
    rest = _plain(found["rest"] or "")
    if is_tdd != plain.is_tdd:  # TDD2600 is another carrier than L2600, however it is spelt
        rest = re.sub("[ft]dd", "", rest) + "*"
    label = f"{family[:1]}{mhz:g}{rest}" if family or rest else ""
    if family == "GSM" and (prefix == "pcs" or mhz > _HIGHEST_GSM_MHZ):  # these name only a band
        family = ""
    return replace(plain, label=label, technology=_named_technology(text) or family, is_tdd=is_tdd)


def _labelled_mhz(value: float, unit: str | None, has_prefix: bool) -> float | None:
    """The frequency that the number in a label stands for."""
    if unit:
        return value * _MHZ_PER_UNIT[unit]
    if value in _NOMINAL_MHZ:
        return value
    if not has_prefix:
        return None
    if not value.is_integer() and value < _PLAUSIBLE_MHZ[0]:  # as in NR3.5
        return 1000 * value
    if 100 * value in _NOMINAL_MHZ:  # as in L18 and U09
        return 100 * value
    return value if channels.is_in_a_band(value) else None


def _plain(text: str) -> str:
    return "".join(c for c in text if c.isalnum())


def _by_size(value: float) -> str:
    if value < _PLAUSIBLE_MHZ[0]:
        return "GHz"
    if value <= _PLAUSIBLE_MHZ[1]:
        return "MHz"
    return "kHz" if value <= 1000 * _PLAUSIBLE_MHZ[1] else "Hz"


def unit_in_name(name: str) -> str | None:
    """The unit of bare numbers that a column's name states."""
    squeezed = words(name).replace(" ", "")
    for unit in ("EARFCN", "NR-ARFCN", "UARFCN", "GHz", "MHz", "kHz", "Hz"):
        if unit.lower().replace("-", "") in squeezed:
            return unit
    return "GSM-ARFCN" if re.search("bcch|(gsm|2g).*(arfcn|channel)|arfcn.*gsm", squeezed) else None


def likely_gsm_channels(cells: Iterable[str]) -> list[str]:
    """The cells that are GSM's channel numbers, and would be unusual as LTE's."""
    found = []
    for cell in filter(is_bare, cells):
        if frequency_in(cell, "GSM-ARFCN") and number(cell) % _USUAL_EARFCN_STEP:
            found.append(cell)
    return found


def likely_unit(name: str, cells: Iterable[str], decimal: str | None = None) -> str | None:
    """The unit under which most of a column's bare numbers fall in real bands; None without any.

    >>> [likely_unit("Carrier", cells) for cells in (["800", "1815"], ["1300", "6300"], ["2.6"])]
    ['MHz', 'EARFCN', 'GHz']
    """
    bare = [cell for cell in cells if is_bare(cell)]
    if not bare:
        return None
    units = ["GHz", "MHz", "band", "EARFCN", "UARFCN", "kHz", "Hz"]
    if says(name, "arfcn", "channel"):
        units = ["EARFCN", "UARFCN"]
        # GSM has several channels in any network, and only it calls them plainly ARFCN.
        enough = 1 if "arfcn" in name.lower() else 2
        all_gsm = all(frequency_in(cell, "GSM-ARFCN") for cell in bare)
        if all_gsm and len(likely_gsm_channels(bare)) >= enough:
            return "GSM-ARFCN"
    elif says(name, "band"):
        units = ["MHz", "band", "GHz", "EARFCN"]

    def fitting(unit: str) -> int:
        found = filter(None, (frequency_in(cell, unit, decimal) for cell in bare))
        return sum(is_usual(each.mhz) for each in found)

    # Nearly any small number is some EARFCN, so a unit that comes earlier may fit fewer.
    counts = {unit: fitting(unit) for unit in units}
    return next(unit for unit in units if counts[unit] >= 0.75 * max(counts.values()))


def is_usual(mhz: float) -> bool:
    """Whether a frequency is a round figure that names a band, or lies in a band in wide use."""
    return mhz in _NOMINAL_MHZ or channels.is_in_a_band(mhz, rare_too=False)
