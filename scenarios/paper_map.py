"""The three-tier map of one drop, under max power and under SSAUA's bias."""

from common import METHODS, Study, panels, paper
from pandas import DataFrame, concat

import hetgame
from hetgame import radio
from hetgame.report.maps.cells import draw_map


def study(quick: bool) -> Study:
    scenario = paper(100, {"area.side_km": 2 if quick else 3})
    drop = radio.draw_drop(scenario, seed=1)
    links = radio.link_table(scenario, drop)
    figure, axes = panels(2)
    figure.set_figheight(5.6)
    tables = []
    for ax, method in zip(axes, ("max-power", "ssaua"), strict=True):
        bias = hetgame.solve(scenario, method).bias
        draw_map(ax, scenario, drop, bias)
        ax.grid(False)
        ax.set_title(METHODS[method][0], pad=26)  # above the legend
        tiers = [scenario.names[tier] for tier in radio.associate(scenario, links, bias)]
        x, y = drop.users.T
        tables.append(DataFrame({"method": method, "x_km": x, "y_km": y, "tier": tiers}))
    return figure, concat(tables)
