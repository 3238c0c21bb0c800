"""Which of a file's columns could be used, going by their names and their first values."""

import math
import re
import shlex
from collections.abc import Iterable, Mapping

import numpy as np

from hetgame.sites.columns import frequencies
from hetgame.sites.columns.all_round import antenna_type_columns, is_all_round
from hetgame.sites.columns.column import option_for, siblings
from hetgame.sites.columns.measures import amount
from hetgame.sites.columns.sectors import split
from hetgame.sites.coordinates import Points, english_words
from hetgame.sites.table import Sample

ONE_SUBCARRIER = re.compile(
    r"\b(c?rs|rsp|rspower|refpower|ref|reference|epre|ssb?|pbch|per re|subcarrier)\b"
)
"""Found in the words of a column of reference-signal powers."""
PILOT = re.compile(r"pilot|cpich")
_STRUCTURE = "struct|tower|mast|building|pole|pylon|support|roof|site|total|overall|bauwerk|gebaude"
_NOT_ABOVE_GROUND = r"sea|\ba?m?sl\b|\basl\b|\bnn\b|terrain|altitude|elevation|^ground|ground h"
_TILT = r"(?!.*\b(min|max|range)).*(tilt|neigung|inclina|\b[em]dt\b|\bret\b).*"
# For each key, the words of its columns' names, from the best down.
_NAMED = {
    "id": (
        r"(site|cell|e cell|station|mast|tower|e ?node ?b|g ?node ?b|e ?nb|g ?nb|bts)? ?"
        r"(id|ref|code)|id stacji|code site|opref",
        r"(site|cell|station|mast)( name| no| number)?|eci|e?cgi|nci|name",
    ),
    "frequency": (
        r"(?!.*\b(ul|uplink|rx)\b).*arfcn.*",
        r"(?!.*(\b(ul|uplink|rx)\b|width|reuse)).*(fre[qck]|czestotliw).*|carrier.*hz|[mg] ?hz",
        r"(?!.*(width|breite|\bbw\b)).*\b(band|bande|banda|pasmo)\b.*|carrier|layer|channel",
    ),
    "bandwidth": (r"(?!.*\b(ul|uplink)\b).*(band ?width|bandbreite|\bbw\b|channel width).*",),
    "azimuth": (
        r"(?!.*width).*(azimut|azymut|bearing|\baz[im]? ?\d?\b|strahlrichtung).*",
        r"((ant|antenna|sector|beam) ?\d? )?(direction|orientation|heading|richtung)( ?\d| deg)?",
    ),
    "height": (
        rf"(?!.*({_NOT_ABOVE_GROUND}))(?=.*(ant|aerial|cent(er|re)|montage))"
        r".*(height|hohe|hauteur|altura|ht\b|hgt|\bagl\b).*|rad(iation)? cent(er|re).*",
        rf"(?!.*({_NOT_ABOVE_GROUND}|{_STRUCTURE})).*(height|hohe|hauteur|altura|\bagl\b).*",
        rf"(?!.*({_NOT_ABOVE_GROUND})).*(height|hohe|hauteur|altura|\bagl\b).*",
    ),
    "power": (
        r"(?!.*(code|class|rsrp|\brx\b|receiv|supply|consum|offset|boost))"
        r".*(power|pwr|\be?i?rp\b|leistung|puissance|potencia).*",
    ),
    "tilt": (rf"(?=.*(total|sum|gesamt)){_TILT}", _TILT),
    "gain": (r".*(\bgain|gewinn|ganancia|ganho).*",),
    "beamwidth": (
        r"(?!.*(vert|elev|\bv\b|vbw)).*(beam ?width|\bh ?p?bw\b|offnungswinkel|ouverture).*",
    ),
}
_SAME_MAST = 0.01  # of the extent of the sites
_MOST_STRAYS = 0.1  # the share of ids that may stand at several places


