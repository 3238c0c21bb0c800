"""The app's three pictures. From round to round only their marks are painted again."""

import io
import math
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter
from pandas import DataFrame
from scipy.spatial import KDTree

from hetgame.app.sample import Sample
from hetgame.game import HetNetModel
from hetgame.report import figures
from hetgame.report.fonts import with_fonts
from hetgame.report.maps import legend_above
from hetgame.report.style import curve_colour, log_ticks
from hetgame.theory import Array

_DRAWING = Lock()  # matplotlib's text layout is shared by all visitors' threads
_SQUARE = (5.0, 4.8)
_USERS_SHOWN = {False: 1500, True: 4000}  # in the middle, and on the whole area
_CYCLE_WINDOW = 20


@dataclass(frozen=True)
class Look:
    """Whether the map shows the `whole` area, and colours its users `by_rate` or by tier."""

    whole: bool = False
    by_rate: bool = False


class Picture:
    """Stacked axes whose frames, ticks, legends and images are painted only when limits change."""

    def __init__(
        self, size: tuple[float, float], heights: Sequence[float] = (1,), **margins: float
    ):
        self.figure = Figure(figsize=size, dpi=100)
        self.figure.subplots_adjust(**{"right": 0.97, "hspace": 0.3} | margins)
        self.axes = self.figure.subplots(
            len(heights), sharex=True, squeeze=False, height_ratios=heights
        )[:, 0]
        self._canvas = FigureCanvasAgg(self.figure)
        self._limits: list[Any] = []

    def erase_lines(self) -> None:
        """Make room for the next round's lines."""
        for line in [line for ax in self.axes for line in ax.lines]:
            line.remove()

    def address(self) -> str:
        """The picture as a PNG in a data address."""
        marks = [mark for ax in self.axes for mark in (*ax.lines, *ax.collections)]
        for mark in marks:
            mark.set_animated(True)  # leaves it out of the background
        limits = [(ax.viewLim.bounds, *ax.yaxis.get_majorticklocs()) for ax in self.axes]
        if limits != self._limits:
            self._paint_background()
            self._limits = limits
        self._canvas.restore_region(self._background)
        for mark in marks:
            self.figure.draw_artist(mark)
        data = io.BytesIO()
        imsave(data, self._canvas.buffer_rgba(), format="png", pil_kwargs={"compress_level": 1})
        return "data:image/png;base64," + b64encode(data.getvalue()).decode()

    def _paint_background(self) -> None:
        with with_fonts(self.figure):
            legend = self.axes[0].get_legend()
            if legend and not self._limits:
                room = (legend.get_window_extent().height + 8) / self.figure.bbox.height
                self.figure.subplots_adjust(top=max(1 - room, 0.5))
            self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)


class Map(Picture):
    """A sample's cells under the designed bias, with its users by their own tier or rate."""

    def __init__(self, sample: Sample, look: Look) -> None:
        super().__init__(_SQUARE, left=0.13, bottom=0.1, right=0.81 if look.by_rate else 0.97)
        self.sample = sample
        self.look = look
        ax = self.axes[0]
        self._by_tier = figures.draw_map(
            ax, sample.world, sample.drop, sample.design.bias, _USERS_SHOWN[look.whole], look.whole
        )
        self._dots = ax.collections[0]
        ax.set_anchor("N")
        if look.by_rate:
            self._prepare_for_rates()

    def _prepare_for_rates(self) -> None:
        """Add a scale, and take the tiers' colours away, which would be taken for rates."""
        ax = self.axes[0]
        users = self.sample.drop.users
        self._shown = KDTree(users).query(np.asarray(self._dots.get_offsets()))[1]
        self._dots.set(sizes=[7 if self.look.whole else 12])
        cells = ax.images[0]
        cells.set_data(np.where(np.asarray(cells.get_array()) > 0.5, 0.97, 0.7))
        for stations in ax.collections[1:]:
            stations.set_facecolor("white")
        legend_above(ax)
        self._scale = ScalarMappable(LogNorm(*_rate_range(self.sample, 0.05)), "viridis")
        place = ax.inset_axes((1.03, 0, 0.04, 1))
        low, high = self._scale.get_clim()
        ticks = LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,))
        self.figure.colorbar(self._scale, place, ticks=ticks, extend="both", label="Rate (Mbit/s)")
        log_ticks(place.yaxis)

    def show(self, biases: Array) -> None:
        """Colour the users as they stand. A user without a rate has the lowest colour."""
        if self.look.by_rate:
            rates = np.maximum(self.sample.now[self._shown], np.finfo(float).tiny)
            self._dots.set_facecolor(self._scale.to_rgba(rates).tolist())
        else:
            self._by_tier(biases)


def _rate_range(sample: Sample, tail: float) -> tuple[float, float]:
    """The served users' rates, with and without bias, less a `tail`: 1 to 6 decades of them."""
    rates = np.concatenate([sample.designed, sample.unbiased])
    low, high = np.quantile(rates[rates > 0], [tail, 1 - tail]) if rates.any() else (1, 1)
    widening = math.sqrt(max(10 * low / high, 1))
    return max(low / widening, high / 1e6), high * widening


class Rates(Picture):
    """The distribution of a sample's rates, beside those with the designed bias and with none."""

    def __init__(self, sample: Sample) -> None:
        super().__init__((5.0, 2.7), left=0.13, bottom=0.18)
        low, high = _rate_range(sample, 0.005)
        self._sample = sample
        self._range = (low / 4, high * 4)

    def show(self) -> None:
        """Draw the rates as they stand."""
        sample = self._sample
        ax = self.axes[0]
        counted = self._sample.drop.sampled
        self.erase_lines()
        curves = {"Now": sample.now, "As designed": sample.designed, "No bias": sample.unbiased}
        if counted.any():
            figures.draw_rate_distribution(ax, {k: rates[counted] for k, rates in curves.items()})
            ax.set(xlim=self._range, ylabel="Share at or below")


