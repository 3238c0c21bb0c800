"""Why users have not come to rest, or rest away from the design.

A cause is named only where the evidence shows it at work. The theory of the built-in parts says
nothing about a user's own, so those get no cause.
"""

from collections.abc import Iterator

import numpy as np

from hetgame.game.dynamics import Unrest
from hetgame.game.payoff import FEW_USERS
from hetgame.game.population import surcharge_costs
from hetgame.game.pricing import AdaptivePricing, SpsPricing
from hetgame.game.subclassing import is_built_in
from hetgame.game.verdict.state import Standing
from hetgame.theory import Array

_ALIKE = "Tiers without spectrum are alike to users, so no price divides them as designed."


def causes(now: Standing) -> list[str]:
    """The sentences that explain a miss. There may be none."""
    if not is_built_in(now.game):
        return []
    if now.certificate.restless:
        known = now.users_best_respond and is_built_in(now.dynamics)
        return list(now.dynamics.why_restless(_unrest(now))) if known else []
    if now.matches_design or now.redesign_due:
        return []
    if in_the_network := list(_in_the_network(now)):
        return in_the_network
    if isinstance(now.pricing, AdaptivePricing) or not now.pricing.settled(now.shares):
        return _beyond_prices(now) or _indivisible(now)
    return _at_these_prices(now)


def _unrest(now: Standing) -> Unrest:
    # Gains can be compared only since the prices, the design or the world last changed.
    history = now.history
    posted = history.filter(regex="^(surcharge|target)_").to_numpy()
    changed = np.flatnonzero((posted != posted[-1]).any(axis=1)).max(initial=-1)
    since = max(int(changed), now.timeline.last_change) + 1
    costs = now.game.costs
    alike = now.population.free.all() and (costs == costs[0]).all()
    check, free = now.certificate, now.population.free
    return Unrest(
        status=now.status,
        swinging=now.recurrence is not None,
        gains=history["exploitability_mbps"].to_numpy()[since:],
        rest=now.game.resting_point(costs[0]) if alike and now.dynamics.repeats else None,
        share=check.restless / free.sum(),
        mean_gain=check.gains[free].sum() / max(check.rates[free].sum(), 1e-300),
        switches=int(history["switches"].iloc[-1]) if "switches" in history else None,
    )


def _pooled_miss(now: Standing, shares: Array) -> float:
    """The largest gap from the target, with the tiers that have no spectrum taken as one."""
    gaps, idle = shares - now.target, now.game.spectrum == 0
    return float(max(np.abs(gaps[~idle]).max(), abs(gaps[idle].sum())))


def _in_the_network(now: Standing) -> Iterator[str]:
    """Causes that lie in the tiers, whatever the prices and the users."""
    game, allowed = now.game, now.game.share_tolerance
    names = np.array(game.world.names)
    if (empty := game.empty_tiers() & (now.target > allowed)).any():
        yield f"This drop has no station of {', '.join(names[empty])}: raise the area."
    if _pooled_miss(now, now.shares) <= allowed < now.distance and _several_idle_tiers(now):
        yield _ALIKE


def _beyond_prices(now: Standing) -> list[str]:
    """Users whom no price moves, if they alone overfill a tier."""
    game = now.game
    unmoved = (~now.population.free | (now.population.sensitivity == 0)) & game.sampled
    overfull = unmoved @ game.profile / game.sampled.sum() > now.target + game.share_tolerance
    if not overfull.any():
        return []
    return [
        f"Users who ignore prices or cannot move ({_group_names(now, unmoved)}) by themselves "
        f"fill {', '.join(np.array(game.world.names)[overfull])} beyond the design."
    ]


def _indivisible(now: Standing) -> list[str]:
    """Users whom no price divides, if they are as many as the miss."""
    game = now.game
    if now.pricing.searching:
        return []
    if _several_idle_tiers(now):
        return [_ALIKE]
    if game.optimum is None:
        return []
    if (unserved := np.mean(~game.optimum.servable[game.sampled])) >= now.distance:
        return [f"{unserved:.1%} of the users have no rate on any tier, so all take the cheapest."]
    if 1 / game.sampled.sum() >= now.distance:
        return [f"Each of the {game.sampled.sum()} users is a larger share than the miss."]
    return []


