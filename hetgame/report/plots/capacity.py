"""Throughput against demand, with the target and each capacity marked."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from hetgame.evaluate import Capacity
from hetgame.report.content.traffic import THROUGHPUT, with_refusals
from hetgame.report.maps.cells import legend_above
from hetgame.report.style import curve_colour, literal, log_ticks, tier_marker
from hetgame.wording import percent

_LEAST_SHOWN = 0.1  # of the target


def draw_capacity(ax: Axes, result: Capacity) -> None:
    """For each row, the rate that the wanted share of users get at least; for one, the median too.

    The scenario's own demand is marked if it lies within the curves.
    """
    rows = result.rows
    edge = f"{percent(result.share)} of users get at least"
    for index, (label, row) in enumerate(rows.items()):
        curve = row.curve
        colour = curve_colour(index)
        name = with_refusals(label if result.compared else edge, row.refused_share)
        marks: dict[str, Any] = {"marker": tier_marker(index), "ms": 3, "mfc": "none"}
        ax.plot(curve.demand_mbps, curve.rate_edge_mbps, c=colour, label=literal(name), **marks)
        if not result.compared:
            ax.plot(curve.demand_mbps, curve.rate_median_mbps, "--", c=colour, label="Median")
        if 0 < row.demand_mbps < math.inf:
            ends = np.minimum(row.demand_ci95_mbps, max(curve.demand_mbps))
            reach = np.abs(ends - row.demand_mbps)[:, None]
            ax.errorbar(row.demand_mbps, row.target_mbps, xerr=reach, fmt="o", c=colour, capsize=3)

    target = f"Target, {result.target_mbps:g} Mbit/s"
    ax.axhline(result.target_mbps, color="0.3", lw=0.8, label=target, zorder=1)
    widest = max(max(row.curve.demand_mbps) for row in rows.values())
    traffic = (row.design.scenario.traffic for row in rows.values())
    demands = {each.demand_mbps for each in traffic if each is not None}
    if len(demands) == 1 and min(demands) <= widest:
        ax.axvline(min(demands), color="0.3", lw=0.8, ls=":", label="The scenario's demand")

    words = THROUGHPUT.capitalize()
    if result.compared:
        words += f"\nthat {edge}"
    ax.set(xlabel="Demand per user (Mbit/s)", ylabel=f"{words} (Mbit/s)", yscale="log")
    ax.set_xlim(0, widest)
    lowest, highest = ax.get_ylim()
    ax.set_ylim(
        max(min(lowest, result.target_mbps / 2), _LEAST_SHOWN * result.target_mbps), highest
    )
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    log_ticks(ax.yaxis)
    ax.grid(alpha=0.3)
    legend_above(ax)
