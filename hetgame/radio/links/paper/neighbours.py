"""Links on the paper's radio that name each user's next-nearest stations, as general links do."""

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.radio.cells import Cells
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.kernel import REST, REST_SIZE, STRONGEST, Heard
from hetgame.radio.links.general.links import RealLinks, mean_powers, with_coverage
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
_NO_POWER = 1e-300  # stands for 0 below a fraction's line


def make_links(scenario: Scenario, drop: Drop, *, steady: bool = False) -> RealLinks:
    """The links of a drop's users. This channel draws nothing, so it is `steady` anyway.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> make_links(town, hetgame.radio.draw_drop(town, seed=1)).interferers.shape
    (427, 3, 6)
    """
    return with_coverage(scenario, mean_powers(scenario, drop, _received_power))


def _received_power(placement: Placement, drop: Drop, index: int, cells: Cells) -> Heard:
    exponent = float(placement.path_loss_exponent)
    threshold = max(float(placement.sir_threshold), _LEAST_THRESHOLD)
    positions = np.asarray(drop.users, float)
    stations = build_tree(np.asarray(drop.stations[index], float), STATIONS_PER_LEAF)
    shifts = copy_shifts(drop.period_km)
    beyond = np.zeros(len(positions))
    if drop.period_km is not None:
        beyond = outside_integral(positions, drop.period_km, exponent)
        beyond *= placement.densities_per_km2[index]
    heard = Heard(
        cells=np.full((len(positions), 1 + STRONGEST), NO_CELL, np.int32),
        distance=np.zeros(len(positions)),
        signal=np.zeros(len(positions)),
        others=np.zeros((len(positions), REST_SIZE + 1), np.float32),
    )
    room = len(shifts) * len(stations.x)
    _fill(
        build_tree(positions, USERS_PER_GROUP),
        stations,
        node_moments(stations),
        shifts,
        (exponent, threshold, power_table(exponent)),
        beyond,
        (np.empty((2, room), np.float32), np.empty(room, np.int32)),
        (np.empty(len(positions), np.int32), np.full(len(positions), np.inf)),
        np.empty(1 + STRONGEST),
        heard,
    )
    at_1km_dbm = placement.tiers[index].power_dbm - placement.losses_at_1km_db[index]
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
            rest, squares = _rank(place, near, size, exponent, table, top, cells)
            rest += far_sum(field, place) + beyond[user]
            for rank in range(1 + STRONGEST):
                if cells[rank] != NO_CELL:
                    cells[rank] = stations.order[which[cells[rank]]]
            signal = max(top[0], _NO_POWER)
            for rank in range(STRONGEST):
                heard.others[user, rank] = top[rank + 1] / signal
            heard.others[user, REST] = rest / signal
            heard.others[user, REST_SIZE] = squares / max(rest, _NO_POWER) / signal
            heard.signal[user] = top[0]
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
def _rank(
    place: Point,
    near: np.ndarray,
    size: int,
    exponent: float,
    table: Array,
    top: Array,
    ranked: np.ndarray,
) -> tuple[float, float]:
    """Put the strongest d^−γ in `top`, and their places in `near` in `ranked`.

    Returns the sum of the others, and that of their squares.
    """
    for rank in range(len(top)):
        top[rank] = 0.0
    weakest = rest = squares = 0.0
    for j in range(size):
        squared = (near[0, j] - place[0]) ** 2 + (near[1, j] - place[1]) ** 2
        inverse = 1 / max(squared, _NEAREST_KM2)
        power = inverse * inverse if exponent == 4 else half_power(inverse, table)
        if power > weakest:
            rank = STRONGEST
            while rank and power > top[rank - 1]:
                top[rank] = top[rank - 1]
                ranked[rank] = ranked[rank - 1]
                rank -= 1
            top[rank] = power
            ranked[rank] = j
            power = weakest  # the one that was pushed out joins the rest
            weakest = top[STRONGEST]
        rest += power
        squares += power * power
    return rest, squares
