"""A game's outcome in plain words: the parts of a verdict in their order, and the warnings."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hetgame.errors import counted
from hetgame.game.local.game import TARGETS_OF_THE_DROP
from hetgame.game.traffic.unrest import LONG_UNREST
from hetgame.game.verdict.causes import causes
from hetgame.game.verdict.efficiency import efficiency
from hetgame.game.verdict.moving import moving_cautions, moving_verdict
from hetgame.game.verdict.state import GameState
from hetgame.game.verdict.traffic import advice_on_airtime, load, worth_of_prices
from hetgame.wording import figure, points

Part = Callable[[GameState], Iterable[str]]
"""Gives the sentences on one subject, or none."""

_LEAST_SHARE = 1e-6  # on averages, a share that is dying away may not yet be 0


def verdict(now: GameState) -> str:
    """Whether the game settled, whether on the design, and why not if that is known."""
    parts = _PARTS if now.motion is None else _MOVING_PARTS
    return " ".join(sentence for part in parts for sentence in part(now))


def _outcome(now: GameState) -> Iterator[str]:
    rounds = counted(now.round, "round")
    if now.status == "converged":
        yield f"Converged in {rounds}: {_nobody_gains(now)}."
    elif now.status == "cycling":
        yield f"Not converged: play cycles every {now.cycle_length} rounds, and {_unsettled(now)}."
    elif now.status == "running":
        yield f"Still playing after {rounds}; {_unsettled(now)}."
    else:
        yield f"Not converged: out of rounds after {rounds}; {_unsettled(now)}."


def _stall(now: GameState) -> Iterator[str]:
    if now.has_stalled and now.status == "out of rounds":
        yield (
            f"A few users moved in each of the last {LONG_UNREST} rounds, so the game got no more; "
            "set max_rounds to play on."
        )


def _nobody_gains(now: GameState) -> str:
    """What the certificate says of users at rest, with all that it leaves out."""
    free = now.population.free
    if not free.any():
        return "no user is free to move"
    nobody = "no user" if free.all() else "no user who can move"
    return f"{nobody} gains{_beyond(now, 'its')} by deviating{_assumption(now)}"


def _assumption(now: GameState) -> str:
    return ", with the interference held as it is" if now.traffic else ""


def _beyond(now: GameState, whose: str) -> str:
    """The gain that a user at rest may forgo, as words to follow "gain"."""
    margins = []
    if now.switching_cost:
        margins.append(f"the switching cost of {figure(now.switching_cost)} Mbit/s")
    if now.has_loose_tolerance or (now.traffic and now.tolerance > 0):
        margins.append(now.tolerated_gain(whose))
    return f" more than {' plus '.join(margins)}" if margins else ""


def _unsettled(now: GameState) -> str:
    """What keeps the game from having converged."""
    if now.certificate.restless:
        return ", and ".join(_restless_users(now))
    if now.timeline.pending or now.redesign_due:
        return f"{_nobody_gains(now)}, but an event or a new design is still to come"
    return f"{_nobody_gains(now)}, but the operator is still adjusting its prices"


def _restless_users(now: GameState) -> Iterator[str]:
    check = now.certificate
    shut_out = now.population.free & now.game.on_closed_tier()
    gaining = check.restless - shut_out.sum()
    if gaining:
        largest = check.gains[now.population.free & ~shut_out].max()
        margin = _beyond(now, "its" if gaining == 1 else "their")
        yield (
            f"{counted(gaining, 'user')} could still gain{margin}, "
            f"by up to {figure(largest)} Mbit/s{_net(now)}{_assumption(now)}"
        )
    if shut_out.any():
        yield f"{counted(shut_out.sum(), 'user', 'has', 'have')} yet to leave a closed tier"


def _net(now: GameState) -> str:
    return " after the cost of switching" if now.switching_cost else ""


def _match(now: GameState) -> Iterator[str]:
    if now.prices_airtime:  # such prices do not aim at the design's shares
        return
    if now.matches_design:
        yield "The shares match the design."
    elif now.distance <= now.game.share_tolerance:
        yield f"Single users' shares are up to {points(now.furthest)} from the design."
    else:
        yield f"The shares miss the design by up to {points(now.distance)}."


def _repetition(now: GameState) -> Iterator[str]:
    if now.recurrence is None or now.status != "out of rounds":
        return
    if now.recurrence.exact:
        doubt = "the rest of the state is not known to"
    else:
        doubt = "only nearly, so no cycle is claimed"
    yield f"The choices repeat every {now.recurrence.period} rounds, but {doubt}."


def _operator(now: GameState) -> Iterator[str]:
    if not now.matches_design:
        yield from now.pricing.remarks(now.shares)


def _fixed_users(now: GameState) -> Iterator[str]:
    fixed = ~now.population.free
    if not fixed.any():
        return
    who = f"{counted(fixed.sum(), 'user')} ({now.group_names(fixed)})"
    if fixed.sum() == 1:
        left_out = f"{who} was not free to move and is left out of the check"
        some, none = "it could gain", "it could not gain"
    else:
        left_out = f"{who} were not free to move and are left out of the check"
        some, none = "one of them could gain", "none of them could gain"
    largest = now.certificate.gains[fixed].max()
    if largest > 0:
        yield f"{left_out}; {some} {figure(largest)} Mbit/s{_net(now)}."
    else:
        yield f"{left_out}; {none}{_net(now)}."
    shut_out = np.count_nonzero(fixed & now.game.on_closed_tier())
    if shut_out:
        stuck = counted(shut_out, "such user", "is", "are")
        yield f"{stuck} on a closed tier, whose infinite surcharge is no part of any gain."


_PARTS: tuple[Part, ...] = (
    _outcome,
    _stall,
    _match,
    _repetition,
    _operator,
    causes,
    worth_of_prices,
    advice_on_airtime,
    efficiency,
    load,
    _fixed_users,
)
_MOVING_PARTS: tuple[Part, ...] = (moving_verdict, _operator)


def cautions(now: GameState) -> Iterator[str]:
    """What a reader of the result should know about its limits."""
    for caution in now.game.cautions():
        if caution != TARGETS_OF_THE_DROP or not now.prices_airtime:
            yield caution
    yield from moving_cautions(now)
    if now.game.optimum and now.game.optimum.best.note:
        yield now.game.optimum.best.note
    if now.fit:
        yield from now.fit.warnings
    if now.status != "running" and now.timeline.pending:
        yield f"The game ended before the event of round {now.timeline.pending[0].round}."
    if now.shares[np.isinf(now.surcharges)].sum() > _LEAST_SHARE:
        yield "Some users are on a tier with an infinite surcharge; revenue leaves them out."
