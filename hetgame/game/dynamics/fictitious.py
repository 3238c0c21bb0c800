"""Fictitious play."""

import math
from collections.abc import Iterator

import numpy as np

from hetgame.design import Design
from hetgame.game.dynamics.base import Dynamics, RuleContext, Unrest
from hetgame.game.stability import design_radius
from hetgame.wording import figure

_LEAST_LAG = 10
_MOST_LAG = 100
_CLOSING_IN = 1.5  # less than for other rules, since beliefs move ever more slowly


class Fictitious(Dynamics):
    """All users respond to the others' average play so far.

    >>> hetgame.play("paper", dynamics="fictitious", agents=100).matches_design
    True
    """

    name = "fictitious"
    mixes = True

    def restart(self, model: RuleContext) -> None:
        # After a change, the past counts for at most ρ rounds: few enough to forget, and enough
        # to keep the users from swinging between tiers all over again.
        self._belief = model.game.profile.copy()
        self._rounds_remembered = 1 + min(model.round, model.operator.spectral_radius)

    def usual_rounds(self, model: RuleContext) -> int:
        return 1000

    def lag(self, design: Design) -> int:
        radius = np.nan_to_num(design_radius(design))
        return math.ceil(min(_LEAST_LAG + radius, _MOST_LAG))

    def play_round(self, model: RuleContext) -> None:
        model.game.show(self._belief)
        model.movers.do("step")
        self._rounds_remembered += 1
        self._belief += (model.game.profile - self._belief) / self._rounds_remembered

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if unrest.fall > _CLOSING_IN:
            yield (
                "Fictitious play closes in slowly, since each round counts for less than the last: "
                f"the largest gain fell {figure(unrest.fall, 2)} times in the latter half of the "
                "rounds. Raise tolerance or max_rounds."
            )
