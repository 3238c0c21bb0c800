"""What a way of moving is, and what it may read."""

import copy
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.errors import InputError
from hetgame.game.mobility.ground import Ground
from hetgame.game.subclassing import is_built_in
from hetgame.theory import Array

_FURTHEST_KM = 1e5  # of a position from the origin


@dataclass(frozen=True, eq=False)
class Walk:
    """The users outdoors as a round begins, a row each. Those indoors stay where they are.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 36})
    >>> hetgame.HetNetModel(town).motion.walk().step_km[:2].tolist()
    [0.01, 0.01]
    """

    positions_km: Array
    """Where they are, (users, 2)."""
    step_km: Array
    """How far each one's speed takes it in a round."""
    ids: NDArray[np.intp]
    """Rising numbers, from 0, which users keep for life, though others come and go."""
    time_s: float
    """The time at the end of this round, or 0 at the start of the game."""
    ground: Ground
    """The area, with its `extent` and the `weight_at` any point."""
    rng: np.random.Generator
    """A source of chance of its own, so that one seed gives one set of paths under any prices."""


class Movement(ABC):
    """A way of moving. Give an instance of a subclass to the model as `movement`.

    >>> class Eastward(Movement):
    ...     def move(self, walk):
    ...         return walk.positions_km + np.outer(walk.step_km, [1, 0])
    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 36})
    >>> round(hetgame.play(town, movement=Eastward(), max_rounds=4).over_time.speed_kmh)
    36
    """

    def start(self, walk: Walk) -> ArrayLike:
        """Begin a game, and give the users' first positions: by default those of the drop."""
        return walk.positions_km

    @abstractmethod
    def move(self, walk: Walk) -> ArrayLike:
        """The users' positions at the end of the round, (users, 2) in km.

        A periodic drop wraps them round. On any other, a user outside the area does not count.
        """


def checked_movement(name: str, movement: object) -> Movement | None:
    """The argument of this `name`, if it is a way of moving or None."""
    if movement is None or isinstance(movement, Movement):
        return movement
    raise InputError(f"{name}: give an instance of a Movement, not {movement!r:.80}")


def checked_positions(answer: ArrayLike, movement: Movement, users: int, when: str) -> Array:
    """A copy of the `answer` of a way of moving, if it has a position for each of the `users`."""
    shape = (users, 2)
    try:
        positions_km = np.array(answer, dtype=float)
    except (TypeError, ValueError, OverflowError):
        positions_km = np.empty(0)
    if positions_km.shape != shape or not (np.abs(positions_km) <= _FURTHEST_KM).all():
        raise InputError(
            f"movement: {when}, {type(movement).__name__} must give finite positions in km of "
            f"shape {shape}, a row for each user outdoors"
        )
    return positions_km


def unshared(movement: Movement) -> Movement:
    """A copy of a built-in way of moving, which several models may have been given; else itself."""
    return copy.copy(movement) if is_built_in(movement) else movement
