"""A game of moving users in words. It has no rest point, so its figures are means over time."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from hetgame import theory
from hetgame.errors import counted
from hetgame.game.events import WARM_UP_SHARE
from hetgame.game.mobility import StraightRuns
from hetgame.game.mobility.handovers import RETURN_S
from hetgame.game.verdict.over_time import OverTime, TimeMean
from hetgame.game.verdict.state import GameState
from hetgame.radio import Placement
from hetgame.radio.channel.models import correlation_distances_m
from hetgame.results import Note
from hetgame.statistics import FEWEST_ROUNDS
from hetgame.wording import figure, percent, percent_at_least, points

_BENCHMARKS = {
    "exact": "the optimum of the moment",
    "upper bound": "the optimum of the moment",
    "best found": "the best association found for the moment, which is no proven optimum",
}
_STEP_IN_CELLS = 0.15  # of the path between two handovers: a longer step misses over 3% of them
_STEP_IN_CORRELATIONS = 0.05  # the same, of the shortest correlation distance
_CELLS_TO_FORGET = 5  # that users must cross for the intervals to hold
_MOST_DIGITS = 5


def moving_verdict(now: GameState) -> Iterator[str]:
    """How long play was, how near it stayed to the design and to equilibrium, and the handovers."""
    means = now.over_time
    if means is None:
        yield "Users move, so play has no rest point, and no round has been played yet."
        return
    yield from _run(now, means)
    for part in (_design, _equilibrium, _efficiency, _load, _handovers):
        yield from part(now, means)


def _run(now: GameState, means: OverTime) -> Iterator[str]:
    rounds = f"rounds {means.first_round:,} to {means.last_round:,}, of {means.round_s:g} s each"
    if means.first_round == means.last_round:
        rounds = f"round {means.last_round:,} alone"
    if not means.warmed_up:
        rounds += ", and the warm-up since the start or the last change has not ended"
    elif means.first_round > now.timeline.last_change + 1:
        warm_up = counted(means.first_round - 1 - now.timeline.last_change, "round")
        since = " since the last change" if now.timeline.last_change else ""
        rounds += f", after a warm-up of {warm_up}{since}"
    elif now.timeline.changes:
        rounds += ", with no warm-up since the last change"
    reason = "Users move, so play has no rest point"
    if not means.speed_kmh:
        reason = "With mobility, play runs its full length even if nobody moves"
    yield f"{reason}: these are means over {rounds}."
    if _has_interval(means.mean_rate_mbps):
        yield "Brackets hold 95% intervals for this drop."
    if now.status == "running":
        yield "Play goes on."


def _has_interval(mean: TimeMean) -> bool:
    low, high = mean.ci95
    return low < high and figure(low, _MOST_DIGITS) != figure(high, _MOST_DIGITS)


def _with_interval(mean: TimeMean, show: Callable[[float, int], str], least_digits: int = 2) -> str:
    """A mean, with the digits that tell the ends of its interval apart."""
    if not _has_interval(mean):
        return show(mean.value, 3)
    low, high = mean.ci95
    digits = least_digits
    while digits < _MOST_DIGITS and len({show(v, digits) for v in (low, mean.value, high)}) < 3:
        digits += 1
    return f"{show(mean.value, digits)} ({show(low, digits)} to {show(high, digits)})"


def _in_points(gap: float, digits: int) -> str:
    return figure(100 * gap, digits)


def _design(now: GameState, means: OverTime) -> Iterator[str]:
    if now.prices_airtime:  # such prices do not aim at the design's shares
        return
    distance = means.design_distance
    allowed = now.game.share_tolerance
    low, high = distance.ci95
    gap = f"{_with_interval(distance, _in_points)} percentage points"
    if high <= allowed:
        yield f"The shares match the design, to {gap}."
    elif low > allowed:
        yield f"The shares miss the design by up to {gap}."
    else:
        yield (
            f"The shares are up to {gap} from the design; this run cannot tell whether they keep "
            f"within {points(allowed)} of it."
        )


def _equilibrium(now: GameState, means: OverTime) -> Iterator[str]:
    free = now.population.free
    if not free.any():
        yield "No user is free to choose: each keeps its bias."
        return
    users = "the users" if free.all() else "the users who are free to choose"
    margins = []
    if now.switching_cost or (now.motion and now.motion.settings.handover_cost_mbit):
        margins.append("net of the cost of a change")
    if now.traffic:
        margins.append("with the interference held as it is")
    clauses = "".join(f", {margin}" for margin in margins)
    gain = f"gain more than {now.tolerated_gain('their')}" if now.tolerance else "gain"
    yield (
        f"After a round, {_with_interval(means.restless_share, percent)} of {users} could {gain} "
        f"by deviating{clauses}; the mean gain of all is {figure(means.mean_gain_mbps.value, 2)} "
        f"Mbit/s, beside a mean rate of {_with_interval(means.mean_rate_mbps, figure, 3)}."
    )


def _efficiency(now: GameState, means: OverTime) -> Iterator[str]:
    if means.optimum_kind is None or len(now.target) == 1:
        return
    own = _with_interval(means.efficiency, percent, 3)
    obedient = percent(means.obedient_efficiency.value)
    if means.optimum_kind == "upper bound":
        own = percent_at_least(means.efficiency.value)
        obedient = percent_at_least(means.obedient_efficiency.value)
    yield (
        f"By the geometric mean rate in {means.efficiency_rounds:,} of those rounds, the users "
        f"have {own} of {_BENCHMARKS[means.optimum_kind]}. Under the design's bias they would have "
        f"{obedient}."
    )
    rounds = now.history[now.history["round"] >= means.first_round]
    for column, under in (("efficiency", "the game"), ("obedient_efficiency", "that bias")):
        starved = np.count_nonzero(rounds[column] == 0)
        if starved:
            yield (
                f"One rate of 0 makes a round's mean 0, and in {starved:,} of them {under} leaves "
                "a user who could be served without a rate."
            )


def _load(now: GameState, means: OverTime) -> Iterator[str]:
    if means.utilisation and means.overloaded_share and means.refused_share:
        yield (
            f"The mean cell is busy {_with_interval(means.utilisation, percent)} of the time, and "
            f"{percent(means.overloaded_share.value, 2)} of the cells are overloaded."
        )
        refused = means.refused_share.value
        if refused:
            yield f"The rates leave out the {percent(refused, 2)} of users who are refused."
        else:
            yield "No user is refused."


def _handovers(now: GameState, means: OverTime) -> Iterator[str]:
    hourly = figure(means.handovers_per_hour.value)
    if not means.speed_kmh:
        yield f"No user who counts has moved, and the mean one has {hourly} handovers an hour."
        return
    sentence = (
        f"There are {_with_interval(means.handovers_per_km, figure, 3)} handovers a km, or "
        f"{hourly} an hour for the mean user"
    )
    if not math.isnan(means.return_share):
        sentence += f"; {percent(means.return_share, 2)} of them return within {RETURN_S:g} s"
    yield f"{sentence}."


def moving_cautions(now: GameState) -> Iterator[str]:
    """Steps that are too long, a run that is too short, and what movement leaves behind."""
    motion = now.motion
    if motion is None:
        return
    world = motion.game.world
    steps_km = motion.tally.steps_km
    yield from _long_steps(world, steps_km.max(initial=0), motion.settings.round_s)
    if now.over_time is not None and now.status != "running":
        yield from _short_run(world, steps_km.min(initial=math.inf), now.over_time)
    runs_freely = isinstance(motion.movement, StraightRuns)
    if world.sites is not None and world.sites.users_file and runs_freely:
        yield Note(
            "The users file says only where users start: from there they spread over the area. To "
            "keep them in proportion to it, give it as sites.demand_file."
        )
    if now.fit and motion.settings.handover_cost_mbit:
        yield (
            "The surcharges were fitted to users who stand, and so pay for no handover. Adaptive "
            "pricing follows these users."
        )


def _cell_width_km(world: Placement) -> float:
    """The mean path between two handovers, were all cells alike and without shadowing."""
    return float(1 / theory.one_tier_handovers_per_km(world.densities_per_km2.sum()))


def _long_steps(world: Placement, step_km: float, round_s: float) -> Iterator[str]:
    longest_km = _STEP_IN_CELLS * _cell_width_km(world)
    for index, tier in enumerate(world.tiers):
        if tier.shadowing_db or not tier.is_power_law:
            shortest_m = min(correlation_distances_m(world, index))
            longest_km = min(longest_km, _STEP_IN_CORRELATIONS * shortest_m / 1000)
    if step_km > longest_km and not np.isclose(step_km, longest_km):
        yield (
            f"Steps of {figure(1000 * step_km, 2)} m skip short visits to cells, so the count of "
            f"handovers is low. To miss at most about 3%, lower mobility.round_s below "
            f"{figure(round_s * longest_km / step_km, 2)}."
        )


def _short_run(world: Placement, step_km: float, means: OverTime) -> Iterator[str]:
    rounds = means.last_round - means.first_round + 1
    if not means.warmed_up:
        yield "The game ended before the warm-up after its last change did: raise max_rounds."
    elif rounds < FEWEST_ROUNDS:
        yield f"Intervals take {FEWEST_ROUNDS} rounds after the warm-up: raise max_rounds."
    elif rounds * step_km < _CELLS_TO_FORGET * _cell_width_km(world):
        lacking = _CELLS_TO_FORGET * _cell_width_km(world) / step_km - rounds
        needed = means.last_round + lacking / (1 - WARM_UP_SHARE)
        yield (
            f"The slowest users went only {figure(1000 * rounds * step_km, 2)} m after the "
            f"warm-up, so the intervals may be too narrow: raise max_rounds to "
            f"{math.ceil(needed):,}."
        )
