"""What steering users would give, with nothing built."""

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.comparison import MethodComparison, side_by_side
from hetgame.evaluate.lineup import under_each
from hetgame.options import ASSOCIATION
from hetgame.results import Progress

_ENOUGH_LINKS = 400_000  # from a user to a tier, over all drops; each plays some 50 rounds
_DROPS = (2, 10)  # the fewest and the most


def steering(
    drops: radio.DropSet, design: Design, target_mbps: float, progress: Progress | None = None
) -> tuple[MethodComparison, ...]:
    """A design under "bias", "selfish" and "priced" on the first few drops of its scenario.

    There is nothing to steer without traffic, or with one tier.
    """
    scenario = design.scenario
    if scenario.traffic is None or len(scenario.tiers) == 1:
        return ()
    links = max(scenario.drawn_users, 1) * len(scenario.tiers)
    count = int(np.clip(round(_ENOUGH_LINKS / links), *_DROPS))
    designs = list(under_each([design], ASSOCIATION.choices))
    steered = drops.first(count).edited(*(each.scenario for each in designs))
    by_key = {("today", each.method): each for each in designs}
    return side_by_side(by_key, steered, target_mbps, progress)
