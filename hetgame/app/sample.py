"""The drop that the map shows, and the rates that its users really get."""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.game import HetNetModel
from hetgame.game.local import LocalGame
from hetgame.game.traffic import TrafficGame
from hetgame.theory import Array


class ShownDrop:
    """A moment of the local game's drop, or else of drop 0, whose users take the agents' biases.

    The rates are every user's: `now`, under the `designed` bias, and `unbiased`, all three on the
    design's spectrum. Figures are of the `counted` users. Traffic adds the cells' `load`, and
    movement who has just `handed_over`. What still holds of the moment `before` is kept.
    """

    drop: radio.Drop
    service: radio.Service
    _linked: radio.LinkedDrop
    designed: Array
    unbiased: Array

    def __init__(self, model: HetNetModel, before: "ShownDrop | None" = None) -> None:
        self.world = model.world
        self.design = model.design
        game = model.game
        if isinstance(game, LocalGame):
            self.drop = game.drop
            self.service = game.service
            self.tier = game.tiers()
            self.now = model.rates_mbps()
        else:
            self._take_first_drop(model.game_seed, before)
            biases = model.biases()
            self.tier = self.service.associate(
                biases[np.arange(len(self.drop.users)) % len(biases)]
            )
            self.now = self.service.rates(self.tier).mbps
        self.counted = self.drop.sampled & self.service.admitted
        self.load = game.load if isinstance(game, TrafficGame) else None
        self.handed_over: NDArray[np.bool_] | None = None
        if model.motion is not None:
            self.handed_over = model.motion.handed_over
        if before is not None and before.service is self.service and before.design is self.design:
            self.designed = before.designed
            self.unbiased = before.unbiased
        else:
            self.designed = self._rates_under(self.design.bias)
            self.unbiased = self._rates_under(np.ones(len(self.world.tiers)))

    def _take_first_drop(self, seed: int, before: "ShownDrop | None") -> None:
        if before is None or before.world is not self.world:
            (self._linked,) = radio.DropSet([self.world], seed, range(1)).linked(0)
        else:
            self._linked = before._linked
        self.drop = self._linked.drop
        self.service = self._linked.service(self.design.spectrum_share)

    def _rates_under(self, bias: Array) -> Array:
        return self.service.rates(self.service.associate(bias)).mbps

    @property
    def mean_mbps(self) -> float:
        """The mean rate now; NaN if no user counts."""
        return float(self.now[self.counted].mean()) if self.counted.any() else math.nan

    def rate_range(self, tail: float) -> tuple[float, float]:
        """The served users' rates, with and without bias, less a `tail`: 1 to 6 decades of them."""
        rates = np.concatenate([self.designed, self.unbiased])
        low, high = np.quantile(rates[rates > 0], [tail, 1 - tail]) if rates.any() else (1, 1)
        widening = math.sqrt(max(10 * low / high, 1))
        return max(low / widening, high / 1e6), high * widening
