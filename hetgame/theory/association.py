"""The one-to-one map between bias values and association shares, for shapes (..., tiers)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from hetgame.theory.network import Array, Network


def shares_from_bias(network: Network, bias: ArrayLike) -> Array:
    """A_k ∝ λ_k (P_k B_k)^(2/γ), summing to 1: equation (2).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> shares_from_bias(network, [1, 10, 100]).round(4).tolist()
    [0.0625, 0.3125, 0.625]
    """
    weight = network.densities * (network.powers * np.asarray(bias)) ** (2 / network.exponent)
    return weight / weight.sum(axis=-1, keepdims=True)


def bias_from_shares(network: Network, shares: ArrayLike) -> Array:
    """B_k ∝ (A_k/λ_k)^(γ/2) / P_k, summing to 1, and zero for an unused tier: equation (3).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> bias = bias_from_shares(network, [0.0625, 0.3125, 0.625])
    >>> (bias / bias[0]).round(6).tolist()
    [1.0, 10.0, 100.0]
    """
    with np.errstate(divide="ignore"):
        reach = np.log(np.asarray(shares) / network.densities)
    return softmax(network.exponent / 2 * reach - np.log(network.powers), axis=-1)
