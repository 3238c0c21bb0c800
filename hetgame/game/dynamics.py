"""Revision rules: who moves when in a round, and what they see."""

import math
from abc import ABC, abstractmethod
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from hetgame.errors import InputError, require_choice
from hetgame.game.payoff import Game
from hetgame.game.stability import resting_shares, spectral_radius

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Dynamics(ABC):
    """Plays a round by activating `model.movers`, the users who are free to move."""

    name = "custom"
    mixes = False
    """Whether the rule averages choices, which needs a game with divisible users."""
    repeats = False
    """Whether a state always has the same successor, so that a repeated state is a cycle."""

    def restart(self, model: "HetNetModel") -> None:  # noqa: B027
        """Called before the first round, and whenever the world or the prices have changed."""

    def usual_rounds(self, model: "HetNetModel") -> int:
        """The default number of rounds to allow."""
        return 200

    @abstractmethod
    def play_round(self, model: "HetNetModel") -> None:
        """Let the users revise their choices once."""


class Sequential(Dynamics):
    """One user at a time, in a new random order each round, each seeing all earlier moves."""

    name = "sequential"

    def play_round(self, model: "HetNetModel") -> None:
        model.movers.shuffle_do("step")


class Simultaneous(Dynamics):
    """All users respond to the last round's loads."""

    name = "simultaneous"
    repeats = True

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(model.game.profile)
        model.movers.do("step")


class Damped(Simultaneous):
    """All users go `step` of the way to their response; by default 1/(1 + ρ), half the limit."""

    name = "damped"
    mixes = True

    def __init__(self, step: float | None = None) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step <= 1):
            raise InputError(f"step: must be above 0 and at most 1, not {step!r}")
        self._chosen = step

    def restart(self, model: "HetNetModel") -> None:
        # Under other prices than SPS, users head for another point, which has a ρ of its own.
        network, spectrum = model.game.network, model.game.spectrum
        kinds = np.unique(model.population.member, return_index=True)[1]
        ends = (resting_shares(network, spectrum, costs) for costs in model.game.costs[kinds])
        radius = max(spectral_radius(network, spectrum, shares) for shares in ends)
        self.step = self._chosen or 1 / (1 + max(radius, model.operator.spectral_radius))

    def usual_rounds(self, model: "HetNetModel") -> int:
        return math.ceil(min(200 + 50 / self.step, 10_000))

    def play_round(self, model: "HetNetModel") -> None:
        before = model.game.profile.copy()
        super().play_round(model)
        model.game.profile[:] = before + self.step * (model.game.profile - before)


class Fictitious(Dynamics):
    """All users respond to the others' average play so far."""

    name = "fictitious"
    mixes = True

    def restart(self, model: "HetNetModel") -> None:
        # After a change, the past counts for at most ρ rounds: few enough to forget, and enough
        # to keep the users from swinging between tiers all over again.
        self._belief = model.game.profile.copy()
        self._rounds = 1 + min(model.round, model.operator.spectral_radius)

    def usual_rounds(self, model: "HetNetModel") -> int:
        return 1000

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(self._belief)
        model.movers.do("step")
        self._rounds += 1
        self._belief += (model.game.profile - self._belief) / self._rounds


class Logit(Sequential):
    """Sequential response to utilities with fresh Gumbel noise on each tier.

    The noise's scale is `temperature` × the design's mean rate. In the local game a user then
    picks a tier with probability ∝ exp(utility/scale).
    """

    name = "logit"

    def __init__(self, temperature: float = 0.02) -> None:
        if not (isinstance(temperature, Real) and 0 < temperature <= 1e6):
            raise InputError(f"temperature: must be above 0 and at most 1e6, not {temperature!r}")
        self.temperature: float = float(temperature)

    def play_round(self, model: "HetNetModel") -> None:
        costs, scale = model.game.costs, self.temperature * model.design.mean_rate_mbps
        model.game.costs = costs - model.rng.gumbel(0, scale, costs.shape)
        super().play_round(model)
        model.game.costs = costs


DYNAMICS: dict[str, type[Dynamics]] = {
    rule.name: rule for rule in (Sequential, Simultaneous, Damped, Fictitious, Logit)
}


def revision_rule(
    dynamics: str | Dynamics, game: type[Game], step: float | None, temperature: float | None
) -> Dynamics:
    """The rule for a name and its option, if it has a meaning in `game`."""
    options = {}
    for option, value, owner in (("step", step, "damped"), ("temperature", temperature, "logit")):
        if value is not None:
            if dynamics != owner:
                raise InputError(f"{option}: has a meaning only with the dynamics {owner!r}")
            options[option] = value
    if not isinstance(dynamics, Dynamics):
        dynamics = DYNAMICS[require_choice("dynamics", dynamics, DYNAMICS)](**options)
    if dynamics.mixes and not game.mixed:
        raise InputError(
            f"dynamics: {dynamics.name!r} averages choices, which has no meaning in the "
            f"{game.name} game, where a user is on one tier; use sequential, simultaneous or logit"
        )
    return dynamics