def _at_these_prices(now: Standing) -> list[str]:
    """Causes of a miss at an equilibrium whose prices will not change."""
    game = now.game
    ordinary = surcharge_costs(np.ones(1), now.surcharges)[0]
    rest = game.resting_point(ordinary)
    if rest is None:
        if (now.fit or not _is_free(now)) and (beyond := _beyond_prices(now)):
            return beyond
        return [_prices_among_stations(now)] if game.sampled.sum() >= FEW_USERS else []
    others = list(_in_the_population(now))
    miss = _pooled_miss(now, rest.shares)
    if miss <= game.share_tolerance:
        return others
    if _is_free(now):
        blame = "Without prices users go elsewhere"
    elif not isinstance(now.pricing, SpsPricing) or not is_built_in(now.pricing):
        blame = "These prices lead users elsewhere"
    elif game.world != now.design.scenario:
        blame = "The design and its prices were made for another network"
    else:
        return others
    found = [f"{blame}: a large population of ordinary users would rest {miss:.2g} away."]
    if 2 * miss < now.distance:
        return found + others
    if others or _several_idle_tiers(now) or (now.population.sensitivity != 1).any():
        found.append("The design's own prices may not close the whole gap.")
    return found


def _prices_among_stations(now: Standing) -> str:
    if fit := now.fit:
        tested = (
            f": over {fit.fresh_drops} fresh drops the mean shares miss by {fit.miss:.2g}, and a "
            f"single drop's have a standard deviation of {fit.spread:.2g}"
        )
        return (
            f"Fitted prices serve the average drop, not this one{tested * (fit.fresh_drops > 1)}."
        )
    if _is_free(now):
        cause = "Without prices users go elsewhere"
    elif not isinstance(now.pricing, SpsPricing) or now.game.world != now.design.scenario:
        cause = "These prices lead users elsewhere"
    elif now.game.world.has_game_on_averages:
        cause = "SPS prices the average user, not one who knows its place"
    else:
        cause = "SPS rests on formulas that do not describe this radio"
    return f"{cause}; try fitted or adaptive pricing."


def _in_the_population(now: Standing) -> Iterator[str]:
    """What keeps this population from resting where a large one of ordinary users would."""
    game, population = now.game, now.population
    astray = np.abs(game.profile - now.target).max(axis=1) > game.share_tolerance
    if (fixed := astray & ~population.free).any():
        yield f"Users who cannot move ({_group_names(now, fixed)}) keep another bias."
    odd = astray & population.free & (population.sensitivity != 1)
    if odd.any() and not _is_free(now):
        habit = "weigh prices differently" if population.sensitivity[odd].any() else "ignore prices"
        yield f"Users who {habit} ({_group_names(now, odd)}) are not led to the design."
    radius, agents = game.spectral_radius(now.design) or 0, len(astray)
    spread = max(
        np.ptp(game.profile[population.member == group], axis=0).max()
        for group in np.unique(population.member)
    )
    if radius >= agents - 1 and spread > game.share_tolerance:
        yield (
            f"With {agents} agents, users specialise: the design is stable only with "
            f"more than ρ + 1 = {radius + 1:.3g}."
        )


def _is_free(now: Standing) -> bool:
    """Whether no prices are posted, though the policy could have posted some."""
    return not now.surcharges.any() and not isinstance(now.pricing, SpsPricing)


def _several_idle_tiers(now: Standing) -> bool:
    return bool(np.count_nonzero(now.target[now.game.spectrum == 0]) > 1)


def _group_names(now: Standing, users: Array) -> str:
    groups = np.unique(now.population.member[users])
    return ", ".join(now.population.groups[group].name for group in groups)
