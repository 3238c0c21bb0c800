"""The distinct heights of a tier's stations, each of which needs tables of its own."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.channel.buildings import indoor_floors
from hetgame.radio.channel.models import path_loss_of, station_height_m
from hetgame.scenario import Scenario
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.sites import SiteLayout

_MOST_TABLES = 4500  # one for each height and floor, of 92 kB
_STEP = 1.01  # between the heights that are kept, where a tier has more than its tables allow


def height_rows(
    scenario: Scenario, index: int, heights_m: Array
) -> tuple[tuple[float, ...], NDArray[np.intp]]:
    """The distinct ones among the heights of a tier's cells, and which of them each cell has."""
    if len(np.unique(heights_m)) > _most_heights(scenario, index):
        heights_m = _STEP ** np.rint(np.log(heights_m) / np.log(_STEP))
    distinct, rows = np.unique(heights_m, return_inverse=True)
    return tuple(distinct.tolist()), rows


def height_notes(scenario: Scenario, layout: "SiteLayout | None") -> Iterator[str]:
    """A note for each tier whose heights `height_rows` rounds."""
    if layout is None:
        return
    for index, name in enumerate(scenario.names):
        if name not in layout.cells:
            continue
        heights_m = layout.cells[name].height_m
        count = len(np.unique(np.nan_to_num(heights_m, nan=station_height_m(scenario, index))))
        most = _most_heights(scenario, index)
        if count > most:
            yield (
                f"{name} has {count:,} different heights, so each is rounded to the nearest step "
                f"of {_STEP - 1:.0%}. Up to {most:,} are used as they are: round them in the file "
                "before you compare it with one that has fewer."
            )


def _most_heights(scenario: Scenario, index: int) -> int:
    floors = indoor_floors(scenario.radio.indoor_share, path_loss_of(scenario, index).rural)
    return _MOST_TABLES // (1 + floors)
