"""What each user gets once it has a tier: the figures that statistics and tables are made of."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.links.table import Links, cell_loads, on_own_tier
from hetgame.scenario import Scenario
from hetgame.theory import rate_rule


class Service:
    """What a drop's links carry under one split of the spectrum, for any choice of tiers."""

    def __init__(self, scenario: Scenario, links: Links, spectrum_share: ArrayLike) -> None:
        self._links, self._least = links, rate_rule(scenario).least
        self._width_mhz = scenario.bandwidth_mhz * np.asarray(spectrum_share)
        self._tables = {
            "spectral_efficiency": links.efficiency(scenario, spectrum_share),
            "coverage": links.coverage_with_noise(scenario, spectrum_share),
            **links.levels_db(scenario, spectrum_share),
        }

    def on(self, tier: NDArray[np.intp]) -> dict[str, np.ndarray]:
        """By user: `rate_mbps`, `served`, `spectral_efficiency`, `coverage` and the radio's levels.

        A user is served if its tier has spectrum, and its link carries anything 0.1% of the time.
        """
        own = {name: on_own_tier(table, tier) for name, table in self._tables.items()}
        efficiency, width_mhz = own["spectral_efficiency"], self._width_mhz[tier]
        rates = width_mhz * efficiency / cell_loads(self._links, tier)
        return {"rate_mbps": rates, "served": (efficiency >= self._least) & (width_mhz > 0), **own}
