"""Where a network gives out: the tiers and the cells whose users first miss the target."""

import math
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from hetgame import radio
from hetgame.evaluate.demand_trials import DemandTrials
from hetgame.results import Result

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_CELLS = 10
_BY_TIER = (
    "users",
    "users_below_target",
    "restless_users",
    "forgone",
    "counted",
    "counted_utilisation",
)


@dataclass(frozen=True)
class LimitingCell(Result):
    """A cell that gives out early, with its `users_below_target` just past the capacity.

    It is that `station` of the snapshot of that `drop`, where it has that `key`. Its `id` is the
    site file's. A real cell's figures are means over the drops, and a random cell's are those of
    its one drop. An `offered_load` above 1 is an overload.

    In a `Capacity` the other figures are just past the capacity too, and are of the counted users;
    a cell without an id is named by its number. In an assessment they are at today's demand.
    """

    id: str
    tier: str
    drop: int
    station: int
    users: float
    users_below_target: float
    offered_load: float
    azimuth_deg: float | None
    x_km: float
    y_km: float
    lon: float | None
    lat: float | None
    mean_rate_mbps: float = math.nan
    district: str | None = None
    key: str = ""


def listed_cells(table: "DataFrame", drop: int = 0) -> tuple[LimitingCell, ...]:
    """Rows of a table of cells as results. A figure that the table lacks is NaN."""
    lacking = {"offered_load": math.nan, "users_below_target": math.nan, "lon": None, "lat": None}
    names = {each.name for each in fields(LimitingCell)}
    found = []
    for row in table.to_dict("records"):
        own = lacking | {name: value for name, value in row.items() if name in names}
        if math.isnan(own["azimuth_deg"]):
            own["azimuth_deg"] = None
        found.append(LimitingCell(**own, drop=drop))
    return tuple(found)


@dataclass(frozen=True)
class TierCapacity(Result):
    """A tier at the capacity, with its shares of all users and of those who miss the target."""

    name: str
    association_share: float
    below_target_share: float
    utilisation: float


@dataclass(frozen=True)
class Bottlenecks:
    """The `cells` with most users below the target, the `tiers`, and the load over all drops."""

    cells: tuple[LimitingCell, ...] = ()
    tiers: tuple[TierCapacity, ...] = ()
    utilisation: float = math.nan
    uncarried_share: float = math.nan
    restless_share: float = math.nan
    restless_gain: float = math.nan


def bottlenecks(trials: DemandTrials, demand_mbps: float, target_mbps: float) -> Bottlenecks:
    """Those of one design, at a demand at which some users miss the target.

    Real cells are named if any of them has such users. A random cell exists in one drop only, so
    otherwise the cells are those of the drop that has most.
    """
    scenario = trials.design.scenario
    tiers = len(scenario.tiers)
    real_tiers = [index for index, tier in enumerate(scenario.tiers) if tier.layout == "sites"]

    def look(served: radio.ServedDrop) -> tuple["DataFrame", np.ndarray, float]:
        load = served.rates.load
        assert load is not None
        uncarried_mbps = (load.demand_mbps - load.carried_mbps)[served.counted].sum()
        return _by_cell(served, target_mbps), served.linked.links.tier_of_cell, uncarried_mbps

    totals = {name: np.zeros(tiers) for name in _BY_TIER}
    uncarried_mbps = 0.0
    real_means = None
    worst_number = 0
    worst = None
    found = zip(trials.drops.numbers, trials.each([demand_mbps], look), strict=True)
    for number, ((table, tier_of_cell, lost),) in found:
        for name, total in totals.items():
            total += np.bincount(tier_of_cell, table[name], tiers)
        uncarried_mbps += lost
        real = table[np.isin(tier_of_cell, real_tiers)] / len(trials.drops)
        real_means = real if real_means is None else real_means + real.to_numpy()
        if worst is None or table["users_below_target"].sum() > worst["users_below_target"].sum():
            worst_number = number
            worst = table
    assert real_means is not None and worst is not None
    cells = _worst(trials, trials.drops.numbers[0], real_means)
    cells = cells or _worst(trials, worst_number, worst)

    users, missing, restless, forgone, counted, utilisation = totals.values()
    with np.errstate(invalid="ignore"):
        columns = users / users.sum(), missing / missing.sum(), utilisation / counted
        mean_utilisation = utilisation.sum() / counted.sum()
    by_tier = tuple(map(TierCapacity, scenario.names, *(each.tolist() for each in columns)))
    uncarried_share = uncarried_mbps / (demand_mbps * trials.weight)
    restless_share = restless.sum() / trials.admitted
    restless_gain = forgone.sum() / max(restless.sum(), 1)
    figures = mean_utilisation, uncarried_share, restless_share, restless_gain
    return Bottlenecks(cells, by_tier, *map(float, figures))


def _by_cell(served: radio.ServedDrop, target_mbps: float) -> "DataFrame":
    """Figures that add up over drops: of each cell's counted users, and of the counted cells."""
    from pandas import DataFrame  # slow to import

    rate_mbps = served.rates.mbps
    load = served.rates.load
    assert load is not None
    forgone = served.forgone
    columns = {
        "users": served.sum_by_cell(served.counted),
        "users_below_target": served.sum_by_cell(served.counted, rate_mbps < target_mbps),
        "total_rate_mbps": served.sum_by_cell(served.counted, rate_mbps),
        "restless_users": served.sum_by_cell(served.counted, forgone > 0),
        "forgone": served.sum_by_cell(served.counted, forgone),
        "offered_load": load.offered,
        "counted": load.inside,
        "counted_utilisation": np.where(load.inside, load.utilisation, 0.0),
    }
    return DataFrame(columns, dtype=float)


def _worst(trials: DemandTrials, number: int, figures: "DataFrame") -> tuple[LimitingCell, ...]:
    """Those cells of a drop that have most users below the target, by their `figures`."""
    from hetgame.radio.tables import described_cells  # pandas is slow to import

    figures = figures[figures["users_below_target"] > 0]
    if figures.empty:
        return ()
    order = np.lexsort((-figures["offered_load"], -figures["users_below_target"]))
    scenario = trials.design.scenario
    drop = radio.draw_drop(scenario, trials.drops.seed, number, with_users=False)
    cells = figures.iloc[order[:MOST_CELLS]].join(described_cells(scenario, drop))
    cells["mean_rate_mbps"] = cells["total_rate_mbps"] / cells["users"]
    return tuple(_named(cell, scenario) for cell in listed_cells(cells, number))


def _named(cell: LimitingCell, scenario: radio.Placement) -> LimitingCell:
    name = f"station {cell.station}"
    if scenario.tiers[scenario.names.index(cell.tier)].layout != "sites":
        name += f" of drop {cell.drop}"
    return replace(cell, id=cell.id or name)
