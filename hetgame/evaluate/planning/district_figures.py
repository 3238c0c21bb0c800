"""What the users of each district get."""

import math
from dataclasses import dataclass

from hetgame.evaluate.planning.figures import Figures, figures_of
from hetgame.evaluate.planning.network_tables import NetworkTables
from hetgame.sites import SiteLayout


@dataclass(frozen=True)
class District(Figures):
    """The figures of all users of a district, also of the `margin_share` that a network's omit.

    `cells` stand in it. `utilisation` is that of the cell that serves a user, on average.
    """

    name: str
    area_km2: float
    cells: int
    utilisation: float
    margin_share: float


def by_district(
    layout: SiteLayout, sample: NetworkTables, target_mbps: float
) -> tuple[District, ...]:
    """The districts of a boundary file, in its order; none if it has no districts."""
    districts = layout.districts
    if districts is None:
        return ()
    of_user = districts.members(sample.users[["x_km", "y_km"]].to_numpy())
    of_cell = districts.members(sample.cells[["x_km", "y_km"]].to_numpy())
    found = []
    for index, name in enumerate(districts.names):
        users = sample.users.iloc[of_user[index]]
        rate_mbps = users["rate_mbps"].to_numpy()
        refused = users["refused"].to_numpy()
        district = District(
            **vars(figures_of(rate_mbps, refused, target_mbps, sample.drops)),
            name=name,
            area_km2=float(districts.areas_km2[index]),
            cells=len(of_cell[index]),
            utilisation=float(users["utilisation"].mean()) if "utilisation" in users else math.nan,
            margin_share=float(1 - users["sampled"].mean()),
        )
        found.append(district)
    return tuple(found)
