"""Who joins which cell under traffic. Each association is an equilibrium of the local game.

Under "bias", the bias picks a user's mast, and the user takes the best of that mast's cells. Under
"selfish" it takes the best of all tiers, and under "priced" it also pays for its airtime.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.carriers import carriers_of
from hetgame.radio.links import on_own_tier
from hetgame.radio.traffic.airtime import REVISIONS
from hetgame.radio.traffic.best_response import Counts
from hetgame.radio.traffic.equilibrium import WARM_REVISIONS, Equilibrium, Freedom, Resting, settle
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.radio.rates import Service

_LEAST_EFFICIENCY = 1 / 2  # of that on the user's fastest carrier


def on_masts(
    service: "Service", picked: Counts, held: Counts | None = None, near: Resting | None = None
) -> Equilibrium:
    """Each user on one of the carriers of the mast whose tier the bias has `picked`.

    A user who has `held` one of those keeps it. A start `near` the end saves rounds.
    """
    is_open, fastest = _open_carriers(service, picked)
    if held is not None:
        stays = on_own_tier(is_open, held)
        fastest = np.where(stays, held, fastest)
        is_open = _only_for(stays, fastest, is_open)
    return settle(service.choices, Freedom(is_open), _start(service, is_open, fastest, near))


def in_the_game(
    service: "Service",
    picked: Counts,
    free: NDArray[np.bool_],
    sensitivity: Array | None,
    near: Resting | None = None,
) -> Equilibrium:
    """Each `free` user on the tier that it likes best, after a start on the mast `picked`.

    With a `sensitivity`, airtime has a price. Other users stay where "bias" would put them.
    """
    start = picked
    if service.links.carrier_pairs is not None:
        start = _open_carriers(service, picked)[1]
        if not free.all():
            start = on_masts(service, picked).outcome.tier
    is_open = _only_for(~free, start, service.links.station >= 0)
    resting = _start(service, is_open, start, near)
    revisions = REVISIONS if resting.prices is None else WARM_REVISIONS
    return settle(service.choices, Freedom(is_open, sensitivity), resting, revisions)


def _open_carriers(service: "Service", picked: Counts) -> tuple[NDArray[np.bool_], Counts]:
    """The tiers that each user may take on its mast, and the fastest with every cell on.

    A carrier is closed to a user whose bits would take over twice the spectrum and time there that
    they take on the fastest. Without that, overload spreads to every cell.
    """
    on_mast = carriers_of(service.links, picked)
    fastest = np.where(on_mast, service.peak_mbps, -1.0).argmax(axis=1)
    least = _LEAST_EFFICIENCY * on_own_tier(service.efficiency, fastest)
    return on_mast & (service.efficiency >= least[:, None]), fastest


def _only_for(
    bound: NDArray[np.bool_], tier: Counts, is_open: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The open tiers, of which a user who is `bound` has only its own."""
    is_own = np.arange(is_open.shape[1]) == tier[:, None]
    return np.where(bound[:, None], is_own, is_open)


def _start(
    service: "Service", is_open: NDArray[np.bool_], usual: Counts, near: Resting | None
) -> Resting:
    """Where a `near` equilibrium of the same users rests, where that is open; or the `usual`."""
    if near is None:
        return Resting(usual)
    tier = np.where(on_own_tier(is_open, near.tier), near.tier, usual)
    cells = 0 if near.utilisation is None else len(near.utilisation)
    return near._replace(tier=tier) if cells == service.links.cell_count else Resting(tier)
