"""The unit of a column of volumes."""

import re
import unicodedata
from typing import NamedTuple

from hetgame.errors import InputError

_POWERS = {"": 0, "k": 1, "kilo": 1, "m": 2, "mega": 2, "g": 3, "giga": 3, "t": 4, "tera": 4}
_IN_ENGLISH = {
    "千比特": " kbit ",
    "兆比特": " Mbit ",
    "比特": " bit ",
    "千字节": " kB ",
    "兆字节": " MB ",
    "字节": " byte ",
    "ГБ": " GB ",
    "МБ": " MB ",
    "(Go)": " GB ",
    "(Mo)": " MB ",
}
_UNIT = re.compile(
    r"(?<![a-z])(?P<prefix>kilo|mega|giga|tera|[kmgt]|)(?P<binary>i?)"
    r"(?P<base>bits?|bytes?|octets?|b)(?P<rate>ps|[/_ ](?:s|sec))?(?![a-z])",
    re.IGNORECASE,
)
_EXAMPLES = "such as bit, kbit, MB, GB or Mbit/s"


class VolumeUnit(NamedTuple):
    """One of it is so many `megabits`: in each second if it `is_rate`, or else in a period."""

    name: str
    megabits: float
    is_rate: bool


def volume_unit(column: str, given: str | None) -> VolumeUnit:
    """The unit that is `given`, or else that in a column's name."""
    found = _units_in(given or column, is_given=bool(given))
    if given and not found:
        raise InputError(f"--volume-unit: {given!r} is no unit of volume, {_EXAMPLES}")
    if not found:
        raise InputError(
            f"the column {column!r} does not say its unit; give --volume-unit, {_EXAMPLES}"
        )
    written = found[-1]  # a unit follows a counter's name
    prefix = written["prefix"].lower()
    base = written["base"]
    is_rate = bool(written["rate"])
    if base == "b" and not is_rate and (given or not written[0].islower()):
        raise InputError(
            f"the unit {written[0]!r} of {column!r} is ambiguous, as it may mean bits or bytes; "
            f"give --volume-unit {prefix.upper()}bit or {prefix.upper()}B"
        )
    is_bits = base.lower().startswith("bit") or (is_rate and base == "b") or "BPS" in written[0]
    step = 1024 if written["binary"] else 1000
    bits = step ** _POWERS[prefix] * (1 if is_bits else 8)
    return VolumeUnit(written[0], bits / 1e6, is_rate)


def _units_in(name: str, is_given: bool) -> list[re.Match[str]]:
    name = unicodedata.normalize("NFKC", name)
    for foreign, english in _IN_ENGLISH.items():
        name = name.replace(foreign, english)
    name = re.sub("(?<=[a-z]{3})(?=[KMGT]i?[Bb])|(?<=DL)(?=[KMGT]i?[Bb])", " ", name)
    # A lone B is rather a band's or a node's.
    return [
        found
        for found in _UNIT.finditer(name)
        if found[0].lower() != "b" or is_given or "(B)" in name
    ]
