"""The one-to-one map between bias values and association shares, for shapes (..., tiers)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from hetgame.theory.network import Array, Network


def shares_from_bias(network: Network, bias: ArrayLike) -> Array:
    """A_k ∝ λ_k (P_k B_k)^(2/γ), summing to 1."""
    weight = network.densities * (network.powers * np.asarray(bias)) ** (2 / network.exponent)
    return weight / weight.sum(axis=-1, keepdims=True)


def bias_from_shares(network: Network, shares: ArrayLike) -> Array:
    """B_k ∝ (A_k/λ_k)^(γ/2) / P_k, summing to 1; zero for an unused tier."""
    with np.errstate(divide="ignore"):
        reach = np.log(np.asarray(shares) / network.densities)
    return softmax(network.exponent / 2 * reach - np.log(network.powers), axis=-1)
