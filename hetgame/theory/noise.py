"""What noise takes from coverage and rates."""

import math

import numpy as np
from scipy.integrate import quad

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import coverage, step_coverage


def noise_factor(network: Network, shares: Array, noise_over_power: Array) -> Array:
    """Coverage with noise over coverage without, by tier: ∫₀^∞ exp(−u − (s_k u)^(γ/2)) du.

    s_k = (T n_k)^(2/γ) A_k/(π λ_k (1 + C A_k)), and n_k is the noise over the power received at
    1 km. It follows from averaging exp(−T/SNR) over the distance to the serving station.
    """
    covered = coverage(network, shares)[:, None]
    return _kept(network, shares, noise_over_power, np.array([network.threshold]), covered)[:, 0]


def noise_factor_of_rates(network: Network, shares: Array, noise_over_power: Array) -> Array:
    """A tier's mean rate with noise over that without: `noise_factor` at each step of the rule."""
    thresholds, _, weights = network.steps
    covered = step_coverage(network, shares)
    kept = _kept(network, shares, noise_over_power, thresholds, covered)
    return (kept * covered) @ weights / (covered @ weights)


def _kept(
    network: Network, shares: Array, noise_over_power: Array, thresholds: Array, covered: Array
) -> Array:
    half = network.exponent / 2
    squared_distance = (shares / (np.pi * network.densities))[:, None] * covered
    scales = (
        np.outer(noise_over_power / network.boosts, thresholds) ** (1 / half) * squared_distance
    )

    def factor(scale: float) -> float:
        end = 40 / max(1, scale)  # the integrand is below e⁻⁴⁰ from here on
        return quad(lambda u: math.exp(-u - (scale * u) ** half), 0, end, epsabs=0)[0]

    return np.array([[factor(scale) if scale else 1.0 for scale in row] for row in scales])
