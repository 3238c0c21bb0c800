"""What one map shows: a network's users and masts, and the sites and cells to point out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from pandas import DataFrame

from hetgame import radio
from hetgame.evaluate import MethodComparison
from hetgame.evaluate.planning.effects import ChangedSite
from hetgame.evaluate.snapshots import paired_drop
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.evaluate.planning import NetworkAssessment

Extent = tuple[float, float, float, float]
"""Left, right, bottom and top, in km."""

_MOST_CHANGES = 100  # more marks would hide the map


@dataclass(frozen=True, eq=False)
class Panel:
    """The `users` and `cells` of one row of a comparison, under a `label`.

    The `changes` are the sites that differ from the first panel's. The `ranked_km` are the places
    of the cells that give out first, in their order.
    """

    label: str
    row: MethodComparison
    extent: Extent
    users: DataFrame
    cells: DataFrame
    changes: Sequence[ChangedSite] = ()
    ranked_km: Sequence[tuple[float, float]] = ()

    @property
    def scenario(self) -> radio.Placement:
        """The scenario on its ground."""
        return self.row.design.scenario

    @property
    def masts_km(self) -> Array:
        """Each place that has a cell."""
        return np.unique(self.cells[["x_km", "y_km"]].to_numpy(), axis=0)


def of_network(network: "NetworkAssessment") -> Panel:
    """The panel of all the drops that an assessment has kept."""
    layout = network.placement.layout
    assert layout is not None
    return Panel(
        label=network.scenario,
        row=network.simulation,
        extent=layout.extent,
        users=network.sample.users,
        cells=network.sample.cells,
        changes=[site for effect in network.effects for site in effect.sites],
        ranked_km=[(cell.x_km, cell.y_km) for cell in network.cells],
    )


def of_first_drop(rows: Sequence[MethodComparison]) -> list[Panel]:
    """A panel for each row, on the same users. Rows of one scenario go by their methods."""
    several = len({row.scenario for row in rows}) > 1
    panels = []
    drop_of_each = paired_drop([row.design for row in rows], rows[0].seed)
    for row, served in zip(rows, drop_of_each, strict=True):
        state = radio.Snapshot.of_served(served)
        label = row.scenario if several else row.method
        panels.append(Panel(label, row, served.drop.extent, state.users, state.stations))
    first, *later = panels
    return [first, *(replace(panel, changes=_few_changes(first, panel)) for panel in later)]


def _few_changes(before: Panel, after: Panel) -> list[ChangedSite]:
    changes = [*_only_in(after, before, "added"), *_only_in(before, after, "removed")]
    return changes if len(changes) <= _MOST_CHANGES else []


def _only_in(panel: Panel, other: Panel, kind: str) -> Iterator[ChangedSite]:
    shared = set(map(tuple, other.masts_km.tolist()))
    for x_km, y_km in panel.masts_km.tolist():
        if (x_km, y_km) not in shared:
            yield ChangedSite("", kind, x_km, y_km, radius_km=0)
