"""A crowd takes the network from sparse to dense, and the operator redesigns some rounds later."""

from common import MEAN_RATE, PALETTE, Study, panels, paper
from intervals import draw_mean, round_axis, seeds
from pandas import concat

import hetgame
from hetgame.report.plots.curves import draw_shares

ARRIVAL = 15
DELAY = 10


def study(quick: bool) -> Study:
    crowd = hetgame.Event(round=ARRIVAL, user_density_per_km2=500, redesign_delay=DELAY)
    scenario = paper(100).model_copy(update={"events": (crowd,)})
    games = (hetgame.play(scenario, agents=100 if quick else 1000, seed=s) for s in seeds(quick))
    data = concat(game.history.assign(seed=game.seed) for game in games)
    figure, (shares, rate) = panels(2)
    draw_shares(shares, data.groupby("round", as_index=False).mean(), scenario.names)
    after = data[data["round"] >= ARRIVAL]
    draw_mean(rate, after, "round", "mean_rate_mbps", "o-", c=PALETTE[0], label="Selfish users")
    rate.axhline(hetgame.solve(paper(500)).mean_rate_mbps, color="k", ls="--", label="New design")
    for ax in (shares, rate):
        ax.axvspan(ARRIVAL, ARRIVAL + DELAY, color="grey", alpha=0.15, label="Old prices")
    rate.set(ylabel=MEAN_RATE, title="After the crowd arrives")
    round_axis(rate)
    rate.legend()
    return figure, data
