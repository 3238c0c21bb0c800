"""The tests that convict or clear a suspected cause of a miss.

A suspect is a cause if play without it meets the design, or at least halves the miss.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.game.pricing.search import PriceSearch
from hetgame.game.verdict.replay import Friction, replay
from hetgame.game.verdict.state import GameState, Miss
from hetgame.theory import Array

MAIN_PART = 0.5
"""The share of a miss that a cause must account for."""
_SLIGHT_PART = 0.1  # of what all frictions add to the miss: one that adds less is cleared
_MOST_GROUPS = 6  # of one kind, that are tested one by one
_MOST_PRICES = 12
_MOST_AGENTS_SEARCHED = 20_000  # on averages, where each set of prices costs a whole game


@dataclass(frozen=True, eq=False)
class ReplayTrial:
    """The `miss` of a replay at these `surcharges`, `without` some frictions."""

    miss: Miss
    surcharges: Array
    without: tuple[Friction, ...] = ()


def frictions(now: GameState) -> list[Friction]:
    """Those that are present in a game, whether or not they matter."""
    population = now.population
    present = []
    if now.switching_cost:
        present.append(Friction("switching cost"))
    if now.has_loose_tolerance:
        present.append(Friction("tolerance"))
    present += _by_group(now, "fixed", ~population.free)
    if now.surcharges.any():
        present += _by_group(now, "sensitivity", population.sensitivity != 1)
    return present


def _by_group(now: GameState, kind: str, users: NDArray[np.bool_]) -> list[Friction]:
    member = now.population.member
    groups = np.unique(member[users])
    if len(groups) > _MOST_GROUPS:
        return [Friction(kind, users)]
    return [Friction(kind, member == group) for group in groups]


def guilty_frictions(now: GameState) -> ReplayTrial | None:
    """Frictions without which these prices miss by far less, none of them needless; or None."""
    suspects = frictions(now)
    if not suspects:
        return None
    trial = _without(now, suspects)
    if trial is not None:
        return _fewest(now, trial)
    if len(suspects) > 1:  # one friction may have made up for another
        for suspect in suspects:
            trial = _without(now, [suspect])
            if trial is not None:
                return trial
    return None


def _without(now: GameState, suspects: list[Friction]) -> ReplayTrial | None:
    miss = replay(now, without=suspects)
    if miss is None or not _is_far_less(miss, now):
        return None
    return ReplayTrial(miss, now.surcharges, tuple(suspects))


def _fewest(now: GameState, trial: ReplayTrial) -> ReplayTrial:
    """Put the frictions back one by one, and clear each that adds little to the miss."""
    slight = trial.miss.size + _SLIGHT_PART * (now.miss.size - trial.miss.size)
    for suspect in trial.without:
        others = [friction for friction in trial.without if friction is not suspect]
        smaller = _without(now, others) if others else None
        if smaller is not None and (smaller.miss.matches or smaller.miss.size <= slight):
            trial = smaller
    return trial


def better_prices(now: GameState) -> ReplayTrial | None:
    """Other prices under which these very users miss by far less; None if none are found."""
    if not (now.population.free & (now.population.sensitivity != 0)).any():
        return None
    for trial in _price_trials(now):
        if _is_far_less(trial.miss, now):
            return trial
    return None


def _price_trials(now: GameState) -> Iterator[ReplayTrial]:
    """On averages, the design's own surcharges; and then those of a search."""
    game = now.game
    aim = game.aim(now.design)
    if game.mixed and not np.array_equal(aim.surcharge, now.surcharges):
        miss = replay(now, surcharges=aim.surcharge)
        if miss is not None:
            yield ReplayTrial(miss, aim.surcharge)
    if game.mixed and len(game.sampled) > _MOST_AGENTS_SEARCHED:
        return
    rates = np.nan_to_num([tier.rate_mbps for tier in aim.tiers])
    search = PriceSearch(now.target, rates, game.world.bandwidth_mhz)
    while not search.ended and search.tries < _MOST_PRICES:
        miss = replay(now, surcharges=search.prices)
        if miss is None:
            return
        yield ReplayTrial(miss, search.prices)
        search.tell(miss.shares)


def _is_far_less(miss: Miss, now: GameState) -> bool:
    return miss.matches or miss.size <= (1 - MAIN_PART) * now.miss.size
