"""Efficiency, the distance from the design and handovers against speed; and a cost of handovers."""

from common import PALETTE, Study, paper
from intervals import draw_mean, seeds
from matplotlib.axes import Axes
from pandas import DataFrame

import hetgame
from hetgame.game import fit_surcharges
from hetgame.report.style import new_figure

SPEEDS_KMH = (0, 3, 30, 120)
COSTS_MBIT = (0, 3, 10, 30, 100)
PRICES = {"none": "No prices", "sps": "SPS", "fitted": "Fitted", "adaptive": "Adaptive"}
GROUPS = [
    {"name": "3 km/h", "share": 0.5, "speed_kmh": 3},
    {"name": "120 km/h", "share": 0.5, "speed_kmh": 120},
]


def by_speed(town: hetgame.Scenario, quick: bool) -> list[dict]:
    """Each policy at each speed. The fitted prices are those for users who stand."""
    policies = {name: name for name in PRICES if name != "fitted"}
    if not quick:
        policies["fitted"] = fit_surcharges(hetgame.solve(town)).surcharge
    rows = []
    for speed in (0, 120) if quick else SPEEDS_KMH:
        moving = town.changed({"mobility.speed_kmh": speed})
        for seed in seeds(quick, 5):
            for name, pricing in policies.items():
                game = hetgame.play(moving, pricing=pricing, seed=seed, max_rounds=rounds(quick))
                rows.append({"pricing": name, "speed_kmh": speed, "seed": seed, **figures(game)})
    return rows


def by_cost(town: hetgame.Scenario, quick: bool) -> list[dict]:
    """Slow and fast users in one game without prices, at each cost of a handover."""
    rows = []
    for cost in (0, 100) if quick else COSTS_MBIT:
        changes = {"mobility": {"speed_kmh": 0, "handover_cost_mbit": cost}, "groups": GROUPS}
        for seed in seeds(quick, 5):
            options = {"pricing": "none", "seed": seed, "max_rounds": rounds(quick)}
            for group in hetgame.play(town.changed(changes), **options).over_time.groups:
                rows.append(
                    {
                        "group": group.name,
                        "handover_cost_mbit": cost,
                        "seed": seed,
                        "share_macro": group.association_share[0],
                        "handovers_per_km": group.handovers_per_km,
                    }
                )
    return rows


def rounds(quick: bool) -> int:
    return 12 if quick else 160


def figures(game: hetgame.GameResult) -> dict:
    means = game.over_time
    return {
        "efficiency": game.efficiency,
        "design_distance": game.design_distance,
        "restless_share": means.restless_share.value,
        "handovers_per_km": game.handovers_per_km,
        "handovers_per_hour": means.handovers_per_hour.value,
        "return_share": means.return_share,
    }


def draw_by_speed(ax: Axes, data: DataFrame, column: str, label: str) -> None:
    for (name, words), colour, mark in zip(PRICES.items(), PALETTE, "os^D", strict=False):
        own = data[data.pricing == name].dropna(subset=column)
        if len(own):
            draw_mean(ax, own, "speed_kmh", column, f"{mark}-", color=colour, label=words)
    ax.set_xscale("symlog", linthresh=3, linscale=0.4)
    ax.set_xticks(SPEEDS_KMH, map(str, SPEEDS_KMH))
    ax.set(xlabel="Speed (km/h)", ylabel=label)


def study(quick: bool) -> Study:
    town = paper(100, {"area.side_km": 2 if quick else 5})
    data = DataFrame([*by_speed(town, quick), *by_cost(town, quick)])
    figure, _ = new_figure(1, size=(10, 7.5))
    figure.clear()
    (efficiency, distance), (handovers, sorting) = figure.subplots(2, 2)
    draw_by_speed(efficiency, data, "efficiency", "Efficiency")
    draw_by_speed(distance, data, "design_distance", "Shares' distance from the design")
    draw_by_speed(handovers, data, "handovers_per_km", "Handovers a km")
    predicted = hetgame.solve(town.changed({"mobility.speed_kmh": 0})).handovers_per_km
    handovers.axhline(predicted, color="black", linestyle=":", label="Obedient, by formula")
    handovers.set_ylim(bottom=0)
    handovers.legend(fontsize="small")

    for (name, own), line in zip(data.groupby("group"), ("o-", "s--"), strict=True):
        draw_mean(
            sorting, own, "handover_cost_mbit", "share_macro", line, color="black", label=name
        )
    sorting.set_xscale("symlog", linthresh=3, linscale=0.4)
    sorting.set_xticks(COSTS_MBIT, map(str, COSTS_MBIT))
    sorting.set(xlabel="Cost of a handover (Mbit)", ylabel="Share of the group on macro")
    sorting.legend(fontsize="small")
    for ax in figure.axes:
        ax.minorticks_off()
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    return figure, data
