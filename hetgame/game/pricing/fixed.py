"""Surcharges that are set by hand."""

from numpy.typing import ArrayLike

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing, checked_surcharges
from hetgame.theory import Array


class FixedPricing(Pricing):
    """The surcharges given, whatever the design.

    >>> FixedPricing([0, 1, 2]).open(hetgame.solve("paper"), precision=0)
    array([0., 1., 2.])
    """

    name = "fixed"

    def __init__(self, surcharges: ArrayLike) -> None:
        self.surcharges = surcharges

    def open(self, design: Design, precision: float) -> Array:
        return checked_surcharges(self.surcharges, len(design.tiers))
