"""Links on the paper's radio that name each user's next-nearest stations, as general links do."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.cells import Cells
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.links import RealLinks, mean_powers, with_coverage
from hetgame.radio.links.heard import (
    SQUARES,
    STRONGEST,
    SUM,
    WORKING_ROW,
    Heard,
    nothing_heard,
    put_back,
    rank_in,
)
from hetgame.radio.links.paper.endless_plane import copy_shifts, outside_integral
from hetgame.radio.links.paper.kernel import TOLERANCE, USERS_PER_GROUP
from hetgame.radio.links.paper.links import make_map_links
from hetgame.radio.links.paper.near_and_far import (
    Channel,
    Point,
    disc_around,
    far_sum,
    nearest,
    split,
)
from hetgame.radio.links.paper.powers import half_power, power_table
from hetgame.radio.links.table import NO_CELL
from hetgame.radio.links.tree import STATIONS_PER_LEAF, Tree, build_tree, node_moments
from hetgame.radio.placement import Placement
from hetgame.scenario import Scenario
from hetgame.theory import Array

__all__ = ["make_links", "make_map_links"]

_ALLOWANCE = TOLERANCE  # in log coverage, for one far node
_LEAST_THRESHOLD = 0.2  # below it, stations would count as far that should be named
_MOST_SORTED = 256  # near stations; the sort takes a time that grows with their square
_NEAREST_KM2 = 1e-12  # a user is taken to be a millimetre away, so that no power overflows


def make_links(scenario: Scenario, drop: Drop, *, steady: bool = False) -> RealLinks:
    """The links of a drop's users. This channel draws nothing, so it is `steady` anyway."""
    receive = partial(_received_power, _Listeners(drop, float(scenario.path_loss_exponent)))
    return with_coverage(scenario, mean_powers(scenario, drop, receive))


@dataclass(frozen=True, eq=False)
class _Listeners:
    """What is the same for all tiers of a drop, worked out when the first tier needs it."""

    drop: Drop
    exponent: float

    @cached_property
    def tree(self) -> Tree:
        return build_tree(np.asarray(self.drop.users, float), USERS_PER_GROUP)

    @cached_property
    def outside(self) -> Array:
        """Σ d^−γ by user, over the plane beyond the copies, for one station in a km²."""
        positions = np.asarray(self.drop.users, float)
        if self.drop.period_km is None:
            return np.zeros(len(positions))
        return outside_integral(positions, self.drop.period_km, self.exponent)


def _received_power(
    listeners: _Listeners, placement: Placement, drop: Drop, index: int, cells: Cells
) -> Heard:
    exponent = listeners.exponent
    threshold = max(float(placement.sir_threshold), _LEAST_THRESHOLD)
    users = len(drop.users)
    stations = build_tree(np.asarray(drop.stations[index], float), STATIONS_PER_LEAF)
    shifts = copy_shifts(drop.period_km)
    beyond = listeners.outside * placement.densities_per_km2[index]
    heard = nothing_heard(users)
    room = len(shifts) * len(stations.x)
    _fill(
        listeners.tree,
        stations,
        node_moments(stations),
        shifts,
        (exponent, threshold, power_table(exponent)),
        beyond,
        (np.empty((2, room), np.float32), np.empty(room, np.int32)),
        (np.empty(users, np.int32), np.full(users, np.inf)),
        np.empty(WORKING_ROW),
        heard,
    )
    tier = placement.tiers[index]
    at_1km_dbm = tier.power_dbm - tier.extra_loss_db - placement.losses_at_1km_db[index]
    heard.signal[:] *= 10 ** (at_1km_dbm / 10)
    return heard


@compiled
def _fill(
    users: Tree,
    stations: Tree,
    moments: Array,
    shifts: Array,
    channel: Channel,
    beyond: Array,
    listed: tuple[np.ndarray, np.ndarray],
    closest: tuple[np.ndarray, Array],
    top: Array,
    heard: Heard,
) -> None:
    """Fill `heard`, with each signal as d^−γ in km. `listed`, `closest` and `top` are scratch."""
    exponent, _, table = channel
    near, which = listed
    hint = (stations.x[0], stations.y[0])
    for group in range(len(users.after)):
        if users.after[group] != group + 1:
            continue
        low, high = users.start[group], users.end[group]
        x, y = users.x[low:high], users.y[low:high]
        serving, squared = closest[0][low:high], closest[1][low:high]
        disc = disc_around(users, low, high)
        hint = nearest(x, y, disc, stations, moments, shifts, hint, serving, squared)
        reach = 0.0
        for i in range(len(x)):
            reach = max(reach, np.sqrt(squared[i]))
        while True:
            size, field, _ = split(
                disc, reach, stations, moments, shifts, channel, _ALLOWANCE, near, which
            )
            if size > 2 * STRONGEST or size == len(which):
                break
            reach *= 2
        _closest_first(near, which, min(size, _MOST_SORTED))
        for i in range(len(x)):
            user = users.order[low + i]
            place = (x[i] - disc[0], y[i] - disc[1])
            cells = heard.cells[user]
            _listen(place, near, size, exponent, table, top, cells)
            top[SUM] += far_sum(field, place) + beyond[user]
            put_back(top, heard, user)
            for rank in range(1 + STRONGEST):
                if cells[rank] != NO_CELL:
                    cells[rank] = stations.order[which[cells[rank]]]
            heard.distance[user] = 1000 * np.sqrt(squared[i])


@inlined
def _closest_first(near: np.ndarray, which: np.ndarray, size: int) -> None:
    """Sort the near stations by their distance from the centre, which spares the ranking work."""
    for j in range(1, size):
        x, y, station = near[0, j], near[1, j], which[j]
        at = j
        while at and near[0, at - 1] ** 2 + near[1, at - 1] ** 2 > x * x + y * y:
            near[0, at] = near[0, at - 1]
            near[1, at] = near[1, at - 1]
            which[at] = which[at - 1]
            at -= 1
        near[0, at] = x
        near[1, at] = y
        which[at] = station


@inlined
def _listen(
    place: Point,
    near: np.ndarray,
    size: int,
    exponent: float,
    table: Array,
    top: Array,
    cells: np.ndarray,
) -> None:
    """Fill the working row with the d^−γ of the stations, named by their places in `near`."""
    for rank in range(1 + STRONGEST):
        top[rank] = 0.0
    weakest = rest = squares = 0.0
    for j in range(size):
        squared = (near[0, j] - place[0]) ** 2 + (near[1, j] - place[1]) ** 2
        inverse = 1 / max(squared, _NEAREST_KM2)
        power = inverse * inverse if exponent == 4 else half_power(inverse, table)
        if power > weakest:
            rank_in(power, j, top, cells)
            power = weakest  # the one that was pushed out joins the rest
            weakest = top[STRONGEST]
        rest += power
        squares += power * power
    top[SUM] = rest
    top[SQUARES] = squares
