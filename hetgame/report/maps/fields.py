"""Maps of what users get over the whole ground, on real sites or in the simulated square."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import LogLocator
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from hetgame.report.blocks import Picture
from hetgame.report.content import traffic
from hetgame.report.content.planning.opening import ON_A_GUESS
from hetgame.report.maps.ground import HALO, draw_ground
from hetgame.report.maps.panels import Extent, Panel
from hetgame.report.style import literal, log_ticks, new_figure
from hetgame.theory import Array
from hetgame.wording import figure

LEAST_RATE_MBPS = 1e-3
"""It stands for no rate in a ratio, and on a logarithmic scale."""

_PIXELS = 280  # along the longer side
_NEAREST = 25  # users, who give a pixel its value
_MOST_USERS = 400_000
_LONELY_PIXELS = 5  # a pixel further than this from any user stays blank, unless users are sparse
_MOST_BLUES = 5
_MOST_NAMED = 4  # changed sites
_ONE_LABEL = 0.05  # of a map's width
_HEAT = ListedColormap(colormaps["YlOrRd"](np.linspace(0, 0.8, 256)))  # masts show on all of it
_MARKERS = {"added": "^", "removed": "X", "changed": "s"}


class _Raster:
    """Pixels over the `ground` of a panel, each with the value of the `users` nearest to it."""

    def __init__(self, panel: Panel, ground: Panel) -> None:
        self.users = panel.users.head(_MOST_USERS)
        left, right, bottom, top = ground.extent
        step_km = max(right - left, top - bottom) / _PIXELS
        x, y = np.meshgrid(np.arange(left, right, step_km), np.arange(bottom, top, step_km))
        centres = np.column_stack([x.ravel(), y.ravel()]) + step_km / 2
        self.shape = x.shape
        self.extent = (left, left + step_km * x.shape[1], bottom, bottom + step_km * x.shape[0])
        layout = ground.scenario.layout
        if layout is None:
            pixels = np.arange(len(centres))
            area_km2 = (right - left) * (top - bottom)
        else:
            pixels = np.flatnonzero(layout.contains(centres))
            area_km2 = layout.area_km2
        tree = KDTree(self.users[["x_km", "y_km"]].to_numpy(), balanced_tree=False)
        ranks = np.arange(1, min(_NEAREST, len(self.users)) + 1)
        away_km, nearest = tree.query(centres[pixels], ranks)
        spacing_km = math.sqrt(area_km2 / len(self.users))
        peopled = away_km[:, 0] <= max(_LONELY_PIXELS * step_km, 2 * spacing_km)
        if layout is not None and layout.follows_masts:  # some live everywhere, however few
            peopled[:] = True
        self._pixels = pixels[peopled]
        self._nearest = nearest[peopled]

    def of(self, column: str, summary: Callable[..., Array] = np.ma.median) -> Array:
        """An image of a column of the users. Those with no value in it are passed over."""
        values = np.ma.masked_invalid(self.users[column].clip(-1e9, 1e9).to_numpy())[self._nearest]
        image = np.full(self.shape, np.nan)
        image.flat[self._pixels] = np.ma.filled(summary(values, axis=1), np.nan)
        return image


class FieldMaps:
    """The maps of some panels, side by side on the ground of the first. Without users, none."""

    def __init__(self, panels: Sequence[Panel]) -> None:
        self._panels = panels
        self._rows = [panel.row for panel in panels]
        self._layout = panels[0].scenario.layout
        self._rasters = []
        if not any(panel.users.empty for panel in panels):
            self._rasters = [_Raster(panel, panels[0]) for panel in panels]
        self._rates = [raster.of("rate_mbps") for raster in self._rasters]

    def change(self) -> Iterator[Picture]:
        """Each later panel's rates over those of the first."""
        if len(self._rasters) < 2:
            return
        first, *later = self._panels
        before, *after = np.maximum(self._rates, LEAST_RATE_MBPS)
        noun = "Throughput" if traffic.has_traffic(*self._rows) else "Rate"
        label = f"{noun}, as a multiple of before"
        ratios = [own / before for own in after]
        drawn, axes = self._draw(ratios, label, LogNorm(1 / 4, 4), "RdBu", extend="both")
        drawn.axes[-1].set_yticks([1 / 4, 1 / 2, 1, 2, 4], ["¼", "½", "same", "2", "4"])
        drawn.axes[-1].minorticks_off()
        for ax, panel in zip(axes, later, strict=True):
            _mark_changes(ax, panel)
        key = f"Against {first.label}, blue areas gain and red ones lose."
        changes = [site for panel in later for site in panel.changes]
        if any(site.kind != "changed" for site in changes):
            key += " A triangle is a new site, and a cross one that is gone."
        if any(site.radius_km for site in changes):
            key += " A circle holds the users who count as near a changed site."
            if len(first.scenario.bands.low) > 1:
                key += " Specks far from a change may be users who now have another band."
        yield Picture("map_change", "Who gains and who loses", drawn, key)

    def levels(self) -> Iterator[Picture]:
        """Each panel's rates, its signal, and under traffic its utilisation."""
        if not self._rasters:
            return
        yield self._rate()
        yield self._signal()
        if self._all_have("utilisation"):
            yield self._utilisation()

    def _all_have(self, column: str) -> bool:
        return all(column in panel.users for panel in self._panels)

    def _rate(self) -> Picture:
        label = traffic.rate_label(*self._rows)
        target_mbps = self._rows[0].target_mbps
        key = self._basis()
        if target_mbps is None:
            images = list(np.maximum(self._rates, LEAST_RATE_MBPS))
            norm, colours = _over_decades(images), colormaps["viridis"]
        else:
            images = self._rates
            norm, colours = _around(target_mbps, self._rates)
            key = f"Where it is red, the median user misses the target. {key}"
        drawn, _ = self._draw(images, label, norm, colours, extend="both", format=_as_a_figure)
        if target_mbps is None:
            bar = drawn.axes[-1].yaxis
            bar.set_major_locator(LogLocator(subs=(1, 2, 5)))
            log_ticks(bar)
        if traffic.has_traffic(*self._rows):
            key += " A refused user counts with no throughput."
        key += self._guess("Which places fare worst")
        return Picture("map_rate", traffic.rate_noun(*self._rows).capitalize(), drawn, key)

    def _signal(self) -> Picture:
        if self._all_have("sinr_db"):
            images = [raster.of("sinr_db") for raster in self._rasters]
            drawn, _ = self._draw(images, "SINR (dB)", Normalize(-5, 20), "cividis", extend="both")
            key = "This is the median signal over interference and noise, with every cell on."
            return Picture("map_sinr", "Signal", drawn, key)
        images = [raster.of("coverage") for raster in self._rasters]
        drawn, _ = self._draw(images, "Chance of coverage", Normalize(0, 1), "cividis")
        key = "This is the median chance that the signal reaches the SIR threshold."
        return Picture("map_coverage", "Signal", drawn, key)

    def _utilisation(self) -> Picture:
        images = [100 * raster.of("utilisation", np.ma.mean) for raster in self._rasters]
        drawn, axes = self._draw(images, "Utilisation (%)", Normalize(0, 100), _HEAT)
        for ax, panel in zip(axes, self._panels, strict=True):
            _mark_cells(ax, panel)
        key = "This is the share of the time that the users' cells are sending."
        if any(panel.ranked_km for panel in self._panels):
            key += (
                " The numbers rank the cells that give out first, in the order of their table. "
                "Any that are missing stand beyond the map."
            )
        key += self._guess("Which cells are busy")
        return Picture("map_utilisation", "Utilisation", drawn, key)

    def _guess(self, what: str) -> str:
        is_guessed = self._layout is not None and self._layout.users_are_guessed
        return f" {what} {ON_A_GUESS}." if is_guessed else ""

    def _basis(self) -> str:
        text = f"On each map, a point shows its {_NEAREST} nearest users, and the dots are masts."
        layout = self._layout
        if layout is None:
            return f"{text} They are those of the first drop."
        if not layout.users_are_guessed:
            text += " Ground without users is blank."
        if layout.margin_km != 0:
            text += " The network's figures count the users inside the dashed line."
        return text

    def _draw(
        self, images: Sequence[Array], label: str, norm: Normalize, colours: Any, **bar: Any
    ) -> tuple[Figure, list[Axes]]:
        """An image for each of the last panels, and one colour bar with the keywords of `bar`."""
        extent = self._rasters[0].extent
        drawn, axes = _grid(len(images), extent)
        look: dict[str, Any] = {"origin": "lower", "interpolation": "nearest", "extent": extent}
        for ax, panel, image in zip(axes, self._panels[-len(images) :], images, strict=True):
            field = ax.imshow(image, cmap=colours, norm=norm, **look)
            masts = panel.masts_km
            dot = float(np.clip(1200 / max(len(masts), 1), 1, 16))
            x_km, y_km = masts.T
            ax.scatter(x_km, y_km, s=dot, color="black", edgecolors="white", linewidths=dot / 25)
            if self._layout is None:
                ax.set(xlim=extent[:2], ylim=extent[2:], xlabel="x (km)", ylabel="y (km)")
            else:
                draw_ground(ax, self._layout)
            if len(self._panels) > 1:
                ax.set_title(literal(panel.label), fontsize="medium")
            ax.label_outer()
        drawn.colorbar(field, ax=axes, label=label, aspect=25, **bar)
        return drawn, axes


