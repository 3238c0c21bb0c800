"""No surcharges."""

import numpy as np

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing
from hetgame.theory import Array


class NoPricing(Pricing):
    """Every tier is free.

    >>> NoPricing().open(hetgame.solve("paper"), precision=0)
    array([0., 0., 0.])
    """

    name = "none"

    def open(self, design: Design, precision: float) -> Array:
        return np.zeros(len(design.tiers))
