"""A game's outcome in plain words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from hetgame.game.dynamics import Damped, Logit, Simultaneous

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


def verdict(model: "HetNetModel", matches: bool, distance: float, furthest: float) -> str:
    """Whether the game settled, whether on the design, and why not.

    `distance` is the largest gap of a tier's share from the design, `furthest` of a user's.
    """
    sentences = [_outcome(model)]
    if matches:
        sentences.append("The shares match the design.")
    elif distance <= model.game.share_tolerance:
        sentences.append(f"Single users' shares are up to {furthest:.2g} from the design.")
    else:
        sentences.append(f"The shares miss the design by up to {distance:.2g}.")
    if not matches or model.status != "converged":
        sentences += _reasons(model)
    fixed = ~model.population.free
    if fixed.any():
        names = ", ".join(g.name for g in model.population.groups if g.behaviour == "fixed")
        sentences.append(
            f"{fixed.sum():,} users ({names}) were not free to move and are left out of the check; "
            f"one of them could gain {model.certificate.gains[fixed].max():.3g} Mbit/s."
        )
    return " ".join(sentences)


def _outcome(model: "HetNetModel") -> str:
    check = model.certificate
    rounds = f"{model.round} round{'' if model.round == 1 else 's'}"
    if model.status == "converged":
        return f"Converged in {rounds}: no user gains by deviating."
    if check.restless:
        left = (
            f"{check.restless:,} users could still gain, by up to {check.exploitability:.3g} Mbit/s"
        )
    elif model.pending_events or model.operator.redesign_rounds:
        left = "no user gains by deviating, but an event or a new design is still to come"
    else:
        left = "no user gains by deviating, but the operator is still adjusting its prices"
    if model.status == "cycling":
        return f"Not converged: play cycles every {model.cycle_length} rounds, and {left}."
    opening = "Still playing" if model.running else "Not converged: out of rounds"
    return f"{opening} after {rounds}; {left}."


def _reasons(model: "HetNetModel") -> Iterator[str]:
    rule, radius = model.dynamics, model.operator.spectral_radius
    if isinstance(rule, Logit) and model.certificate.restless:
        yield "Noisy users keep making mistakes, so logit play hovers and does not come to rest."
    if np.count_nonzero(model.design.association_share[model.game.spectrum == 0]) > 1:
        yield "Tiers without spectrum are alike to users, so no price divides them as designed."
    if not model.game.mixed:
        if model.status == "cycling":
            yield "Users who move at once crowd the same stations; sequential play avoids that."
        elif model.status == "converged" and model.operator.pricing.name == "sps":
            yield "SPS prices the average user, not one who knows its place; try adaptive pricing."
        return
    limit = 2 / (1 + radius)
    step = rule.step if isinstance(rule, Damped) else 1
    if isinstance(rule, Simultaneous) and step >= limit and model.certificate.restless:
        yield (
            f"The design is predicted to be unstable: best response magnifies a disturbance "
            f"ρ = {radius:.3g} times, so users who move at once need a damped step below "
            f"2/(1+ρ) = {limit:.3g}, and theirs is {step:.3g}."
        )
    if radius >= len(model.users) - 1:
        yield (
            f"With {len(model.users)} agents, users specialise: the design is stable only with "
            f"more than ρ + 1 = {radius + 1:.3g}."
        )


def cautions(model: "HetNetModel") -> Iterator[str]:
    """What a reader of the result should know about its limits."""
    if model.game.mixed and model.world.noise is not None:
        yield "The game on averages leaves noise out of its rates; the local game includes it."
    if not model.world.is_poisson:
        yield (
            "The game on averages plays the formulas, not this layout; the local game plays it."
            if model.game.mixed
            else "The targets are the shares that the design's bias gives on this drop."
        )
    if not model.game.mixed and (users := int(model.game.sampled.sum())) < 100:
        yield f"Only {users} users count in this drop, so shares are coarse: raise the area."
    if not model.running and model.pending_events:
        yield f"The game ended before the event of round {model.pending_events[0].round}."
    if model.game.shares()[np.isinf(model.surcharges)].sum() > 1e-6:
        yield "Some users are on a tier with an infinite surcharge; revenue leaves them out."
