"""What each user gets once it has a tier: the figures that statistics and tables are made of."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.links import Links, cell_loads, on_own_tier
from hetgame.scenario import Scenario
from hetgame.theory import rate_rule


def service(
    scenario: Scenario, links: Links, spectrum_share: ArrayLike, tier: NDArray[np.intp]
) -> dict[str, np.ndarray]:
    """By user: `rate_mbps`, `spectral_efficiency`, `coverage`, `served`, and the radio's levels.

    A user is served if its tier has spectrum, and its link carries anything 0.1% of the time.
    """
    efficiency = on_own_tier(links.efficiency(scenario, spectrum_share), tier)
    width_mhz = scenario.bandwidth_mhz * np.asarray(spectrum_share)[tier]
    levels = links.levels_db(scenario, spectrum_share)
    return {
        "rate_mbps": width_mhz * efficiency / cell_loads(links, tier),
        "spectral_efficiency": efficiency,
        "coverage": on_own_tier(links.coverage_with_noise(scenario, spectrum_share), tier),
        "served": (efficiency >= rate_rule(scenario).least) & (width_mhz > 0),
        **{name: on_own_tier(table, tier) for name, table in levels.items()},
    }
