"""Simultaneous best response."""

from collections.abc import Iterator

from hetgame.game.dynamics.base import Dynamics, RuleContext, Unrest
from hetgame.wording import figure


class Simultaneous(Dynamics):
    """All users respond to the last round's loads.

    >>> hetgame.play("paper", dynamics="simultaneous", agents=100).status
    'cycling'
    """

    name = "simultaneous"
    repeats = True
    step = 1.0

    def play_round(self, model: RuleContext) -> None:
        model.game.show(model.game.profile)
        model.movers.do("step")

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        rest = unrest.rest
        if rest and self.step >= rest.step_limit:
            yield (
                "The equilibrium is predicted to be unstable: best response magnifies a "
                f"disturbance ρ = {figure(rest.radius)} times, so users who move at once need a "
                f"damped step below 2/(1+ρ) = {figure(rest.step_limit)}, and theirs is "
                f"{figure(self.step)}."
            )
        elif unrest.swinging:
            yield "Users who move at once overshoot together; sequential play avoids that."
            if rest:
                yield (
                    f"ρ = {figure(rest.radius)} speaks only of small disturbances, "
                    "and this one is large."
                )
        elif rest and unrest.fall > 1 and self.step * len(unrest.gains) < 1:
            yield f"A step of {figure(self.step)} closes in slowly: raise it, or max_rounds."
        else:
            yield from super().why_restless(unrest)
