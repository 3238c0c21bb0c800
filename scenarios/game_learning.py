"""Learning curves on both radios, and what a cost of switching does to ping-pong."""

from common import PALETTE, Study
from intervals import draw_mean, seeds
from matplotlib.figure import Figure
from pandas import DataFrame, concat

import hetgame
from hetgame.report.style import new_figure

DRAWN = {"sequential": "See the loads", "bandit": "Learn from their own rates"}
TITLES = {"paper": "The paper's radio", "urban": "The urban radio"}


def curve(design: hetgame.Design, rounds: int, seed: int, **options: object) -> DataFrame:
    """A game without prices. It is played on past its end, so that all curves are equally long."""
    model = hetgame.HetNetModel(
        design.scenario, design=design, game="local", pricing="none", rng=seed, **options
    )
    for _ in range(rounds):
        model.step()
    history = model.history()
    switching = 100 * history.switches / len(model.users)
    return history[["round", "efficiency"]].assign(
        switching_percent=switching, seed=seed, **options
    )


def study(quick: bool) -> Study:
    small = {"area.side_km": 2, "defaults": {}} if quick else {}
    designs = {radio: hetgame.solve(hetgame.load_scenario(radio, small)) for radio in TITLES}
    rounds = {"sequential": 20, "simultaneous": 20, "bandit": 40 if quick else 300}
    learning = concat(
        curve(design, rounds[rule], seed, dynamics=rule).assign(radio=radio)
        for radio, design in designs.items()
        for rule in rounds
        for seed in seeds(quick)
    )
    ping_pong = concat(
        curve(designs["paper"], 20, seed, dynamics="simultaneous", switching_cost=cost).tail(1)
        for cost in ((0, 20) if quick else (0, 0.5, 1, 2, 4, 6, 8, 12, 16))
        for seed in seeds(quick)
    ).assign(radio="paper")
    data = concat([learning, ping_pong], ignore_index=True)
    return draw(data), data


def draw(data: DataFrame) -> Figure:
    """Learners beside users who see the loads. The data have simultaneous play too."""
    figure, axes = new_figure(2, size=(8, 3.6), sharey=True)
    curves = data[data.switching_cost.isna()].assign(percent=100 * data.efficiency)
    ticks = [1, 3, 10, 30, 100, 300]
    for ax, (radio, title) in zip(axes, TITLES.items(), strict=True):
        own = curves[curves.radio == radio]
        for (rule, label), colour in zip(DRAWN.items(), PALETTE, strict=False):
            played = own[(own.dynamics == rule) & (own["round"] > 0)]
            draw_mean(ax, played, "round", "percent", c=colour, label=label, linewidth=2)
        start = own[own["round"] == 0].percent.mean()
        ax.axhline(start, color="grey", linestyle="--", label="Stay on the strongest station")
        ax.set(xscale="log", xlabel="Round", title=title, ylim=(-3, 103))
        ax.set_xticks(ticks, map(str, ticks))
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    axes[0].set_ylabel("Efficiency (%)")
    legend = axes[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle("Phones can learn without seeing the loads, but slowly and at a cost")
    return figure
