"""A log's RSRP against the model's, before the fit and after it."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hetgame.calibration.signal.fit import PERCENTILES
from hetgame.calibration.signal.result import BandSignal, SignalFit
from hetgame.report.style import curve_colour, literal, new_figure

_MOST_ACROSS = 3


def plot_signal(fit: SignalFit) -> Figure:
    """A panel for each band."""
    columns = min(len(fit.bands), _MOST_ACROSS)
    rows = math.ceil(len(fit.bands) / columns)
    size = (2.4 + 2.6 * columns, 0.6 + 2.9 * rows)
    figure, axes = new_figure(columns, size, rows, sharex=True, sharey=True, squeeze=False)
    for ax, band in zip(axes.flat, fit.bands, strict=False):
        _draw_band(ax, band)
    for ax in axes.flat[len(fit.bands) :]:
        ax.remove()
    for ax in axes[:, 0]:
        ax.set_ylabel("Share of places at or below")
    curves, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(curves, labels, loc="outside upper center", ncols=3, frameon=False)
    return figure


def _draw_band(ax: Axes, band: BandSignal) -> None:
    shares = PERCENTILES / 100
    ax.plot(band.measured.quantiles_dbm, shares, color="0.7", lw=4, label="Measured")
    ax.plot(band.before.quantiles_dbm, shares, "--", color=curve_colour(1), label="Model before")
    ax.plot(band.after.quantiles_dbm, shares, color=curve_colour(0), label="Model after")
    ax.set(title=literal(band.band), xlabel="RSRP (dBm)", ylim=(0, 1))
    ax.tick_params(labelbottom=True)
    ax.grid(alpha=0.3)
