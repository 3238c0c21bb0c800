"""Released helpers of the report that nothing in the package uses any more."""

from typing import Any

import numpy as np

from hetgame.report.maps.cells import draw_outline

_USERS_PER_HEXAGON = 12


def draw_field(ax: Any, scenario: Any, drop: Any, points: Any, values: Any, **look: Any) -> Any:
    """The median of the users' `values` in each hexagon of a drop, with the sites as dots."""
    across = max(round((len(points) / _USERS_PER_HEXAGON) ** 0.5), 2)
    field = ax.hexbin(
        *points.T, values, gridsize=across, extent=drop.extent, reduce_C_function=np.median, **look
    )
    ax.scatter(*np.concatenate(drop.stations).T, s=2, color="black")
    draw_outline(ax, scenario)
    ax.set(aspect="equal", xlabel="x (km)", ylabel="y (km)")
    return field
