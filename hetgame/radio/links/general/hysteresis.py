"""Links of users who keep their cell until another of its tier is stronger by a margin."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.cells import cell_positions, cells_of
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.links import RealLinks
from hetgame.radio.links.heard import STRONGEST
from hetgame.radio.links.table import Links
from hetgame.radio.placement import Placement


def lingering(
    placement: Placement, drop: Drop, links: Links, cell: NDArray[np.intp], margin_db: float
) -> RealLinks:
    """The links with each user's `cell` in the place of its tier's best, if within the margin.

    The best cell then interferes. A cell that is not among the tier's seven strongest is left.
    """
    assert isinstance(links, RealLinks)
    tier = links.tier_of_cell[cell]
    own = np.arange(len(cell)), tier
    ratios = links.others[own][:, :STRONGEST]
    close = (links.interferers[own] == cell[:, None]) & (ratios >= 10 ** (-margin_db / 10))
    users = np.flatnonzero(close.any(axis=1) & (links.serving_cell(tier) != cell))
    rank = close[users].argmax(axis=1)
    ratio = ratios[users, rank]
    rows = links.of_users(users)
    own = np.arange(len(users)), tier[users]
    kept = cell[users]
    best = rows.cell[own]

    # The best cell goes first among the interferers, and those above the kept one move down.
    column = np.arange(STRONGEST)
    order = np.where(column <= rank[:, None], column, column + 1)
    named = np.column_stack([best, rows.interferers[own]])
    rows.interferers[own] = np.take_along_axis(named, order, axis=1)
    others = rows.others[own]
    powers = np.column_stack([np.ones(len(users)), others[:, :STRONGEST]])
    others[:, :STRONGEST] = np.take_along_axis(powers, order, axis=1)
    rows.others[own] = others / ratio[:, None]

    cells = [cells_of(placement, drop, index) for index in range(len(drop.stations))]
    power_dbm = np.concatenate([each.power_dbm for each in cells])
    offsets_km = drop.shortest(cell_positions(drop, cells)[kept] - drop.users[users])
    rows.station[own] = kept - links.first_cell[tier[users]]
    rows.distance_km[own] = np.hypot(*offsets_km.T)
    rows.signal_mw[own] *= ratio
    rows.gain_db[own] += 10 * np.log10(ratio) + power_dbm[best] - power_dbm[kept]
    return links.with_users(users, replace(rows, coverage=rows.coverage_with_noise(placement, 0)))
