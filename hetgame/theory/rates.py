"""The paper's coverage and rates. `spectrum` is η, `shares` is A, and rates are in Mbit/s."""

import numpy as np

from hetgame.theory.network import Array, Network


def coverage(network: Network, shares: Array) -> Array:
    """P(SIR ≥ T) for a user of each tier: 1/(1 + C A_k)."""
    return 1 / (1 + network.c * shares)


def user_capacity(network: Network, spectrum: Array, shares: Array) -> Array:
    """H_k = η_k S/(1 + r_k A_k): a covered user's rate on a station with the mean load."""
    return spectrum * network.capacity / (1 + network.loads * shares)


def tier_rates(network: Network, spectrum: Array, shares: Array) -> Array:
    """R̄_k = H_k/(1 + C A_k): the mean rate of each tier's users."""
    return user_capacity(network, spectrum, shares) * coverage(network, shares)


def tier_yield(network: Network, shares: Array) -> Array:
    """M_k = A_k/((1 + r_k A_k)(1 + C A_k)): the mean rate that a unit of η_k S buys."""
    return shares * coverage(network, shares) / (1 + network.loads * shares)


def mean_rate(network: Network, spectrum: Array, shares: Array) -> float:
    """F = Σ A_k R̄_k."""
    return float(shares @ tier_rates(network, spectrum, shares))


def peak_shares(network: Network) -> Array:
    """a_k = 1/√(r_k C), where M_k peaks."""
    return 1 / np.sqrt(network.loads * network.c)


def threshold_density(network: Network) -> float:
    """(Σ √λ_k)²/C users per km²: above it Σ a_k < 1, and the regime is dense."""
    return float(np.sqrt(network.densities).sum() ** 2 / network.c)


def rate_upper_bound(network: Network, spectrum: Array, shares: Array) -> float:
    """F′ = S Σ η_k/(r_k (1 + C A_k)). At SSAUA's dense design it bounds every design's F."""
    return float(network.capacity * (spectrum / network.loads) @ coverage(network, shares))
