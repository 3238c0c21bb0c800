"""Maps of a real network, with longitude and latitude, a scale bar and the boundary."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from hetgame.evaluate.planning import Assessment, NetworkAssessment
from hetgame.report.content import traffic
from hetgame.report.content.planning.opening import degrees
from hetgame.report.folder import Picture
from hetgame.report.maps.ground import HALO, draw_districts, outline
from hetgame.report.style import literal, new_figure
from hetgame.sites import SiteLayout
from hetgame.theory import Array
from hetgame.wording import figure

_PIXELS = 280  # along the longer side
_NEAREST = 25  # users, who give a pixel its value
_MOST_USERS = 400_000
_LONELY_PIXELS = 5  # a pixel further than this from any user stays blank, unless users are sparse
_PADDING = 0.04  # of the longer side
_LEAST_RATE_MBPS = 1e-3  # stands for no rate in a ratio
_MOST_BLUES = 5
_ONE_LABEL = 0.05  # of a map's width
_HEAT = ListedColormap(colormaps["YlOrRd"](np.linspace(0, 0.8, 256)))  # masts show on all of it
_MARKERS = {"added": "^", "removed": "X", "changed": "s"}


class _Raster:
    """Pixels over the area, each of which takes its value from the users nearest to it."""

    def __init__(self, network: NetworkAssessment, layout: SiteLayout) -> None:
        self.users = network.sample.users.head(_MOST_USERS)
        left, right, bottom, top = layout.extent
        step_km = max(right - left, top - bottom) / _PIXELS
        x, y = np.meshgrid(np.arange(left, right, step_km), np.arange(bottom, top, step_km))
        centres = np.column_stack([x.ravel(), y.ravel()]) + step_km / 2
        self.shape = x.shape
        self.extent = (left, left + step_km * x.shape[1], bottom, bottom + step_km * x.shape[0])
        pixels = np.flatnonzero(layout.contains(centres))
        tree = KDTree(self.users[["x_km", "y_km"]].to_numpy(), balanced_tree=False)
        ranks = np.arange(1, min(_NEAREST, len(self.users)) + 1)
        away_km, nearest = tree.query(centres[pixels], ranks)
        spacing_km = math.sqrt(layout.area_km2 / len(self.users))
        peopled = away_km[:, 0] <= max(_LONELY_PIXELS * step_km, 2 * spacing_km)
        self._pixels = pixels[peopled]
        self._nearest = nearest[peopled]

    def of(self, column: str, summary: Callable[..., Array] = np.median) -> Array:
        """An image of a column of the users. Those with no value in it are passed over."""
        values = np.ma.masked_invalid(self.users[column].clip(-1e9, 1e9).to_numpy())[self._nearest]
        image = np.full(self.shape, np.nan)
        image.flat[self._pixels] = np.ma.filled(summary(values, axis=1), np.nan)
        return image


def pictures(assessment: Assessment) -> Iterator[Picture]:
    """The maps of any change, and of each scenario's throughput, signal and utilisation."""
    networks = assessment.networks
    layout = networks[0].placement.layout
    assert layout is not None
    if any(network.sample.users.empty for network in networks):
        return
    rasters = [_Raster(network, layout) for network in networks]
    rates = [raster.of("rate_mbps", np.ma.median) for raster in rasters]
    simulations = [network.simulation for network in networks]
    noun = traffic.rate_noun(*simulations)

    def draw(images: Sequence[Array], label: str, **look: Any) -> tuple[Figure, list[Axes]]:
        shown = networks[-len(images) :]
        return _maps(layout, shown, images, rasters[0].extent, label, len(networks) > 1, look)

    if len(networks) > 1:
        before, *after = np.maximum(rates, _LEAST_RATE_MBPS)
        label = f"{traffic.rate_header(*simulations).partition(' ')[0]}, as a multiple of before"
        ratios = [own / before for own in after]
        drawn, axes = draw(ratios, label, norm=LogNorm(1 / 4, 4), cmap="RdBu", extend="both")
        drawn.axes[-1].set_yticks([1 / 4, 1 / 2, 1, 2, 4], ["¼", "½", "same", "2", "4"])
        drawn.axes[-1].minorticks_off()
        for ax, network in zip(axes, networks[1:], strict=True):
            _mark_changes(ax, network)
        key = f"Against {networks[0].scenario}, blue areas gain and red ones lose."
        if any(effect.sites for network in networks for effect in network.effects):
            key += " A circle holds the users who count as near a changed site."
        if len(networks[0].placement.bands.low) > 1:
            key += " Specks far from a change may be users who now have another band."
        yield Picture("map_change", "Who gains and who loses", drawn, key)

    drawn, _ = draw(
        rates, traffic.rate_label(*simulations), **_around(assessment.target_mbps, rates)
    )
    key = f"Where it is red, the median user misses the target. {_basis(layout)}"
    if traffic.has_traffic(*simulations):
        key += " A refused user counts with no throughput."
    yield Picture("map_rate", noun.capitalize(), drawn, key)

    if all("sinr_db" in raster.users for raster in rasters):
        levels = [raster.of("sinr_db", np.ma.median) for raster in rasters]
        drawn, _ = draw(levels, "SINR (dB)", norm=Normalize(-5, 20), cmap="cividis", extend="both")
        key = "This is the median signal over interference and noise, with every cell on."
        yield Picture("map_sinr", "Signal", drawn, key)
    else:
        levels = [raster.of("coverage", np.ma.median) for raster in rasters]
        drawn, _ = draw(levels, "Chance of coverage", norm=Normalize(0, 1), cmap="cividis")
        key = "This is the median chance that the signal reaches the SIR threshold."
        yield Picture("map_coverage", "Signal", drawn, key)

    if all("utilisation" in raster.users for raster in rasters):
        busy = [100 * raster.of("utilisation", np.ma.mean) for raster in rasters]
        drawn, axes = draw(busy, "Utilisation (%)", norm=Normalize(0, 100), cmap=_HEAT)
        for ax, network in zip(axes, networks, strict=True):
            _mark_cells(ax, network)
        key = (
            "This is the share of the time that the users' cells are sending. The numbers rank the "
            "cells that give out first, in the order of their table."
        )
        yield Picture("map_utilisation", "Utilisation", drawn, key)


