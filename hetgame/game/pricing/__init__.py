"""The operator's pricing policies. Surcharges are by tier, in Mbit/s of utility.

Under traffic a policy may also price airtime, by cell and in log rate.

Each policy has a file here, and one with a name has a record in `hetgame.records.POLICIES`.
"""

from numpy.typing import ArrayLike

from hetgame.errors import require_choice
from hetgame.game.pricing.adaptive import AdaptivePricing
from hetgame.game.pricing.airtime import AirtimePricing, TierAirtimePricing
from hetgame.game.pricing.base import Pricing, PricingContext
from hetgame.game.pricing.base import checked_surcharges as checked_surcharges
from hetgame.game.pricing.fitted import FittedPricing
from hetgame.game.pricing.fixed import FixedPricing
from hetgame.game.pricing.free import NoPricing
from hetgame.game.pricing.sps import SpsPricing
from hetgame.records import POLICIES

__all__ = [
    "PRICINGS",
    "AdaptivePricing",
    "AirtimePricing",
    "FittedPricing",
    "FixedPricing",
    "NoPricing",
    "Pricing",
    "PricingContext",
    "SpsPricing",
    "TierAirtimePricing",
]

PRICINGS: dict[str, type[Pricing]] = {name: record.load() for name, record in POLICIES.items()}


def pricing_policy(pricing: str | Pricing | ArrayLike) -> Pricing:
    """The policy for a name, a policy, or a list of surcharges."""
    if isinstance(pricing, str):
        return PRICINGS[require_choice("pricing", pricing, PRICINGS)]()
    if isinstance(pricing, Pricing):
        return pricing
    return FixedPricing(pricing)
