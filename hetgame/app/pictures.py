"""The app's three pictures. From round to round only their marks are painted again."""

import io
import math
from base64 import b64encode
from threading import Lock
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from pandas import DataFrame

from hetgame import radio
from hetgame.game import HetNetModel
from hetgame.report import figures

_DRAWING = Lock()  # matplotlib's text layout is shared by all visitors' threads


class Picture:
    """Stacked axes whose frames, ticks and images are painted only when their limits change."""

    def __init__(self, size: tuple[float, float], rows: int = 1, **margins: float) -> None:
        self.figure = Figure(figsize=size, dpi=100)
        self.figure.subplots_adjust(right=0.98, top=0.97, hspace=0.08, **margins)
        self.axes = self.figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
        self._canvas = FigureCanvasAgg(self.figure)
        self._limits: list[Any] = []

    def erase_lines(self) -> None:
        """Make room for the next round's lines."""
        for line in [line for ax in self.axes for line in ax.lines]:
            line.remove()

    def address(self) -> str:
        """The picture as a PNG in a data address."""
        marks = [m for ax in self.axes for m in (*ax.lines, *ax.collections, ax.get_legend()) if m]
        for mark in marks:
            mark.set_animated(True)  # leaves it out of the background
        if (limits := [ax.viewLim.bounds for ax in self.axes]) != self._limits:
            self._canvas.draw()
            self._limits, self._background = limits, self._canvas.copy_from_bbox(self.figure.bbox)
        self._canvas.restore_region(self._background)
        for mark in marks:
            self.figure.draw_artist(mark)
        data = io.BytesIO()
        imsave(data, self._canvas.buffer_rgba(), format="png", pil_kwargs={"compress_level": 1})
        return "data:image/png;base64," + b64encode(data.getvalue()).decode()


class Gallery:
    """The map, the convergence plot and the rate distribution of one model."""

    def __init__(self) -> None:
        self._mapped: tuple[Any, Any] = (None, None)
        self._plots = Picture((5.4, 4.8), rows=2, left=0.16, bottom=0.1)

    def draw(self, model: HetNetModel, history: DataFrame) -> dict[str, str]:
        """Each picture's data address, by name."""
        with _DRAWING:
            if self._mapped[0] is not model.world or self._mapped[1] is not model.design:
                self._survey(model)
            self._recolour(biases := model.biases())
            self._plot_history(history, model)
            self._plot_rates(biases, model)
            drawn = {"Map": self._map, "Convergence": self._plots, "Rate distribution": self._rates}
            return {name: picture.address() for name, picture in drawn.items()}

    def _survey(self, model: HetNetModel) -> None:
        """What holds until the world or the design changes."""
        world, design = self._mapped = (model.world, model.design)
        self._drop = model.drop or radio.draw_drop(world, model.game_seed)
        self._links = radio.link_table(world, self._drop)
        self._designed = self._rates_under(design.bias, model)
        self._map = Picture((5.0, 4.8), left=0.13, bottom=0.1)
        self._recolour = figures.draw_map(self._map.axes[0], world, self._drop, design.bias)
        self._rates = Picture((5.4, 2.3), left=0.16, bottom=0.2)

    def _rates_under(self, bias: np.ndarray, model: HetNetModel) -> np.ndarray:
        tier = radio.associate(model.world, self._links, bias)
        rates = radio.user_rates(model.world, self._links, model.design.spectrum_share, tier)
        return rates[self._drop.sampled]

    def _plot_history(self, history: DataFrame, model: HetNetModel) -> None:
        shares, gains = self._plots.axes
        self._plots.erase_lines()
        figures.draw_shares(shares, history, model.world.names)
        figures.draw_exploitability(gains, history)
        # Limits move in large steps, so that the axes hold still for the eye and stay cached.
        rounds = 10 * 2 ** math.ceil(math.log2(max(model.round / 10, 1)))
        top = 100.0 ** math.ceil(math.log(max(history["exploitability_mbps"].max(), 1) * 2, 100))
        shares.set(xlabel="", xlim=(-0.03 * rounds, 1.03 * rounds))
        gains.set(ylabel="Exploitability (Mbit/s)", ylim=(figures.LEAST_GAIN_MBPS / 5, top))

    def _plot_rates(self, biases: np.ndarray, model: HetNetModel) -> None:
        """Real rates on the map's drop, whose users take the agents' biases in turn."""
        served = self._designed[self._designed > 0]
        if not served.size:
            return
        own = self._rates_under(biases[np.arange(len(self._drop.users)) % len(biases)], model)
        self._rates.erase_lines()
        ax = self._rates.axes[0]
        figures.draw_rate_distribution(ax, {"Own bias": own, "Designed bias": self._designed})
        ax.set(xlim=np.quantile(served, [0.01, 0.998]) * (0.1, 5), ylabel="Share at or below")
