"""The best association that can be found under traffic. Interference rules out a proof.

A planner moves one user after another. It knows exactly what a move does within the two cells, and
to first order what it does elsewhere. Its moves are kept only if Σ ln x is higher once the load is
solved again. In a small game, every single move is then tried with the load solved again.

The planner starts from max power. In a small game, and in overload, it also starts from 20 dB for
and against each tier, as far as the size of the drop allows. On several bands its slopes hold for
few moves at a time. So there it starts first from where users rest under airtime prices, and in a
large drop from nowhere else.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined
from hetgame.game.optimum import Best, Optimum
from hetgame.radio import Service
from hetgame.radio.traffic.choices import AssociationOutcome, Choices
from hetgame.radio.traffic.equilibrium import WARM_REVISIONS, Freedom, Resting, settle
from hetgame.radio.traffic.seats import Seats, change_seats, crowd
from hetgame.theory import Array

_MOST_TURNS = 2_000_000  # users × passes × starts, which the time grows with
_MOST_PASSES = 40
_LEAST_PASSES = 8
_STRONG_BIAS = 100.0  # for or against one tier, at a start
_LEAST_RISE = 1e-4  # in the mean log rate: after a pass of all users that adds less, none follows
_LEAST_SHARE = 1 / 64  # of the users, in a pass
_FEW_MOVES = 30  # users × other tiers, up to which each move is tried by itself
_LEAST_GAIN = 1e-6  # in Σ ln x, so that rounding moves nobody
_NO_RATE = 1e-100  # stands for 0 under a logarithm


class BestFound(Optimum):
    """The best of a search's association and of all those that it has been `shown`.

    The search has starts of its own, so games on one drop have one benchmark, unless play beats it.

    >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> hetgame.HetNetModel(town, method="max-power").game.optimum.best.kind
    'best found'
    """

    is_withheld = False
    """While this is true the `best` is unknown, and nobody who asks for it waits for the search."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        self._most_shown = 0.0
        self.servable = choices.service.admitted

    def shown(self, rates: Array) -> None:
        """Take the rates of some association into account."""
        self._most_shown = max(self._most_shown, self.geometric_mean(rates))

    @property
    def best(self) -> Best:  # type: ignore[override]
        """What has been reached. Nothing bounds it."""
        if self.is_withheld:
            return Best()
        reached = max(self._searched, self._most_shown)
        if reached == 0:
            return Best(note="No choice of tiers was found that serves all who are admitted.")
        return Best(reached, math.inf)

    @property
    def is_searched(self) -> bool:
        """Whether the search has been made."""
        return "_searched" in vars(self)

    def search_apart(self) -> None:
        """Make the search on a service of its own, so that another thread may play meanwhile."""
        own = self._choices.service
        twin = Service(own.scenario, own.links, own.spectrum_share, demand_mbps=own.demand_mbps)
        self._searched = self._found_on(twin.choices)

    @cached_property
    def _searched(self) -> float:
        return self._found_on(self._choices)

    def _found_on(self, choices: Choices) -> float:
        return self.geometric_mean(search(choices).load.throughput_mbps)


