"""A game's outcome in plain words."""

from collections.abc import Iterator

import numpy as np

from hetgame.game.causes import causes
from hetgame.game.standing import Standing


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
    sentences += causes(now)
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
        return f"Converged in {rounds}: no user gains by deviating."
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


def cautions(now: Standing) -> Iterator[str]:
    """What a reader of the result should know about its limits."""
    yield from now.game.cautions()
    if now.status != "running" and now.timeline.pending:
        yield f"The game ended before the event of round {now.timeline.pending[0].round}."
    if now.shares[np.isinf(now.surcharges)].sum() > 1e-6:
        yield "Some users are on a tier with an infinite surcharge; revenue leaves them out."
