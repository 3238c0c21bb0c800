"""The game round by round, and the distribution of its users' rates."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from pandas import DataFrame

from hetgame.app.pictures.canvas import Canvas, Look
from hetgame.app.sample import ShownDrop
from hetgame.game import HetNetModel
from hetgame.report.maps.cells import legend_above
from hetgame.report.plots.curves import (
    GAIN_LABEL,
    LEAST_GAIN_MBPS,
    draw_exploitability,
    draw_rate_distribution,
    draw_shares,
)
from hetgame.report.style import curve_colour
from hetgame.wording import percent

MEASURED_MEAN = "measured_mean_mbps"
"""A column that may be added to the history of a game on averages, and is then plotted."""
UNDER_THE_BIAS = "obedient_geometric_mean_mbps"
"""The same for a game under traffic."""

_CYCLE_WINDOW = 20
_MOVING_WINDOW = 50
_LEAST_HEIGHT_IN = 4.4
_MOST_DOTS = 80
_MOST_TICKS = 5

Panel = Callable[[Axes, DataFrame], None]


class RatesCanvas(Canvas):
    """The distribution of a sample's rates, beside those with the designed bias and with none."""

    def __init__(self, sample: ShownDrop, look: Look) -> None:
        super().__init__(look, 2.7)
        low, high = sample.rate_range(0.005)
        self._range = (low / 4, high * 4)
        self._made_for = sample

    def holds_for(self, sample: ShownDrop, look: Look) -> bool:
        """Whether the scale is still right."""
        old = self._made_for
        return look == self.look and sample.world is old.world and sample.design is old.design

    def show(self, sample: ShownDrop) -> None:
        """Draw the rates as they stand."""
        ax = self.axes[0]
        self.erase_lines()
        curves = {"Now": sample.now, "As designed": sample.designed, "No bias": sample.unbiased}
        if sample.counted.any():
            counted = {label: rates[sample.counted] for label, rates in curves.items()}
            draw_rate_distribution(ax, counted, legend=ax.get_legend() is None)
            ax.set(xlim=self._range, ylabel="Share at or below")


class ConvergenceCanvas(Canvas):
    """By round: the tiers' shares, and under them the panels that suit the game.

    Limits move in large steps, so that the axes hold still for the eye and stay cached.
    """

    def __init__(self, model: HetNetModel, history: DataFrame, look: Look) -> None:
        self._panels = _panels_of(model, history)
        self._has_targets = _has_targets(model)
        super().__init__(
            look, max(look.width_in, _LEAST_HEIGHT_IN), (1.6, *(1 for _ in self._panels))
        )

    def holds_for(self, model: HetNetModel, look: Look) -> bool:
        """Whether the size and the legend are still right."""
        return look == self.look and _has_targets(model) == self._has_targets

    def show(self, model: HetNetModel, history: DataFrame, marks: Sequence[int]) -> None:
        """Draw the rounds so far, with a line before each round in `marks`."""
        first, last = _window(model)
        shown = history.iloc[first:]
        self.erase_lines()
        self._show_shares(model, shown, last)
        for panel, ax in zip(self._panels, self.axes[1:], strict=True):
            panel(ax, shown)
        self.axes[-1].set_xlabel("Round")
        for ax in self.axes:
            for round in {round for round in marks if round > first}:
                ax.axvline(round - 0.5, color="0.25", ls=":", lw=1.2)
        margin = 0.03 * (last - first)
        self.axes[0].set(xlabel="", xlim=(first - margin, last + margin))

    def _show_shares(self, model: HetNetModel, history: DataFrame, last: int) -> None:
        ax = self.axes[0]
        names = model.world.names
        is_first = ax.get_legend() is None
        draw_shares(ax, history, names, legend=is_first)
        bands = ax.lines[1::2]
        if not self._has_targets:
            for line in (*bands, ax.lines[-1]):
                line.remove()
            if is_first:
                legend_above(ax)
            return
        for name, band in zip(names, bands, strict=True):
            # The targets reach ahead of the play, so that one sees where it should go.
            target = model.readings[f"target_{name}"]
            band.set_data(
                [*history["round"], model.round + 0.5, last],
                [*history[f"target_{name}"], target, target],
            )


def _has_targets(model: HetNetModel) -> bool:
    """Prices of airtime do not aim at the design's shares."""
    return model.operator.pricing.airtime_prices is None


