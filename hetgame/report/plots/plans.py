"""A plan's changes on a map, and its gain against its cost."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.ndimage import gaussian_filter

from hetgame.improvement import Improvement, PlannedChange
from hetgame.improvement.kinds import CARRIERS, NOUNS, SITES, SMALL_CELLS, TILTS
from hetgame.report.maps.cells import legend_above
from hetgame.report.maps.ground import HALO, draw_ground
from hetgame.report.style import curve_colour, new_figure, tier_colour
from hetgame.sites import SiteLayout
from hetgame.theory import Array

_MARKERS = {SITES: "*", CARRIERS: "s", SMALL_CELLS: "o", TILTS: "^"}
_SIZES = {SITES: 190, CARRIERS: 60, SMALL_CELLS: 50, TILTS: 25}
_COLOURS = dict(zip(_MARKERS, map(tier_colour, (0, 2, 3, 7)), strict=True))
_MOST_NUMBERED = 30  # more would hide the map
_PIXELS = 160  # along the longer side
_BLUR_PIXELS = 2
_ARROW = 0.05  # of the longer side


def plot_changes(plan: Improvement) -> Figure:
    """Today's masts, the users who fall short, and each change with its rank."""
    layout = plan.before.design.scenario.layout
    assert layout is not None and plan.short_km is not None
    left, right, bottom, top = layout.extent
    shape = float(np.clip((top - bottom) / (right - left), 0.4, 1.2))
    figure, ax = new_figure(size=(7.5, 1.2 + 6 * shape))
    image = _draw_density(ax, layout, plan.short_km, plan.drops)
    label = f"Users below {plan.target_mbps:g} Mbit/s for each km²"
    figure.colorbar(image, ax=ax, label=label, shrink=0.7)
    draw_ground(ax, layout)
    view = ax.get_xlim(), ax.get_ylim()

    masts_km = np.unique(np.vstack(list(layout.stations.values())), axis=0)
    ax.scatter(*masts_km.T, s=9, c="black", linewidths=0, label="Today's sites", zorder=3)
    places_km = np.array([(change.x_km, change.y_km) for change in plan.changes])
    scale = min(1, 2 * _MOST_NUMBERED / len(plan.changes)) ** 0.5
    for kind in _MARKERS:
        own = [change.kind == kind for change in plan.changes]
        if any(own):
            look = _look(kind) | {"s": scale * _SIZES[kind]}
            ax.scatter(*places_km[own].T, **look, zorder=4)
    for change in plan.changes:
        if change.kind == TILTS:
            _draw_arrow(ax, change, _ARROW * max(right - left, top - bottom))
    _draw_ranks(ax, plan.changes[:_MOST_NUMBERED])

    room_km = _ARROW * max(right - left, top - bottom)
    for set_limits, limits, own_km in zip(
        (ax.set_xlim, ax.set_ylim), view, places_km.T, strict=True
    ):
        set_limits(min(limits[0], own_km.min() - room_km), max(limits[1], own_km.max() + room_km))
    legend_above(ax, letters=90)
    return figure


def plot_gains(plan: Improvement) -> Figure:
    """The share at the target as the changes add up, with the goal and what steering gives."""
    figure, ax = new_figure(size=(7, 4.2))
    changes = plan.changes
    cost = np.array([0, *(change.total_cost for change in changes)])
    share = np.array([plan.before.share_at_target, *(each.share_at_target for each in changes)])
    ends = [plan.before.share_at_target_ci95, *(each.share_at_target_ci95 for each in changes)]
    low, high = np.clip(ends, 0, 1).T
    ax.fill_between(cost, low, high, step="post", color="0.88", linewidth=0)
    ax.vlines(cost[-1], low[-1], high[-1], color="0.88", linewidth=6, zorder=1)
    ax.step(cost, share, where="post", color="0.3", linewidth=1)
    for kind in _MARKERS:
        own = [False, *(change.kind == kind for change in changes)]
        if any(own):
            ax.scatter(cost[own], share[own], **_look(kind), s=0.6 * _SIZES[kind], zorder=3)
    if plan.share is not None:
        ax.axhline(plan.share, color="black", linewidth=0.8, label="Goal")
    others = [row for row in plan.steering if row.association != plan.before.association]
    for index, row in enumerate(others):
        label = f"Nothing built, {row.association}"
        dashes = (0, (4, 2)) if index else (0, (1, 1.5))
        ax.axhline(row.share_at_target, c=curve_colour(index), ls=dashes, lw=1.2, label=label)
    ax.set(xlabel="Cost", ylabel=f"Users who get {plan.target_mbps:g} Mbit/s")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(alpha=0.3)
    legend_above(ax, letters=110)
    return figure


def _look(kind: str) -> dict[str, Any]:
    return {
        "marker": _MARKERS[kind],
        "color": _COLOURS[kind],
        "edgecolors": "white",
        "linewidths": 0.7,
        "label": NOUNS[kind].capitalize(),
    }


def _draw_density(ax: Axes, layout: SiteLayout, users_km: Array, drops: int) -> Any:
    """Of users who are pooled from some drops. The edge of the area does not thin it."""
    left, right, bottom, top = layout.extent
    pixel_km = max(right - left, top - bottom) / _PIXELS
    xs = np.arange(left, right + pixel_km, pixel_km)
    ys = np.arange(bottom, top + pixel_km, pixel_km)
    counts = np.histogram2d(users_km[:, 1], users_km[:, 0], (ys, xs))[0]
    x, y = np.meshgrid(xs[:-1] + pixel_km / 2, ys[:-1] + pixel_km / 2)
    inside = layout.sampled(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    ground_km2 = pixel_km**2 * gaussian_filter(inside.astype(float), _BLUR_PIXELS)
    density = gaussian_filter(counts / drops, _BLUR_PIXELS) / np.where(inside, ground_km2, np.nan)
    extent = xs[0], xs[-1], ys[0], ys[-1]
    return ax.imshow(density, extent=extent, origin="lower", cmap="Oranges", vmin=0, alpha=0.85)


def _draw_arrow(ax: Axes, change: PlannedChange, length_km: float) -> None:
    angle = np.radians(change.azimuths_deg[0])
    tip = change.x_km + length_km * np.sin(angle), change.y_km + length_km * np.cos(angle)
    arrow = {"arrowstyle": "->", "color": _COLOURS[TILTS], "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tip, (change.x_km, change.y_km), arrowprops=arrow, annotation_clip=False)


def _draw_ranks(ax: Axes, changes: tuple[PlannedChange, ...]) -> None:
    """One label for all the changes at a mast."""
    ranks: dict[tuple[float, float], list[str]] = {}
    for change in changes:
        ranks.setdefault((round(change.x_km, 2), round(change.y_km, 2)), []).append(
            str(change.rank)
        )
    look: dict[str, Any] = {"size": "small", "weight": "bold", "path_effects": HALO, "zorder": 5}
    for place, own in ranks.items():
        ax.annotate(", ".join(own), place, (6, 5), textcoords="offset points", **look)
