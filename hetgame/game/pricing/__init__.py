"""The operator's pricing policies. Each has a file."""

from numpy.typing import ArrayLike

from hetgame.errors import require_choice
from hetgame.game.pricing.adaptive import AdaptivePricing
from hetgame.game.pricing.base import Pricing, checked_surcharges
from hetgame.game.pricing.fitted import FittedPricing
from hetgame.game.pricing.fixed import FixedPricing
from hetgame.game.pricing.free import NoPricing
from hetgame.game.pricing.sps import SpsPricing

__all__ = ["PRICINGS", "Pricing", "checked_surcharges", "pricing_policy"]

PRICINGS: dict[str, type[Pricing]] = {
    policy.name: policy for policy in (SpsPricing, NoPricing, AdaptivePricing, FittedPricing)
}


def pricing_policy(pricing: str | Pricing | ArrayLike) -> Pricing:
    """The policy for a name, a policy, or a list of surcharges."""
    if isinstance(pricing, str):
        return PRICINGS[require_choice("pricing", pricing, PRICINGS)]()
    return pricing if isinstance(pricing, Pricing) else FixedPricing(pricing)
