"""What a revision rule is, and what it may read."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from mesa import Agent
from mesa.agent import AgentSet

from hetgame.design import Design
from hetgame.game.base_game import Game
from hetgame.game.population import Population
from hetgame.game.pricing import Pricing
from hetgame.game.stability import RestingPoint
from hetgame.theory import Array
from hetgame.wording import percent

USUAL_ROUNDS = 200
CLOSING_IN = 2
"""How many times the largest gain must have shrunk, for play to count as closing in."""


class Operator(Protocol):
    """What a rule may read of the operator, to size its steps. Users never see it."""

    aim: Design
    pricing: Pricing
    spectral_radius: float


class RuleContext(Protocol):
    """All that a rule needs of the model, which `HetNetModel` offers."""

    game: Game
    """The payoffs, the costs of the posted prices, and every user's choice."""
    movers: AgentSet
    """The users who are free to move. A user's `step` takes its best response."""
    population: Population
    """Each user's group, its weight on prices, and whether it is free to move."""
    round: int
    """The round being played, from 1; it is 0 before the first."""
    rng: np.random.Generator
    """The source of all chance, so that a seed plays the same game again."""

    @property
    def users(self) -> Sequence[Agent]:
        """All users, in the order of the game's rows."""

    @property
    def operator(self) -> Operator:
        """The operator."""


@dataclass(frozen=True, eq=False)
class Unrest:
    """The evidence on users who could still gain."""

    status: str
    swinging: bool  # whether the choices come back to earlier ones, exactly or nearly
    gains: Array  # the exploitability in each round since anything else changed
    rest: RestingPoint | None  # where the prices lead, if users are alike and that is known
    share: float = math.nan  # of the users who are free to move, those who could gain
    mean_gain: float = math.nan  # of all those users, over their mean rate
    switches: int | None = None  # in the last round

    @property
    def nearness(self) -> str:
        """How near to an equilibrium a rule that never rests has come, in words."""
        sentence = (
            f"The mean gain from deviating is {percent(self.mean_gain, 2)} of the mean rate: "
            f"{percent(self.share)} of the users have one"
        )
        if self.switches is not None:
            sentence += f", and {self.switches:,} switched in the last round"
        return f"{sentence}."

    @property
    def fall(self) -> float:
        """How many times the gains shrank in their latter half; 1 unless they did so steadily."""
        late = self.gains[max(len(self.gains) // 2 - 1, 0) :]
        if self.status != "out of rounds" or len(late) <= 2 or not late[-1] > 0:
            return 1.0
        # Gains may zigzag as they fall, so each is held against the one two rounds before.
        steady = (late[2:] < late[:-2]).all()
        return float(late[0] / late[-1]) if steady else 1.0


class Dynamics(ABC):
    """Plays a round by activating `model.movers`, the users who are free to move.

    Its methods get the `HetNetModel` as `model`. `RuleContext` states what they need of it.

    >>> class InOrder(Dynamics):
    ...     def play_round(self, model):
    ...         model.movers.do("step")
    >>> hetgame.play("paper", dynamics=InOrder(), agents=100).matches_design
    True
    """

    name = "custom"
    mixes = False
    """Whether the rule averages choices, which needs a game with divisible users."""
    repeats = False
    """Whether the rule uses neither memory nor chance, so that repeated choices are a cycle.

    A subclass that changes how a round is played must say so anew.
    """
    steps_users = True
    """Whether the rule calls each user's `step`, so that a `user_class` can replace it."""

    def restart(self, model: RuleContext) -> None:  # noqa: B027
        """Called before the first round, and whenever the world or the prices have changed."""

    def usual_rounds(self, model: RuleContext) -> int:
        """The default number of rounds to allow."""
        return USUAL_ROUNDS

    def lag(self, design: Design) -> int:
        """The rounds for which shares may stand still although the users are not at rest."""
        return 0

    @abstractmethod
    def play_round(self, model: RuleContext) -> None:
        """Let the users revise their choices once."""

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        """Why best-responding users have not come to rest under this rule, if that is known."""
        if unrest.fall > CLOSING_IN:
            yield "Play was still closing in: raise max_rounds."
