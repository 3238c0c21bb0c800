"""What the studies share: the paper's network, its measurements and their curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

import hetgame
from hetgame.report.style import curve_colour, log_ticks, new_figure, tier_colour

Study = tuple[Figure, DataFrame]

PALETTE = tuple(map(curve_colour, range(5)))  # for whatever is not a tier
METHODS = {
    "ssaua": ("SSAUA", PALETTE[0]),
    "max-power": ("Max power", PALETTE[1]),
    "fair": ("Fair", PALETTE[2]),
    "exact": ("Optimum", "black"),
}
DENSITY = "User density (users/km²)"
MEAN_RATE = "Mean rate (Mbit/s)"
PAPER_PROTOCOL = {"area.side_km": 10, "area.edge": "crop", "area.sample_side_km": 5}


def paper(users: float, changes: dict[str, Any] | None = None) -> hetgame.Scenario:
    """The paper's network at `users` per km²."""
    return hetgame.load_scenario("paper", {"user_density_per_km2": users, **(changes or {})})


def panels(count: int) -> tuple[Figure, list[Axes]]:
    """A row of gridded axes."""
    figure, _ = new_figure(count, size=(2 + 4 * count, 4))
    axes = figure.axes
    for ax in axes:
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def density_axis(ax: Axes) -> None:
    """Make x the user density, with a line between the sparse and the dense regime."""
    threshold = hetgame.solve(paper(100)).threshold_density_per_km2
    ax.axvline(threshold, color="grey", linewidth=0.8, label="Sparse–dense threshold")
    ax.set(xscale="log", xlabel=DENSITY)
    log_ticks(ax.xaxis)


def measure_rates(scenario: hetgame.Scenario, method: str, drops: int) -> dict[str, Any]:
    """One method's predicted and simulated rates. Every method sees the same drops."""
    design = hetgame.solve(scenario, method)
    simulation = hetgame.simulate(scenario, design=design, drops=drops)
    low, high = simulation.mean_rate_ci95_mbps
    return {
        "user_density_per_km2": scenario.user_density_per_km2,
        "path_loss_exponent": scenario.path_loss_exponent,
        "method": method,
        "formula_mbps": design.mean_rate_mbps,
        "load_aware_mbps": design.load_aware_rate_mbps,
        "optimum_mbps": hetgame.solve(scenario, "exact").mean_rate_mbps,
        "upper_bound_mbps": None if design.optimal else design.upper_bound_mbps,
        "simulated_mbps": simulation.mean_rate_mbps,
        "simulated_low_mbps": low,
        "simulated_high_mbps": high,
        "median_mbps": simulation.rate_median_mbps,
        "p5_mbps": simulation.rate_p5_mbps,
    }


def draw_rates(ax: Axes, data: DataFrame, x: str) -> None:
    """Rows of `measure_rates` against the column `x`, with 95% intervals."""
    for method, rows in data.groupby("method", sort=False):
        name, colour = METHODS[method]
        ax.plot(rows[x], rows.formula_mbps, color=colour, label=f"{name}, formula")
        ax.plot(rows[x], rows.load_aware_mbps, ":", color=colour, label=f"{name}, load-aware")
        mean = rows.simulated_mbps
        errors = [mean - rows.simulated_low_mbps, rows.simulated_high_mbps - mean]
        ax.errorbar(rows[x], mean, errors, fmt="o", ms=4, color=colour, label=f"{name}, simulated")
    dense = data.dropna(subset="upper_bound_mbps")
    if len(dense):
        ax.plot(dense[x], dense.optimum_mbps, "kx", label="Optimum")
        ax.plot(dense[x], dense.upper_bound_mbps, "k--", linewidth=0.8, label="Upper bound")
    ax.set_ylabel(MEAN_RATE)


def tiers_against_density(quantity: str, label: str, quick: bool) -> Study:
    """One attribute of each tier's design, by SSAUA and at the optimum."""
    data = DataFrame(
        {
            "user_density_per_km2": users,
            "method": method,
            "tier": tier.name,
            quantity: getattr(tier, quantity),
        }
        for users in np.geomspace(10, 1000, 3 if quick else 41)
        for method in ("ssaua", "exact")
        for tier in hetgame.solve(paper(users), method).tiers
    )
    figure, (ax,) = panels(1)
    for index, (tier, rows) in enumerate(data.groupby("tier", sort=False)):
        for method, line in {"ssaua": "-", "exact": "x"}.items():
            ax.plot(
                "user_density_per_km2",
                quantity,
                line,
                data=rows[rows.method == method],
                color=tier_colour(index),
                markersize=4,
                label=f"{tier}, {METHODS[method][0]}",
            )
    density_axis(ax)
    ax.set_ylabel(label)
    ax.legend(fontsize="small")
    return figure, data
