"""Efficiency against user density, for obedient, selfish and bandit users on both radios."""

from collections.abc import Iterator

from common import DENSITY, PALETTE, Study, panels
from intervals import draw_mean, seeds
from pandas import DataFrame

import hetgame
from hetgame.game import fit_surcharges

TITLES = {"paper": "The paper's radio, SSAUA", "urban": "The urban radio, tuned"}
LINES = {
    "obedient": ("Obedient", "s-"),
    "priced": ("Selfish, under {}", "^--"),
    "selfish": ("Selfish, no prices", "o-"),
    "bandit": ("Bandit, no prices", "x:"),
}


def outcomes(radio: str, users: float, quick: bool) -> Iterator[tuple[object, ...]]:
    small = {"area.side_km": 1.5, "defaults": {}} if quick else {}
    design = hetgame.solve(hetgame.load_scenario(radio, {"user_density_per_km2": users, **small}))
    prices = design.surcharge if radio == "paper" or quick else fit_surcharges(design).surcharge
    for seed in seeds(quick):
        same = {"scenario": design.scenario, "design": design, "game": "local", "seed": seed}
        rounds = 30 if quick else 300
        games = {
            "priced": hetgame.play(**same, pricing=prices),
            "selfish": hetgame.play(**same, pricing="none"),
            "bandit": hetgame.play(**same, pricing="none", dynamics="bandit", max_rounds=rounds),
        }
        for kind, end in {"obedient": games["selfish"].obedient, **games}.items():
            yield radio, users, seed, kind, end.efficiency, end.mean_rate_mbps, end.rate_median_mbps


def study(quick: bool) -> Study:
    densities = (500,) if quick else (10, 30, 100, 300, 500)
    rows = [row for radio in TITLES for n in densities for row in outcomes(radio, n, quick)]
    columns = ["radio", "user_density_per_km2", "seed", "users", "efficiency"]
    data = DataFrame(rows, columns=[*columns, "mean_rate_mbps", "rate_median_mbps"])
    return draw(data), data


def draw(data: DataFrame):
    figure, axes = panels(2)
    for ax, (radio, title) in zip(axes, TITLES.items(), strict=True):
        for (kind, (label, line)), colour in zip(LINES.items(), PALETTE, strict=False):
            own = data[(data.radio == radio) & (data.users == kind)]
            label = label.format("SPS" if radio == "paper" else "fitted prices")
            draw_mean(ax, own, "user_density_per_km2", "efficiency", line, c=colour, label=label)
        ax.set(xscale="log", xlabel=DENSITY, ylabel="Efficiency", title=title)
        ax.set_xticks(ticks := data.user_density_per_km2.unique(), map(str, ticks))
        ax.legend(fontsize="small")
    return figure
