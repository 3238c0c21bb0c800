"""Efficiency against user density, for obedient, selfish and bandit users on both radios.

The optimum is the best choice of tiers, with one cell for each tier. On the paper's radio, the
column `more_cells_factor` says how many times higher it is if users may join other cells too.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from common import DENSITY, PALETTE, Study, panels
from intervals import draw_mean, seeds
from pandas import DataFrame
from scipy.spatial import KDTree

import hetgame
from hetgame.game import fit_surcharges
from hetgame.game.optimum import Optimum
from hetgame.radio import draw_drop

TITLES = {"paper": "The paper's radio, SSAUA", "urban": "The urban radio, tuned"}
LINES = {
    "obedient": ("Obedient", "s-"),
    "priced": ("Selfish, under {}", "^--"),
    "selfish": ("Selfish, no prices", "o-"),
    "bandit": ("Bandit, no prices", "x:"),
}
OPEN_CELLS = 8  # of each tier
INTERFERERS = 64  # of each tier, that count one by one; the others count by their mean


def optimum_among_cells(design: hetgame.Design, seed: int, cells: int) -> float:
    """The highest geometric mean rate if each user may join its nearest `cells` of each tier.

    It holds for the paper's radio on a drop that wraps around. With Rayleigh fading, a cell at the
    distance d covers a user with the chance Π 1/(1 + T (d/dᵢ)^γ), over its tier's other stations.
    """
    world = design.scenario
    drop = draw_drop(world, seed)
    threshold = world.sir_threshold
    exponent = world.path_loss_exponent
    shifts = drop.period_km * np.array(list(product(range(-4, 5), repeat=2)))
    numbers = []
    rates = []
    first_cell = 0
    for tier, stations, plan in zip(world.tiers, drop.stations, design.tiers, strict=True):
        copies = (stations + shifts[:, None]).reshape(-1, 2)
        distance, nearest = KDTree(copies).query(drop.users, INTERFERERS)
        gain = distance**-exponent
        edge = distance[:, -1]
        far_gain = 2 * math.pi * tier.density_per_km2 * edge ** (2 - exponent) / (exponent - 2)
        for rank in range(cells):
            weight = threshold / gain[:, rank]
            others = np.delete(gain, rank, axis=1)
            coverage = np.exp(-weight * far_gain) / (1 + weight[:, None] * others).prod(axis=1)
            rates.append(plan.spectrum_mhz * math.log2(1 + threshold) * coverage)
            numbers.append(first_cell + nearest[:, rank] % len(stations))
        first_cell += len(stations)
    everyone = np.ones(len(drop.users), bool)
    return Optimum(np.column_stack(numbers), np.column_stack(rates), everyone).best.reached_mbps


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
        factor = math.nan
        if radio == "paper":
            wider = optimum_among_cells(design, seed, OPEN_CELLS)
            factor = wider / games["selfish"].optimum_geometric_mean_mbps
        for kind, end in {"obedient": games["selfish"].obedient, **games}.items():
            figures = end.efficiency, end.mean_rate_mbps, end.rate_median_mbps, factor
            yield radio, users, seed, kind, *figures


def study(quick: bool) -> Study:
    densities = (500,) if quick else (10, 30, 100, 300, 500)
    rows = [row for radio in TITLES for n in densities for row in outcomes(radio, n, quick)]
    columns = ["radio", "user_density_per_km2", "seed", "users", "efficiency"]
    columns += ["mean_rate_mbps", "rate_median_mbps", "more_cells_factor"]
    data = DataFrame(rows, columns=columns)
    return draw(data), data


def draw(data: DataFrame):
    figure, axes = panels(2)
    for ax, (radio, title) in zip(axes, TITLES.items(), strict=True):
        for (kind, (label, line)), colour in zip(LINES.items(), PALETTE, strict=False):
            own = data[(data.radio == radio) & (data.users == kind)]
            label = label.format("SPS" if radio == "paper" else "fitted prices")
            draw_mean(ax, own, "user_density_per_km2", "efficiency", line, c=colour, label=label)
        ax.set(xscale="log", xlabel=DENSITY, ylabel="Efficiency", title=title)
        ticks = data.user_density_per_km2.unique()
        ax.set_xticks(ticks, map(str, ticks))
        ax.legend(fontsize="small")
    return figure
