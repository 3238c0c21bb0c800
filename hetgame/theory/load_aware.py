"""The load-aware rate, which averages 1/N where the paper takes 1 over the average N."""

import numpy as np

from hetgame.theory.network import Array, Network
from hetgame.theory.rates import delivered

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)  # on each axis
_LEAST_VARIANCE = 1e-9  # of a cell's area over its squared mean


def _union_area(radius: Array, gap: Array) -> Array:
    """The area under a unit disc and a disc of `radius` ≤ 1 whose centres are `gap` apart."""
    near = np.arccos(np.clip((gap**2 + radius**2 - 1) / (2 * gap * radius), -1, 1))
    far = np.arccos(np.clip((gap**2 + 1 - radius**2) / (2 * gap), -1, 1))
    lens = radius**2 * near + far - gap * np.sin(far)
    return np.pi * (1 + radius**2) - lens


def cell_area_shape(network: Network, shares: Array) -> Array:
    """q_k = mean²/variance of the area of a tier-k cell; NaN for an unused tier.

    Points x and y both lie in the cell at the origin when no tier-j station is within w_j|x| of x
    or w_j|y| of y, where w_j² = (A_j/λ_j)/(A_k/λ_k). With t = |y|/|x| ≤ 1 and θ their angle, |x|
    integrates out: E[area²]/E[area]² = 4π ∫₀^π ∫₀¹ t/g² dt dθ, g = Σ_j A_j · union(t, |x−y|/w_j).

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> cell_area_shape(network, np.array([1.0, 0, 0])).round(2).tolist()  # Voronoi cells
    [3.57, nan, nan]
    """
    unit = (_NODES + 1) / 2
    # Squaring crowds the nodes near x = y, where the integrand changes fastest.
    ratio = 1 - unit[:, None] ** 2
    angle = np.pi * unit**2
    weights = _WEIGHTS * unit
    gap = np.sqrt((1 - ratio) ** 2 + 4 * ratio * np.sin(angle / 2) ** 2)
    reach = np.sqrt(shares / network.densities)
    used = np.flatnonzero(shares > 0)
    shape = np.full(len(shares), np.nan)
    for k in used:
        void = sum(shares[j] * _union_area(ratio, gap * reach[k] / reach[j]) for j in used)
        second_moment = 4 * np.pi**2 * weights @ (ratio / void**2) @ weights
        shape[k] = 1 / max(second_moment - 1, _LEAST_VARIANCE)
    return shape


def load_aware_tier_rates(network: Network, spectrum: Array, shares: Array) -> Array:
    """η_k S_k (1 − (1 + n_k/q_k)^−q_k) G_k/n_k in Mbit/s, with n_k = r_k A_k.

    Cell areas are taken as gamma-distributed with shape q_k. An unused tier's rate is 0.

    >>> network = Network.of(hetgame.load_scenario("paper"))
    >>> thirds = np.full(3, 1 / 3)
    >>> load_aware_tier_rates(network, thirds, thirds).round(2).tolist()
    [0.5, 2.4, 4.28]
    """
    shape = cell_area_shape(network, shares)
    users = network.loads * shares
    busy = -np.expm1(-shape * np.log1p(users / shape))
    peak_mbps = spectrum * network.capacities
    return np.nan_to_num(peak_mbps * busy / users * delivered(network, shares))