class Convergence(Picture):
    """By round: the shares, the efficiency or the mean rate, and the largest gain from deviating.

    Limits move in large steps, so that the axes hold still for the eye and stay cached.
    """

    def __init__(self) -> None:
        super().__init__(_SQUARE, (1.9, 1, 1.3), left=0.13, bottom=0.1)

    def show(self, model: HetNetModel, history: DataFrame, marks: Sequence[int]) -> None:
        """Draw the rounds so far, with a line before each round in `marks`."""
        first = 0
        last = 10 * 2 ** math.ceil(math.log2(max((model.round + 1) / 10, 1)))
        if model.status == "cycling":  # the latest rounds, or the swings would run together
            width = _CYCLE_WINDOW * math.ceil((model.cycle_length or 1) / 5)
            first = max(model.round // width - 1, 0) * width
            last = min(last, first + 2 * width)
        shares, _, gains = self.axes
        self.erase_lines()
        shown = history.iloc[first:]
        figures.draw_shares(shares, shown, model.world.names)
        for tier, line in zip(model.world.names, shares.lines[1::2], strict=False):
            # The targets reach ahead of the play, so that one sees where it should go.
            target = model.readings[f"target_{tier}"]
            line.set_data(
                [*shown["round"], model.round + 0.5, last],
                [*shown[f"target_{tier}"], target, target],
            )
        self._show_score(shown)
        figures.draw_exploitability(gains, _on_a_steady_scale(shown, model.game.mixed))
        ticks = gains.get_yticks()
        room = (ticks[1] / ticks[0]) ** 0.4  # beyond the outer ticks, on the logarithmic scale
        gains.set(ylabel="", ylim=(ticks[0] / room, ticks[-1] * room))
        gains.tick_params("y", labelsize="small")
        gains.set_title(figures.GAIN_LABEL, loc="left", fontsize="medium", pad=3, y=1)
        for ax in self.axes:
            for round in {round for round in marks if round > first}:
                ax.axvline(round - 0.5, color="0.25", ls=":", lw=1.2)
        margin = 0.03 * (last - first)
        shares.set(xlabel="", xlim=(first - margin, last + margin))

    def _show_score(self, history: DataFrame) -> None:
        ax = self.axes[1]
        if "efficiency" in history:
            title = "Efficiency, measured on this drop"
            values = history["efficiency"].to_numpy()
            late = values[min(len(values) // 2, 5) :]  # a poor start would flatten the rest
            worst = late[np.isfinite(late)].min(initial=1)
            low = next((low for low in (0.95, 0.9, 0.8, 0.6) if low <= worst), 0)
            top = 1.0
            ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        else:
            title = "Mean rate, by the formula (Mbit/s)"
            values = history["mean_rate_mbps"].to_numpy()
            unit = round_up(values.max() / 10)
            low = unit * (values.min() // unit)
            top = unit * (values.max() // unit + 1)
        ax.plot(history["round"], values, ".-" if len(values) < 80 else "-", color=curve_colour(0))
        ax.set_ylim(low - 0.08 * (top - low), top + 0.08 * (top - low))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.set_title(title, loc="left", fontsize="medium", pad=3, y=1)
        ax.grid(alpha=0.3)


def round_up(value: float) -> float:
    """The next of 1, 2, 3, 5, 10, 20 and so on, in any decade; 1 for what is not positive."""
    if not value > 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(float(f"{n * decade:.1g}") for n in (1, 2, 3, 5, 10) if n * decade >= value)


def _on_a_steady_scale(history: DataFrame, mixed: bool) -> DataFrame:
    """The gains, and two more in no round, which hold the scale where the gains will go."""
    gains = history["exploitability_mbps"].to_numpy()
    seen = np.append(gains[gains > figures.LEAST_GAIN_MBPS], [1e-14 if mixed else 1e-3, 10])
    ends = 100.0 ** np.array(
        [np.floor(np.log10(seen.min()) / 2), np.ceil(np.log10(seen.max()) / 2)]
    )
    rounds = [*history["round"], np.nan, np.nan]
    return DataFrame({"round": rounds, "exploitability_mbps": [*gains, *ends]})


class Gallery:
    """The map, the convergence plot and the rate distribution of one model, and its `sample`."""

    sample: Sample

    def __init__(self) -> None:
        self._map: Map | None = None
        self._convergence = Convergence()

    def draw(
        self,
        model: HetNetModel,
        history: DataFrame,
        look: Look | None = None,
        marks: Sequence[int] = (),
    ) -> dict[str, str]:
        """Each picture's data address, by name."""
        look = look or Look()
        biases = model.biases()
        before = self._map.sample if self._map else None
        if before is None or not before.holds_for(model):
            self.sample = Sample(model, before)
        self.sample.follow(biases)
        with _DRAWING:
            if self.sample is not before:
                self._rates = Rates(self.sample)
            if self._map is None or self.sample is not before or self._map.look != look:
                self._map = Map(self.sample, look)
            self._map.show(biases)
            self._convergence.show(model, history, marks)
            self._rates.show()
            drawn = {
                "Map": self._map,
                "Convergence": self._convergence,
                "Rate distribution": self._rates,
            }
            return {name: picture.address() for name, picture in drawn.items()}
