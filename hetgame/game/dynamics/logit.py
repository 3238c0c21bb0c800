"""Logit response."""

from collections.abc import Iterator
from numbers import Real

from hetgame.errors import InputError
from hetgame.game.dynamics.base import CLOSING_IN, RuleContext, Unrest
from hetgame.game.dynamics.sequential import Sequential


class Logit(Sequential):
    """Sequential response to utilities with fresh Gumbel noise on each tier.

    The noise's scale is `temperature` × the design's mean rate. In the local game a user then
    picks a tier with probability ∝ exp(utility/scale).

    >>> hetgame.play("paper", dynamics="logit", agents=100, max_rounds=5).status
    'out of rounds'
    """

    name = "logit"

    def __init__(self, temperature: float = 0.02) -> None:
        if not (isinstance(temperature, Real) and 0 < temperature <= 1e6):
            raise InputError(f"temperature: must be above 0 and at most 1e6, not {temperature!r}")
        self.temperature: float = float(temperature)

    def play_round(self, model: RuleContext) -> None:
        costs = model.game.costs
        scale = self.temperature * model.operator.aim.mean_rate_mbps
        model.game.costs = costs - model.rng.gumbel(0, scale, costs.shape)
        super().play_round(model)
        model.game.costs = costs

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if unrest.fall > CLOSING_IN:
            yield from super().why_restless(unrest)
        elif len(unrest.gains) > 2:
            yield "Noisy users keep making mistakes, so logit play hovers and never comes to rest."
            yield unrest.nearness
