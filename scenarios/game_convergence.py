"""How each revision rule converges, and how many agents it takes to reach the design.

The figure shows the game on averages. The data also say how the local game ends.
"""

from common import PALETTE, Study, panels, paper
from intervals import draw_mean, seeds
from pandas import DataFrame, concat

import hetgame

LINES = {"sequential": "-", "simultaneous": "o-", "damped": "--", "fictitious": "-.", "logit": ":"}


def games(dynamics: str, agents: int, quick: bool) -> DataFrame:
    """The histories of all seeds, from random starts."""
    rounds = 150 if agents == 1000 else 1000
    if quick:
        rounds = 30
    tables = []
    for seed in seeds(quick):
        facts = {"dynamics": dynamics, "agents": agents, "seed": seed}
        game = hetgame.play(paper(100), start="random", max_rounds=rounds, **facts)
        ends = {"status": game.status, "matches_design": game.matches_design}
        tables.append(game.history[["round", "exploitability_mbps"]].assign(**facts, **ends))
    return concat(tables)


def local_games(pricing: str, quick: bool) -> DataFrame:
    """How sequential play ends in the local game, from random starts."""
    scenario = paper(100, {"area.side_km": 2} if quick else None)
    rows = []
    for seed in seeds(quick):
        game = hetgame.play(scenario, game="local", pricing=pricing, start="random", seed=seed)
        rows.append(
            {
                "game": "local",
                "pricing": pricing,
                "seed": seed,
                "round": game.rounds,
                "status": game.status,
                "matches_design": game.matches_design,
                "design_distance": game.design_distance,
            }
        )
    return DataFrame(rows)


def study(quick: bool) -> Study:
    sizes = (10, 50) if quick else (5, 10, 15, 20, 25, 30, 50, 100, 300, 3000)
    rules = [games(dynamics, 100 if quick else 1000, quick) for dynamics in LINES]
    data = concat([*rules, *(games("sequential", agents, quick) for agents in sizes)])
    local = [local_games(pricing, quick) for pricing in ("sps", "adaptive")]
    return draw(data), concat([data.assign(game="average", pricing="sps"), *local])


def draw(data: DataFrame):
    figure, (by_rule, by_size) = panels(2)
    alike = data[data.agents == data.agents.iloc[0]]
    for (dynamics, line), colour in zip(LINES.items(), PALETTE, strict=True):
        gains = alike[alike.dynamics == dynamics].groupby("round").exploitability_mbps
        by_rule.plot(gains.median(), line, color=colour, markerfacecolor="none", label=dynamics)
        by_rule.fill_between(gains.min().index, gains.min(), gains.max(), color=colour, alpha=0.2)
    by_rule.set(ylabel="Largest gain from deviating (Mbit/s)", yscale="log")
    by_rule.set_xscale("symlog", linthresh=3)
    ticks = [0, 1, 3, 10, 30, 100]
    by_rule.set_xticks(ticks, map(str, ticks))
    by_rule.set(xlabel="Round", xlim=(-0.2, None))
    by_rule.legend(fontsize="small", loc="lower left")

    ends = data[data.dynamics == "sequential"].groupby(["agents", "seed"], as_index=False).last()
    for label, line, colour, rows in (
        ("To the design", "o-", "black", ends[ends.matches_design]),
        ("To another equilibrium", "s--", "grey", ends[~ends.matches_design]),
    ):
        rested = rows[rows.status == "converged"]
        draw_mean(by_size, rested, "agents", "round", line, c=colour, label=label)
    limit = hetgame.HetNetModel(paper(100), agents=2).result().spectral_radius + 1
    by_size.axvline(limit, color="grey", linewidth=0.8, label="Stability limit, ρ + 1")
    by_size.set(xlabel="Agents", ylabel="Rounds of sequential play", xscale="log", ylim=0)
    by_size.xaxis.set_major_formatter("{x:g}")
    by_size.legend(fontsize="small")
    return figure
