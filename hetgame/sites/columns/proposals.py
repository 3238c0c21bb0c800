"""Which of a file's columns could be used, going by their names and their first values."""

import shlex
from collections.abc import Iterable, Mapping

from hetgame.sites.columns.all_round import antenna_type_columns, is_all_round
from hetgame.sites.columns.column import option_for, siblings
from hetgame.sites.columns.names import named_columns, says
from hetgame.sites.columns.plausible import are_band_labels, is_plausible
from hetgame.sites.coordinates import Points
from hetgame.sites.table import FirstRows

Proposals = dict[str, str | list[str]]
"""Keys of `[sites]`, each with the name of its column, or those of several."""

_NAMED = ("id", "frequency", "bandwidth", "azimuth", "height", "power", "tilt", "gain", "beamwidth")


def likely_columns(header: list[str]) -> dict[str, str]:
    """For each key, the column whose name suggests it most, whatever its values."""
    groups = {key: named_columns(header, key) for key in _NAMED}
    return {key: header[found[0][0]] for key, found in groups.items() if found}


def propose(header: list[str], sample: FirstRows, points: Points) -> dict[str, list[int]]:
    """For each key, the columns that would serve it. `points` are those of the `sample`'s rows."""
    columns = [[row[i].strip() for row in sample] for i in range(len(header))]
    proposed: dict[str, list[int]] = {}
    for key in _NAMED:
        taken = {i for some in proposed.values() for i in some}
        for group in named_columns(header, key):
            free = [i for i in group if i not in taken]
            fit = [i for i in free if is_plausible(key, header[i], columns[i], points)]
            if fit:
                blank = [i for i in free if not any(columns[i])]
                proposed[key] = sorted(fit + blank) if key == "tilt" else fit[:1]
                break
    if "frequency" not in proposed:
        labelled = [i for i, cells in enumerate(columns) if are_band_labels(cells)]
        proposed |= {"frequency": labelled[:1]} if labelled else {}
    sectors = len(siblings(header, proposed["azimuth"][0])) if "azimuth" in proposed else 1
    for key in {"azimuth", "height", "power", "gain", "beamwidth"} & set(proposed):
        numbered = siblings(header, proposed[key][0])
        if len(numbered) == sectors:
            proposed[key] = numbered
    if "tilt" in proposed:
        proposed["tilt"] = _parts_of_the_tilt(header, proposed["tilt"], sectors)
    for i in antenna_type_columns(header, sample):
        if i not in proposed.get("azimuth", ()) and any(map(is_all_round, columns[i])):
            proposed.setdefault("antenna_type", [i])
    return proposed


def _parts_of_the_tilt(header: list[str], found: list[int], sectors: int) -> list[int]:
    """The electrical and the mechanical tilt, which add up. A plain "tilt" may be their sum."""
    electrical = [i for i in found if says(header[i], "electrical")]
    mechanical = [i for i in found if says(header[i], "mechanical") and i not in electrical]
    if electrical and mechanical:
        return sorted({*electrical[:sectors], *mechanical[:sectors]})
    plain = [i for i in found if i not in electrical + mechanical]
    if mechanical and plain:
        return sorted({*plain[:sectors], *mechanical[:sectors]})
    return (plain or found)[:sectors]


def as_options(columns: Mapping[str, Iterable[str]]) -> str:
    """Keys and their columns, as they are written on the command line."""
    pairs = ((key, name) for key, names in columns.items() for name in names)
    return " ".join(f"{option_for(key)} {shlex.quote(name)}" for key, name in pairs)


def proposed_options(proposed: Proposals) -> str:
    """The same for keys of `[sites]`."""
    columns = {
        key.removesuffix("_column"): [names] if isinstance(names, str) else names
        for key, names in proposed.items()
    }
    return as_options(columns)