def named_columns(header: list[str], key: str) -> list[list[int]]:
    """The columns whose names suggest a key, in groups from the best down.

    >>> named_columns(["structure_height", "antenna_height"], "height")
    [[1], [0, 1]]
    """
    names = [english_words(name) for name in header]
    if key == "power":
        names = ["" if ONE_SUBCARRIER.search(n) or PILOT.search(n) else n for n in names]
    groups = ([i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in _NAMED[key])
    return list({tuple(group): group for group in groups if group}.values())


def likely_columns(header: list[str]) -> dict[str, str]:
    """For each key, the column whose name suggests it most.

    >>> likely_columns(["RS Power (dBm)", "Max Tx Power (dBm)"])
    {'power': 'Max Tx Power (dBm)'}
    """
    groups = {key: named_columns(header, key) for key in _NAMED}
    return {key: header[found[0][0]] for key, found in groups.items() if found}


def propose(header: list[str], sample: Sample, points: Points) -> dict[str, list[int]]:
    """For each key, the columns that would serve it. `points` are those of the `sample`'s rows.

    >>> sample = [["1", "A", "4", "2"], ["1", "B", "6", "0"]]
    >>> propose(["cellId", "siteId", "E-tilt", "M-tilt"], sample, np.array([(0, 0), (1, 1)]))
    {'id': [1], 'tilt': [2, 3]}
    """
    proposed = {}
    for key in _NAMED:
        for group in named_columns(header, key):
            fit = [i for i in group if _fits(key, header[i], [row[i] for row in sample], points)]
            if fit:
                blank = [i for i in group if not any(row[i].strip() for row in sample)]
                proposed[key] = sorted(fit + blank) if key == "tilt" else fit[:1]
                break
    sectors = len(siblings(header, proposed["azimuth"][0])) if "azimuth" in proposed else 1
    for key in {"azimuth", "height", "power", "gain", "beamwidth"} & set(proposed):
        numbered = siblings(header, proposed[key][0])
        if len(numbered) == sectors:
            proposed[key] = numbered
    if "tilt" in proposed:
        proposed["tilt"] = _parts_of_the_tilt(header, proposed["tilt"], sectors)
    for i in antenna_type_columns(header, sample):
        if i not in proposed.get("azimuth", ()) and any(is_all_round(row[i]) for row in sample):
            proposed.setdefault("antenna_type", [i])
    return proposed


def _parts_of_the_tilt(header: list[str], found: list[int], sectors: int) -> list[int]:
    """The electrical and the mechanical tilt, which add up. A plain "tilt" may be their sum."""
    electrical = [
        i for i in found if re.search(r"ele[ck]|\be ?(tilt|dt)|\bret\b", english_words(header[i]))
    ]
    mechanical = [i for i in found if re.search(r"mec|\bm ?(tilt|dt)", english_words(header[i]))]
    if electrical and mechanical:
        return sorted({*electrical[:sectors], *mechanical[:sectors]})
    plain = [i for i in found if i not in electrical + mechanical]
    if mechanical and plain:
        return sorted({*plain[:sectors], *mechanical[:sectors]})
    return (plain or found)[:sectors]


def _fits(key: str, name: str, cells: list[str], points: Points) -> bool:
    if key == "id":
        return _tells_sites_apart(cells, points)
    values = {part for cell in cells for part in split(cell.strip(), commas=False)} - {""}
    if key == "frequency":
        unit = frequencies.unit_in_name(name) or frequencies.likely_unit(name, values)
        if not re.search("arfcn|fre[qck]|band|hz", english_words(name)) and unit != "MHz":
            unit = None  # the carriers 1, 2 and 3 are no bands
        readable = [frequencies.frequency_in(value, unit) is not None for value in values]
        return 2 * sum(readable) > len(readable)
    return any(math.isfinite(amount(key, value)[0]) for value in values)


def _tells_sites_apart(ids: list[str], points: Points) -> bool:
    placed = np.isfinite(points).all(axis=1)
    places: dict[str, list[Points]] = {}
    for name, place, is_placed in zip(ids, points, np.atleast_1d(placed), strict=True):
        if is_placed and name.strip():
            places.setdefault(name, []).append(place)
    if not places:
        return False
    near = _SAME_MAST * np.ptp(np.quantile(points[placed], (0.1, 0.9), axis=0), axis=0).max()
    strays = sum(np.ptp(own, axis=0).max() > near for own in places.values())
    return bool(strays <= _MOST_STRAYS * len(places))


def as_options(columns: Mapping[str, Iterable[str]]) -> str:
    """Keys and their columns, as they are written on the command line.

    >>> as_options({"tilt": ["E tilt", "MT"]})
    "--tilt-column 'E tilt' --tilt-column MT"
    """
    pairs = ((key, name) for key, names in columns.items() for name in names)
    return " ".join(f"{option_for(key)} {shlex.quote(name)}" for key, name in pairs)
