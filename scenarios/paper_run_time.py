"""Run time against the number of tiers, on random dense networks: SSAUA and the exact search."""

from time import process_time

import numpy as np
from common import METHODS, Study, panels, paper
from matplotlib.ticker import LogLocator
from pandas import DataFrame

import hetgame
from hetgame.report.style import log_ticks


def random_network(count: int, rng: np.random.Generator) -> hetgame.Scenario:
    """Spectrum limits rise with density, and users are 1.1 to 4 times the threshold density."""
    density = np.sort(10 ** rng.uniform(0, 1.5, count))
    low = np.sort(rng.uniform(0.2, 1, count))
    high = np.sort(rng.uniform(1, 2, count))
    tiers = [
        hetgame.Tier(
            name=f"tier{k}",
            density_per_km2=density[k],
            power_dbm=rng.uniform(30, 56),
            spectrum_min=low[k] / count,
            spectrum_max=high[k] / count,
        )
        for k in range(count)
    ]
    scenario = paper(1).model_copy(update={"tiers": tuple(tiers)})
    threshold = hetgame.solve(scenario).threshold_density_per_km2
    return scenario.changed({"user_density_per_km2": threshold * rng.uniform(1.1, 4)})


def study(quick: bool) -> Study:
    rng = np.random.default_rng(1)
    rows = []
    for count in range(2, 4 if quick else 11):
        for network in range(2 if quick else 10):
            scenario = random_network(count, rng)
            for method in ("ssaua", "exact"):
                start = process_time()
                rate = hetgame.solve(scenario, method).mean_rate_mbps
                rows.append((count, network, method, 1000 * (process_time() - start), rate))
    data = DataFrame(rows, columns=["tiers", "network", "method", "cpu_ms", "mean_rate_mbps"])
    figure, (ax,) = panels(1)
    for method, runs in data.groupby("method"):
        name, colour = METHODS[method]
        times = runs.groupby("tiers").cpu_ms
        ax.plot(times.median(), "o-", color=colour, label=f"{name}: median and range")
        ax.fill_between(times.min().index, times.min(), times.max(), color=colour, alpha=0.15)
    ax.set(xlabel="Tiers", ylabel="CPU time of solve (ms)", yscale="log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    log_ticks(ax.yaxis)
    ax.legend()
    return figure, data
