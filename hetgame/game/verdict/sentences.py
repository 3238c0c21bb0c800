"""A game's outcome in plain words."""

from collections.abc import Iterator

import numpy as np

from hetgame.game.verdict.causes import causes
from hetgame.game.verdict.state import Standing


def verdict(now: Standing) -> str:
    """Whether the game settled, whether on the design, and why not if that is known."""
    sentences = [_outcome(now)]
    if now.matches_design:
        sentences.append("The shares match the design.")
    elif now.distance <= now.game.share_tolerance:
        sentences.append(f"Single users' shares are up to {now.furthest:.2g} from the design.")
    else:
        sentences.append(f"The shares miss the design by up to {now.distance:.2g}.")
    if now.recurrence and now.status == "out of rounds":
        doubt = (
            "the rest of the state is not known to"
            if now.recurrence.exact
            else "only nearly, so no cycle is claimed"
        )
        sentences.append(f"The choices repeat every {now.recurrence.period} rounds, but {doubt}.")
    sentences += [*_search_ended(now), *causes(now), *_worth(now)]
    fixed = ~now.population.free
    if fixed.any():
        names = ", ".join(g.name for g in now.population.groups if g.behaviour == "fixed")
        sentences.append(
            f"{fixed.sum():,} users ({names}) were not free to move and are left out of the check; "
            f"one of them could gain {now.certificate.gains[fixed].max():.3g} Mbit/s."
        )
    return " ".join(sentences)


def _outcome(now: Standing) -> str:
    check = now.certificate
    rounds = f"{now.round} round{'' if now.round == 1 else 's'}"
    if now.status == "converged":
        cost = getattr(now.game, "switching_cost", 0)
        net = f" more than the switching cost of {cost:.3g} Mbit/s" if cost else ""
        return f"Converged in {rounds}: no user gains{net} by deviating."
    if check.restless:
        left = (
            f"{check.restless:,} users could still gain, by up to {check.exploitability:.3g} Mbit/s"
        )
    elif now.timeline.pending or now.redesign_due:
        left = "no user gains by deviating, but an event or a new design is still to come"
    else:
        left = "no user gains by deviating, but the operator is still adjusting its prices"
    if now.status == "cycling":
        return f"Not converged: play cycles every {now.cycle_length} rounds, and {left}."
    opening = "Still playing" if now.status == "running" else "Not converged: out of rounds"
    return f"{opening} after {rounds}; {left}."


def _search_ended(now: Standing) -> Iterator[str]:
    if not now.matches_design:
        yield from now.pricing.remarks(now.shares)


def _worth(now: Standing) -> Iterator[str]:
    """What the users' choices, and the design's bias, are worth against the optimum."""
    optimum, own = now.game.optimum, now.efficiency(now.geometric_mean)
    obeying = now.efficiency(now.obedient_geometric_mean)
    if optimum is None or own is None or obeying is None or len(now.target) == 1:
        return
    least = "" if optimum.best.reached_mbps == optimum.best.bound_mbps else "at least "
    yield (
        f"The users have {least}{percent(own)} of the highest geometric mean rate that any choice "
        f"of tiers gives them; under the design's bias they would have {least}{percent(obeying)}."
    )
    if starved := np.count_nonzero(optimum.servable & (now.certificate.rates == 0)):
        yield (
            f"One rate of 0 makes that mean 0, and {starved:,} of the users who could be served "
            "are on a tier that gives them none."
        )


def percent(share: float) -> str:
    """An efficiency, with enough digits to tell it from 100%."""
    return f"{share:.2%}" if 0.99 < share < 1 else f"{100 * share:.3g}%"


def cautions(now: Standing) -> Iterator[str]:
    """What a reader of the result should know about its limits."""
    yield from now.game.cautions()
    if now.game.optimum and now.game.optimum.best.note:
        yield now.game.optimum.best.note
    if now.fit:
        yield from now.fit.warnings
    if now.status != "running" and now.timeline.pending:
        yield f"The game ended before the event of round {now.timeline.pending[0].round}."
    if now.shares[np.isinf(now.surcharges)].sum() > 1e-6:
        yield "Some users are on a tier with an infinite surcharge; revenue leaves them out."
