"""Damped best response."""

import math
from numbers import Real

import numpy as np

from hetgame.errors import InputError
from hetgame.game.dynamics.base import USUAL_ROUNDS, RuleContext
from hetgame.game.dynamics.simultaneous import Simultaneous
from hetgame.game.stability import resting_point

_WHOLE_STEPS = 50  # so many times the whole way, in small steps, are allowed on top
_MOST_ROUNDS = 10_000


class Damped(Simultaneous):
    """All users go `step` of the way to their response; by default 1/(1 + ρ), half the limit.

    >>> hetgame.play("paper", dynamics="damped", agents=100).status
    'converged'
    """

    name = "damped"
    mixes = True
    repeats = True

    def __init__(self, step: float | None = None) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step <= 1):
            raise InputError(f"step: must be above 0 and at most 1, not {step!r}")
        self._given_step = step

    def restart(self, model: RuleContext) -> None:
        self.step = self._given_step or float(1 / (1 + _largest_radius(model)))

    def usual_rounds(self, model: RuleContext) -> int:
        return math.ceil(min(USUAL_ROUNDS + _WHOLE_STEPS / self.step, _MOST_ROUNDS))

    def play_round(self, model: RuleContext) -> None:
        before = model.game.profile.copy()
        super().play_round(model)
        model.game.profile[:] = before + self.step * (model.game.profile - before)


def _largest_radius(model: RuleContext) -> float:
    """ρ at the design, or where the posted prices lead any group if it is larger there."""
    game = model.game
    radii = [np.nan_to_num(model.operator.spectral_radius)]
    if not model.operator.pricing.searching:
        _, first_of_each_group = np.unique(model.population.member, return_index=True)
        for costs in game.costs[first_of_each_group]:
            radii.append(resting_point(game.network, game.spectrum, costs).radius)
    return max(radii)
