"""Sequential best response."""

from typing import TYPE_CHECKING

from hetgame.game.dynamics.base import Dynamics

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Sequential(Dynamics):
    """One user at a time, in a new random order each round, each seeing all earlier moves."""

    name = "sequential"

    def play_round(self, model: "HetNetModel") -> None:
        model.movers.shuffle_do("step")
