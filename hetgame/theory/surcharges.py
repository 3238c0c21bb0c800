"""The Surcharge Pricing Scheme."""

import numpy as np

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import coverage, user_capacity


def sps_surcharges(network: Network, spectrum: Array, shares: Array) -> Array:
    """c_k = H_k/(1 + C A_k)² − ν in Mbit/s, which makes `shares` each user's best response.

    The cheapest used tier costs 0, and an unused tier's surcharge is infinite.
    """
    marginal = user_capacity(network, spectrum, shares) * coverage(network, shares) ** 2
    used = shares > 0
    return np.where(used, marginal - marginal[used].min(), np.inf)
