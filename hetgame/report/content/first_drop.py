"""The part of a comparison's page that rests on its first drop: who gets what, and where."""

from collections.abc import Iterator, Sequence

import numpy as np
from pandas import Series

from hetgame.evaluate import MethodComparison
from hetgame.report.blocks import Answer, Block, Picture, ReportSection
from hetgame.report.content import traffic
from hetgame.report.content.design import design_under
from hetgame.report.content.text import Precision, number, precision_of, share
from hetgame.report.maps.fields import LEAST_RATE_MBPS, FieldMaps
from hetgame.report.maps.panels import Panel, of_first_drop
from hetgame.report.plots.results import plot_rates

_BUSIEST = 10
_NOTABLE = 1.1  # a user gains or loses if its rate changes by this factor


def first_drop_blocks(rows: Sequence[MethodComparison]) -> Iterator[Block]:
    """Who gains and who loses, each row's design and busiest cells, and the figures."""
    panels = of_first_drop(rows)
    yield Answer([_verdict(panels)])
    for panel in panels:
        is_shown = panel.row.association_changes and panel.row.scenario == rows[0].scenario
        if panel is panels[0] or not is_shown:
            yield design_under(panel.label, panel.row.design)
        yield _busiest(panel)
    curves = plot_rates({panel.label: panel.row for panel in panels})
    yield Picture("rates", "Distribution of rates", curves, "A curve starts at the unserved share.")
    maps = FieldMaps(panels)
    yield from maps.levels()
    yield from maps.change()


def _verdict(panels: list[Panel]) -> str:
    """What the last row changes for the middle user, and who gains and who loses."""
    first = panels[0]
    last = panels[-1]
    before = precision_of(first.row).beside(first.row.rate_median_mbps)
    noun = traffic.rate_noun(first.row, last.row)
    old, new = (
        traffic.with_refusals(panel.label, panel.row.refused_share) for panel in (first, last)
    )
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
    ratio = _ratios(first, last)
    if len(ratio):
        verdict += (
            f" Of the users on the maps, {share(np.mean(ratio > _NOTABLE))} gain more than a tenth "
            f"of their rate, and {share(np.mean(ratio < 1 / _NOTABLE))} lose as much."
        )
    return verdict


def _ratios(first: Panel, later: Panel) -> Series:
    """For each counted user of both panels, its later rate over its first."""
    places = ["x_km", "y_km"]
    both = later.users.merge(
        first.users[[*places, "rate_mbps"]], on=places, suffixes=("", "_first")
    )
    rates = both.loc[both["sampled"], ["rate_mbps", "rate_mbps_first"]].clip(lower=LEAST_RATE_MBPS)
    return rates["rate_mbps"] / rates["rate_mbps_first"]


def _busiest(panel: Panel) -> ReportSection:
    loaded = traffic.has_traffic(panel.row)
    cells = panel.cells.nlargest(_BUSIEST, "offered_load" if loaded else "users")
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
    return ReportSection(f"Busiest cells under {panel.label}, in the first drop", [rows])
