"""A changing world: what an event does to the scenario, and how the game recovers from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import model_validator

from hetgame.errors import InputError
from hetgame.game.payoff import Game
from hetgame.options import REDESIGN_DELAY
from hetgame.radio import Placement
from hetgame.results import Result
from hetgame.scenario import Event

LATEST_ROUND = 1_000_000
"""The last round that a game waits for, unless `max_rounds` is given."""

RECOVERED_WITHIN = 0.005
"""How near to where they settle the shares must stay, for the game to have recovered."""


class Intervention(Event):
    """Surcharges or a design that were set by hand. A scenario cannot schedule these."""

    description: str

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        return self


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


class Timeline:
    """The events that are `pending`, and the `changes` that have happened."""

    def __init__(self, events: Iterable[Event], redesign_delay: int) -> None:
        self.pending = sorted(events, key=lambda event: event.round)
        self.changes: list[Change] = []
        self.redesign_delay: int = REDESIGN_DELAY.check(redesign_delay)
        self.last_change = 0
        """The round of the last disturbance, or of the new design that answers it."""

    @property
    def horizon(self) -> int:
        """The round after which nothing more is known to change."""
        return max([self.last_change, *map(self._redesign_round, self.pending)])

    def rehearse(self, world: Placement, game: type[Game], seed: int, limit: int | None) -> None:
        """Refuse now what could not be played, at the start or later."""
        if limit is None and self.horizon > LATEST_ROUND:
            raise InputError(
                f"events: the game would wait for round {self.horizon:,}, and the limit is "
                f"{LATEST_ROUND:,}; lower the event's round or redesign_delay, or give max_rounds"
            )
        game.check(future := world, world)
        for event in self.pending:
            game.check(future := after(future, event, seed), world)

    def take_due(self, round: int) -> Iterator[Event]:
        """Hand over the events that happen by `round`."""
        while self.pending and self.pending[0].round <= round:
            yield self.pending.pop(0)

    def record(self, event: Event) -> Change:
        """Note that an event has happened. Only a changed world needs a new design."""
        if event.pricing is not None or isinstance(event, Intervention):
            self.changes.append(Change(event, event.round))
        else:
            self.changes.append(Change(event, self._redesign_round(event)))
            self.disturb(self.changes[-1].redesign_round)
        return self.changes[-1]

    def disturb(self, round: int) -> None:
        """Note that the users have to settle anew from `round`."""
        self.last_change = max(self.last_change, round)

    def _redesign_round(self, event: Event) -> int:
        own = event.redesign_delay
        return event.round + (self.redesign_delay if own is None else own)


def after(world: Placement, event: Event, seed: int) -> Placement:
    """The world once `event` has happened. The `seed` picks the real sites that fail."""
    if event.user_density_per_km2 is not None:
        return world.with_user_density(event.user_density_per_km2)
    if event.tier is not None and event.failed_share is not None:
        return world.with_failure(event.tier, event.failed_share, seed)
    return world


def change_world(
    world: Placement, event: Event, game: Game, seed: int, rng: np.random.Generator
) -> tuple[Placement, NDArray[np.intp]]:
    """Let a crowd or a failure happen in `game`. Gives the new world, and the users who stay."""
    changed = after(world, event, seed)
    game.check(changed, world)
    stay = np.arange(len(game.sampled))
    if event.tier is not None and event.failed_share is not None:
        game.fail(changed.names.index(event.tier), event.failed_share, rng)
    else:
        stay = game.resize(changed, rng)
    game.configure(changed, game.spectrum)
    return changed, stay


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
    if isinstance(event, Intervention):
        description = event.description
    elif event.pricing is not None:
        description = f"pricing becomes {event.pricing}"
    elif event.failed_share is None:
        description = f"the user density becomes {event.user_density_per_km2:g} per km²"
    else:
        description = f"{event.tier} loses {100 * event.failed_share:g}% of its stations"
    return Recovery(event.round, description, change.redesign_round, rounds, lost)
