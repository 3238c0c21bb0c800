"""How many users can ignore the surcharges before the design's shares and rate are lost."""

from common import PALETTE, Study, panels, paper
from intervals import draw_mean, seeds
from pandas import DataFrame

import hetgame


def outcome(users: float, blind: float, agents: int, seed: int) -> dict[str, object]:
    groups = tuple(
        hetgame.Group(name=name, share=share, price_sensitivity=sensitivity)
        for name, share, sensitivity in (("blind", blind, 0), ("paying", 1 - blind, 1))
        if share > 0
    )
    scenario = paper(users).model_copy(update={"groups": groups})
    game = hetgame.play(scenario, agents=agents, start="random", seed=seed)
    return {
        "user_density_per_km2": users,
        "blind_percent": 100 * blind,
        "seed": seed,
        "status": game.status,
        "design_distance": game.design_distance,
        "rate_percent": 100 * game.mean_rate_mbps / hetgame.solve(paper(users)).mean_rate_mbps,
    }


def study(quick: bool) -> Study:
    data = DataFrame(
        outcome(users, blind, agents=100 if quick else 400, seed=seed)
        for users in (100, 500)
        for blind in ((0, 1) if quick else (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1))
        for seed in seeds(quick)
    )
    figure, axes = panels(2)
    labels = {
        "design_distance": "Largest miss of a tier's target share",
        "rate_percent": "Mean rate (% of the design's)",
    }
    ends = data[data.status == "converged"].groupby("user_density_per_km2")
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        for (users, rows), colour, line in zip(ends, PALETTE, ("o-", "x--"), strict=False):
            draw_mean(ax, rows, "blind_percent", column, line, c=colour, label=f"{users} users/km²")
        ax.set(xlabel="Users who ignore prices (%)", ylabel=label)
    axes[0].legend()
    return figure, data
