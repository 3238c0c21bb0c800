"""The price of anarchy against user density: the optimum's mean rate over the equilibrium's."""

from common import PALETTE, Study, density_axis, panels, paper
from intervals import draw_mean, seeds
from pandas import DataFrame

import hetgame


def study(quick: bool) -> Study:
    rows = []
    agents = 100 if quick else 500
    for users in (500,) if quick else (3, 10, 30, 100, 200, 300, 500, 1000):
        optimum = hetgame.solve(paper(users), "exact").mean_rate_mbps
        for pricing in ("none", "sps"):
            for seed in seeds(quick):
                options = {"pricing": pricing, "agents": agents, "start": "random", "seed": seed}
                game = hetgame.play(paper(users), **options)
                rate = game.mean_rate_mbps
                rows.append((users, pricing, seed, game.status, rate, optimum / rate))
    columns = ["user_density_per_km2", "pricing", "seed", "status", "mean_rate_mbps"]
    data = DataFrame(rows, columns=[*columns, "price_of_anarchy"])
    figure, (ax,) = panels(1)
    for pricing, label, line, colour in (
        ("none", "No prices", "o-", PALETTE[1]),
        ("sps", "SPS", "x--", PALETTE[0]),
    ):
        ends = data[(data.pricing == pricing) & (data.status == "converged")]
        draw_mean(ax, ends, "user_density_per_km2", "price_of_anarchy", line, c=colour, label=label)
    density_axis(ax)
    ax.set_ylabel("Price of anarchy")
    ax.legend()
    return figure, data