def _grid(count: int, extent: Extent) -> tuple[Figure, list[Axes]]:
    """A figure with axes for so many maps. Wide ones go one above the other."""
    left, right, bottom, top = extent
    shape = float(np.clip((top - bottom) / (right - left), 0.3, 1.3))
    across = 2 if count > 1 and shape > 0.6 else 1
    down = math.ceil(count / across)
    width = 3.3 if across > 1 else 5.4  # of a panel, in inches
    size = (across * width + 1.5, down * (width * shape + 0.3) + 0.2)
    drawn, grid = new_figure(across, size, down, squeeze=False)
    drawn.set_layout_engine("compressed")
    for spare in grid.flat[count:]:
        spare.remove()
    return drawn, list(grid.flat[:count])


def _as_a_figure(value: float, _: int) -> str:
    return figure(value)


def _over_decades(images: Sequence[Array]) -> Normalize:
    """A logarithmic scale for most of the rates, over at least one decade and at most three."""
    low, high = np.nanquantile(images, [0.02, 0.98])
    return LogNorm(np.clip(low, high / 1000, high / 12), high)


def _around(target_mbps: float, images: Sequence[Array]) -> tuple[Normalize, Colormap]:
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
    return BoundaryNorm(bounds, colours.N, extend="both"), colours


