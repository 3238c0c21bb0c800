"""The closed forms and SPS, as pure functions on arrays whose last axis is the tier."""

from hetgame.theory.association import bias_from_shares, shares_from_bias
from hetgame.theory.load_aware import cell_area_shape, load_aware_tier_rates
from hetgame.theory.network import Array, Network, interference_constant
from hetgame.theory.noise import noise_factor
from hetgame.theory.rates import (
    coverage,
    mean_rate,
    peak_shares,
    rate_upper_bound,
    threshold_density,
    tier_rates,
    tier_yield,
    user_capacity,
)
from hetgame.theory.surcharges import sps_surcharges

__all__ = [
    "Array",
    "Network",
    "bias_from_shares",
    "cell_area_shape",
    "coverage",
    "interference_constant",
    "load_aware_tier_rates",
    "mean_rate",
    "noise_factor",
    "peak_shares",
    "rate_upper_bound",
    "shares_from_bias",
    "sps_surcharges",
    "threshold_density",
    "tier_rates",
    "tier_yield",
    "user_capacity",
]
