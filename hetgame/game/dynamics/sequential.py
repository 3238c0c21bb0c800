"""Sequential best response."""

from hetgame.game.dynamics.base import Dynamics, RuleContext


class Sequential(Dynamics):
    """One user at a time, in a new random order each round, each seeing all earlier moves.

    >>> hetgame.play("paper", dynamics="sequential", agents=100).status
    'converged'
    """

    name = "sequential"

    def play_round(self, model: RuleContext) -> None:
        model.movers.shuffle_do("step")
