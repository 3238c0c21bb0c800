"""Under traffic: what the prices are worth, and how loaded the network is, in words."""

from collections.abc import Iterator

import numpy as np

from hetgame.game.subclassing import is_built_in
from hetgame.game.traffic.unrest import LONG_UNREST
from hetgame.game.verdict.state import GameState
from hetgame.wording import figure, percent

_NOTABLE_GAIN = 0.01  # another order of turns moves the geometric mean by about this


def worth_of_prices(now: GameState) -> Iterator[str]:
    """The geometric mean rate beside that of a replay without prices, and of the design's bias.

    Only a game that has played out shows what prices are worth. Others get just the figures.
    """
    baselines = now.baselines
    if baselines is None or baselines.unpriced is None or len(now.target) == 1:
        return
    mean = now.geometric_mean
    unpriced = baselines.unpriced.geometric_mean_mbps
    if not (mean >= 0 and unpriced > 0):
        return
    replay = "in a replay without them"
    if not baselines.unpriced.at_rest:
        replay += ", which did not come to rest"
    figures = f"the geometric mean rate is {figure(mean)} Mbit/s, and {figure(unpriced)} {replay}"
    if not _replays_have_its_rule(now):
        yield f"Under these prices {figures}, where users take turns at best responses."
        return
    if not _has_played_out(now):
        yield f"Under these prices {figures}."
        return
    if mean > (1 + _NOTABLE_GAIN) * unpriced:
        yield (
            f"The prices raise the geometric mean rate by {percent(mean / unpriced - 1, 2)}, to "
            f"{figure(mean)} Mbit/s from {figure(unpriced)} {replay}."
        )
    elif mean > unpriced:
        yield f"The prices hardly help here: {figures}."
    else:
        yield f"The prices do not help here: {figures}."
    if now.obedient_geometric_mean > (1 + _NOTABLE_GAIN) * mean:
        yield f"The design's bias does better, with {figure(now.obedient_geometric_mean)} Mbit/s."


def _replays_have_its_rule(now: GameState) -> bool:
    rematches = now.baselines.rematches if now.baselines else None
    return rematches is not None and rematches.have_the_games_rule


def _has_played_out(now: GameState) -> bool:
    """Whether users have come to rest, or have long taken turns at these prices."""
    if now.status == "out of rounds" and now.users_take_turns:
        return now.prices_are_final and now.rounds_at_these_prices >= LONG_UNREST
    return now.status == "converged"


def airtime_would_help(now: GameState) -> bool:
    """Whether users who have had their turns without airtime prices gain in a replay with them."""
    if now.traffic is None or now.prices_airtime or not is_built_in(now.game):
        return False
    if not (_replays_have_its_rule(now) and _has_played_out(now)):
        return False
    efficiency = now.efficiency(now.geometric_mean)
    if not efficiency or (1 + _NOTABLE_GAIN) * efficiency >= 1:  # the replay can be spared
        return False
    return _gain_from_airtime_prices(now) > _NOTABLE_GAIN


def _gain_from_airtime_prices(now: GameState) -> float:
    assert now.baselines is not None and now.baselines.rematches is not None
    return now.baselines.rematches.under_airtime_prices.geometric_mean_mbps / now.geometric_mean - 1


def advice_on_airtime(now: GameState) -> Iterator[str]:
    """What airtime prices would add to a game that has none, if they would add anything."""
    if airtime_would_help(now):
        gain = _gain_from_airtime_prices(now)
        yield (
            f"In a replay, prices on airtime raise the geometric mean rate by {percent(gain, 2)}; "
            "try airtime pricing."
        )


def load(now: GameState) -> Iterator[str]:
    """The mean utilisation, the overloaded cells and the refused share."""
    game = now.traffic
    if game is None:
        return
    inside = game.load.inside
    count = np.count_nonzero(game.load.overloaded[inside])
    overloaded = "none is"
    if count:
        overloaded = f"{count:,} of {inside.sum():,} {'is' if count == 1 else 'are'}"
    refused = "no user is refused"
    if game.refused_share:
        refused = f"the rates leave out the {percent(game.refused_share)} of users who are refused"
    yield (
        f"The mean cell is busy {percent(game.load.mean_utilisation)} of the time, {overloaded} "
        f"overloaded, and {refused}."
    )
    if not game.load.settled:
        yield "The utilisations had not settled, so none of these figures is final."
