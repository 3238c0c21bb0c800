"""Fictitious play."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from hetgame.design import Design
from hetgame.game.dynamics.base import Dynamics, Unrest
from hetgame.game.stability import design_radius

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Fictitious(Dynamics):
    """All users respond to the others' average play so far."""

    name = "fictitious"
    mixes = True

    def restart(self, model: "HetNetModel") -> None:
        # After a change, the past counts for at most ρ rounds: few enough to forget, and enough
        # to keep the users from swinging between tiers all over again.
        self._belief = model.game.profile.copy()
        self._rounds_remembered = 1 + min(model.round, model.operator.spectral_radius)

    def usual_rounds(self, model: "HetNetModel") -> int:
        return 1000

    def lag(self, design: Design) -> int:
        return math.ceil(min(10 + np.nan_to_num(design_radius(design)), 100))

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(self._belief)
        model.movers.do("step")
        self._rounds_remembered += 1
        self._belief += (model.game.profile - self._belief) / self._rounds_remembered

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if unrest.fall > 1.5:
            yield (
                "Fictitious play closes in slowly, since each round counts for less than the last: "
                f"the largest gain fell {unrest.fall:.2g} times in the latter half of the rounds. "
                "Raise tolerance or max_rounds."
            )
