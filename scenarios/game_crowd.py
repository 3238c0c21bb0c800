"""A crowd takes the network from sparse to dense, and the operator redesigns some rounds later."""

from common import MEAN_RATE, PALETTE, Study, panels, paper

import hetgame
from hetgame.report.figures import draw_shares

ARRIVAL, DELAY = 15, 10


def study(quick: bool) -> Study:
    crowd = hetgame.Event(round=ARRIVAL, user_density_per_km2=500, redesign_delay=DELAY)
    scenario = paper(100).model_copy(update={"events": (crowd,)})
    history = hetgame.play(scenario, agents=100 if quick else 1000).history
    figure, (shares, rate) = panels(2)
    draw_shares(shares, history, scenario.names)
    rate.plot(history.mean_rate_mbps[ARRIVAL:], ".-", color=PALETTE[0], label="Selfish users")
    rate.axhline(hetgame.solve(paper(500)).mean_rate_mbps, color="k", ls="--", label="New design")
    for ax in (shares, rate):
        ax.axvspan(ARRIVAL, ARRIVAL + DELAY, color="grey", alpha=0.15, label="Old prices")
    rate.set(xlabel="Round", ylabel=MEAN_RATE, title="After the crowd arrives")
    rate.legend()
    return figure, history
