"""What a game under traffic has been through, so that it can be played again at other prices."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Protocol, Self

import numpy as np
from mesa import Agent
from numpy.typing import NDArray

from hetgame.game.dynamics import DYNAMICS, Dynamics, RuleContext
from hetgame.game.dynamics.base import Operator
from hetgame.game.optimum import Optimum
from hetgame.game.population import Population
from hetgame.game.shuffle import shuffled
from hetgame.game.subclassing import is_built_in
from hetgame.game.traffic import TrafficGame


class LoggedModel(RuleContext, Protocol):
    """What a logbook reads of the model."""

    dynamics: Dynamics
    random: Random


@dataclass(frozen=True, eq=False)
class Chance:
    """A model's two sources of chance: `random` orders the turns, and `rng` draws all else."""

    random: Random
    rng: np.random.Generator

    def copy(self) -> Self:
        """One that will draw the same, and leaves this one as it is."""
        return type(self)(copy.copy(self.random), copy.deepcopy(self.rng))

    def permutation(self, users: NDArray[np.intp]) -> NDArray[np.intp]:
        """The order in which these users take their next turns."""
        return shuffled(users, self.random)


@dataclass(frozen=True, eq=False)
class Scene:
    """The network, the users and the design, from one change of them until the next.

    The `game` has the users' tiers as the scene opened. Those of the users `placed`, by their ids,
    had just been set by hand.
    """

    game: TrafficGame
    optimum: Optimum | None
    population: Population
    users: Sequence[Agent]
    operator: Operator
    placed: frozenset[int]

    @classmethod
    def of(cls, model: LoggedModel, placed: frozenset[int]) -> Self:
        """The model as it stands."""
        game = model.game
        assert isinstance(game, TrafficGame)
        population = copy.copy(model.population)
        operator = copy.copy(model.operator)
        return cls(game.copy(), game.optimum, population, model.users, operator, placed)

    def still_holds(self, model: LoggedModel) -> bool:
        """Whether nothing has changed but the prices, and the users' answers to them."""
        game = model.game
        assert isinstance(game, TrafficGame)
        return (
            game.service is self.game.service  # each change of the world or the split makes another
            and game.switching_cost == self.game.switching_cost
            and model.operator.aim is self.operator.aim
        )

    @property
    def ids(self) -> NDArray[np.intp]:
        """The users' ids. Those who stay after a change come first, in their old order."""
        return np.array([user.unique_id for user in self.users])


class Logbook:
    """The `rounds` since the model took its pricing policy and its rule, with their chance.

    Play began in the `opening` scene, with the `rule` as it was then. `scene` is the present one.
    `rematches` keeps those that have followed it so far, by their policy.
    """

    def __init__(self, model: LoggedModel) -> None:
        self._parts = (model.operator.pricing, model.dynamics)
        self._placed: set[int] = set()  # since the last round
        self.rule = _replayable(model.dynamics)
        self.opening = Scene.of(model, frozenset())
        self.scene = self.opening
        self.rounds: list[tuple[Scene, Chance]] = []
        self.rematches: dict[type, Any] = {}

    def goes_on(self, model: LoggedModel) -> bool:
        """Whether play has begun, and the model still has the same policy and rule."""
        pricing, rule = self._parts
        return bool(self.rounds) and model.operator.pricing is pricing and model.dynamics is rule

    def note_edit(self, user: Agent) -> None:
        """A user's choice was set by hand."""
        self._placed.add(user.unique_id)

    def note_changes(self, model: LoggedModel) -> None:
        """Open a new scene, if the last one no longer holds."""
        if self._placed or not self.scene.still_holds(model):
            self.scene = Scene.of(model, frozenset(self._placed))

    def note_round(self, model: LoggedModel) -> None:
        """The users are about to respond, in the present scene."""
        self.rounds.append((self.scene, Chance(model.random, model.rng).copy()))
        self._placed.clear()


def updated_logbook(model: LoggedModel, logbook: Logbook | None) -> Logbook | None:
    """The model's logbook so far, or a new one; None unless users stand and have traffic."""
    if not isinstance(model.game, TrafficGame) or model.game.users_move:
        return None
    if logbook is None or not logbook.goes_on(model):
        return Logbook(model)
    logbook.note_changes(model)
    return logbook


def _replayable(rule: Dynamics) -> Dynamics | None:
    """A copy of a rule with its memory; None for a user's own, which only a model can play."""
    is_known = isinstance(rule, tuple(DYNAMICS.values())) and is_built_in(rule)
    return copy.deepcopy(rule) if is_known else None
