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
PANELS = {
    "over_max_power": "SSAUA's mean over\nmax power's (%)",
    "tuned_over_ssaua": "Tuned mean over\nSSAUA's (%)",
    "tuned_femto_spectrum": "Femto's spectrum when\ntuned (%; at most 45)",
    "formula_error": "The paper's formula\nagainst simulation (%)",
    "sps_miss": "Shares' miss under\nSPS (points)",
    "sharing_over_ssaua": "One unbiased band's\nmean over SSAUA's (%)",
}


def measure(scenario: hetgame.Scenario, seed: int, quick: bool) -> dict[str, float]:
    """Each conclusion's figure, in percent. Tuning is left out of a quick run."""
    shared = scenario.changed(each("band", "one", "one", "one"))
    drops = 1 if quick else 20
    plain, ssaua = hetgame.compare(scenario, methods=["ssaua"], drops=drops, seed=seed).methods
    sharing = hetgame.simulate(shared, method="max-power", drops=drops, seed=seed)
    game = hetgame.play(scenario, design=ssaua.design, game="local", pricing="sps", seed=seed)
    tuned = None if quick else hetgame.solve(scenario, "tuned", seed=seed)
    figures = {
        "over_max_power": ssaua.mean_rate_mbps / plain.mean_rate_mbps - 1,
        "tuned_over_ssaua": tuned.tuning.gain if tuned and tuned.tuning else np.nan,
        "tuned_femto_spectrum": tuned.spectrum_share[-1] if tuned else np.nan,
        "formula_error": hetgame.solve(paper(100)).mean_rate_mbps / ssaua.mean_rate_mbps - 1,
        "sps_miss": game.design_distance,
        "sharing_over_ssaua": sharing.mean_rate_mbps / ssaua.mean_rate_mbps - 1,
        "sharing_median_over_ssaua": sharing.rate_median_mbps / ssaua.rate_median_mbps - 1,
    }
    return {"ssaua_mean_mbps": ssaua.mean_rate_mbps} | {k: 100 * v for k, v in figures.items()}


def rows(quick: bool) -> Iterator[dict[str, Any]]:
    scenario = paper(100, {"area.side_km": 3 if quick else 10})
    for step, changes in STEPS.items():
        scenario = scenario.changed(changes)
        for seed in range(1, 2 if quick else 4):
            yield {"step": step, "seed": seed, **measure(scenario, seed, quick)}


def study(quick: bool) -> Study:
    data = DataFrame(rows(quick))
    by_step = data.groupby("step", sort=False)
    figure = Figure(figsize=(10, 6), layout="constrained")
    for ax, (column, label) in zip(
        figure.subplots(2, 3, sharey=True).flat, PANELS.items(), strict=True
    ):
        values = by_step[column]
        spread = [values.mean() - values.min(), values.max() - values.mean()]
        ax.barh(list(STEPS), values.mean(), xerr=np.abs(spread), color=PALETTE[2], height=0.6)
        ax.axvline(0, color="black", lw=0.8)
        ax.set_xlabel(label)
        ax.grid(axis="x", alpha=0.25)
    figure.axes[0].invert_yaxis()
    return figure, data
