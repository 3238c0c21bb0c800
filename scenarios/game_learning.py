"""Learning curves on both radios, and what a cost of switching does to ping-pong."""

from common import PALETTE, Study, panels
from intervals import draw_mean, seeds
from pandas import DataFrame, concat

import hetgame

RULES = {"sequential": "-", "simultaneous": "o:", "bandit": "-"}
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
        for rule in RULES
        for seed in seeds(quick)
    )
    ping_pong = concat(
        curve(designs["paper"], 20, seed, dynamics="simultaneous", switching_cost=cost).tail(1)
        for cost in ((0, 20) if quick else (0, 0.5, 1, 2, 4, 6, 8, 12, 16))
        for seed in seeds(quick)
    ).assign(radio="paper")
    data = concat([learning, ping_pong], ignore_index=True)
    return draw(data), data


def draw(data: DataFrame):
    figure, (*axes, by_cost) = panels(3)
    curves = data[data.switching_cost.isna()]
    starts = curves[curves["round"] == 0].groupby("radio").efficiency.mean()
    learning = curves[curves["round"] > 0]
    ticks = [1, 3, 10, 30, 100, 300]
    for ax, (radio, title) in zip(axes, TITLES.items(), strict=True):
        for (rule, line), colour in zip(RULES.items(), PALETTE, strict=False):
            own = learning[(learning.radio == radio) & (learning.dynamics == rule)]
            draw_mean(ax, own, "round", "efficiency", line, c=colour, label=rule)
        ax.axhline(starts[radio], color="grey", linestyle="--", linewidth=0.8, label="at the start")
        ax.set(xscale="log", xlabel="Round", ylabel="Efficiency", title=title, ylim=(-0.03, 1.03))
        ax.set_xticks(ticks, map(str, ticks))
        ax.legend(fontsize="small", loc="lower right")
    ends = data.dropna(subset="switching_cost").assign(percent=100 * data.efficiency)
    for column, line, label in (
        ("switching_percent", "o:", "Users who switch in a round"),
        ("percent", "s-", "Efficiency"),
    ):
        draw_mean(by_cost, ends, "switching_cost", column, line, c=PALETTE[1], label=label)
    title = "Simultaneous play, round 20"
    by_cost.set(xlabel="Switching cost (Mbit/s)", ylabel="Per cent", title=title, ylim=(-3, 103))
    by_cost.legend(fontsize="small")
    return figure
