"""Damped best response."""

import math
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from hetgame.errors import InputError
from hetgame.game.dynamics.simultaneous import Simultaneous
from hetgame.game.stability import resting_shares, spectral_radius

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Damped(Simultaneous):
    """All users go `step` of the way to their response; by default 1/(1 + ρ), half the limit."""

    name = "damped"
    mixes = True
    repeats = True

    def __init__(self, step: float | None = None) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step <= 1):
            raise InputError(f"step: must be above 0 and at most 1, not {step!r}")
        self._given_step = step

    def restart(self, model: "HetNetModel") -> None:
        radii = [np.nan_to_num(model.operator.spectral_radius)]
        if not model.operator.pricing.searching:
            # Under other prices than SPS, users head for another point, with a ρ of its own.
            network, spectrum = model.game.network, model.game.spectrum
            kinds = np.unique(model.population.member, return_index=True)[1]
            ends = (resting_shares(network, spectrum, costs) for costs in model.game.costs[kinds])
            radii += [spectral_radius(network, spectrum, shares) for shares in ends]
        self.step = self._given_step or float(1 / (1 + max(radii)))

    def usual_rounds(self, model: "HetNetModel") -> int:
        return math.ceil(min(200 + 50 / self.step, 10_000))

    def play_round(self, model: "HetNetModel") -> None:
        before = model.game.profile.copy()
        super().play_round(model)
        model.game.profile[:] = before + self.step * (model.game.profile - before)
