"""The Surcharge Pricing Scheme."""

import numpy as np

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import marginal_rates


def sps_surcharges(network: Network, spectrum: Array, shares: Array) -> Array:
    """c_k = g_k − ν in Mbit/s, which makes `shares` each user's best response: equation (39).

    In the paper g_k = H_k/(1 + C A_k)². The cheapest used tier costs 0, and an unused tier's
    surcharge is infinite.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> sps_surcharges(network, np.full(3, 1 / 3), np.array([0, 0.5, 0.5])).round(2).tolist()
    [inf, 0.0, 1.11]
    """
    marginal = marginal_rates(network, spectrum, shares)
    used = shares > 0
    return np.where(used, marginal - marginal[used].min(), np.inf)
