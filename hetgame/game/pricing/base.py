"""The operator's pricing policies. Surcharges are by tier, in Mbit/s of utility."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Pricing(ABC):
    """Opening prices for a design, and a revision of them before each round."""

    name = "custom"
    slowdown = 1
    """How many times the usual number of rounds to allow."""
    repeats = True
    """Whether prices never change while `settled` holds. A subclass that revises says so anew."""

    @property
    def searching(self) -> bool:
        """Whether the prices posted are only trials on the way to the design."""
        return False

    def prepare(self, model: "HetNetModel", design: Design) -> None:  # noqa: B027
        """Called before `open`, for a policy that needs to know more than the design."""

    @abstractmethod
    def open(self, design: Design, precision: float) -> Array:
        """The first prices under `design`, whose shares are to be met within `precision`."""

    def revise(self, surcharges: Array, shares: Array) -> Array:
        """The next round's prices, given the observed shares."""
        return surcharges

    def settled(self, shares: Array) -> bool:
        """Whether the prices would stay as they are if the shares did."""
        return True


def checked_surcharges(surcharges: ArrayLike, tiers: int) -> Array:
    """`surcharges` as floats, if there is one for each tier and some tier is open."""
    try:
        values = np.array(surcharges, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (tiers,) or not (values > -np.inf).all() or np.isinf(values).all():
        raise InputError(
            f"pricing: give {tiers} surcharges, one a tier and not all infinite, not {surcharges!r}"
        )
    return values
