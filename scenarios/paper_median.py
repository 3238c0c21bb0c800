"""What maximising the mean costs the median user: SSAUA against `fair` and max power."""

from common import MEAN_RATE, METHODS, Study, density_axis, measure_rates, panels, paper
from pandas import DataFrame

from hetgame.report.style import log_ticks

# SSAUA and `fair` nearly coincide in places, so the one must show through the other.
LINES = {
    "ssaua": {"marker": "o", "markersize": 8, "markerfacecolor": "none"},
    "fair": {"marker": "o", "markersize": 4, "linestyle": "--"},
    "max-power": {"marker": "s", "markersize": 4},
}


def study(quick: bool) -> Study:
    data = DataFrame(
        measure_rates(paper(users), method, drops=2 if quick else 20)
        for users in ((1000,) if quick else (30, 100, 200, 300, 500, 1000))
        for method in ("ssaua", "fair", "max-power")
    )
    figure, axes = panels(2)
    labels = {"simulated_mbps": MEAN_RATE, "median_mbps": "Median rate (Mbit/s)"}
    axes[1].sharey(axes[0])
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        for method, rows in data.groupby("method", sort=False):
            name, colour = METHODS[method]
            ax.plot(
                rows.user_density_per_km2, rows[column], color=colour, label=name, **LINES[method]
            )
        density_axis(ax)
        ax.set(ylabel=label, yscale="log")
        log_ticks(ax.yaxis)
    axes[0].legend()
    return figure, data
