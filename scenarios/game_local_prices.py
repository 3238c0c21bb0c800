"""SPS against adaptive prices when users know where they are: each tier's miss of its target."""

from common import Study, panels, paper
from pandas import concat

import hetgame
from hetgame.report.style import tier_colour


def study(quick: bool) -> Study:
    scenario = paper(100, {"area.side_km": 3 if quick else 10})
    figure, axes = panels(2)
    axes[1].sharey(axes[0])
    tables = []
    for ax, pricing, title in zip(axes, ("sps", "adaptive"), ("SPS", "Adaptive"), strict=True):
        game = hetgame.play(scenario, game="local", pricing=pricing)
        history = game.history
        for index, name in enumerate(scenario.names):
            miss = history[f"share_{name}"] - history[f"target_{name}"]
            ax.plot(miss[1:], ".-", color=tier_colour(index), label=name)
        ax.axhspan(-0.01, 0.01, color="grey", alpha=0.15, label="Within 0.01")
        ax.set(xlabel="Round", ylabel="Share of users − target", title=f"{title}: {game.status}")
        tables.append(history.assign(pricing=pricing, status=game.status))
    axes[1].legend()
    return figure, concat(tables)