def _basis(layout: SiteLayout) -> str:
    text = f"On each map, a point shows its {_NEAREST} nearest users, and the dots are masts."
    if layout.demand is not None or layout.users is not None:
        text += " Ground without users is blank."
    if layout.margin_km != 0:
        text += " The network's figures count the users inside the dashed line."
    return text


def _around(target_mbps: float, images: Sequence[Array]) -> dict[str, Any]:
    """Colours in steps: reds below the target, and blues above it."""
    highest = np.nanmax([np.nanmax(image, initial=0) for image in images])
    power = math.floor(math.log10(target_mbps))
    ladder = np.outer(10.0 ** np.arange(power, power + 8), [1, 2, 5]).ravel()
    above = ladder[(ladder > 1.5 * target_mbps) & (ladder < highest)]
    above = above[:: max(math.ceil(len(above) / _MOST_BLUES), 1)]
    bounds = [target_mbps / 10, target_mbps / 2, target_mbps, *above]
    reds = colormaps["Reds"]([0.7, 0.45, 0.2])
    blues = colormaps["Blues"](np.linspace(0.15, 0.75, len(above) + 1))
    colours = ListedColormap([*reds, *blues])
    norm = BoundaryNorm(bounds, colours.N, extend="both")
    return {"cmap": colours, "norm": norm, "extend": "both", "format": lambda x, _: figure(x)}


def _maps(
    layout: SiteLayout,
    networks: Sequence[NetworkAssessment],
    images: Sequence[Array],
    extent: tuple[float, float, float, float],
    label: str,
    titled: bool,
    look: dict[str, Any],
) -> tuple[Figure, list[Axes]]:
    """A panel for each network, with one colour bar. `look` has the keywords of both."""
    left, right, bottom, top = extent
    shape = float(np.clip((top - bottom) / (right - left), 0.3, 1.3))
    across = 2 if len(images) > 1 and shape > 0.6 else 1
    down = math.ceil(len(images) / across)
    width = 3.3 if across > 1 else 5.4  # of a panel, in inches
    size = (across * width + 1.5, down * (width * shape + 0.3) + 0.2)
    drawn, grid = new_figure(across, size, down, squeeze=False)
    drawn.set_layout_engine("compressed")
    axes = list(grid.flat[: len(images)])
    for spare in grid.flat[len(images) :]:
        spare.remove()
    colours = {key: look.pop(key) for key in ("cmap", "norm")}
    for ax, network, image in zip(axes, networks, images, strict=True):
        field = ax.imshow(image, extent=extent, origin="lower", interpolation="nearest", **colours)
        masts = network.sample.cells[["x_km", "y_km"]].drop_duplicates().to_numpy()
        dot = float(np.clip(1200 / len(masts), 3, 16))
        ax.scatter(*masts.T, s=dot, color="black", edgecolors="white", linewidths=dot / 25)
        draw_ground(ax, layout)
        if titled:
            ax.set_title(literal(network.scenario), fontsize="medium")
        ax.label_outer()
    drawn.colorbar(field, ax=axes, label=label, aspect=25, **look)
    return drawn, axes


