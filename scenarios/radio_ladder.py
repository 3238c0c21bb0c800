"""The paper's network taken to a real radio, one assumption at a time, with its conclusions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from common import PALETTE, Study, paper
from matplotlib.figure import Figure
from pandas import DataFrame

import hetgame

TIERS = ("macro", "pico", "femto")


def each(key: str, *values: Any) -> dict[str, Any]:
    return {f"tiers.{name}.{key}": value for name, value in zip(TIERS, values, strict=True)}


STEPS = {
    "The paper's radio": {},
    "+ noise": {"noise.figure_db": 9},
    "+ adaptive rate": {"radio.rate": "attenuated"},
    "+ shadowing": each("shadowing_db", 7, 7, 7),
    "+ 3GPP path loss": each("path_loss", "uma", "umi", "umi") | each("shadowing_db", *[None] * 3),
    "+ macro sectors": {"tiers.macro.sectors": 3},
    "+ 80% indoors": {"radio.indoor_share": 0.8},
}
NO_LIMITS = each("spectrum_min", 0, 0, 0) | each("spectrum_max", 1, 1, 1)
BARS = {
    "over_max_power": ("SSAUA, the paper's plan", PALETTE[0]),
    "tuned_over_max_power": ("A plan tuned on that radio", PALETTE[2]),
}


def measure(scenario: hetgame.Scenario, seed: int, quick: bool) -> dict[str, float]:
    """Each conclusion's figure, in percent. A quick run takes SSAUA for the tuned design."""
    drops = 1 if quick else 20
    designs = [
        hetgame.solve(scenario, "ssaua"),
        hetgame.solve(scenario.changed(NO_LIMITS), "ssaua"),
        hetgame.solve(scenario, "ssaua" if quick else "tuned", seed=seed),
    ]
    split = hetgame.compare(scenario, methods=designs, drops=drops, seed=seed)
    plain, ssaua, unlimited, tuned = split.methods
    shared = scenario.changed(each("band", "one", "one", "one"))
    sharing = hetgame.simulate(shared, method="max-power", drops=drops, seed=seed)
    game = hetgame.play(scenario, design=ssaua.design, game="local", pricing="sps", seed=seed)
    figures = {
        "over_max_power": gain(ssaua, plain),
        "tuned_over_max_power": gain(tuned, plain),
        "tuned_over_ssaua": gain(tuned, ssaua),
        "tuned_femto_spectrum": tuned.design.spectrum_share[-1],
        "formula_error": hetgame.solve(paper(100)).mean_rate_mbps / ssaua.mean_rate_mbps - 1,
        "sps_miss": game.design_distance,
        "sharing_over_ssaua": gain(sharing, ssaua),
        "sharing_over_unlimited_ssaua": gain(sharing, unlimited),
        "sharing_over_tuned": gain(sharing, tuned),
        "sharing_median_over_ssaua": gain(sharing, ssaua, "rate_median_mbps"),
        "sharing_p5_over_ssaua": gain(sharing, ssaua, "rate_p5_mbps"),
    }
    return {"ssaua_mean_mbps": ssaua.mean_rate_mbps} | {k: 100 * v for k, v in figures.items()}


def gain(
    ours: hetgame.Simulation, theirs: hetgame.Simulation, rate: str = "mean_rate_mbps"
) -> float:
    """How much higher one simulation's rate is than another's; NaN if that one is 0."""
    baseline = getattr(theirs, rate)
    return getattr(ours, rate) / baseline - 1 if baseline else np.nan


def rows(quick: bool) -> Iterator[dict[str, Any]]:
    scenario = paper(100, {"area.side_km": 3 if quick else 10})
    for step, changes in STEPS.items():
        scenario = scenario.changed(changes)
        for seed in range(1, 2 if quick else 4):
            yield {"step": step, "seed": seed, **measure(scenario, seed, quick)}


def study(quick: bool) -> Study:
    data = DataFrame(rows(quick))
    by_step = data.groupby("step", sort=False)
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    places = np.arange(len(STEPS))
    for offset, (column, (label, colour)) in zip((-0.2, 0.2), BARS.items(), strict=True):
        means = by_step[column].mean()
        bars = ax.barh(places + offset, means, height=0.38, color=colour, label=label)
        ax.bar_label(bars, fmt="%+.0f%%", padding=3)
    ax.set_yticks(places, list(STEPS))
    ax.invert_yaxis()
    ax.set_xlabel("Mean rate over that of max power (%)")
    ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(
        "On a real radio the paper's plan gains little, and tuning wins much of it back"
    )
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure, data
