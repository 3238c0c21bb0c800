"""Biases, selfish users and airtime prices under traffic, from light load to overload.

Every policy meets the same drops of `urban-traffic`, and `tuned` is tuned anew at each demand.
Gains are over the last method, which is `ssaua` in a quick run, since tuning takes long.
"""

from collections.abc import Iterator

import numpy as np
from common import PALETTE, Study, panels
from intervals import draw_mean, seeds
from matplotlib.figure import Figure
from pandas import DataFrame

import hetgame
from hetgame.game.optimum import geometric_mean
from hetgame.report.style import log_ticks

DEMANDS_MBPS = (1.5, 3, 4.5, 6, 10, 20)
OWN_DEMAND_MBPS = 4.5
TARGET_MBPS = 50
MOST_ROUNDS = 200
METHODS = ("max-power", "ssaua", "tuned")
PRICINGS = ("none", "airtime-tier", "airtime")
LINES = {
    "max-power": ("Max power", "s:", "grey"),
    "ssaua": ("SSAUA's bias", "v:", PALETTE[3]),
    "tuned": ("Tuned bias", "D-.", PALETTE[2]),
    "none": ("Selfish, no prices", "o-", PALETTE[4]),
    "airtime-tier": ("Airtime price by tier", "^--", PALETTE[1]),
    "airtime": ("Airtime price by cell", "x-", PALETTE[0]),
}
DEMAND = "Demand per user (Mbit/s)"


def play(
    designs: dict[str, hetgame.Design], seed: int
) -> tuple[hetgame.HetNetModel, dict[str, np.ndarray], dict[str, bool]]:
    """The last game on a drop, each policy's tiers there, and which games converged.

    All tiers share one band, so the designs differ only in their bias.
    """
    design = designs["max-power"]
    tiers = {}
    converged = {}
    for pricing in PRICINGS:
        model = hetgame.HetNetModel(
            design.scenario, design=design, pricing=pricing, rng=seed, max_rounds=MOST_ROUNDS
        )
        model.run_model()
        tiers[pricing] = model.game.tiers()
        converged[pricing] = model.status == "converged"
    obedient = {method: model.game.tiers_under(each.bias) for method, each in designs.items()}
    return model, obedient | tiers, converged


def outcomes(
    model: hetgame.HetNetModel, tiers: dict[str, np.ndarray], baseline: str
) -> Iterator[dict]:
    """Each policy's figures on one drop, with its efficiency against the best that any found."""
    game = model.game
    loads = {policy: game.service.rates(tier).load for policy, tier in tiers.items()}
    for load in loads.values():
        game.optimum.shown(load.throughput_mbps)
    baseline_mean = geometric_mean(loads[baseline].throughput_mbps[game.sampled])
    for policy, load in loads.items():
        rates = load.throughput_mbps[game.sampled]
        mean = geometric_mean(rates)
        yield {
            "policy": policy,
            "geometric_mean_mbps": mean,
            "efficiency": game.optimum.efficiency(mean),
            "over_baseline": mean / baseline_mean,
            "share_at_target": np.mean(rates >= TARGET_MBPS),
            "utilisation": load.mean_utilisation,
            "overloaded_share": load.overloaded_share,
            "refused_share": game.refused_share,
        }


def study(quick: bool) -> Study:
    methods = METHODS[:-1] if quick else METHODS
    baseline = methods[-1]
    rows = []
    for demand in (OWN_DEMAND_MBPS,) if quick else DEMANDS_MBPS:
        keys = {"traffic.demand_mbps": demand, "area.side_km": 1.2 if quick else 3}
        scenario = hetgame.load_scenario("urban-traffic", keys)
        designs = {method: hetgame.solve(scenario, method) for method in methods}
        for seed in seeds(quick):
            model, chosen, converged = play(designs, seed)
            for row in outcomes(model, chosen, baseline):
                policy = row["policy"]
                point = {"demand_mbps": demand, "seed": seed, "converged": converged.get(policy)}
                rows.append(point | row)
            model.remove_all_agents()
    data = DataFrame(rows)
    return draw(data, baseline), data


def draw(data: DataFrame, baseline: str) -> Figure:
    figure, (efficiency, gain) = panels(2)
    for policy, own in data.groupby("policy", sort=False):
        label, line, colour = LINES[policy]
        draw_mean(efficiency, own, "demand_mbps", "efficiency", line, c=colour, label=label)
        draw_mean(gain, own, "demand_mbps", "over_baseline", line, c=colour)
    efficiency.set_ylabel("Geometric mean throughput,\nover that of the best found")
    gain.set_ylabel(f"Geometric mean throughput,\nover that of the method {baseline}")
    for ax in (efficiency, gain):
        ax.set(xscale="log", xlabel=DEMAND)
        ax.set_xticks(data.demand_mbps.unique())
        log_ticks(ax.xaxis)
    efficiency.legend(fontsize="small")
    return figure
