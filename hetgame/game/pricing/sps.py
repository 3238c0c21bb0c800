"""The paper's surcharges."""

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing
from hetgame.theory import Array


class SpsPricing(Pricing):
    """The paper's Surcharge Pricing Scheme, its equation (39).

    >>> SpsPricing().open(hetgame.solve("paper"), precision=0).round(2)
    array([0.  , 0.78, 1.52])
    """

    name = "sps"

    def open(self, design: Design, precision: float) -> Array:
        return design.surcharge
