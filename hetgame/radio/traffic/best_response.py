"""The compiled best responses and moves of the local game under traffic.

`tiers` has each user's tier, and `switch` is what leaving it costs. The rest is (users, tiers):
`costs` in Mbit/s, infinite for a closed tier, and `prices` in log rate for a unit of airtime.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import uncounted
from hetgame.radio.traffic.seats import Seats, change_seats, throughput
from hetgame.theory import Array

Counts = NDArray[np.intp]

HIGHEST_BILL = 600.0
"""In log rate. A higher one would round a rate to 0, and make all tiers alike."""


@uncounted
def _priced_rate(seats: Seats, prices: Array, user: int, tier: int) -> float:
    """x exp(−p t), where t = min(d, x)/c is the user's airtime."""
    seat = user * seats.tiers + tier
    rate = throughput(seats, seat)
    if rate == 0:
        return 0.0
    airtime = min(seats.demand_mbps[seat], rate) / seats.peak_mbps[seat]
    return rate * math.exp(-min(prices[user, tier] * airtime, HIGHEST_BILL))


@uncounted
def _best_move(
    seats: Seats, prices: Array, costs: Array, switch: float, user: int, held: int
) -> tuple[int, float, float]:
    """The best tier, what it gains, and the priced rate that the user has now.

    A closed tier is left for any open one, and its price is no part of the gain.
    """
    now = _priced_rate(seats, prices, user, held)
    staying = now - costs[user, held]
    best = held
    most = staying
    for tier in range(costs.shape[1]):
        at_most = seats.peak_mbps[user * seats.tiers + tier] - costs[user, tier] - switch
        if tier != held and at_most > most:
            utility = _priced_rate(seats, prices, user, tier) - costs[user, tier] - switch
            if utility > most:
                best = tier
                most = utility
    if staying == -math.inf:
        staying = now
    return best, max(most - staying, 0.0), now


@uncounted
def best_tier(
    seats: Seats, prices: Array, costs: Array, tiers: Counts, switch: float, least: float, user: int
) -> int:
    """The tier that pays a user most, unless it gains at most the share `least` of its rate."""
    held = tiers[user]
    best, gain, now = _best_move(seats, prices, costs, switch, user, held)
    if gain > least * now or costs[user, held] == math.inf:
        return best
    return held


@uncounted
def move(seats: Seats, user: int, old_tier: int, new_tier: int) -> None:
    """Seat a user on another tier."""
    change_seats(seats, user * seats.tiers + old_tier, user * seats.tiers + new_tier)


@uncounted
def fill_gains(
    seats: Seats, prices: Array, costs: Array, tiers: Counts, switch: float, out: Array
) -> None:
    """What each user would gain on its best tier."""
    for user, held in enumerate(tiers):
        _, out[user], _ = _best_move(seats, prices, costs, switch, user, held)


@uncounted
def fill_relative_gains(
    seats: Seats, prices: Array, costs: Array, tiers: Counts, out: Array
) -> None:
    """The same as a share of the priced rate that it would then have. Switching is free."""
    for user, held in enumerate(tiers):
        _, gain, now = _best_move(seats, prices, costs, 0.0, user, held)
        out[user] = gain / (now + gain) if gain > 0 else 0.0


@uncounted
def fill_rates(seats: Seats, out: Array) -> None:
    """What each user would get on each tier."""
    for user in range(out.shape[0]):
        for tier in range(out.shape[1]):
            out[user, tier] = throughput(seats, user * seats.tiers + tier)


@uncounted
def fill_prospects(
    seats: Seats, prices: Array, costs: Array, tiers: Counts, switch: float, user: int, out: Array
) -> None:
    """One user's rate on each tier, and below it its utility."""
    for tier in range(costs.shape[1]):
        out[0, tier] = throughput(seats, user * seats.tiers + tier)
        out[1, tier] = _priced_rate(seats, prices, user, tier) - costs[user, tier]
        if tier != tiers[user]:
            out[1, tier] -= switch


@uncounted
def take_turns(
    seats: Seats,
    prices: Array,
    costs: Array,
    tiers: Counts,
    switch: float,
    least: float,
    order: Counts,
    is_live: bool,
    most_moves: float,
) -> tuple[int, int]:
    """Let the users of `order` take their best tier in turn. Unless `is_live`, no move shows.

    It stops once `most_moves` have shown, and gives the numbers of turns and of those moves.
    """
    moves = 0
    for turn, user in enumerate(order):
        best = best_tier(seats, prices, costs, tiers, switch, least, user)
        if is_live and best != tiers[user]:
            move(seats, user, tiers[user], best)
            moves += 1
        tiers[user] = best
        if moves >= most_moves:
            return turn + 1, moves
    return len(order), moves
