"""A few cells' powers merged into a link table, which is far quicker than linking a tier again.

A user's seven strongest cells stay exact. Where one of them goes or fades, the next strongest stays
lumped with the rest. Such links give rates only: they have no distances, gains or coverage.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.links.general.links import RealLinks
from hetgame.radio.links.heard import REST, REST_SIZE, STRONGEST
from hetgame.radio.links.table import NO_CELL
from hetgame.theory import Array

_NO_POWER = 1e-300  # stands for 0 below a fraction's line


def with_spare_cells(links: RealLinks, spare: Sequence[int]) -> RealLinks:
    """The links with so many `spare` cells after each tier's own, which nobody hears yet.

    Any further tiers start empty. So a cell keeps its number, whichever others are built.
    """
    users, tiers = links.station.shape
    own = np.pad(np.diff(links.first_cell), (0, len(spare) - tiers))
    shift = np.cumsum(spare) - spare
    ends = np.repeat(np.cumsum(own), spare)

    def widened(table: np.ndarray, gap: float) -> np.ndarray:
        wider = np.full((users, len(spare), *table.shape[2:]), gap, table.dtype)
        wider[:, :tiers] = table
        return wider

    named = widened(links.interferers, NO_CELL)
    nothing = np.empty((users, 0))
    return RealLinks(
        station=widened(links.station, NO_CELL),
        distance_km=nothing,
        coverage=nothing,
        signal_mw=widened(links.signal_mw, 0),
        gain_db=nothing.astype(np.float32),
        others=widened(links.others, 0),
        interferers=np.where(named == NO_CELL, NO_CELL, named + shift[:, None]).astype(np.int32),
        cells_per_tier=tuple((own + spare).tolist()),
        peopled=np.insert(links.peopled, ends, False),
        counted=np.insert(links.counted, ends, False),
    )


def merged(
    links: RealLinks, tier: int, cells: NDArray[np.intp], old_mw: Array, new_mw: Array
) -> RealLinks:
    """The links once some `cells` of a tier reach each user with other powers, (users, cells).

    A cell that was not there has the old power 0, and one that goes has the new power 0.
    """
    named, power_mw, rest_mw, squares = _in_milliwatts(links, tier)
    for cell, was_mw in zip(cells, old_mw.T, strict=True):
        is_named = named == cell
        in_rest_mw = np.where(is_named.any(axis=1), 0.0, np.minimum(was_mw, rest_mw))
        rest_mw -= in_rest_mw
        squares -= in_rest_mw**2
        power_mw[is_named] = 0

    named = np.hstack([named, np.broadcast_to(cells, new_mw.shape)])
    power_mw = np.hstack([power_mw, new_mw])
    order = np.argsort(-power_mw, axis=1, kind="stable")
    power_mw = np.take_along_axis(power_mw, order, axis=1)
    named = np.where(power_mw > 0, np.take_along_axis(named, order, axis=1), NO_CELL)
    pushed_out_mw = power_mw[:, 1 + STRONGEST :]
    squares = np.clip(squares, 0, rest_mw**2) + (pushed_out_mw**2).sum(axis=1)
    rest_mw += pushed_out_mw.sum(axis=1)

    station = links.station.copy()
    station[:, tier] = np.maximum(named[:, 0] - links.first_cell[tier], NO_CELL)
    signal_mw = links.signal_mw.copy()
    signal_mw[:, tier] = power_mw[:, 0]
    interferers = links.interferers.copy()
    interferers[:, tier] = named[:, 1 : 1 + STRONGEST]
    size_mw = squares / np.maximum(rest_mw, _NO_POWER)
    others_mw = np.column_stack([power_mw[:, 1 : 1 + STRONGEST], rest_mw, size_mw])
    others = links.others.copy()
    others[:, tier] = others_mw / np.where(power_mw[:, :1] > 0, power_mw[:, :1], np.inf)
    return replace(
        links, station=station, signal_mw=signal_mw, others=others, interferers=interferers
    )


def _in_milliwatts(links: RealLinks, tier: int) -> tuple[np.ndarray, Array, Array, Array]:
    """Each user's strongest cells of a tier, their powers, and the rest's Σx and Σx²."""
    best = links.serving_cell(np.full(len(links.station), tier))
    signal_mw = links.signal_mw[:, tier]
    others_mw = signal_mw[:, None] * links.others[:, tier]
    rest_mw = others_mw[:, REST]
    return (
        np.column_stack([best, links.interferers[:, tier]]),
        np.column_stack([signal_mw, others_mw[:, :STRONGEST]]),
        rest_mw,
        rest_mw * others_mw[:, REST_SIZE],
    )
