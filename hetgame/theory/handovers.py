"""How often a user who keeps one bias changes its cell, among Poisson tiers on the power law.

Bao and Liang derive such rates in "Stochastic Geometric Analysis of User Mobility in Heterogeneous
Wireless Networks" (2015). They hold for any path that is laid without regard to the stations.
"""

import numpy as np
from scipy.special import ellipe

from hetgame.theory.network import Array


def handovers_per_km(densities_per_km2: Array, shares: Array) -> Array:
    """(tiers, tiers): the handovers on a km of path, from the row's tier to the column's.

    With the densities λ, the shares A and s_k = √(λ_k/A_k), and with E the complete elliptic
    integral of the second kind, H_kj = (2/π) A_k A_j (s_k + s_j) E(4 s_k s_j/(s_k + s_j)²).

    >>> handovers_per_km(np.array([1.0, 4.0]), np.array([0.5, 0.5])).round(2).tolist()
    [[0.45, 0.75], [0.75, 0.9]]
    """
    reach = np.sqrt(densities_per_km2 / np.where(shares > 0, shares, 1))
    sums = np.add.outer(reach, reach)
    parameter = np.minimum(4 * np.outer(reach, reach) / sums**2, 1)
    return 2 / np.pi * np.outer(shares, shares) * sums * ellipe(parameter)


def one_tier_handovers_per_km(density_per_km2: Array) -> Array:
    """The same for a user who never leaves its tier: 4√λ/π.

    >>> one_tier_handovers_per_km(np.array([1.0, 10.0])).round(2).tolist()
    [1.27, 4.03]
    """
    return 4 * np.sqrt(density_per_km2) / np.pi
