"""Coverage and rates. `spectrum` is η, `shares` is A, and rates are in Mbit/s.

Equations and theorems have their numbers in the paper, and r_k = μ/λ_k.
"""

import numpy as np

from hetgame.theory.association import bias_from_shares
from hetgame.theory.network import Array, Network, interference_constants

_LEAST_SHARE = 1e-14  # an unused tier of a shared band still interferes, as in this limit


def coverage(network: Network, shares: Array) -> Array:
    """P(SIR ≥ T) for a user of each tier: 1/(1 + C A_k) on a band of its own, equation (12).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> coverage(network, thirds).round(3).tolist()
    [0.941, 0.941, 0.941]
    """
    if network.bands is None:
        return 1 / (1 + network.c * shares)
    return _shared_coverage(network, shares, np.array([network.threshold]))[..., 0]


def step_coverage(network: Network, shares: Array) -> Array:
    """P(SIR ≥ T_i) at each step of the rate rule, along a new last axis.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> step_coverage(network, thirds).shape
    (3, 1)
    """
    thresholds, constants, _ = network.steps
    if network.bands is None:
        return 1 / (1 + constants * shares[..., None])
    return _shared_coverage(network, shares, thresholds)


def _shared_coverage(network: Network, shares: Array, thresholds: Array) -> Array:
    """1/(1 + Σ_j A_j C(T B_k/B_j)) over the tiers j of k's band (Jo, Sang, Xia and Andrews)."""
    shares = np.maximum(shares, _LEAST_SHARE)
    bands = network.band_of_tier
    bias = bias_from_shares(network, shares)
    total = np.ones((*shares.shape, len(thresholds)))
    for k, j in np.argwhere(bands[:, None] == bands):
        ratio = (bias[..., k] / bias[..., j])[..., None]
        constants = interference_constants(thresholds * ratio, network.exponent)
        total[..., k, :] += shares[..., j, None] * constants
    return 1 / total


def delivered(network: Network, shares: Array) -> Array:
    """G_k = Σ_i w_i P(SIR ≥ T_i): the mean efficiency over log₂(1 + T). In the paper, coverage.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> delivered(network, thirds).round(3).tolist()
    [0.941, 0.941, 0.941]
    """
    return step_coverage(network, shares) @ network.steps[2]


def user_capacity(network: Network, spectrum: Array, shares: Array) -> Array:
    """H_k = η_k S_k/(1 + r_k A_k): a covered user's rate on a station with the mean load.

    This is equation (13) times log₂(1 + T), and the H_k of equation (37).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> user_capacity(network, thirds, thirds).round(2).tolist()
    [0.51, 2.29, 4.05]
    """
    return spectrum * network.capacities / (1 + network.loads * shares)


def tier_rates(network: Network, spectrum: Array, shares: Array) -> Array:
    """R̄_k = H_k G_k, the mean rate of each tier's users: equation (14).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> tier_rates(network, thirds, thirds).round(2).tolist()
    [0.48, 2.15, 3.81]
    """
    return user_capacity(network, spectrum, shares) * delivered(network, shares)


def marginal_rates(network: Network, spectrum: Array, shares: Array) -> Array:
    """g_k = H_k Σ_i w_i/(1 + C_i A_k)²: what more of tier k earns a user, on separate bands.

    With the paper's one step, this is the first term of equation (37).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> marginal_rates(network, thirds, thirds).round(2).tolist()
    [0.45, 2.03, 3.58]
    """
    slope = step_coverage(network, shares) ** 2 @ network.steps[2]
    return user_capacity(network, spectrum, shares) * slope


def tier_yield(network: Network, shares: Array) -> Array:
    """M_k = A_k G_k/(1 + r_k A_k): the mean rate that a unit of η_k S_k buys, equation (17).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> tier_yield(network, thirds).round(3).tolist()
    [0.009, 0.041, 0.072]
    """
    return shares * delivered(network, shares) / (1 + network.loads * shares)


def mean_rate(network: Network, spectrum: Array, shares: Array) -> float:
    """F = Σ A_k R̄_k: equation (15).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> round(mean_rate(network, thirds, thirds), 2)
    2.15
    """
    return float(shares @ tier_rates(network, spectrum, shares))


def peak_shares(network: Network) -> Array:
    """a_k = 1/√(r_k C), where M_k peaks: equation (18).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> peak_shares(network).round(2).tolist()
    [0.23, 0.52, 0.73]
    """
    return 1 / np.sqrt(network.loads * network.c)


def threshold_density(network: Network) -> float:
    """(Σ √λ_k)²/C users per km²: above it Σ a_k < 1, and the regime is dense (Theorem 1).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> round(threshold_density(network))
    218
    """
    return float(np.sqrt(network.densities).sum() ** 2 / network.c)


def rate_upper_bound(network: Network, spectrum: Array, shares: Array) -> float:
    """F′ = Σ η_k S_k/(r_k (1 + C A_k)): equations (24) and (25).

    At SSAUA's dense design it bounds every design's F, by equation (29), if all S_k are equal.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> rate_upper_bound(network, thirds, thirds) > mean_rate(network, thirds, thirds)
    True
    """
    return float(network.capacities * (spectrum / network.loads) @ coverage(network, shares))
