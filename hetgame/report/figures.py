"""The figures that the report and the studies share. Each draws on the axes it is given."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import FormatStrFormatter, MaxNLocator
from numpy.typing import ArrayLike
from pandas import DataFrame
from scipy.spatial import KDTree

from hetgame import radio
from hetgame.report.style import curve_colour, literal, tier_colour, tier_marker
from hetgame.scenario import Scenario

_PIXELS = 450
_STATIONS_IN_VIEW = 200
LEAST_GAIN_MBPS = 1e-16


def _view(scenario: Scenario, drop: radio.Drop) -> tuple[float, float, float, float]:
    """The middle of a drop, small enough for its cells to be told apart."""
    left, right, bottom, top = drop.extent
    scale = min(1, np.sqrt(_STATIONS_IN_VIEW / max(sum(map(len, drop.stations)), 1)))
    middle = np.array([left + right, bottom + top]) / 2
    half = scale * np.array([right - left, top - bottom]) / 2
    if scenario.sites is not None and scale < 1:  # the middle of real sites may be a lake
        stations = np.concatenate(drop.stations)
        tree = KDTree(stations)
        middle = stations[tree.query(np.median(stations, axis=0))[1]]
        reach = tree.query(middle, [_STATIONS_IN_VIEW], p=np.inf)[0]
        half = np.full(2, min(reach[0], max(right - left, top - bottom) / 2))
    (left, bottom), (right, top) = middle - half, middle + half
    return left, right, bottom, top


def draw_map(
    ax: Axes, scenario: Scenario, drop: radio.Drop, bias: ArrayLike, max_users: int = 1500
) -> Callable[[np.ndarray], None]:
    """The middle of a drop: stations, cells tinted by tier with their boundaries, and users.

    Returns a function that recolours the users by biases of their own, shape (agents, tiers).
    Where there are fewer agents than users, the users take the agents' biases in turn.
    """
    scenario = radio.place(scenario)
    left, right, bottom, top = view = _view(scenario, drop)
    x, y = np.meshgrid(np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS))
    pixels = np.column_stack([x.ravel(), y.ravel()])
    tier, station = radio.serving_cells(scenario, drop, bias, pixels)
    colours = np.array([to_rgb(tier_colour(k)) for k in range(len(scenario.tiers))])
    cell = (station * len(colours) + tier).reshape(x.shape)
    image = (0.78 + 0.22 * colours)[tier].reshape(*x.shape, 3)
    image[:-1, :-1][(cell[:-1, :-1] != cell[1:, :-1]) | (cell[:-1, :-1] != cell[:-1, 1:])] = 0.4
    ax.imshow(image, extent=view, origin="lower")
    shown = np.flatnonzero(((drop.users > view[::2]) & (drop.users < view[1::2])).all(axis=1))
    shown = shown[:max_users]
    dots = ax.scatter(drop.users[shown, 0], drop.users[shown, 1], s=6, linewidths=0)

    def recolour(biases: np.ndarray) -> None:
        own = biases[shown % len(biases)]
        chosen, _ = radio.serving_cells(scenario, drop, own, drop.users[shown])
        dots.set_facecolor(colours[chosen].tolist())

    recolour(np.atleast_2d(bias))
    for k, (name, stations) in enumerate(zip(scenario.names, drop.stations, strict=True)):
        ax.scatter(
            stations[:, 0],
            stations[:, 1],
            s=22,
            marker=tier_marker(k),
            color=tier_colour(k),
            edgecolors="black",
            linewidths=0.5,
            label=literal(name),
        )
    ax.set(xlim=view[:2], ylim=view[2:], xlabel="x (km)", ylabel="y (km)")
    ax.legend(loc="upper right", fontsize="small", framealpha=0.95)
    return recolour


def _round_axis(ax: Axes) -> None:
    ax.set_xlabel("Round")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(alpha=0.3)


def draw_shares(ax: Axes, history: DataFrame, names: Sequence[str]) -> None:
    """Each tier's share of the users by round, against the operator's target."""
    for k, name in enumerate(names):
        rounds, colour = history["round"], tier_colour(k)
        ax.plot(rounds, history[f"share_{name}"], ".-", color=colour, label=literal(name))
        ax.plot(rounds, history[f"target_{name}"], "--", color=colour, lw=1, drawstyle="steps-post")
    ax.plot([], [], "--", color="grey", lw=1, label="target")
    ax.set(ylabel="Share of users", ylim=(-0.02, 1.02))
    ax.legend(fontsize="small", ncols=2)
    _round_axis(ax)


def draw_exploitability(ax: Axes, history: DataFrame) -> None:
    """The most that any user gains by deviating, by round; zero is drawn at the floor."""
    gains = history["exploitability_mbps"].clip(lower=LEAST_GAIN_MBPS)
    ax.semilogy(history["round"], gains, ".-", color="black")
    ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.minorticks_off()
    ax.set_ylabel("Largest gain from deviating (Mbit/s)")
    _round_axis(ax)


def draw_rate_distribution(ax: Axes, rates: Mapping[str, ArrayLike]) -> None:
    """The cumulative distribution of each set of rates, or of evenly spaced quantiles."""
    levels = np.linspace(0.002, 0.998, 499)
    for index, (label, values) in enumerate(rates.items()):
        quantiles = np.quantile(np.asarray(values), levels)
        served = quantiles > 0
        style = ("-", "--", ":", "-.")[index % 4]
        colour = curve_colour(index) if len(rates) > 2 else "black"
        ax.plot(quantiles[served], levels[served], style, color=colour, label=literal(label))
        if served.any():
            if (top := quantiles[-1]) < 100 * (low := quantiles[served][0]):
                # Two decades at least, or rates that are all alike would show their rounding.
                middle = np.sqrt(low * top)
                ax.update_datalim([(middle / 10, 0), (middle * 10, 1)])
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.set(xlabel="Rate (Mbit/s)", ylabel="Share of users at or below", ylim=(0, 1))
    ax.legend(fontsize="small", loc="lower right")
    ax.grid(alpha=0.3)
