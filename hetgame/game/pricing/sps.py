"""The paper's surcharges."""

from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing
from hetgame.theory import Array

if TYPE_CHECKING:
    pass


class SpsPricing(Pricing):
    """The paper's Surcharge Pricing Scheme."""

    name = "sps"

    def open(self, design: Design, precision: float) -> Array:
        return design.surcharge
