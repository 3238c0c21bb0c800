"""What the users' choices, and the design's bias, are worth against the optimum, in words."""

from collections.abc import Iterator

import numpy as np

from hetgame.game.optimum import Optimum, geometric_mean
from hetgame.game.verdict.state import GameState
from hetgame.theory import Array
from hetgame.wording import figure, percent, percent_at_least

_OPTIMUM = (
    "the highest geometric mean rate that any choice of tiers gives them, "
    "with one cell for each tier"
)
_BEST_FOUND = "the geometric mean rate of the best association found, which is no proven optimum"


def efficiency(now: GameState) -> Iterator[str]:
    """The sentences on efficiency, where the optimum is known and users have a choice."""
    optimum = now.game.optimum
    obedient_rates = now.obedient_rates
    if optimum is None or obedient_rates is None or len(now.target) == 1:
        return
    if now.efficiency(now.geometric_mean) is None:
        return
    rates = now.certificate.rates
    benchmark = _BEST_FOUND if optimum.best.kind == "best found" else _OPTIMUM
    yield f"The users have {_share(optimum, rates)} of {benchmark}."
    starved = _starved(optimum, rates)
    if starved:
        verb = "is on a tier that gives it" if starved == 1 else "are on a tier that gives them"
        yield (
            f"One rate of 0 makes that mean 0, and {_of_the_servable(optimum, starved)} {verb} "
            f"none{_the_rest(optimum, rates, 'have')}."
        )
    starved = _starved(optimum, obedient_rates)
    if starved:
        yield (
            f"The design's bias would leave {_of_the_servable(optimum, starved)} without a rate, "
            f"which makes that mean 0{_the_rest(optimum, obedient_rates, 'would have')}."
        )
    else:
        yield f"Under the design's bias they would have {_share(optimum, obedient_rates)}."


def _share(optimum: Optimum, rates: Array) -> str:
    share = optimum.efficiency(optimum.geometric_mean(rates))
    return percent_at_least(share) if optimum.best.kind == "upper bound" else percent(share)


def _starved(optimum: Optimum, rates: Array) -> int:
    return int(np.count_nonzero(rates[optimum.servable] == 0))


def _of_the_servable(optimum: Optimum, users: int) -> str:
    return f"{users:,} of the {optimum.servable.sum():,} users who could be served"


def _the_rest(optimum: Optimum, rates: Array, have: str) -> str:
    """A clause on the users who do have a rate. The optimum is of more users, so no ratio."""
    rest = rates[optimum.servable & (rates > 0)]
    if not len(rest):
        return ""
    best = optimum.best
    highest = figure(best.benchmark_mbps)
    if best.kind == "upper bound":
        highest = f"at most {highest}"
    benchmark = "best found" if best.kind == "best found" else "optimum"
    return (
        f"; the rest {have} a geometric mean of {figure(geometric_mean(rest))} Mbit/s, "
        f"and the {benchmark}, which serves all, has {highest}"
    )
