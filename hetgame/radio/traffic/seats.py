"""Who is in each cell, in the form that compiled turns read, while the peak rates are held.

`hetgame.radio.traffic.sharing` has the formulas: the need b = d/(c + d) of each user gives the mean
number A of a cell's active users, and that gives each throughput.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import inlined
from hetgame.theory import Array


class Seats(NamedTuple):
    """A seat for each user on each tier. A cell's seats lie together, with the neediest first."""

    seat: NDArray[np.intp]  # (users, tiers)
    cell: NDArray[np.intp]  # by seat; the last cell stands for a tier without a station
    peak_mbps: Array  # by seat
    demand_mbps: Array  # by seat
    need: Array  # by seat
    taken: Array  # by seat: 1 if the user is there, or its chance of that
    first: NDArray[np.intp]  # by cell, and then the number of seats
    total_need: Array  # by cell, of the seats that are taken


def seats_of(
    cell: NDArray[np.intp], cells: int, peak_mbps: Array, demand_mbps: Array, profile: Array
) -> Seats:
    """The seats when users play `profile`. All is (users, tiers), but the demand is by user.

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
    order = np.lexsort((-need, cell))
    seat = np.empty(len(order), np.intp)
    seat[order] = np.arange(len(order))
    return Seats(
        seat=seat.reshape(profile.shape),
        cell=cell[order],
        peak_mbps=peak[order],
        demand_mbps=demand[order],
        need=need[order],
        taken=taken[order],
        first=np.searchsorted(cell[order], np.arange(cells + 2)),
        total_need=np.bincount(cell, need * taken, cells + 1).astype(float),
    )


@inlined
def crowd(seats: Seats, seat: int, taken: float) -> tuple[float, float, int]:
    """A and K in a seat's cell, were the seat so `taken`; and where the always active seats end."""
    cell = seats.cell[seat]
    rest = seats.total_need[cell] + (taken - seats.taken[seat]) * seats.need[seat]
    always = 0.0
    other = seats.first[cell]
    while other < seats.first[cell + 1] and seats.need[other] * (1 + always) >= 1 - rest:
        weight = taken if other == seat else seats.taken[other]
        always += weight
        rest -= weight * seats.need[other]
        other += 1
    rest = max(rest, 0.0)
    return (always + rest) / (1 - rest), always, other


@inlined
def throughput(seats: Seats, seat: int) -> float:
    """What a seat's user gets there while it downloads, if nobody else moves."""
    peak = seats.peak_mbps[seat]
    demand = seats.demand_mbps[seat]
    if peak == 0 or demand == 0:
        return 0.0
    active, _, _ = crowd(seats, seat, 1.0)
    return min(peak / active, (peak + demand) / (1 + active))


@inlined
def change_seats(seats: Seats, old: int, new: int) -> None:
    """A user leaves one of its seats for another."""
    if seats.demand_mbps[old] > 0:
        seats.taken[old] = 0
        seats.taken[new] = 1
        seats.total_need[seats.cell[old]] -= seats.need[old]
        seats.total_need[seats.cell[new]] += seats.need[new]
