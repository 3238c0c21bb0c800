"""What noise takes from the paper's coverage."""

import math

import numpy as np
from scipy.integrate import quad

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import coverage


def noise_factor(network: Network, shares: Array, noise_over_power: Array) -> Array:
    """Coverage with noise over coverage without, by tier: ∫₀^∞ exp(−u − (s_k u)^(γ/2)) du.

    s_k = (T n_k)^(2/γ) A_k/(π λ_k (1 + C A_k)), and n_k is the noise over the power received at
    1 km. It follows from averaging exp(−T/SNR) over the distance to the serving station.
    """
    half = network.exponent / 2
    squared_distance = shares * coverage(network, shares) / (np.pi * network.densities)
    scales = (network.threshold * noise_over_power) ** (1 / half) * squared_distance

    def factor(scale: float) -> float:
        end = 40 / max(1, scale)  # the integrand is below e⁻⁴⁰ from here on
        return quad(lambda u: math.exp(-u - (scale * u) ** half), 0, end, epsabs=0)[0]

    return np.array([factor(scale) if scale else 1.0 for scale in scales])
