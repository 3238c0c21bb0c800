"""A changing world: what an event does to the scenario, and how the game recovers from it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import model_validator

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game.base_game import Game
from hetgame.options import REDESIGN_DELAY
from hetgame.radio import Placement
from hetgame.results import Result
from hetgame.scenario import Event
from hetgame.theory import Array
from hetgame.wording import figure, percent

LATEST_ROUND = 1_000_000
"""The last round that a game waits for, unless `max_rounds` is given."""

WARM_UP_SHARE = 0.25

RECOVERED_WITHIN = 0.005
"""How near to where they settle the shares must stay, for the game to have recovered."""


class Intervention(Event):
    """All surcharges, or a whole design, set by a call. A scenario cannot schedule these."""

    description: str

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        return self

    @classmethod
    def of_surcharges(cls, round: int, names: Sequence[str], surcharges: Array) -> Self:
        """The record of surcharges that are posted from `round` on."""
        description = f"the surcharges become {_by_tier(names, surcharges)} Mbit/s"
        return cls(round=round, description=description)

    @classmethod
    def of_design(cls, round: int, design: Design) -> Self:
        """The record of a design that holds from `round` on."""
        names = design.scenario.names
        bias = _by_tier(names, [tier.bias_db for tier in design.tiers])
        spectrum = _by_tier(names, design.spectrum_share)
        description = (
            f"the design becomes {design.method}, with a bias of {bias} dB and "
            f"spectrum shares of {spectrum}"
        )
        return cls(round=round, description=description)


def _by_tier(names: Sequence[str], values: Iterable[float]) -> str:
    return ", ".join(f"{name} {figure(value)}" for name, value in zip(names, values, strict=True))


@dataclass(frozen=True)
class AppliedEvent:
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
        self.changes: list[AppliedEvent] = []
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
        game.check(world, world)
        future = world
        for event in self.pending:
            future = after(future, event, seed)
            game.check(future, world)

    def take_due(self, round: int) -> Iterator[Event]:
        """Hand over the events that happen by `round`."""
        while self.pending and self.pending[0].round <= round:
            yield self.pending.pop(0)

    def record(self, event: Event) -> AppliedEvent:
        """Note that an event has happened. Only a changed world needs a new design."""
        if not event.needs_new_design or isinstance(event, Intervention):
            change = AppliedEvent(event, event.round)
        else:
            change = AppliedEvent(event, self._redesign_round(event))
            self.disturb(change.redesign_round)
        self.changes.append(change)
        return change

    def disturb(self, round: int) -> None:
        """Note that the users have to settle anew from `round`."""
        self.last_change = max(self.last_change, round)

    def warm_up_end(self, allowance: int, max_rounds: int) -> int:
        """The last round that moving users get to forget the start or the last change.

        They get a share of the rounds that are left, or of the usual `allowance` if that is less.
        """
        left = max_rounds - self.last_change
        rounds = min(left, allowance) if left > 0 else allowance
        return self.last_change + int(WARM_UP_SHARE * rounds)

    def _redesign_round(self, event: Event) -> int:
        own = event.redesign_delay
        return event.round + (self.redesign_delay if own is None else own)


def after(world: Placement, event: Event, seed: int) -> Placement:
    """The world once `event` has happened. The `seed` picks the real sites that fail."""
    if event.user_density_per_km2 is not None:
        return world.with_user_density(event.user_density_per_km2)
    if event.demand_mbps is not None:
        return world.with_demand(event.demand_mbps)
    if event.tier is not None and event.failed_share is not None:
        return world.with_failure(event.tier, event.failed_share, seed)
    return world


def change_world(
    world: Placement, event: Event, game: Game, seed: int, rng: np.random.Generator
) -> tuple[Placement, NDArray[np.intp]]:
    """Let an event happen in `game`. Gives the new world, and the users who stay."""
    changed = after(world, event, seed)
    game.check(changed, world)
    stay = np.arange(len(game.sampled))
    if event.tier is not None and event.failed_share is not None:
        game.fail(changed.names.index(event.tier), event.failed_share, rng)
    elif event.demand_mbps is None:
        stay = game.resize(changed, rng)
    game.configure(changed, game.spectrum)
    return changed, stay


def describe(event: Event) -> str:
    """What an event does, in words."""
    if isinstance(event, Intervention):
        return event.description
    if event.pricing is not None:
        return f"pricing becomes {event.pricing}"
    if event.surcharge is not None:
        return f"the surcharge on {event.tier} becomes {figure(event.surcharge)} Mbit/s"
    if event.bias_db is not None:
        return f"the bias of {event.tier} becomes {figure(event.bias_db)} dB over the lowest"
    if event.restore_design:
        return "the operator goes back to its own design"
    if event.speed_kmh is not None:
        return f"the speed becomes {event.speed_kmh:g} km/h"
    if event.failed_share is not None:
        return f"{event.tier} loses {percent(event.failed_share, 6)} of its stations"
    if event.demand_mbps is not None:
        return f"the demand becomes {event.demand_mbps:g} Mbit/s a user"
    return f"the user density becomes {event.user_density_per_km2:g} per km²"


def recovery(change: AppliedEvent, changes: list[AppliedEvent], history: pd.DataFrame) -> Recovery:
    """Read a change's recovery from the rounds between it and the next of `changes`."""
    event = change.event
    later = [other.event.round for other in changes if other.event.round > event.round]
    aftermath = history.iloc[event.round : min(later, default=len(history))]
    if not aftermath["settled"].any():
        return Recovery(event.round, describe(event), change.redesign_round, None, None)
    until_settled = aftermath.iloc[: int(aftermath["settled"].argmax()) + 1]
    shares = until_settled.filter(regex="^share_").to_numpy()
    away = np.abs(shares - shares[-1]).max(axis=1) > RECOVERED_WITHIN
    rounds_away = int(np.flatnonzero(away).max(initial=-1)) + 1
    rounds = max(rounds_away, change.redesign_round - event.round) + 1
    rates = until_settled["mean_rate_mbps"].to_numpy()
    lost = float((rates[-1] - rates[:rounds]).sum())
    return Recovery(event.round, describe(event), change.redesign_round, rounds, lost)
