"""The operator's pricing policies. Surcharges are by tier, in Mbit/s of utility."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from hetgame.design import Design
from hetgame.errors import InputError, require_choice
from hetgame.theory import Array


class Pricing(ABC):
    """Opening prices for a design, and a revision of them before each round."""

    name = "custom"
    slowdown = 1
    """How many times the usual number of rounds to allow."""
    repeats = True
    """Whether prices never change while `settled` holds. A subclass that revises says so anew."""

    @abstractmethod
    def open(self, design: Design, precision: float) -> Array:
        """The first prices under `design`, whose shares are to be met within `precision`."""

    def revise(self, surcharges: Array, shares: Array) -> Array:
        """The next round's prices, given the observed shares."""
        return surcharges

    def settled(self, shares: Array) -> bool:
        """Whether the prices would stay as they are if the shares did."""
        return True


class SpsPricing(Pricing):
    """The paper's Surcharge Pricing Scheme."""

    name = "sps"

    def open(self, design: Design, precision: float) -> Array:
        return design.surcharge


class NoPricing(Pricing):
    """Every tier is free."""

    name = "none"

    def open(self, design: Design, precision: float) -> Array:
        return np.zeros(len(design.tiers))


class FixedPricing(Pricing):
    """The surcharges given, whatever the design."""

    name = "fixed"

    def __init__(self, surcharges: ArrayLike) -> None:
        self.surcharges = surcharges

    def open(self, design: Design, precision: float) -> Array:
        return checked_surcharges(self.surcharges, len(design.tiers))


class AdaptivePricing(Pricing):
    """From zero, raise the price of over-full tiers each time the users have come to rest.

    A tier's step is gain × its planned rate × its relative excess of users. The gain follows a
    secant (Barzilai–Borwein) rule. Tiers that the design leaves unused are closed.
    """

    name = "adaptive"
    slowdown = 3
    repeats = True
    patience = 30
    """The most rounds to wait for the users to come to rest."""

    def open(self, design: Design, precision: float) -> Array:
        self._target = design.association_share
        self._scale = np.array([tier.rate_mbps for tier in design.tiers])
        self._tolerance = precision
        self._gain = 0.5
        self._excess: Array | None = None
        self._recent_shares: list[Array] = []
        return np.where(self._target > 0, 0.0, np.inf)

    def settled(self, shares: Array) -> bool:
        return bool(np.abs(shares - self._target).max() <= self._tolerance)

    def revise(self, surcharges: Array, shares: Array) -> Array:
        seen = self._recent_shares = [*self._recent_shares[-self.patience :], shares]
        if len(seen) < 2 or self.settled(shares):
            return surcharges
        moving = np.abs(shares - seen[-2]).max() > 0.01 * np.abs(shares - seen[0]).max()
        if moving and len(seen) <= self.patience:
            return surcharges
        used = self._target > 0
        excess = 2 * (shares - self._target) / np.where(used, shares + self._target, np.inf)
        if self._excess is not None:
            weighted = self._scale * self._target * self._excess
            before = float(weighted @ self._excess)
            removed = before - float(weighted @ excess)
            factor = max(before / removed, 0.2) if 2 * removed > before else 2.0
            if self._scale * self._target @ excess**2 > 1.2 * before:
                factor = min(factor, 0.5)  # the last step made things worse
            self._gain = min(self._gain * factor, 1e3)
        self._excess, self._recent_shares = excess, [shares]
        raised = surcharges + self._gain * self._scale * excess
        return raised - raised.min()


PRICINGS: dict[str, type[Pricing]] = {
    policy.name: policy for policy in (SpsPricing, NoPricing, AdaptivePricing)
}


def pricing_policy(pricing: str | Pricing | ArrayLike) -> Pricing:
    """The policy for a name, a policy, or a list of surcharges."""
    if isinstance(pricing, str):
        return PRICINGS[require_choice("pricing", pricing, PRICINGS)]()
    return pricing if isinstance(pricing, Pricing) else FixedPricing(pricing)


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
