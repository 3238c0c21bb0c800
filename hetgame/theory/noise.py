"""What noise takes from coverage and rates."""

import math

import numpy as np
from scipy.integrate import quad

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import coverage, step_coverage

_NEGLIGIBLE = 40  # the integrand is left out where it is below e to minus this


def noise_factor(network: Network, shares: Array, noise_over_power: Array) -> Array:
    """Coverage with noise over coverage without, by tier: ∫₀^∞ exp(−u − (s_k u)^(γ/2)) du.

    s_k = (T n_k)^(2/γ) A_k/(π λ_k (1 + C A_k)), and n_k is the noise over the power received at
    1 km. It follows from averaging exp(−T/SNR) over the distance to the serving station,
    whose density is equation (11).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> noise_factor(network, np.full(3, 1 / 3), np.array([100, 100, 0])).round(2).tolist()
    [0.79, 0.98, 1.0]
    """
    covered = coverage(network, shares)[:, None]
    return _kept(network, shares, noise_over_power, np.array([network.threshold]), covered)[:, 0]


def noise_factor_of_rates(network: Network, shares: Array, noise_over_power: Array) -> Array:
    """A tier's mean rate with noise over that without: `noise_factor` at each step of the rule.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> noise_factor_of_rates(network, np.full(3, 1 / 3), np.zeros(3)).tolist()
    [1.0, 1.0, 1.0]
    """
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
        end = _NEGLIGIBLE / max(1, scale)
        return quad(lambda u: math.exp(-u - (scale * u) ** half), 0, end, epsabs=0)[0]

    return np.array([[factor(scale) if scale else 1.0 for scale in row] for row in scales])
