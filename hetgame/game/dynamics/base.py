"""Revision rules: who moves when in a round, and what they see."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.game.stability import RestingPoint
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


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
        moved = (
            "" if self.switches is None else f", and {self.switches:,} switched in the last round"
        )
        return (
            f"The mean gain from deviating is {100 * self.mean_gain:.2g}% of the mean rate: "
            f"{self.share:.1%} of the users have one{moved}."
        )

    @property
    def fall(self) -> float:
        """How many times the gains shrank in their latter half; 1 unless they did so steadily."""
        late = self.gains[max(len(self.gains) // 2 - 1, 0) :]
        steady = len(late) > 2 and late[-1] > 0 and (late[2:] < late[:-2]).all()
        return float(late[0] / late[-1]) if steady and self.status == "out of rounds" else 1.0


class Dynamics(ABC):
    """Plays a round by activating `model.movers`, the users who are free to move."""

    name = "custom"
    mixes = False
    """Whether the rule averages choices, which needs a game with divisible users."""
    repeats = False
    """Whether the rule uses neither memory nor chance, so that repeated choices are a cycle.

    A subclass that changes how a round is played must say so anew.
    """

    def restart(self, model: "HetNetModel") -> None:  # noqa: B027
        """Called before the first round, and whenever the world or the prices have changed."""

    def usual_rounds(self, model: "HetNetModel") -> int:
        """The default number of rounds to allow."""
        return 200

    def lag(self, design: Design) -> int:
        """The rounds for which shares may stand still although the users are not at rest."""
        return 0

    @abstractmethod
    def play_round(self, model: "HetNetModel") -> None:
        """Let the users revise their choices once."""

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        """Why best-responding users have not come to rest under this rule, if that is known."""
        if unrest.fall > 2:
            yield "Play was still closing in: raise max_rounds."
