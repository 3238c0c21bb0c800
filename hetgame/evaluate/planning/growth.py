"""How much more demand a network takes, and which of its cells give out first."""

from dataclasses import dataclass

import pandas as pd

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.bottlenecks import MOST_CELLS, LimitingCell, bottlenecks, listed_cells
from hetgame.evaluate.demand_search import DemandSearch
from hetgame.evaluate.demand_trials import DemandTrials
from hetgame.options import SHARE
from hetgame.results import Result

_RESOLUTION = 0.005  # of the demand, which is stated to two digits


@dataclass(frozen=True)
class Growth(Result):
    """`demand_mbps` is the most that each user may offer while a `share` reaches the target.

    It is what `capacity` finds on the first `drops`, and `headroom` is that over today's demand.
    Both are infinite if any demand will do. They are 0 if none will, because even at no load only
    the `idle_share_at_target` reach it.
    """

    demand_mbps: float
    headroom: float
    share: float
    idle_share_at_target: float
    drops: int


def growth_and_cells(
    drops: radio.DropSet, design: Design, cells: pd.DataFrame, target_mbps: float
) -> tuple[Growth | None, tuple[LimitingCell, ...]]:
    """The growth that fits, and the real `cells` that limit it. Without traffic, the fullest."""
    traffic = design.scenario.traffic
    if traffic is None:
        return None, listed_cells(cells.nlargest(MOST_CELLS, "users"))

    trials = DemandTrials(drops, design)
    search = DemandSearch(trials.rates_at, target_mbps, SHARE.default, _RESOLUTION)
    headroom = search.demand_mbps / traffic.demand_mbps
    growth = Growth(search.demand_mbps, headroom, search.share, search.idle.share, len(drops))
    demand_mbps = search.failing_mbps if search.found else traffic.demand_mbps
    real_tiers = set(cells["tier"])
    worst = bottlenecks(trials, demand_mbps, target_mbps).cells
    missing = {cell.station: cell.users_below_target for cell in worst if cell.tier in real_tiers}
    limiting = cells.loc[list(missing)].assign(users_below_target=list(missing.values()))
    return growth, listed_cells(limiting)
