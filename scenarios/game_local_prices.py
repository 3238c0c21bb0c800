"""Each tier's miss of its target when users know where they are, under four kinds of prices."""

import numpy as np
from common import Study, panels, paper
from intervals import seeds, summary
from pandas import DataFrame

import hetgame
from hetgame.game import fit_surcharges
from hetgame.report.style import tier_colour, tier_marker

LABELS = {
    "sps": "SPS",
    "adaptive": "Adaptive, on\nthe same drop",
    "borrowed": "Adaptive, from\nanother drop",
    "fitted": "Fitted",
}


def study(quick: bool) -> Study:
    scenario = paper(100, {"area.side_km": 3 if quick else 10})
    policies = {"sps": "sps", "adaptive": "adaptive"}
    if not quick:
        policies["fitted"] = fit_surcharges(hetgame.solve(scenario)).surcharge
    rows = []
    for seed in seeds(quick, 30):
        other = hetgame.play(scenario, game="local", pricing="adaptive", seed=100 + seed)
        for name, pricing in {**policies, "borrowed": [t.surcharge for t in other.tiers]}.items():
            game = hetgame.play(scenario, game="local", pricing=pricing, seed=seed)
            facts = {"pricing": name, "seed": seed, "rounds": game.rounds}
            rows += [
                t.to_dict() | facts | {"mean_rate_mbps": game.mean_rate_mbps} for t in game.tiers
            ]
    data = DataFrame(rows).rename(columns={"name": "tier"})
    data["miss"] = data.association_share - data.target_share
    figure, (ax,) = panels(1)
    for index, (tier, own) in enumerate(data.groupby("tier", sort=False)):
        misses = summary(own, "pricing", "miss").reindex(LABELS)
        places = np.arange(len(LABELS)) + 0.22 * (index - 1)
        colour = tier_colour(index)
        ax.plot(
            own.pricing.map(dict(zip(LABELS, places + 0.07, strict=True))),
            own.miss,
            ".",
            c=colour,
            ms=3,
        )
        ax.errorbar(
            places, misses["mean"], misses.margin, fmt=tier_marker(index), c=colour, label=tier
        )
    ax.axhspan(-0.01, 0.01, color="grey", alpha=0.15, label="Within 0.01")
    ax.set_xticks(range(len(LABELS)), LABELS.values())
    ax.set_ylabel("Share of users − target")
    ax.legend(fontsize="small", ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure, data
