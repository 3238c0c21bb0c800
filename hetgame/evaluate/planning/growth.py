"""How much more demand a network takes, and which of its cells give out first."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.bottlenecks import MOST_CELLS, LimitingCell, bottlenecks, listed_cells
from hetgame.evaluate.demand_trials import DemandTrials
from hetgame.options import SHARE
from hetgame.results import Result

AT_THE_LIMIT = 0.01
"""A headroom this near to 1 is within the search's resolution."""

_RESOLUTION = 0.005  # of the demand, which is stated to two digits
_ROUGH_STEP = 1.2  # the ratio of two demands between which a rough search interpolates
_FARTHEST = 1000  # times today's demand or its inverse, beyond which a rough search gives up


@dataclass(frozen=True)
class Growth(Result):
    """`demand_mbps` is the most that each user may offer while a `share` reaches the target.

    It is what `capacity` finds on the first `drops`, and `headroom` is that over today's demand.
    Both are infinite if any demand will do. They are 0 if none will, because even at no load only
    the `idle_share_at_target` reach it. `headroom_range` has the least and the most that plausible
    values of the assumptions gave, where they were varied.
    """

    demand_mbps: float
    headroom: float
    share: float
    idle_share_at_target: float
    drops: int
    headroom_range: tuple[float, float] | None = None


def grows(headroom: float) -> bool:
    """Whether a headroom leaves any room."""
    return headroom >= 1 + AT_THE_LIMIT


def growth_and_cells(
    drops: radio.DropSet, design: Design, cells: pd.DataFrame, target_mbps: float
) -> tuple[Growth | None, tuple[LimitingCell, ...]]:
    """The growth that fits, and the real `cells` that limit it. Without traffic, the fullest."""
    traffic = design.scenario.traffic
    if traffic is None:
        return None, listed_cells(cells.nlargest(MOST_CELLS, "users"))

    trials = DemandTrials(drops, design)
    search = trials.search(target_mbps, SHARE.default, _RESOLUTION)
    headroom = search.demand_mbps / traffic.demand_mbps
    growth = Growth(search.demand_mbps, headroom, search.share, search.idle.share, len(drops))
    demand_mbps = search.failing_mbps if search.found else traffic.demand_mbps
    real_tiers = set(cells["tier"])
    worst = bottlenecks(trials, demand_mbps, target_mbps).cells
    missing = {cell.station: cell.users_below_target for cell in worst if cell.tier in real_tiers}
    limiting = cells.loc[list(missing)].assign(users_below_target=list(missing.values()))
    return growth, listed_cells(limiting)


def rough_headroom(
    share_at: Callable[[float], float], share_today: float, wanted: float, guess: float
) -> float:
    """The factor on today's demand at which the share at the target falls to the `wanted` one.

    Near a good `guess` it takes about three calls of `share_at`, where `DemandSearch` takes ten.
    """
    shares = {1.0: share_today}
    if 1 / _FARTHEST < guess < _FARTHEST:
        shares[guess] = share_at(guess)
    step = _ROUGH_STEP
    while True:
        failing = [factor for factor, share in shares.items() if not share >= wanted]
        high = min(failing, default=math.inf)
        low = max((factor for factor in shares if factor < high), default=0.0)
        if high < 1 / _FARTHEST:
            return 0.0
        if low > _FARTHEST:
            return math.inf
        if high <= _ROUGH_STEP * low * (1 + _RESOLUTION):
            return float(np.interp(wanted, [shares[high], shares[low]], [high, low]))
        if math.isinf(high):
            factor = low * step
        elif low == 0:
            factor = high / step
        else:
            factor = math.sqrt(low * high)
        shares[factor] = share_at(factor)
        step *= step
