"""The closed forms and SPS, as pure functions on arrays whose last axis is the tier."""

from hetgame.theory.association import bias_from_shares, shares_from_bias
from hetgame.theory.handovers import handovers_per_km, one_tier_handovers_per_km
from hetgame.theory.load_aware import cell_area_shape, load_aware_tier_rates
from hetgame.theory.network import Array, Network, interference_constant
from hetgame.theory.noise import noise_factor, noise_factor_of_rates
from hetgame.theory.rate_rules import RateRule, rate_rule
from hetgame.theory.rates import (
    coverage,
    delivered,
    marginal_rates,
    mean_rate,
    peak_shares,
    rate_upper_bound,
    step_coverage,
    threshold_density,
    tier_rates,
    tier_yield,
    user_capacity,
)
from hetgame.theory.surcharges import sps_surcharges

__all__ = [
    "Array",
    "Network",
    "RateRule",
    "bias_from_shares",
    "cell_area_shape",
    "coverage",
    "delivered",
    "handovers_per_km",
    "interference_constant",
    "load_aware_tier_rates",
    "marginal_rates",
    "mean_rate",
    "noise_factor",
    "noise_factor_of_rates",
    "one_tier_handovers_per_km",
    "peak_shares",
    "rate_rule",
    "rate_upper_bound",
    "shares_from_bias",
    "sps_surcharges",
    "step_coverage",
    "threshold_density",
    "tier_rates",
    "tier_yield",
    "user_capacity",
]
