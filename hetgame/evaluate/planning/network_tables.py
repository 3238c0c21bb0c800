"""The tables of users and of cells over a simulation's first drops, for questions about places."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hetgame import radio
from hetgame.radio.tables import cell_figures, described_cells, user_table

# There may be millions of users, so only these columns are kept.
_USER_COLUMNS = ("x_km", "y_km", "rate_mbps", "sampled")
_ROUGH_USER_COLUMNS = ("coverage", "sinr_db", "utilisation")


class DropTables(NamedTuple):
    """One drop's `users` within the boundary, and the figures of its real `cells`."""

    users: pd.DataFrame
    cells: pd.DataFrame

    @classmethod
    def of(cls, served: radio.ServedDrop) -> "DropTables":
        """Those of a served drop of real sites."""
        placement = served.placement
        admitted = served.service.admitted
        every_column = user_table(served)
        rough = every_column.filter(_ROUGH_USER_COLUMNS).astype(np.float32)
        users = every_column[list(_USER_COLUMNS)].join(rough)
        users = users.assign(refused=~admitted, drop=np.int32(served.linked.number))
        assert placement.layout is not None
        if placement.layout.beyond is not None:
            users = users[placement.layout.contains(served.drop.users)]

        cells = cell_figures(served).astype(float)
        cells["total_rate_mbps"] = served.sum_by_cell(admitted, served.rates.mbps)
        real_tiers = [k for k, tier in enumerate(placement.tiers) if tier.layout == "sites"]
        return cls(users, cells[np.isin(served.linked.links.tier_of_cell, real_tiers)])


@dataclass(frozen=True, eq=False)
class NetworkTables:
    """All `users` of the first `drops`, and the real sites' `cells` with their means over those.

    A user has its `drop`, `x_km`, `y_km`, `rate_mbps` and `coverage`, whether it is `refused` or
    `sampled`, and on a real radio its `sinr_db`. Under traffic it also has the `utilisation` of
    its cell. A cell's index is its `station` in the first drop.
    """

    drops: int
    users: pd.DataFrame
    cells: pd.DataFrame

    @classmethod
    def of(
        cls, placement: radio.Placement, seed: int, drops: Sequence[DropTables]
    ) -> "NetworkTables":
        """The tables of a seed's first drops, joined."""
        users = pd.concat([drop.users for drop in drops], ignore_index=True)
        first = drops[0].cells
        means = np.mean([drop.cells.to_numpy() for drop in drops], axis=0)
        described = described_cells(placement, radio.draw_drop(placement, seed, with_users=False))
        cells = pd.DataFrame(means, first.index, first.columns).join(described)
        cells["mean_rate_mbps"] = cells.pop("total_rate_mbps") / cells["users"]
        return cls(len(drops), users, cells)
