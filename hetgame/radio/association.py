"""Which tier each user joins under a bias."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.links import Links
from hetgame.scenario import Scenario


def associate(scenario: Scenario, links: Links, bias: ArrayLike) -> NDArray[np.intp]:
    """Each user's tier: that of the most biased power, as in the paper's equation (1).

    `bias` is (tiers,) or (users, tiers). A tier of bias 0 is chosen only where no other has a
    station. `Service.associate` goes on to spread a sector's users over its carriers.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> links = hetgame.radio.link_table(town, hetgame.radio.draw_drop(town, seed=1))
    >>> np.unique(associate(town, links, [0, 1, 0])).tolist()
    [1]
    """
    return links.strength(scenario, bias).argmax(axis=1)