def _window(model: HetNetModel) -> tuple[int, int]:
    """The first and the last round on the axis. Of play without end, it has the latest."""
    last = 10 * 2 ** math.ceil(math.log2(max((model.round + 1) / 10, 1)))
    if model.world.mobility is not None:
        width = _MOVING_WINDOW
    elif model.status == "cycling":
        width = _CYCLE_WINDOW * math.ceil((model.cycle_length or 1) / 5)
    else:
        return 0, last
    first = max(model.round // width - 1, 0) * width
    return first, min(last, first + 2 * width)


def _panels_of(model: HetNetModel, history: DataFrame) -> list[Panel]:
    world = model.world
    handovers: list[Panel] = [] if world.mobility is None else [_handovers]
    if world.traffic is not None:
        return [_geometric_mean, _utilisation, *handovers]
    if handovers:
        return [_mean_rate, *handovers]
    if "efficiency" in history:
        return [_efficiency, _gains_on_whole_tiers]
    return [_measured_mean if MEASURED_MEAN in history else _formula, _gains_on_averages]


def _efficiency(ax: Axes, history: DataFrame) -> None:
    values = history["efficiency"].to_numpy()
    late = values[min(len(values) // 2, 5) :]  # a poor start would flatten the rest
    worst = late[np.isfinite(late)].min(initial=1)
    low = next((low for low in (0.95, 0.9, 0.8, 0.6) if low <= worst), 0)
    _curve(ax, history, "efficiency", "Efficiency, measured on this drop", (low, 1))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _formula(ax: Axes, history: DataFrame) -> None:
    _curve(ax, history, "mean_rate_mbps", "Mean rate, by the formula (Mbit/s)")


def _measured_mean(ax: Axes, history: DataFrame) -> None:
    _curve(ax, history, MEASURED_MEAN, "Mean rate, measured (Mbit/s)")


def _mean_rate(ax: Axes, history: DataFrame) -> None:
    _curve(ax, history, "mean_rate_mbps", "Mean rate, measured (Mbit/s)")


def _geometric_mean(ax: Axes, history: DataFrame) -> None:
    title = "Geometric mean rate (Mbit/s)"
    if UNDER_THE_BIAS not in history:
        _curve(ax, history, "geometric_mean_mbps", title)
        return
    limits = _round_limits(history[["geometric_mean_mbps", UNDER_THE_BIAS]].to_numpy(float))
    _curve(ax, history, "geometric_mean_mbps", f"{title}; dashed: bias", limits)
    ax.plot(history["round"], history[UNDER_THE_BIAS], "--", color=curve_colour(1))


def _utilisation(ax: Axes, history: DataFrame) -> None:
    top = min(round_up(history["utilisation"].max()), 1)
    _curve(ax, history, "utilisation", "Mean utilisation of the cells", (0, top))
    ax.yaxis.set_major_formatter(lambda share, _: percent(share))


def _handovers(ax: Axes, history: DataFrame) -> None:
    counts = history["handovers"].to_numpy()
    late = counts[min(len(counts) // 2, 5) :]  # at the start, many leave the strongest signal
    _curve(ax, history, "handovers", "Handovers in the round", (0, round_up(late.max())))


def _curve(
    ax: Axes, history: DataFrame, column: str, title: str, limits: tuple[float, float] | None = None
) -> None:
    """A column by round. Without `limits`, round numbers just beyond its values are taken."""
    values = history[column].to_numpy()
    low, top = limits or _round_limits(values)
    style = ".-" if len(values) < _MOST_DOTS else "-"
    ax.plot(history["round"], values, style, color=curve_colour(0))
    ax.set_ylim(low - 0.08 * (top - low), top + 0.08 * (top - low))
    ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    ax.set_title(title, loc="left", fontsize="medium", pad=3, y=1)
    ax.grid(alpha=0.3)


def _round_limits(values: np.ndarray) -> tuple[float, float]:
    known = np.nan_to_num(values)
    unit = round_up(known.max() / 10)
    return unit * (known.min() // unit), unit * (known.max() // unit + 1)


def _gains_on_averages(ax: Axes, history: DataFrame) -> None:
    _gains(ax, history, least_mbps=1e-14)


def _gains_on_whole_tiers(ax: Axes, history: DataFrame) -> None:
    _gains(ax, history, least_mbps=1e-3)


def _gains(ax: Axes, history: DataFrame, least_mbps: float) -> None:
    """The largest gain from deviating. Two more, in no round, hold the scale where it will go."""
    gains = history["exploitability_mbps"].to_numpy()
    seen = np.append(gains[gains > LEAST_GAIN_MBPS], [least_mbps, 10])
    powers = [np.floor(np.log10(seen.min()) / 2), np.ceil(np.log10(seen.max()) / 2)]
    padded = {
        "round": [*history["round"], np.nan, np.nan],
        "exploitability_mbps": [*gains, *100.0 ** np.array(powers)],
    }
    draw_exploitability(ax, DataFrame(padded))
    ticks = ax.get_yticks()
    room = (ticks[1] / ticks[0]) ** 0.4  # beyond the outer ticks, on the logarithmic scale
    if len(ticks) > _MOST_TICKS:
        ax.set_yticks(ticks[::2])
    ax.set(ylabel="", ylim=(ticks[0] / room, ticks[-1] * room))
    ax.tick_params("y", labelsize="small")
    ax.set_title(GAIN_LABEL, loc="left", fontsize="medium", pad=3, y=1)


def round_up(value: float) -> float:
    """The next of 1, 2, 3, 5, 10, 20 and so on, in any decade; 1 for what is not positive."""
    if not value > 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(float(f"{n * decade:.1g}") for n in (1, 2, 3, 5, 10) if n * decade >= value)
