"""Whether a column's first values are plausible for a purpose."""

import math

import numpy as np

from hetgame.sites.columns import frequencies
from hetgame.sites.columns.all_round import is_all_round
from hetgame.sites.columns.measures import amount, possible_values
from hetgame.sites.columns.names import PURPOSES, says
from hetgame.sites.columns.sectors import EMPTY_SLOT, split
from hetgame.sites.coordinates import Points, number

_SAME_MAST = 0.01  # of the extent of the sites
_MOST_STRAYS = 0.1  # the share of ids that may stand at several places
_NEARLY_ALL = 0.9
_MANY_AZIMUTHS = 10  # so many face several ways
_LEAST_SPREAD_DEG = 10  # which sectors' numbers, and angles in radians, do not reach
_HIGHEST_ORDINAL = 9  # the carriers 1, 2 and 3 are neither bands nor channels
_WIDTH_STEPS_MHZ = (
    (20, 0.0),
    (50, 5.0),
    (math.inf, 10.0),
)  # up to each width, TS 38.104 table 5.3.2
_MOST_GUARD_SHARE = 0.05  # of a wide carrier, which a register may leave out


def is_plausible(key: str, name: str, cells: list[str], points: Points) -> bool:
    """Whether most of a column's cells could give `key`. `points` are those of their rows."""
    if key == "id":
        return _tell_sites_apart(cells, points)
    values = _listed_values(cells)
    if key == "frequency":
        return _are_carriers(name, set(values))
    if key in ("azimuth", "beamwidth"):
        values = [value for value in values if not is_all_round(value)]
    if key not in ("azimuth", "tilt", "gain"):  # elsewhere 0 stands for a gap
        values = [value for value in values if amount(key, value)[0] != 0]
    if key == "power" and says(name, "reference"):
        key = "reference_power"
    return any(_are_usual(key, found) for found in possible_values(key, name, values))


def _listed_values(cells: list[str]) -> list[str]:
    filled = [cell for cell in cells if cell.lower() not in EMPTY_SLOT]
    parts = (part for cell in filled for part in split(cell, commas=False))
    return [part for part in parts if part.lower() not in EMPTY_SLOT]


def _are_usual(key: str, values: np.ndarray) -> bool:
    known = values[np.isfinite(values)]
    if 2 * len(known) < max(len(values), 1):
        return False
    middle = float(np.quantile(known, 0.5, method="lower"))
    if key == "azimuth" and len(known) >= _MANY_AZIMUTHS and np.ptp(known) < _LEAST_SPREAD_DEG:
        return False
    if key == "bandwidth" and not _is_a_carriers_width(middle):
        return False
    return PURPOSES[key].is_usual(middle)


def _is_a_carriers_width(mhz: float) -> bool:
    """Wide carriers come in steps, which tells a "BW" of 60 MHz from one of 65 degrees."""
    step = next(step for widest, step in _WIDTH_STEPS_MHZ if mhz <= widest)
    return not step or mhz == 75 or -mhz % step <= _MOST_GUARD_SHARE * mhz


def _are_carriers(name: str, values: set[str]) -> bool:
    are_ordinals = all(number(value) in range(_HIGHEST_ORDINAL + 1) for value in values)
    if are_ordinals and not says(name, "band", "hertz", "arfcn"):
        return False
    unit = frequencies.unit_in_name(name) or frequencies.likely_unit(name, values)
    found = filter(None, (frequencies.frequency_in(value, unit) for value in values))
    return 2 * sum(frequencies.is_usual(each.mhz) for each in found) > len(values)


def are_band_labels(cells: list[str]) -> bool:
    """Whether nearly all cells name a band, as "LTE 800" does, and each of them several times.

    Labels such as B1 or N2 do not count, since zones and classes are called so too.
    """
    values = _listed_values(cells)
    distinct = set(values)
    if not values or 2 * len(distinct) > len(values):
        return False
    found = {value: frequencies.frequency_in(value, None) for value in distinct}
    bands = {
        value: each
        for value, each in found.items()
        if each and frequencies.is_usual(each.mhz) and sum(map(str.isdigit, value)) > 1
    }
    labels = {each.label for each in bands.values() if each.label}
    if len(labels) > len({(each.technology, each.mhz) for each in bands.values()}):
        return False  # L800A and L800B are rather sectors
    return sum(value in bands for value in values) >= _NEARLY_ALL * len(values)


def _tell_sites_apart(ids: list[str], points: Points) -> bool:
    placed = np.isfinite(points).all(axis=1)
    places: dict[str, list[Points]] = {}
    for name, place, is_placed in zip(ids, points, np.atleast_1d(placed), strict=True):
        if is_placed and name:
            places.setdefault(name, []).append(place)
    if not places:
        return False
    near = _SAME_MAST * np.ptp(np.quantile(points[placed], (0.1, 0.9), axis=0), axis=0).max()
    strays = sum(np.ptp(own, axis=0).max() > near for own in places.values())
    return bool(strays <= _MOST_STRAYS * len(places))
