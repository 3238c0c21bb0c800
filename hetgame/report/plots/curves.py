"""The curves that the report, the studies and the app share. Each draws on the axes it is given."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from pandas import DataFrame

from hetgame.report.maps.cells import legend_above
from hetgame.report.style import curve_colour, literal, log_ticks, tier_colour, tier_marker

GAIN_LABEL = "Largest gain from deviating (Mbit/s)"
LEAST_GAIN_MBPS = 1e-16
_MOST_MARKS = 40


def _round_axis(ax: Axes) -> None:
    ax.set_xlabel("Round")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.grid(alpha=0.3)


def draw_shares(ax: Axes, history: DataFrame, names: Sequence[str], legend: bool = True) -> None:
    """Each tier's share of the users by round, against the operator's target."""
    rounds = history["round"]
    every = math.ceil(len(history) / _MOST_MARKS)
    for k, name in enumerate(names):
        colour = tier_colour(k)
        label = literal(name)
        marks: dict[str, Any] = {
            "marker": tier_marker(k),
            "ms": 4,
            "mfc": "none",
            "markevery": every,
        }
        ax.plot(rounds, history[f"share_{name}"], color=colour, lw=1, label=label, **marks)
        # A wide pale band, which still shows once the share lies on it.
        band: dict[str, Any] = {
            "lw": 5,
            "alpha": 0.25,
            "drawstyle": "steps-post",
            "solid_capstyle": "projecting",
        }
        target = history[f"target_{name}"]
        ax.plot([*rounds, rounds.iloc[-1] + 0.01], [*target, target.iloc[-1]], color=colour, **band)
    prices_airtime = history.filter(regex="^airtime_price_").to_numpy().any()
    band_label = "under the bias" if prices_airtime else "target"
    ax.plot([], [], color="grey", lw=5, alpha=0.3, label=band_label)
    ax.set(ylabel="Share of users", ylim=(-0.02, 1.02))
    if legend:
        legend_above(ax, handlelength=1.4, handletextpad=0.5)
    _round_axis(ax)


def draw_exploitability(ax: Axes, history: DataFrame) -> None:
    """The most that any user gains by deviating, by round. Zero has a tick below all others."""
    gains = history["exploitability_mbps"].to_numpy()
    seen = gains[gains > LEAST_GAIN_MBPS] if (gains > LEAST_GAIN_MBPS).any() else np.ones(1)
    low = math.floor(math.log10(seen.min()))
    high = math.ceil(math.log10(seen.max()))
    step = math.ceil((high - low + 1) / 6)
    ticks = 10.0 ** np.arange(high, low - 2 * step, -step)[::-1]
    zeros = gains <= LEAST_GAIN_MBPS
    every = math.ceil(len(history) / _MOST_MARKS)
    ax.semilogy(
        history["round"], np.where(zeros, ticks[0], gains), ".-", color="black", markevery=every
    )
    ax.set_yticks(ticks if zeros.any() else ticks[1:])
    log_ticks(ax.yaxis, ticks[0] if zeros.any() else None)
    ax.minorticks_off()
    ax.set_ylabel(GAIN_LABEL.replace(" from", "\nfrom"))
    _round_axis(ax)


def draw_rate_distribution(ax: Axes, rates: Mapping[str, ArrayLike], legend: bool = True) -> None:
    """The cumulative distribution of each set of rates, or of evenly spaced quantiles.

    Earlier curves are wider, so that a later one that agrees with them hides none. A curve starts
    at the share of users who have no rate.
    """
    levels = np.linspace(0.002, 0.998, 499)
    lows = []
    for index, (label, values) in enumerate(rates.items()):
        quantiles = np.quantile(np.asarray(values), levels)
        served = quantiles > 0
        width = 1.2 + 1.8 * (1 - (index + 1) / len(rates))
        style = ("-", "--", ":", "-.")[index % 4]
        look: dict[str, Any] = {"color": curve_colour(index), "lw": width, "label": literal(label)}
        ax.plot(quantiles[served], levels[served], style, **look)
        if served.any():
            top = quantiles[-1]
            low = quantiles[served][0]
            if top < 100 * low:
                # Two decades at least, or rates that are all alike would show their rounding.
                middle = np.sqrt(low * top)
                ax.update_datalim([(middle / 10, 0), (middle * 10, 1)])
            lows.append(max(low, top / 1e6))  # a thin tail would squeeze the rest
            ax.set_xscale("log")
            log_ticks(ax.xaxis)
    if lows and ax.get_xlim()[0] < min(lows) / 100:
        ax.set_xlim(left=min(lows))
    ax.set(xlabel="Rate (Mbit/s)", ylabel="Share of users at or below", ylim=(0, 1))
    if legend:
        legend_above(ax)
    ax.grid(alpha=0.3)
