"""How each revision rule converges, and how many agents it takes to reach the design."""

from common import PALETTE, Study, panels, paper
from pandas import DataFrame, concat

import hetgame

DYNAMICS = ("sequential", "simultaneous", "damped", "fictitious", "logit")


def study(quick: bool) -> Study:
    figure, (by_rule, by_size) = panels(2)
    tables = []

    def play(dynamics: str, agents: int) -> hetgame.GameResult:
        rounds = 30 if quick else 150
        game = hetgame.play(paper(100), dynamics=dynamics, agents=agents, max_rounds=rounds)
        facts = {"dynamics": dynamics, "agents": agents, "status": game.status}
        table = game.history[["round", "exploitability_mbps"]]
        tables.append(table.assign(**facts, matches_design=game.matches_design))
        return game

    for dynamics, colour in zip(DYNAMICS, PALETTE, strict=True):
        game = play(dynamics, 100 if quick else 1000)
        gain = game.history.exploitability_mbps
        by_rule.plot(gain.where(gain > 0), color=colour, label=f"{dynamics}: {game.status}")
    by_rule.set(xlabel="Round", ylabel="Best gain from deviating (Mbit/s)", yscale="log")
    by_rule.legend(fontsize="small")

    sizes = (10, 50) if quick else (5, 10, 15, 20, 25, 30, 50, 100, 300, 3000)
    games = [play("sequential", agents) for agents in sizes]
    ends = DataFrame([game.to_dict() for game in games])
    for label, marker, rows in (
        ("At the design", "o", ends[ends.matches_design]),
        ("At another equilibrium", "s", ends[ends.converged & ~ends.matches_design]),
        ("Not converged", "x", ends[~ends.converged & ~ends.matches_design]),
    ):
        if len(rows):
            by_size.plot(rows.agents, rows.rounds, marker, color=PALETTE[0], label=label)
    by_size.axvline(games[0].spectral_radius + 1, color="grey", label="Stability limit, ρ + 1")
    by_size.set(xlabel="Agents", ylabel="Rounds of sequential play", xscale="log", ylim=0)
    by_size.legend(fontsize="small")
    return figure, concat(tables)
