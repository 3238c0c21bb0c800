"""What a layout of real sites takes for granted, where its files say nothing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hetgame.errors import counted
from hetgame.results import Note
from hetgame.sites.coordinates import Points
from hetgame.sites.network.cells import ListedCells

_GUESSED = {
    "crs": "unit of the positions",
    "pair_order": "order of a pair of coordinates",
    "encoding": "encoding",
    "layer": "sheet or layer",
    "x_column": "column of x or longitude",
    "y_column": "column of y or latitude",
    "column": "column of weights",
    "nodata": "no-data value",
    "height_unit": "unit of the heights",
    "power_kind": "kind of power",
    "downtilt": "sign of a downward tilt",
    "frequency_unit": "unit of the frequencies",
    "bandwidth_unit": "unit of the bandwidths",
    "antenna_type_column": "column that marks all-round antennas",
    "district_column": "column of the districts' names",
}


@dataclass(frozen=True)
class Assumption:
    """`what` was assumed, its `value` in words, and `how` to set it: by the scenario's `key`."""

    key: str
    what: str
    value: str
    how: str


def settled_keys(notes: Iterable[str]) -> dict[str, Any]:
    """The keys of `[sites]` that state outright what these notes say was guessed."""
    guesses = (note.settles for note in notes if isinstance(note, Note))
    return {key: value for guess in guesses for key, value in guess.items()}


def guesses(notes: Iterable[str]) -> Iterator[Assumption]:
    """What was guessed in reading the files."""
    for key, value in settled_keys(notes).items():
        role, _, rest = key.partition("_")
        what = f"The {_GUESSED.get(key)}"
        if role in ("boundary", "demand"):
            what = f"The {role} file's {_GUESSED[rest]}"
        yield Assumption(f"sites.{key}", what, str(value), f"Set sites.{key}.")


def guessed_users(follows_masts: bool) -> Assumption:
    """That users follow the masts, or else that they are spread evenly."""
    what = "Where the users are"
    how = "Give a file of residents or traffic as sites.demand_file (--demand)."
    if follows_masts:
        return Assumption("sites.user_spread", what, "denser where the masts are denser", how)
    return Assumption("sites.demand_file", what, "spread evenly over the area", how)


def estimated_area(area_km2: float) -> Assumption:
    """That the area is the ground between the sites."""
    return Assumption(
        "sites.boundary_file",
        "The area",
        f"the {area_km2:,.4g} km² between the sites",
        "Give its outline as sites.boundary_file (--boundary).",
    )


def edge_margin(margin_km: float | None, share_left_out: float) -> Assumption:
    """That users near the edge stay out of the statistics. Without a width, a square counts."""
    shape = "all but a central square" if margin_km is None else f"{margin_km:.3g} km wide"
    return Assumption(
        "sites.margin_km",
        "The margin along the edge",
        f"{shape}, which leaves {share_left_out:.0%} of the users out of the figures",
        "Set sites.margin_km; 0 counts everyone, and suits sites that reach well past the edge.",
    )


def invented_azimuths(
    stations: Mapping[str, Points], cells: Mapping[str, ListedCells], sectors: Mapping[str, int]
) -> Iterator[Assumption]:
    """That sectors face 0°, 120° and 240° wherever the file gives no direction."""
    invented = [
        stations[name][own.site[own.unaimed]] for name, own in cells.items() if sectors[name] > 1
    ]
    count = len(np.unique(np.vstack(invented), axis=0)) if invented else 0
    if count:
        total = len(np.unique(np.vstack(list(stations.values())), axis=0))
        yield Assumption(
            "sites.azimuth_column",
            "The sectors' azimuths",
            f"0°, 120° and 240°, at {count:,} of {counted(total, 'site')}",
            "Give them in a column, as sites.azimuth_column (--azimuth-column).",
        )