def search(choices: Choices) -> AssociationOutcome:
    """The best outcome from one start, and where starts can end apart, from others too.

    They do so in small games, and in overload. There it may pay to give some cells up, so that
    their neighbours fall quiet, and no single move shows that.
    """
    users, tiers = choices.cell.shape
    passes = int(np.clip(_MOST_TURNS // users, _LEAST_PASSES, _MOST_PASSES))
    is_small = users * (tiers - 1) <= _FEW_MOVES

    def improved(tier: NDArray[np.intp], passes: int) -> AssociationOutcome:
        outcome = _by_planner(AssociationOutcome(choices, tier), passes)
        return _by_single_moves(outcome) if is_small else outcome

    def from_bias(bias: Array) -> AssociationOutcome:
        return improved(choices.service.associate(bias), passes)

    affordable = _MOST_TURNS // (users * passes)  # starts from a bias
    found = []
    if choices.has_several_bands:
        found.append(improved(_priced_tiers(choices), _LEAST_PASSES))
        affordable //= tiers - 1
    else:
        affordable = max(affordable, 2)
    if affordable:
        found.append(from_bias(np.ones(tiers)))
    if affordable and tiers > 1 and (is_small or found[-1].load.overloaded.any()):
        one_tier = np.eye(tiers)[::-1]
        biases = _STRONG_BIAS ** np.vstack([one_tier, -one_tier])
        found += map(from_bias, biases[: affordable - 1])
    return max(found, key=_mean_log_rate)


def _priced_tiers(choices: Choices) -> NDArray[np.intp]:
    """Near where users rest under airtime prices, after a start from max power."""
    users, tiers = choices.cell.shape
    start = Resting(choices.service.associate(np.ones(tiers)))
    freedom = Freedom(choices.cell >= 0, sensitivity=np.ones(users))
    return settle(choices, freedom, start, WARM_REVISIONS).outcome.tier


def _mean_log_rate(outcome: AssociationOutcome) -> float:
    rates = outcome.load.throughput_mbps[outcome.load.demand_mbps > 0]
    return float(np.log(np.maximum(rates, _NO_RATE)).mean())


def _by_planner(outcome: AssociationOutcome, passes: int) -> AssociationOutcome:
    """Too many moves at once outrun the slopes, so a pass that fails gives fewer users a turn."""
    rng = np.random.default_rng(0)
    users = np.flatnonzero(outcome.load.demand_mbps > 0)
    share = 1.0
    for _ in range(passes):
        order = rng.permutation(users)[: math.ceil(share * len(users))]
        tier = outcome.tier.copy()
        _plan(outcome.seats(), outcome.harm.elsewhere, tier, order)
        tried = AssociationOutcome(outcome.choices, tier)
        rise = _mean_log_rate(tried) - _mean_log_rate(outcome)
        if rise > 0:
            outcome = tried
        if share == 1 and 0 <= rise < _LEAST_RISE:
            break
        share = min(2 * share, 1.0) if rise >= 0 else share / 4
        if share < _LEAST_SHARE:
            break
    return outcome


def _by_single_moves(outcome: AssociationOutcome) -> AssociationOutcome:
    choices = outcome.choices
    moves = np.argwhere((choices.cell >= 0) & (choices.demand_mbps > 0)[:, None])
    before = None
    while outcome is not before:
        before = outcome
        for user, other in moves:
            if other != outcome.tier[user]:
                tier = outcome.tier.copy()
                tier[user] = other
                outcome = max(outcome, AssociationOutcome(choices, tier), key=_mean_log_rate)
    return outcome


@compiled
def _plan(seats: Seats, elsewhere: Array, tiers: NDArray[np.intp], order: NDArray[np.intp]) -> None:
    """Give each user of `order` in turn the tier on which it adds most to Σ ln x."""
    users = np.zeros(len(seats.total_need))
    offered = np.zeros(len(seats.total_need))
    for seat, cell in enumerate(seats.cell):
        if seats.taken[seat]:
            users[cell] += 1
            offered[cell] += _offer(seats, seat)
    for user in order:
        held = user * seats.tiers + tiers[user]
        users[seats.cell[held]] -= 1
        offered[seats.cell[held]] -= _offer(seats, held)
        best = held
        most = _worth(seats, elsewhere, users, offered, held) + _LEAST_GAIN
        for tier in range(seats.tiers):
            seat = user * seats.tiers + tier
            if seat != held and seats.peak_mbps[seat] > 0:
                worth = _worth(seats, elsewhere, users, offered, seat)
                if worth > most:
                    best = seat
                    most = worth
                    tiers[user] = tier
        if best != held:
            change_seats(seats, held, best)
        users[seats.cell[best]] += 1
        offered[seats.cell[best]] += _offer(seats, best)


@inlined
def _offer(seats: Seats, seat: int) -> float:
    """The airtime that a user asks for, up to all of it."""
    return min(seats.demand_mbps[seat] / seats.peak_mbps[seat], 1.0)


@inlined
def _worth(seats: Seats, elsewhere: Array, users: Array, offered: Array, seat: int) -> float:
    """What a user adds to Σ ln x in a seat. The `users` and their `offered` time leave it out."""
    cell = seats.cell[seat]
    alone = math.log(seats.peak_mbps[seat] + seats.demand_mbps[seat])
    crowding = _crowding(seats, seat, 1.0, users[cell]) - _crowding(seats, seat, 0.0, users[cell])
    busier = min(offered[cell] + _offer(seats, seat), 1.0) - min(offered[cell], 1.0)
    return alone - crowding - elsewhere[cell] * busier


@inlined
def _crowding(seats: Seats, seat: int, taken: float, others: float) -> float:
    """Σ ln((c + d)/x) in a cell of so many `others`, were the seat so `taken`."""
    active, always, end = crowd(seats, seat, taken)
    total = (others + taken - always) * math.log1p(active)
    for other in seats.order[seats.first[seats.cell[seat]] : end]:
        weight = taken if other == seat else seats.taken[other]
        if weight > 0:
            total += math.log(active / max(1 - seats.need[other], _NO_RATE))
    return total