def _mark_cells(ax: Axes, panel: Panel) -> None:
    """Cells that stand too close for a label each share one, above the northmost of them."""
    if not panel.ranked_km:
        return
    masts = np.array(panel.ranked_km)
    ax.plot(*masts.T, "o", ms=6, mfc="white", mec="black")
    close = squareform(pdist(masts)) <= _ONE_LABEL * np.ptp(ax.get_xlim())
    count, group = connected_components(close)
    for own in (np.flatnonzero(group == number) for number in range(count)):
        x_km, y_km = masts[own[masts[own, 1].argmax()]]
        _label(ax, (x_km, y_km), ", ".join(map(str, own + 1)))


def _mark_changes(ax: Axes, panel: Panel) -> None:
    for site in panel.changes:
        mast = site.x_km, site.y_km
        ax.plot(*mast, _MARKERS[site.kind], ms=9, mfc="white", mec="black")
        if site.radius_km:
            ax.add_patch(Circle(mast, site.radius_km, fill=False, linestyle=":", linewidth=0.8))
        if len(panel.changes) <= _MOST_NAMED:
            _label(ax, mast, f"{site.id[:24]} {site.kind}".strip())


def _label(ax: Axes, point_km: tuple[float, float], text: str) -> None:
    look: dict[str, Any] = {"ha": "center", "weight": "bold", "path_effects": HALO}
    ax.annotate(literal(text), point_km, (0, 7), textcoords="offset points", **look)
