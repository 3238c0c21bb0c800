"""What a pricing policy is, and what it may read."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game.base_game import Game
from hetgame.radio import Placement
from hetgame.theory import Array


class Rule(Protocol):
    """What a policy may know of the way in which users revise their choices."""

    steps_users: bool
    """False for learners, who do not take best responses."""

    def lag(self, design: Design) -> int:
        """The rounds for which shares may stand still although the users are not at rest."""


class PricingContext(Protocol):
    """All that a policy needs of the model, which `HetNetModel` offers."""

    world: Placement
    """The network as it is now, which need not be the one that the design was made for."""
    game: Game
    """The payoffs, and every user's choice."""
    game_seed: int
    """The seed of the game, for a policy that draws drops of its own."""

    @property
    def dynamics(self) -> Rule:
        """The users' revision rule."""


class Pricing(ABC):
    """Opening prices for a design, and a revision of them before each round.

    >>> class Doubled(Pricing):
    ...     def open(self, design, precision):
    ...         return 2 * design.surcharge
    >>> hetgame.play("paper", pricing=Doubled(), agents=100).matches_design
    False
    """

    name = "custom"
    slowdown = 1
    """How many times the usual number of rounds to allow."""
    repeats = True
    """Whether prices never change while `settled` holds. A subclass that revises says so anew."""

    @property
    def searching(self) -> bool:
        """Whether the prices posted are only trials on the way to the design."""
        return False

    @property
    def airtime_prices(self) -> Array | None:
        """Under traffic, what a unit of airtime costs in each cell, in log rate; or None."""
        return None

    def allowance(self, usual_rounds: int) -> int:
        """The rounds to allow after a change, where the users' rule usually gets so many."""
        return usual_rounds * self.slowdown

    def prepare(self, model: PricingContext, design: Design) -> None:  # noqa: B027
        """Called before `open`, for a policy that needs to know more than the design."""

    @abstractmethod
    def open(self, design: Design, precision: float) -> Array:
        """The first prices under `design`, whose shares are to be met within `precision`."""

    def revise(self, surcharges: Array, shares: Array) -> Array:
        """The next round's prices, given the observed shares."""
        return surcharges

    def settled(self, shares: Array) -> bool:
        """Whether the prices would stay as they are if the shares did."""
        return True

    def remarks(self, shares: Array) -> Iterator[str]:
        """Sentences for the verdict, on what the operator did about shares that miss the design."""
        yield from ()


def checked_surcharges(surcharges: ArrayLike, tiers: int) -> Array:
    """`surcharges` as floats, if there is one for each tier and some tier is open."""
    try:
        values = np.array(surcharges, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.shape != (tiers,) or not (values > -np.inf).all() or np.isinf(values).all():
        raise InputError(
            f"pricing: give {tiers} surcharges, one a tier and not all infinite, not {surcharges!r}"
        )
    return values
