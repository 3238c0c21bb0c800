"""The harm that a unit of a cell's airtime does to the sum of all users' log throughputs.

Within the cell, it takes time from the other users. Elsewhere it lowers peak rates, and whoever has
a lower peak rate needs more airtime in turn. With G_uj = −∂ ln c_u/∂ρ_j, that second part is

    I_j = Σ_u G_uj (w_u + I_cell(u) d_u/c_u)

where w_u is what the user's own cell gains from ln c_u. An overloaded cell is on all the time
already, so more airtime there interferes no more.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.traffic.coupling import MOST_PASSES, Coupling, Load
from hetgame.radio.traffic.sharing import active_users
from hetgame.theory import Array

_TOLERANCE = 1e-4  # of the largest harm
_IDLE = 0.01
"""A cell that is less busy counts as this busy. At 0 the slope is far steeper than the harm of
any real user's airtime, and without fading it is infinite."""


@dataclass(frozen=True, eq=False)
class Harm:
    """By cell: what its airtime costs `within` it, and what its utilisation costs `elsewhere`."""

    within: Array
    elsewhere: Array
    overloaded: NDArray[np.bool_]

    @property
    def total(self) -> Array:
        """What a unit of airtime in each cell takes from Σ ln x."""
        return self.within + np.where(self.overloaded, 0.0, self.elsewhere)


def marginal_harm(coupling: Coupling, load: Load) -> Harm:
    """The harm of each cell's airtime, at a `load` that the coupling has solved."""
    cells = len(load.utilisation)
    users = np.flatnonzero((load.demand_mbps > 0) & (load.peak_mbps > 0))
    cell = coupling.cell[users]
    within, worth_in_cell = _within_cells(coupling.cell, load, users)
    passed_on = np.where(load.overloaded[cell], 0, load.demand_mbps[users] / load.peak_mbps[users])

    losses = coupling.interferers.losses(np.maximum(load.utilisation, _IDLE))
    worth = np.zeros(len(coupling.cell))
    elsewhere = np.zeros(cells)
    for _ in range(MOST_PASSES):
        worth[users] = worth_in_cell + elsewhere[cell] * passed_on
        before = elsewhere
        elsewhere = losses(worth)
        if np.abs(elsewhere - before).max() <= _TOLERANCE * elsewhere.max():
            break
    return Harm(within, elsewhere, load.overloaded)


def _within_cells(
    cell: NDArray[np.intp], load: Load, users: NDArray[np.intp]
) -> tuple[Array, Array]:
    """By cell, the harm of airtime to its own users; and for the `users`, the w above.

    In the terms of `sharing`, x is c/A for one of the K who are always active, and (c + d)/(1 + A)
    for any other. Airtime adds to B, and ∂ ln(1 + A)/∂B = (1 + A)/(1 + K). With K = 0 the harm is
    therefore n/(1 − B).
    """
    cells = len(load.utilisation)
    present = (load.demand_mbps > 0) & (cell >= 0)
    need = np.zeros(len(cell))
    need[present] = load.demand_mbps[present] / (load.peak_mbps + load.demand_mbps)[present]
    active = np.zeros(cells)
    found = active_users(cell[present], need[present])
    active[: len(found)] = found

    always = present & (need * (1 + active[cell]) >= 1)
    always_count = np.bincount(cell[always], minlength=cells)
    others_count = np.bincount(cell[present & ~always], minlength=cells)
    weight = others_count + always_count * (1 + active) / np.maximum(active, 1)
    within = weight * (1 + active) / (1 + always_count)
    worth = np.where(always, 1.0, (1 - need) * (1 + within[cell] * need))
    return within, worth[users]
