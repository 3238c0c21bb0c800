"""The public plots of results. Each draws on the axes given, or on a new figure, and returns it."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.evaluate import Capacity, Comparison, Simulation
from hetgame.game import GameResult
from hetgame.report.content import traffic
from hetgame.report.fonts import fit_fonts
from hetgame.report.maps.cells import draw_map
from hetgame.report.plots.capacity import draw_capacity
from hetgame.report.plots.curves import draw_exploitability, draw_rate_distribution, draw_shares
from hetgame.report.style import new_figure
from hetgame.results import DEFAULT_SEED


def plot_map(
    result: Design | Simulation,
    ax: Axes | None = None,
    *,
    seed: int | None = None,
    drop: int = 0,
    whole: bool = False,
) -> Figure:
    """The stations, cells and users in the middle of one drop, or in the `whole` of it.

    `result` is a design or a simulation. The drop is number `drop` of `seed`, which by default is
    the simulation's own. It is drawn on `ax`, or else on a new figure.

    >>> design = hetgame.solve(hetgame.load_scenario("paper", {"area.side_km": 1}))
    >>> hetgame.plot_map(design).savefig("map.png")
    """
    _require("plot_map", result, Design, Simulation)
    if isinstance(result, Simulation):
        design = result.design
        usual_seed = result.seed
    else:
        design = result
        usual_seed = DEFAULT_SEED
    drawn = radio.draw_drop(design.scenario, usual_seed if seed is None else seed, drop)
    ax = _axes(ax, size=(4.8, 4.9))
    draw_map(ax, design.scenario, drawn, design.bias, whole=whole)
    return _figure_of(ax)


def plot_convergence(
    result: GameResult, ax: Axes | None = None, gain_ax: Axes | None = None
) -> Figure:
    """A game by round: the tiers' shares of the users, and the most that one gains by deviating.

    `result` is what `play` returns. The shares go on `ax` and the gain on `gain_ax`. With neither
    given, a new figure has both.

    >>> hetgame.plot_convergence(hetgame.play("paper", agents=50)).axes[0].get_ylabel()
    'Share of users'
    """
    _require("plot_convergence", result, GameResult)
    if ax is None and gain_ax is None:
        ax, gain_ax = new_figure(2, size=(7.2, 2.9))[1]
    if gain_ax is not None:
        draw_exploitability(_axes(gain_ax), result.history)
    if ax is not None:
        draw_shares(_axes(ax), result.history, [tier.name for tier in result.tiers])
    return _figure_of(ax or gain_ax)


def plot_rates(
    result: Simulation | Comparison | GameResult | Mapping[str, Simulation | GameResult],
    ax: Axes | None = None,
) -> Figure:
    """The distribution of the users' rates, on `ax` or else on a new figure.

    `result` is one result, or several by their labels. A comparison has a curve for each method,
    or for each of several scenarios. A local game has selfish and obedient users.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> figure = hetgame.plot_rates(hetgame.compare(town, methods=["fair"], drops=2))
    >>> [curve.get_label() for curve in figure.axes[0].lines]
    ['max-power', 'fair']
    """
    _require("plot_rates", result, Simulation, Comparison, GameResult, Mapping)
    shown: Mapping[str, Simulation | GameResult] = {}
    curves: dict[str, ArrayLike] = {}
    if isinstance(result, Mapping):
        if not result:
            raise InputError("plot_rates needs at least one result")
        shown = {str(label): each for label, each in result.items()}
    elif isinstance(result, Comparison):
        several = len(result.headline) > 1
        rows = result.headline if several else result.methods
        shown = {row.scenario if several else row.method: row for row in rows}
    elif isinstance(result, Simulation):
        shown = {result.method: result}
    elif result.obedient:
        curves = {"Selfish users": _rates(result), "Obedient users": result.obedient.rates_mbps}
    else:
        curves = {"Agents' mean rates, by formula": _rates(result)}
    for label, each in shown.items():
        refused_share = getattr(each, "refused_share", math.nan)
        curves[traffic.with_refusals(label, refused_share)] = _rates(each)
    ax = _axes(ax)
    draw_rate_distribution(ax, curves)
    simulations = (each for each in shown.values() if isinstance(each, Simulation))
    ax.set_xlabel(traffic.rate_label(*simulations))
    return _figure_of(ax)


def plot_capacity(result: Capacity, ax: Axes | None = None) -> Figure:
    """Throughput against demand, with the target and the capacity marked.

    `result` is what `capacity` returns. It is drawn on `ax`, or else on a new figure.

    >>> city = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> found = hetgame.capacity(city, target_mbps=50, method="max-power", drops=1)
    >>> hetgame.plot_capacity(found).axes[0].get_xlabel()
    'Demand per user (Mbit/s)'
    """
    _require("plot_capacity", result, Capacity)
    ax = _axes(ax, size=(5.4, 4.0))
    draw_capacity(ax, result)
    return _figure_of(ax)


def _rates(result: Simulation | GameResult) -> ArrayLike:
    _require("each curve of plot_rates", result, Simulation, GameResult)
    return result.rate_quantiles_mbps if isinstance(result, Simulation) else result.rates_mbps


def _require(what: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{what} takes one {wanted}, not {type(value).__name__}")


def _axes(ax: Axes | None, size: tuple[float, float] = (4.8, 3.5)) -> Axes:
    if ax is None:
        return new_figure(size=size)[1]
    _require("ax", ax, Axes)
    return ax


def _figure_of(ax: Any) -> Figure:
    figure = ax.figure.figure  # the whole figure, also from axes in a subfigure
    fit_fonts(figure)
    return figure
