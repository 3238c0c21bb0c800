"""Who is in each cell, in the form that compiled turns read, while the peak rates are held.

`hetgame.radio.traffic.sharing` has the formulas: the need b = d/(c + d) of each user gives the mean
number A of a cell's active users, and that gives each throughput.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import uncounted
from hetgame.theory import Array

_NO_SEAT = -1
_MOST_STEPS = 100  # for each seat, of a sort by insertion


class Seats(NamedTuple):
    """A seat for each user on each tier, numbered user by user.

    `order` lists each cell's seats together, with the neediest first. Those before a cell's `end`
    would be active all the time, and `always` counts those of them that are taken.
    """

    tiers: int
    cell: NDArray[np.intp]  # by seat; the last cell stands for a tier without a station
    peak_mbps: Array  # by seat
    demand_mbps: Array  # by seat
    need: Array  # by seat
    taken: Array  # by seat: 1 if the user is there, or its chance of that
    place: NDArray[np.intp]  # by seat: where it is in the order
    order: NDArray[np.intp]
    first: NDArray[np.intp]  # by cell, in the order; and then the number of seats
    end: NDArray[np.intp]  # by cell, in the order
    total_need: Array  # by cell, of the seats that are taken
    always: Array  # by cell
    other_need: Array  # by cell, of the seats from its end on that are taken


def seats_of(
    cell: NDArray[np.intp],
    cells: int,
    peak_mbps: Array,
    demand_mbps: Array,
    profile: Array,
    near_order: NDArray[np.intp] | None = None,
) -> Seats:
    """The seats when users play `profile`. All is (users, tiers), but the demand is by user.

    The order of the same seats under similar peak rates, `near_order`, saves most of the sorting.

    >>> cell, peak_mbps = np.array([[0, 1], [0, -1]]), np.array([[9.0, 3.0], [4.0, 0.0]])
    >>> seats = seats_of(cell, 2, peak_mbps, np.ones(2), np.array([[1.0, 0], [1, 0]]))
    >>> seats.total_need.round(6)
    array([0.3, 0. , 0. ])
    """
    cell = np.where(cell < 0, cells, cell).ravel()
    peak = peak_mbps.ravel()
    demand = np.repeat(demand_mbps, profile.shape[1])
    need = np.divide(demand, peak + demand, out=np.zeros(len(cell)), where=demand > 0)
    taken = np.where(demand > 0, profile.ravel(), 0.0)
    first = np.append(0, np.cumsum(np.bincount(cell, minlength=cells + 1)))
    order = None if near_order is None else near_order.copy()
    if order is None or not _sort_again(order, need[order], first):
        order = np.lexsort((-need, cell))
    place = np.empty(len(order), np.intp)
    place[order] = np.arange(len(order))
    seats = Seats(
        tiers=profile.shape[1],
        cell=cell,
        peak_mbps=peak,
        demand_mbps=demand,
        need=need,
        taken=taken,
        place=place,
        order=order,
        first=first,
        end=np.empty(cells + 1, np.intp),
        total_need=np.bincount(cell, need * taken, cells + 1).astype(float),
        always=np.empty(cells + 1),
        other_need=np.empty(cells + 1),
    )
    _count_all(seats)
    return seats


@uncounted
def _sort_again(order: NDArray[np.intp], need: Array, first: NDArray[np.intp]) -> bool:
    """Sort each cell's seats by insertion. It gives up once a fresh sort would be quicker."""
    steps_left = _MOST_STEPS * len(order)
    for cell in range(len(first) - 1):
        low = first[cell]
        for place in range(low + 1, first[cell + 1]):
            seat = order[place]
            own = need[place]
            at = place
            while at > low and (need[at - 1], -order[at - 1]) < (own, -seat):
                order[at] = order[at - 1]
                need[at] = need[at - 1]
                at -= 1
            order[at] = seat
            need[at] = own
            steps_left -= place - at
            if steps_left < 0:
                return False
    return True


@uncounted
def _count_all(seats: Seats) -> None:
    for cell in range(len(seats.end)):
        _count(seats, cell)


@uncounted
def _count(seats: Seats, cell: int) -> None:
    """Find a cell's always active seats afresh."""
    total = seats.total_need[cell]
    always, rest, end = _scan(seats, cell, _NO_SEAT, 0.0, 0.0, total, seats.first[cell])
    seats.always[cell] = always
    seats.other_need[cell] = rest
    seats.end[cell] = end


@uncounted
def _scan(
    seats: Seats, cell: int, seat: int, taken: float, always: float, rest: float, at: int
) -> tuple[float, float, int]:
    """Go on from `at` for as long as seats are always active, were one `seat` so `taken`."""
    while at < seats.first[cell + 1]:
        other = seats.order[at]
        if seats.need[other] * (1 + always) < 1 - rest:
            break
        weight = taken if other == seat else seats.taken[other]
        always += weight
        rest -= weight * seats.need[other]
        at += 1
    return always, rest, at


@uncounted
def crowd(seats: Seats, seat: int, taken: float) -> tuple[float, float, int]:
    """A and K in a seat's cell, were the seat so `taken`; and where the always active seats end.

    A newcomer can only add to those, so the search then goes on from where they end now.
    """
    cell = seats.cell[seat]
    added = taken - seats.taken[seat]
    always = seats.always[cell]
    rest = seats.other_need[cell]
    at = seats.end[cell]
    if added < 0:
        always = 0.0
        rest = seats.total_need[cell] + added * seats.need[seat]
        at = seats.first[cell]
    elif seats.place[seat] < at:
        always += added
    else:
        rest += added * seats.need[seat]
    always, rest, end = _scan(seats, cell, seat, taken, always, rest, at)
    rest = max(rest, 0.0)
    return (always + rest) / (1 - rest), always, end


@uncounted
def throughput(seats: Seats, seat: int) -> float:
    """What a seat's user gets there while it downloads, if nobody else moves."""
    peak = seats.peak_mbps[seat]
    demand = seats.demand_mbps[seat]
    if peak == 0 or demand == 0:
        return 0.0
    active, _, _ = crowd(seats, seat, 1.0)
    return min(peak / active, (peak + demand) / (1 + active))


@uncounted
def change_seats(seats: Seats, old: int, new: int) -> None:
    """A user leaves one of its seats for another."""
    if seats.demand_mbps[old] > 0:
        seats.taken[old] = 0
        seats.taken[new] = 1
        seats.total_need[seats.cell[old]] -= seats.need[old]
        seats.total_need[seats.cell[new]] += seats.need[new]
        _count(seats, seats.cell[old])
        _count(seats, seats.cell[new])
