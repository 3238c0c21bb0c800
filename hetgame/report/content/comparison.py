"""The report of `hetgame compare`: who gets what under each plan, and where."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from hetgame import radio
from hetgame.evaluate import Comparison, MethodComparison
from hetgame.evaluate.monte_carlo import served_drop
from hetgame.report.content import traffic
from hetgame.report.content.answers import comparison_answer
from hetgame.report.content.sections import comparison_section, design_section
from hetgame.report.content.text import Precision, Section, number, precision_of, share
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.maps.cells import draw_field
from hetgame.report.plots.results import plot_rates
from hetgame.report.saving import files_read
from hetgame.report.style import literal, log_ticks, new_figure

_BUSIEST = 10
_LEAST_RATE_MBPS = 1e-3  # stands for no rate on a logarithmic scale
_NOTABLE = 1.1  # a user gains or loses if its rate changes by this factor


@dataclass(frozen=True, eq=False)
class _Plan:
    """One row of a comparison, on the first drop."""

    label: str
    row: MethodComparison
    drop: radio.Drop
    users: pd.DataFrame
    cells: pd.DataFrame


def _plans(comparison: Comparison) -> list[_Plan]:
    """The scenarios under the main method; or, of one scenario, max power and that method."""
    rows = comparison.headline
    several = len(rows) > 1
    if not several and rows[0] is not comparison.methods[0]:
        rows = (comparison.methods[0], *rows)
    plans = []
    for served in served_drop([row.design for row in rows], comparison.seed, 0):
        row = rows[served.row]
        scenario = row.design.scenario
        split = row.design.spectrum_share
        state = radio.Snapshot.of(scenario, served.drop, served.service.links, split, served.tier)
        label = row.scenario if several else row.method
        plans.append(_Plan(label, row, served.drop, state.users, state.stations))
    return plans


def _ratios(first: _Plan, later: _Plan) -> _Plan:
    """The later plan with only the users of both, each with the `ratio` of its two rates."""
    before = first.users[["x_km", "y_km"]].assign(before_mbps=_rates(first))
    users = later.users.assign(after_mbps=_rates(later)).merge(before, on=["x_km", "y_km"])
    return replace(later, users=users.assign(ratio=users["after_mbps"] / users["before_mbps"]))


def _panels(plan: _Plan, count: int) -> tuple[Figure, list[Axes]]:
    left, right, bottom, top = plan.drop.extent
    wide = right - left > 1.5 * (top - bottom)  # then maps go one above the other
    if wide:
        across = 1
        width = 6.0  # in inches
    else:
        across = min(count, 2)
        width = 3.2 if across > 1 else 4.4
    down = math.ceil(count / across)
    height = width * np.clip((top - bottom) / (right - left), 0.4, 1.6)
    size = (across * width + 0.9, down * (height + 0.3))
    figure, axes = new_figure(across, size, down, squeeze=False, sharex=True, sharey=True)
    figure.set_layout_engine("compressed")
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def _maps(
    plans: Sequence[_Plan], values: Sequence[Any], label: str, **look: Any
) -> tuple[Figure, list[Axes]]:
    figure, axes = _panels(plans[0], len(plans))
    for ax, plan, own in zip(axes, plans, values, strict=True):
        points = plan.users[["x_km", "y_km"]].to_numpy()
        field = draw_field(ax, plan.row.design.scenario, plan.drop, points, np.asarray(own), **look)
        ax.set_title(literal(plan.label), fontsize="medium")
        ax.label_outer()
    bar = figure.colorbar(field, ax=axes, label=label, extend="both", aspect=25)
    if isinstance(look["norm"], LogNorm):
        log_ticks(bar.ax.yaxis)
    return figure, axes


def _rates(plan: _Plan) -> np.ndarray:
    return np.maximum(plan.users["rate_mbps"].to_numpy(), _LEAST_RATE_MBPS)


def _pictures(plans: list[_Plan]) -> Iterator[Picture]:
    basis = "Each hexagon has the median of its users in the first drop; dots are sites."
    curves = plot_rates({plan.label: plan.row for plan in plans})
    yield Picture("rates", "Distribution of rates", curves, "A curve starts at the unserved share.")
    if any(plan.users.empty for plan in plans):
        return
    rates = [_rates(plan) for plan in plans]
    low, high = np.quantile(np.concatenate(rates), [0.05, 0.95])
    scale = LogNorm(min(max(low, high / 1e3), high / 12), high)
    rows = [plan.row for plan in plans]
    figure = _maps(plans, rates, traffic.rate_label(*rows), norm=scale)[0]
    refused = " A refused user counts with no rate." if traffic.has_traffic(*rows) else ""
    yield Picture("map_rate", traffic.rate_noun(*rows).capitalize(), figure, basis + refused)
    if all("sinr_db" in plan.users for plan in plans):
        levels = [plan.users["sinr_db"].clip(-100, 100) for plan in plans]
        figure = _maps(plans, levels, "SINR (dB)", norm=Normalize(-10, 25), cmap="cividis")[0]
        yield Picture("map_sinr", "SINR", figure, basis)
    else:
        levels = [plan.users["coverage"] for plan in plans]
        figure = _maps(plans, levels, "Chance of coverage", norm=Normalize(0, 1), cmap="cividis")[0]
        yield Picture("map_coverage", "Coverage", figure, basis)
    later = [_ratios(plans[0], plan) for plan in plans[1:]]
    if later and not any(plan.users.empty for plan in later):
        ratios = [plan.users["ratio"] for plan in later]
        label = f"Rate over that under\n{literal(plans[0].label)}"
        figure, axes = _maps(later, ratios, label, norm=LogNorm(1 / 4, 4), cmap="PuOr")
        figure.axes[-1].set_yticks([1 / 4, 1 / 2, 1, 2, 4])
        figure.axes[-1].minorticks_off()
        marked = [_mark_sites(ax, plans[0], plan) for ax, plan in zip(axes, plans[1:], strict=True)]
        key = " Purple users gain, and orange ones lose."
        if any(marked):
            key += " A ring is a new site, and a cross one that is gone."
        yield Picture("map_change", "Who gains and who loses", figure, basis + key)


def _mark_sites(ax: Axes, before: _Plan, after: _Plan) -> bool:
    """Mark the sites that one plan has and the other lacks, if they are few."""
    was, now = ({*map(tuple, np.concatenate(plan.drop.stations))} for plan in (before, after))
    if not 0 < len(was ^ now) <= 100:
        return False
    for sites, marker in ((now - was, "o"), (was - now, "x")):
        ax.plot(*np.reshape(sorted(sites), (-1, 2)).T, marker, ms=6, mfc="none", color="#00704a")
    return True


def _busiest(plan: _Plan) -> Section:
    loaded = traffic.has_traffic(plan.row)
    cells = plan.cells.nlargest(_BUSIEST, "offered_load" if loaded else "users")
    names = [f"cell {station}" for station in cells["station"]]
    columns = {
        "Site": [own or name for own, name in zip(cells.get("id", names), names, strict=True)]
    }
    columns["Tier"] = list(cells["tier"])
    if "azimuth_deg" in cells and cells["azimuth_deg"].notna().any():
        columns["Azimuth (°)"] = [number(round(angle, 0)) for angle in cells["azimuth_deg"]]
    columns["Users"] = [f"{users:.0f}" for users in cells["users"]]
    if loaded:
        columns["Refused"] = [f"{users:.0f}" for users in cells["refused_users"]]
        columns["Load"] = [f"{load:.0%}" for load in cells["offered_load"]]
        columns["Carried (Mbit/s)"] = list(map(Precision(), cells["throughput_mbps"]))
        columns["Not carried (Mbit/s)"] = list(map(Precision(), cells["uncarried_mbps"]))
    else:
        means = cells["throughput_mbps"] / cells["users"]
        columns["Mean rate (Mbit/s)"] = list(map(Precision(), means))
    axes = ("lon", "lat") if "lon" in cells else ("x_km", "y_km")
    columns[", ".join(axes)] = [f"{x:.4f}, {y:.4f}" for x, y in cells[list(axes)].to_numpy()]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return Section(f"Busiest cells under {plan.label}, in the first drop", [rows])


def _verdict(plans: list[_Plan]) -> str:
    """What the last plan changes for the middle user, and who gains and who loses."""
    first = plans[0]
    last = plans[-1]
    before = precision_of(first.row).beside(first.row.rate_median_mbps)
    noun = traffic.rate_noun(first.row, last.row)
    old, new = (traffic.with_refusals(plan.label, plan.row.refused_share) for plan in (first, last))
    if first is last:
        return f"The median {noun} under {old} is {before} Mbit/s."
    after = precision_of(last.row).beside(last.row.rate_median_mbps)
    verdict = f"From {old} to {new}, the median {noun} goes from {before} to {after} Mbit/s"
    if last.row.change:
        change = last.row.change.rate_median_mbps
        low, high = change.ci95
        if change.value and low <= 0 <= high:
            verdict += ", which may be chance"
    verdict += "."
    both = _ratios(first, last).users
    ratio = both["ratio"][both["sampled"]]
    if len(ratio):
        verdict += (
            f" Of the users on the maps, {share(np.mean(ratio > _NOTABLE))} gain more than a tenth "
            f"of their rate, and {share(np.mean(ratio < 1 / _NOTABLE))} lose as much."
        )
    return verdict


def write_comparison(
    comparison: Comparison,
    folder: Path,
    command: str,
    scenarios: Mapping[str, str],
    formats: Iterable[str] = (),
) -> None:
    """Write the page, its figures and the result. `command` gives them again from `scenarios`."""
    plans = _plans(comparison)
    sections = [comparison_section(comparison)]
    for plan in plans:
        parts = design_section(plan.row.design, surcharges=False).parts
        sections += [Section(f"Design under {plan.label}", parts), _busiest(plan)]
    pictures = list(_pictures(plans))
    answer = comparison_answer(comparison).headline
    page = Page(
        _verdict(plans), comparison.warnings, sections, pictures, command, scenarios, answer
    )
    inputs = files_read(row.design.scenario.written for row in comparison.methods)
    write_folder(folder, page, {"result.json": comparison.to_json()}, formats, (), inputs)
