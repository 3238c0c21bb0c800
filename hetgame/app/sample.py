"""The drop that the map shows, and the rates that its users really get."""

import numpy as np

from hetgame import radio
from hetgame.game import HetNetModel
from hetgame.theory import Array


class Sample:
    """The local game's own drop, or else drop 0, whose users take the agents' biases in turn.

    The rates are every user's: `now`, under the `designed` bias, and `unbiased`, all three on the
    design's spectrum.
    """

    def __init__(self, model: HetNetModel, before: "Sample | None" = None) -> None:
        self.world = model.world
        self.design = model.design
        self.drop: radio.Drop
        self._links: radio.Links
        if before is not None and before.world is self.world:
            self.drop = before.drop
            self._links = before._links
        else:
            self.drop = model.drop or radio.draw_drop(self.world, model.game_seed)
            self._links = radio.link_table(self.world, self.drop)
        self._service = radio.Service(self.world, self._links, self.design.spectrum_share)
        self.designed = self._rates_under(self.design.bias)
        self.now = self.designed
        self.unbiased = self._rates_under(np.ones(len(self.world.tiers)))

    def holds_for(self, model: HetNetModel) -> bool:
        """Whether the model's world and design are still the ones that were measured."""
        return self.world is model.world and self.design is model.design

    def follow(self, biases: Array) -> None:
        """Measure the rates `now`, under the agents' biases."""
        self.now = self._rates_under(biases[np.arange(len(self.drop.users)) % len(biases)])

    def _rates_under(self, bias: Array) -> Array:
        return self._service.rates(self._service.associate(bias)).mbps
