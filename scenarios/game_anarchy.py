"""The price of anarchy against user density: the optimum's mean rate over the equilibrium's."""

from common import PALETTE, Study, density_axis, panels, paper
from pandas import DataFrame

import hetgame


def study(quick: bool) -> Study:
    rows = []
    for users in (500,) if quick else (3, 10, 30, 100, 200, 300, 500, 1000):
        optimum = hetgame.solve(paper(users), "exact").mean_rate_mbps
        for pricing in ("none", "sps"):
            game = hetgame.play(paper(users), pricing=pricing, agents=100 if quick else 500)
            rate = game.mean_rate_mbps
            rows.append((users, pricing, game.status, rate, optimum / rate))
    columns = ["user_density_per_km2", "pricing", "status", "mean_rate_mbps", "price_of_anarchy"]
    data = DataFrame(rows, columns=columns)
    figure, (ax,) = panels(1)
    for pricing, label, colour in (("none", "No prices", PALETTE[1]), ("sps", "SPS", PALETTE[0])):
        ends = data[(data.pricing == pricing) & (data.status == "converged")]
        ax.plot(ends.user_density_per_km2, ends.price_of_anarchy, "o-", color=colour, label=label)
    density_axis(ax)
    ax.set_ylabel("Optimum's mean rate / equilibrium's")
    ax.legend()
    return figure, data
