"""Why users have not come to rest, or rest away from the design.

A cause is named only after a test that could have cleared it. The theory of the built-in parts
says nothing about a user's own, so those get no cause.

Of users at rest, the first test of `_AT_FINAL_PRICES` that finds a cause ends the search, and each
test's docstring says what it takes. Of users who could still gain, the rule tells why.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hetgame.game.dynamics import Unrest
from hetgame.game.population import surcharge_costs
from hetgame.game.subclassing import is_built_in
from hetgame.game.traffic import TrafficGame
from hetgame.game.traffic.unrest import LONG_UNREST
from hetgame.game.verdict.evidence import (
    MAIN_PART,
    ReplayTrial,
    better_prices,
    frictions,
    guilty_frictions,
)
from hetgame.game.verdict.state import GameState
from hetgame.game.verdict.traffic import airtime_would_help
from hetgame.theory import Array
from hetgame.wording import figure, percent, points

_NO_PRICES = "Without prices users go elsewhere"
_OTHER_PRICES = "These prices lead users elsewhere"
_ALIKE = "Tiers without spectrum are alike to users, so no price divides them as designed."


def causes(now: GameState) -> list[str]:
    """The sentences that explain a miss. There may be none."""
    if not is_built_in(now.game):
        return []
    if now.certificate.restless:
        if now.users_best_respond and is_built_in(now.dynamics):
            unrest = _unrest(now)
            return list(now.dynamics.why_restless(unrest)) or list(
                _unrest_under_traffic(now, unrest)
            )
        return []
    if now.matches_design or now.redesign_due or now.prices_airtime:
        return []
    tests = _AT_FINAL_PRICES if now.prices_are_final else _WHATEVER_THE_PRICES
    for test in tests:
        found = list(test(now))
        if found:
            return found
    return []


def _unrest(now: GameState) -> Unrest:
    """The evidence from which a rule tells why its users are not at rest."""
    history = now.history
    since = len(history) - now.rounds_at_these_prices  # earlier gains cannot be compared
    free = now.population.free
    costs = now.game.costs
    rest = None
    if now.dynamics.repeats and free.all() and (costs == costs[0]).all():
        rest = now.game.resting_point(costs[0])

    gains = now.certificate.gains[free]
    total_rate = now.certificate.rates[free].sum()
    return Unrest(
        status=now.status,
        swinging=now.recurrence is not None,
        gains=history["exploitability_mbps"].to_numpy()[since:],
        rest=rest,
        share=np.count_nonzero(gains > 0) / len(gains),
        mean_gain=gains.sum() / total_rate if total_rate else np.inf,
        switches=int(history["switches"].iloc[-1]) if "switches" in history else None,
    )


def _unrest_under_traffic(now: GameState, unrest: Unrest) -> Iterator[str]:
    """Of users who have long taken turns at the same prices: what a replay must drop to rest."""
    if now.traffic is None or not now.users_take_turns or len(unrest.gains) < LONG_UNREST:
        return
    unpriced = now.traffic.copy()
    unpriced.charge_airtime(None)
    if _comes_to_rest(now, now.traffic.copy(), held=True):
        cause = "Their moves shift the interference: in a replay with that held, they rest."
    elif now.prices_airtime and _comes_to_rest(now, unpriced):
        cause = "The airtime prices keep them going: in a replay without those, they rest."
    else:
        return
    if not _comes_to_rest(now, now.traffic.copy()):
        yield f"{cause} A switching cost may end this."
    elif now.status == "out of rounds":
        yield "If play goes on, they come to rest: raise max_rounds."


def _comes_to_rest(now: GameState, game: TrafficGame, held: bool = False) -> bool:
    movers = np.flatnonzero(now.population.free)
    return game.come_to_rest(movers, now.chance.copy(), held)


def _tiers_without_stations(now: GameState) -> Iterator[str]:
    """The design sends users to tiers that this drop lacks, so no prices can meet it."""
    lacking = now.game.empty_tiers() & (now.target > now.game.share_tolerance)
    if not lacking.any():
        return
    advice = ": raise the area" if now.game.world.sites is None else ""
    yield (
        f"This drop has no station of {_tier_names(now, lacking)}, where the design puts "
        f"{percent(now.target[lacking].sum(), 2)} of the users{advice}."
    )
    if now.prices_are_final:
        yield from _frictions(now)


def _tiers_without_spectrum(now: GameState) -> Iterator[str]:
    """The main part of the miss goes once such tiers are taken as one."""
    allowed = now.game.share_tolerance
    if not _uses_several_idle_tiers(now) or now.distance <= allowed:
        return
    if _pooled_miss(now, now.shares) <= max(allowed, (1 - MAIN_PART) * now.distance):
        yield _ALIKE


def _misdivided_idle_tiers(now: GameState) -> Iterator[str]:
    """However many users such tiers have, their division is wrong by the main part of the miss."""
    if not _uses_several_idle_tiers(now):
        return
    idle = now.game.spectrum == 0
    shares = now.shares[idle]
    as_designed = shares.sum() * now.target[idle] / now.target[idle].sum()
    if np.abs(shares - as_designed).max() >= MAIN_PART * now.distance > now.game.share_tolerance:
        yield _ALIKE


def _uses_several_idle_tiers(now: GameState) -> bool:
    return bool(np.count_nonzero(now.target[now.game.spectrum == 0]) > 1)


def _pooled_miss(now: GameState, shares: Array) -> float:
    """The largest gap from the target, with the tiers that have no spectrum taken as one."""
    gaps = shares - now.target
    idle = now.game.spectrum == 0
    return float(max(np.abs(gaps[~idle]).max(), abs(gaps[idle].sum())))


def _overfilled(now: GameState, users: NDArray[np.bool_], who: str) -> Iterator[str]:
    """These users alone overfill some tiers, by the main part of the miss."""
    game = now.game
    counted = users & game.sampled
    excess = counted @ game.profile / game.sampled.sum() - now.target
    overfull = excess > game.share_tolerance
    if excess[overfull].sum() >= MAIN_PART * now.distance > 0:
        yield (
            f"Users who {who} ({now.group_names(counted)}) by themselves fill "
            f"{_tier_names(now, overfull)} beyond the design."
        )


def _overfilled_by_fixed_users(now: GameState) -> Iterator[str]:
    return _overfilled(now, ~now.population.free, "cannot move")


def _overfilled_by_unmoved_users(now: GameState) -> Iterator[str]:
    unmoved = ~now.population.free | (now.population.sensitivity == 0)
    return _overfilled(now, unmoved, "ignore prices or cannot move")


def _frictions(now: GameState) -> Iterator[str]:
    """A switching cost, the tolerance or some groups, if a replay without them does far better."""
    trial = guilty_frictions(now)
    if trial is None:
        return
    kinds = {friction.kind for friction in trial.without}
    if "switching cost" in kinds:
        yield "The switching cost holds users back."
    if "tolerance" in kinds:
        has_stopped_early = now.certificate.exploitability > 0
        yield f"The tolerance {'lets' if has_stopped_early else 'would let'} play stop early."
    if "fixed" in kinds:
        held = "another bias" if now.game.mixed else "their tiers"
        names = now.group_names(_users_of(trial, "fixed"))
        yield f"Users who cannot move ({names}) keep {held}."
    if "sensitivity" in kinds:
        odd = _users_of(trial, "sensitivity")
        heed_prices = now.population.sensitivity[odd].any()
        habit = "weigh prices differently" if heed_prices else "ignore prices"
        yield f"Users who {habit} ({now.group_names(odd)}) are not led to the design."
    removed = "this cause" if len(kinds) == 1 else "these causes"
    yield f"{_in_a_replay(now)} without {removed}, the same prices {_outcome(trial, 'miss by')}."


def _in_a_replay(now: GameState) -> str:
    """It says so if the replay's rule is not the game's."""
    return "In a replay" if now.users_take_turns else "In a replay of best responses in turn"


def _users_of(trial: ReplayTrial, kind: str) -> NDArray[np.bool_]:
    groups = [friction.users for friction in trial.without if friction.kind == kind]
    return np.logical_or.reduce(np.array(groups))


def _outcome(trial: ReplayTrial, miss: str) -> str:
    if trial.miss.matches:
        return "meet the design"
    return f"{miss} {points(trial.miss.distance)}"


def _prices(now: GameState) -> Iterator[str]:
    """The prices, unless the operator has itself searched for better ones."""
    if now.prices_were_searched:
        return
    if now.is_unpriced and airtime_would_help(now):  # that is the advice, and not the design
        return
    ordinary = surcharge_costs(np.ones(1), now.surcharges)[0]
    rest = now.game.resting_point(ordinary)
    if rest is None:
        yield from _prices_by_replay(now)
    else:
        yield from _prices_by_formula(now, _pooled_miss(now, rest.shares))


def _prices_by_formula(now: GameState, predicted_miss: float) -> Iterator[str]:
    """The prices, if they take a large population of ordinary users away from the design."""
    if predicted_miss <= now.game.share_tolerance:
        return
    if now.is_unpriced:
        blame = _NO_PRICES
    elif not now.posts_sps:
        blame = _OTHER_PRICES
    elif now.design_is_outdated:
        blame = "The design and its prices were made for another network"
    else:
        return
    ordinary = not frictions(now) and (now.population.sensitivity == 1).all()
    few_agents = list(_few_agents(now))
    if not ordinary and better_prices(now) is None:  # the formula does not speak for these users
        return
    distance = points(predicted_miss)
    if np.count_nonzero(now.game.spectrum == 0) > 1:  # the formula does not divide those tiers
        distance += " or more"
    yield f"{blame}: a large population of ordinary users would rest {distance} away."
    is_main_part = predicted_miss >= MAIN_PART * now.distance
    if few_agents and not is_main_part:
        yield from few_agents
    elif few_agents or not ordinary or _uses_several_idle_tiers(now):
        yield "The design's own prices may not close the whole gap."


def _prices_by_replay(now: GameState) -> Iterator[str]:
    """The prices, if others bring these very users far nearer."""
    trial = better_prices(now)
    if trial is None:
        return
    fit = now.fit
    if fit is None:
        yield f"{_fault_of_prices(now)}."
    elif fit.fresh_drops > 1 and fit.miss <= (1 - MAIN_PART) * now.distance:
        yield (
            f"Fitted prices serve the average drop, not this one: over {fit.fresh_drops} fresh "
            f"drops the mean shares miss by {points(fit.miss)}, and a single drop's have a "
            f"standard deviation of {points(fit.spread)}."
        )
    else:
        yield f"{_OTHER_PRICES}."
    remedy = "fitted or adaptive" if fit is None else "adaptive"
    outcome = _outcome(trial, "cut the miss to")
    yield f"{_in_a_replay(now)}, other prices {outcome}; try {remedy} pricing."


def _fault_of_prices(now: GameState) -> str:
    if now.is_unpriced:
        return _NO_PRICES
    if not now.posts_sps or now.design_is_outdated:
        return _OTHER_PRICES
    if now.traffic:
        return "SPS rests on formulas that know no traffic"
    if now.game.world.has_game_on_averages:
        return "SPS prices the average user, not one who knows its place"
    return "SPS rests on formulas that do not describe this radio"


def _few_agents(now: GameState) -> Iterator[str]:
    """The design is unstable among so few, and like users do hold different shares."""
    game = now.game
    member = now.population.member
    radius = game.spectral_radius(now.design)
    if radius is None or not radius >= len(member) - 1:
        return
    for group in np.unique(member[now.population.free]):
        if np.ptp(game.profile[member == group], axis=0).max() > game.share_tolerance:
            yield (
                f"With {len(member):,} agents, users specialise: the design is stable only with "
                f"more than ρ + 1 = {figure(radius + 1)}."
            )
            return


def _indivisible_users(now: GameState) -> Iterator[str]:
    """Users whom no price divides, if they are as many as the miss."""
    game = now.game
    if game.optimum is None:
        return
    users = game.sampled.sum()
    unserved = game.sampled & ~game.optimum.servable
    cheapest = np.where(game.empty_tiers(), np.inf, now.surcharges).min()
    held = game.profile[unserved].any(axis=0)
    if unserved.sum() / users >= now.distance and (now.surcharges[held] == cheapest).all():
        yield (
            f"{percent(unserved.sum() / users)} of the users have no usable link on any tier, "
            "and all of them are on the cheapest."
        )
    elif 1 / users > now.distance:
        yield f"Each of the {users} users is a larger share than the miss."


def _tier_names(now: GameState, tiers: NDArray[np.bool_]) -> str:
    return ", ".join(np.array(now.game.world.names)[tiers])


# The tests in their order. The first that finds a cause ends the search.
_WHATEVER_THE_PRICES = (
    _tiers_without_stations,
    _tiers_without_spectrum,
    _overfilled_by_fixed_users,
)
_AT_FINAL_PRICES = (
    *_WHATEVER_THE_PRICES,
    _frictions,
    _prices,
    _misdivided_idle_tiers,
    _few_agents,
    _overfilled_by_unmoved_users,
    _indivisible_users,
)
