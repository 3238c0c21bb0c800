"""Simultaneous best response."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hetgame.game.dynamics.base import Dynamics, Unrest

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Simultaneous(Dynamics):
    """All users respond to the last round's loads."""

    name = "simultaneous"
    repeats = True
    step = 1.0

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(model.game.profile)
        model.movers.do("step")

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        rest = unrest.rest
        if rest and self.step >= (limit := 2 / (1 + rest.radius)):
            yield (
                f"The equilibrium is predicted to be unstable: best response magnifies a "
                f"disturbance ρ = {rest.radius:.3g} times, so users who move at once need a damped "
                f"step below 2/(1+ρ) = {limit:.3g}, and theirs is {self.step:.3g}."
            )
        elif unrest.swinging:
            yield "Users who move at once overshoot together; sequential play avoids that."
            if rest:
                yield (
                    f"ρ = {rest.radius:.3g} speaks only of small disturbances, "
                    "and this one is large."
                )
        elif rest and unrest.fall > 1 and self.step * len(unrest.gains) < 1:
            yield f"A step of {self.step:.3g} closes in slowly: raise it, or max_rounds."
        else:
            yield from super().why_restless(unrest)
