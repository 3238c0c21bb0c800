"""A changing world: what an event does to the scenario, and how the game recovers from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetgame.errors import require_choice
from hetgame.results import Result
from hetgame.scenario import Event, Scenario

RECOVERED_WITHIN = 0.005
"""How near to where they settle the shares must stay, for the game to have recovered."""


@dataclass(frozen=True)
class Change:
    """An event that has happened, and the round in which the operator answers it."""

    event: Event
    redesign_round: int


@dataclass(frozen=True)
class Recovery(Result):
    """The aftermath of an event. The last two are None if the game never settled after it.

    `rate_lost_mbps_rounds` sums, over the rounds to recover, the settled mean rate less that
    round's. It is negative if users had more in the meantime.
    """

    round: int
    description: str
    redesign_round: int
    rounds_to_recover: int | None
    rate_lost_mbps_rounds: float | None


def after(world: Scenario, event: Event) -> Scenario:
    """The world once `event` has happened."""
    if event.pricing is not None:
        return world
    if event.tier is None or event.failed_share is None:
        return world.model_copy(update={"user_density_per_km2": event.user_density_per_km2})
    index = world.names.index(require_choice("tier", event.tier, world.names))
    left = float(world.densities_per_km2[index]) * (1 - event.failed_share)
    tiers = list(world.tiers)
    tiers[index] = tiers[index].model_copy(update={"density_per_km2": left})
    return world.model_copy(update={"tiers": tuple(tiers)})


def recovery(change: Change, changes: list[Change], history: pd.DataFrame) -> Recovery:
    """Read a change's recovery from the rounds between it and the next of `changes`."""
    event = change.event
    end = min((c.event.round for c in changes if c.event.round > event.round), default=len(history))
    span = history.iloc[event.round : end]
    rounds = lost = None
    if span["settled"].any():
        span = span.iloc[: int(span["settled"].argmax()) + 1]
        shares = span.filter(regex="^share_").to_numpy()
        away = np.flatnonzero(np.abs(shares - shares[-1]).max(axis=1) > RECOVERED_WITHIN)
        rounds = int(max(away.max(initial=-1) + 1, change.redesign_round - event.round)) + 1
        rates = span["mean_rate_mbps"].to_numpy()
        lost = float((rates[-1] - rates[:rounds]).sum())
    if event.pricing is not None:
        description = f"pricing becomes {event.pricing}"
    elif event.failed_share is None:
        description = f"the user density becomes {event.user_density_per_km2:g} per km²"
    else:
        description = f"{event.tier} loses {100 * event.failed_share:g}% of its stations"
    return Recovery(event.round, description, change.redesign_round, rounds, lost)
