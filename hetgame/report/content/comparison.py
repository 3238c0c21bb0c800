"""The report of `hetgame compare`: who gets what under each plan, and where."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from pandas import Series

from hetgame.evaluate import Comparison
from hetgame.report.content import traffic
from hetgame.report.content.answers import comparison_answer
from hetgame.report.content.sections import comparison_section, design_section, main_rows
from hetgame.report.content.text import Precision, Section, number, precision_of, share
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.maps.fields import LEAST_RATE_MBPS, FieldMaps
from hetgame.report.maps.panels import Panel, of_first_drop
from hetgame.report.plots.results import plot_rates
from hetgame.report.saving import files_read

_BUSIEST = 10
_NOTABLE = 1.1  # a user gains or loses if its rate changes by this factor


def _ratios(first: Panel, later: Panel) -> Series:
    """For each counted user of both panels, its later rate over its first."""
    places = ["x_km", "y_km"]
    both = later.users.merge(
        first.users[[*places, "rate_mbps"]], on=places, suffixes=("", "_first")
    )
    rates = both.loc[both["sampled"], ["rate_mbps", "rate_mbps_first"]].clip(lower=LEAST_RATE_MBPS)
    return rates["rate_mbps"] / rates["rate_mbps_first"]


def _pictures(plans: list[Panel]) -> Iterator[Picture]:
    curves = plot_rates({plan.label: plan.row for plan in plans})
    yield Picture("rates", "Distribution of rates", curves, "A curve starts at the unserved share.")
    maps = FieldMaps(plans)
    yield from maps.levels()
    yield from maps.change()


def _busiest(plan: Panel) -> Section:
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


def _verdict(plans: list[Panel]) -> str:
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
    ratio = _ratios(first, last)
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
    plans = of_first_drop(main_rows(comparison))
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
