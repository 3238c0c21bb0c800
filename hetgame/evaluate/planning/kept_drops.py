"""The users and cells of a simulation's first drops, kept for questions about places."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetgame import radio
from hetgame.design import Design
from hetgame.evaluate.loaded_drops import LoadedDrop
from hetgame.evaluate.monte_carlo import Served
from hetgame.evaluate.tally import Outcome
from hetgame.radio.cells import cell_positions
from hetgame.results import Result
from hetgame.theory import Array

_MOST_USERS = 2_000_000  # to keep, over all drops
_USERS_FOR_GROWTH = 400_000  # over all drops; each demand that is tried solves them all again


@dataclass(frozen=True, eq=False)
class Sample:
    """All `users` of the first `drops`, and the real sites' `cells` with their means over those.

    A user has its `drop`, `x_km`, `y_km`, `rate_mbps` and `coverage`, whether it is `refused` or
    `sampled`, and on a real radio its `sinr_db`. Under traffic it also has the `utilisation` of
    its cell. A cell's index is its `station` in the first drop.
    """

    drops: int
    users: pd.DataFrame
    cells: pd.DataFrame


@dataclass(frozen=True)
class Figures(Result):
    """What some users get. The rates and `share_at_target` leave out the `refused_share`.

    `users` is their number in a drop, on average. A figure of nobody is NaN.
    """

    users: float
    mean_rate_mbps: float
    rate_median_mbps: float
    rate_p5_mbps: float
    share_at_target: float
    refused_share: float


def figures_of(rate_mbps: Array, refused: np.ndarray, target_mbps: float, drops: int) -> Figures:
    """The figures of the users of some drops.

    >>> figures_of(np.array([0, 1, 3, 8]), np.array([1, 0, 0, 0], bool), 2, drops=1)
    Figures(users=4.0, mean_rate_mbps=4.0, rate_median_mbps=3.0, rate_p5_mbps=1.0, ...)
    """
    users = len(rate_mbps) / drops
    refused_share = float(refused.mean()) if users else math.nan
    rates = rate_mbps[~refused]
    if not len(rates):
        return Figures(users, math.nan, math.nan, math.nan, math.nan, refused_share)
    median, low = np.quantile(rates, [0.5, 0.05], method="inverted_cdf").astype(float).tolist()
    share_at_target = float(np.mean(rates >= target_mbps))
    return Figures(users, float(rates.mean()), median, low, share_at_target, refused_share)


class Collector:
    """Keeps what a `Sample` needs of one design's drops, as a simulation passes through them.

    Under traffic, the first few are also `loaded`, so that other demands can be tried on them.
    """

    def __init__(self, design: Design, drops: int) -> None:
        users = max(design.scenario.drawn_users, 1)
        self.design = design
        self.drops = min(drops, math.ceil(_MOST_USERS / users))
        self.loaded: dict[int, dict[int, LoadedDrop]] = {}
        self._most_loaded = 0
        if design.scenario.traffic is not None:
            self._most_loaded = math.ceil(_USERS_FOR_GROWTH / users)
        self._users: dict[int, dict[str, np.ndarray]] = {}
        self._loads: dict[int, dict[str, Array]] = {}
        self._cells = pd.DataFrame()

    def take(self, served: Served, outcome: Outcome) -> None:
        """Keep a drop if it is among the first."""
        number = served.number
        if number >= self.drops:
            return
        scenario = self.design.scenario
        links = served.service.links
        real = np.isin(links.tier_of_cell, _real_tiers(scenario))
        cell = links.serving_cell(served.tier)
        columns = _user_columns(served, outcome, cell)
        assert scenario.layout is not None
        if scenario.layout.beyond is not None:
            within = scenario.layout.contains(served.drop.users)
            columns = {name: column[within] for name, column in columns.items()}
        self._users[number] = columns
        loads = _cell_loads(served, outcome, cell)
        self._loads[number] = {name: column[real] for name, column in loads.items()}
        if number == 0:
            self._cells = _described_cells(scenario, served.drop)[real]
        if number < self._most_loaded:
            self.loaded[number] = {0: LoadedDrop.of(served)}

    def sample(self) -> Sample:
        """The drops that were kept."""
        users = [self._users[number] for number in range(self.drops)]
        loads = [self._loads[number] for number in range(self.drops)]
        columns = {name: np.concatenate([own[name] for own in users]) for name in users[0]}
        means = {name: np.mean([own[name] for own in loads], axis=0) for name in loads[0]}
        cells = self._cells.assign(**means)
        cells["mean_rate_mbps"] = cells.pop("total_rate_mbps") / cells["users"]
        return Sample(self.drops, pd.DataFrame(columns), cells)


def _real_tiers(scenario: radio.Placement) -> list[int]:
    return [index for index, tier in enumerate(scenario.tiers) if tier.layout == "sites"]


def _user_columns(served: Served, outcome: Outcome, cell: np.ndarray) -> dict[str, np.ndarray]:
    drop = served.drop
    admitted = served.service.admitted
    columns: dict[str, np.ndarray] = {
        "drop": np.full(len(cell), served.number, np.int32),
        "x_km": drop.users[:, 0],
        "y_km": drop.users[:, 1],
        "rate_mbps": outcome.everyone["rate_mbps"],
        "refused": ~admitted,
        "sampled": drop.sampled,
    }
    for name in outcome.everyone.keys() & {"coverage", "sinr_db"}:
        columns[name] = outcome.everyone[name].astype(np.float32)
    if outcome.load is not None:
        utilisation = np.where(admitted & (cell >= 0), outcome.load.utilisation[cell], np.nan)
        columns["utilisation"] = utilisation.astype(np.float32)
    return columns


def _cell_loads(served: Served, outcome: Outcome, cell: np.ndarray) -> dict[str, Array]:
    count = served.service.links.cell_count
    has_cell = served.service.admitted & (cell >= 0)
    rate_mbps = outcome.everyone["rate_mbps"]
    loads: dict[str, Array] = {
        "users": np.bincount(cell[has_cell], minlength=count).astype(float),
        "total_rate_mbps": np.bincount(cell[has_cell], rate_mbps[has_cell], count).astype(float),
    }
    if outcome.load is not None:
        loads["utilisation"] = outcome.load.utilisation
        loads["offered_load"] = outcome.load.offered
    return loads


def _described_cells(scenario: radio.Placement, drop: radio.Drop) -> pd.DataFrame:
    """Where each cell stands, and what it is like."""
    assert scenario.layout is not None and scenario.sites is not None
    cells = [radio.cells_of(scenario, drop, index) for index in range(len(scenario.tiers))]
    counts = [len(own.site) for own in cells]
    points_km = cell_positions(drop, cells)
    table = pd.DataFrame(points_km, columns=["x_km", "y_km"])
    table["tier"] = np.repeat(np.array(scenario.names, object), counts)
    table["carrier_ghz"] = np.repeat(scenario.carriers_ghz, counts)
    for name in vars(cells[0]).keys() - {"site"}:
        table[name] = np.concatenate([getattr(own, name) for own in cells])
    table["inside"] = scenario.layout.contains(points_km) if scenario.sites.boundary_file else True
    return table