def draw_ground(ax: Axes, layout: SiteLayout) -> None:
    """The boundary with its districts and its margin, the axes in degrees, and a scale bar."""
    if layout.districts is not None:
        draw_districts(ax, layout.districts)
    ax.add_collection(outline(layout.covered, color="black", linewidth=0.9))
    if layout.margin_km != 0:
        ax.add_collection(outline(layout.core, color="white", linewidth=0.9))
        ax.add_collection(outline(layout.core, color="black", linewidth=0.9, linestyle=(0, (3, 3))))
    left, right, bottom, top = layout.extent
    room_km = _PADDING * max(right - left, top - bottom)
    left, right, bottom, top = left - room_km, right + room_km, bottom - 2 * room_km, top + room_km
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.tick_params(labelsize="small")

    along = np.linspace(0, 1, 50)[:, None]
    south = (left, bottom) + along * (right - left, 0)
    west = (left, bottom) + along * (0, top - bottom)
    on_south, on_west = layout.to_degrees(south), layout.to_degrees(west)
    if on_south is None or on_west is None:
        ax.set(xlabel="East (km)", ylabel="North (km)")
    else:
        _tick_degrees(ax.xaxis, south[:, 0], np.unwrap(on_south[:, 0], period=360), "EW")
        _tick_degrees(ax.yaxis, west[:, 1], on_west[:, 1], "NS")

    quarter_km = (right - left) / 4
    steps = np.array([1, 2, 5]) * 10.0 ** math.floor(math.log10(quarter_km))
    bar_km = float(steps[steps <= quarter_km].max())
    look: dict[str, Any] = {"frameon": False, "size_vertical": room_km / 6, "label_top": True}
    ax.add_artist(AnchoredSizeBar(ax.transData, bar_km, f"{bar_km:g} km", "lower left", **look))


def _tick_degrees(axis: Axis, places_km: Array, angles: Array, sides: str) -> None:
    """Put round angles where an edge of the map has them."""
    ticks = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(angles[0], angles[-1]))
    decimals = max(math.ceil(-math.log10(ticks[1] - ticks[0]) - 1e-6), 0)
    ticks = ticks[(angles[0] <= ticks) & (ticks <= angles[-1])]
    labels = [degrees(tick, sides, decimals) for tick in ticks.tolist()]
    axis.set_ticks(np.interp(ticks, angles, places_km), labels)


def _mark_cells(ax: Axes, network: NetworkAssessment) -> None:
    """Cells that stand too close for a label each share one, above the northmost of them."""
    if not network.cells:
        return
    masts = np.array([(cell.x_km, cell.y_km) for cell in network.cells])
    ax.plot(*masts.T, "o", ms=6, mfc="white", mec="black")
    close = squareform(pdist(masts)) <= _ONE_LABEL * np.ptp(ax.get_xlim())
    count, group = connected_components(close)
    for own in (np.flatnonzero(group == number) for number in range(count)):
        x_km, y_km = masts[own[masts[own, 1].argmax()]]
        _label(ax, (x_km, y_km), ", ".join(map(str, own + 1)))


def _mark_changes(ax: Axes, network: NetworkAssessment) -> None:
    for effect in network.effects:
        for site in effect.sites:
            mast = site.x_km, site.y_km
            ax.plot(*mast, _MARKERS[site.kind], ms=9, mfc="white", mec="black")
            ax.add_patch(Circle(mast, site.radius_km, fill=False, linestyle=":", linewidth=0.8))
            if len(effect.sites) == 1:
                _label(ax, mast, f"{site.id[:24]} {site.kind}".strip())


def _label(ax: Axes, point_km: tuple[float, float], text: str) -> None:
    look: dict[str, Any] = {"ha": "center", "weight": "bold", "path_effects": HALO}
    ax.annotate(literal(text), point_km, (0, 7), textcoords="offset points", **look)
