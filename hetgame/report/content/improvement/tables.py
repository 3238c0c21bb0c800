"""A plan's changes and figures as tables, and as files for a spreadsheet or a GIS."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from hetgame.evaluate import MethodComparison
from hetgame.improvement import Improvement, PlannedChange
from hetgame.improvement.kinds import CARRIERS, NOUNS, SITES, SMALL_CELLS
from hetgame.report.blocks import DataFiles, Part, Table
from hetgame.report.content.improvement.opening import in_points, money
from hetgame.report.content.text import (
    Precision,
    counted,
    degrees,
    is_interval,
    listed,
    share,
    share_interval,
    without_empty_columns,
)
from hetgame.report.exports import csv_bytes, geojson_text
from hetgame.results import Note


def changes(plan: Improvement, most: int | None = None) -> list[Part]:
    """The ranked changes, or the `most` that come first."""
    rows = [["Change", "Place", "Cost", "Total", "Gain (points)", "Share"]]
    for change in plan.changes[:most]:
        costs = money(change.cost), money(change.total_cost)
        figures = in_points(change.gain), share(change.share_at_target)
        rows.append([f"{change.rank}. {_what(change, plan)}", _place(change), *costs, *figures])
    key = (
        f"Each gain is in the share who get {plan.target_mbps:g} Mbit/s, after the changes above "
        "it, so you can stop at any row. The order is the search's, which also values the gains of "
        "users who stay below that."
    )
    left = len(plan.changes) - len(rows) + 1
    if left:
        key += f" The report has {counted(left, 'more change')}."
    return [rows, key]


def _what(change: PlannedChange, plan: Improvement) -> str:
    tiers = listed(change.tiers)
    if change.kind == SITES:
        has_one_tier = len(plan.before.tiers) == 1
        return f"Build {change.id}" if has_one_tier else f"Build {change.id}, with {tiers}"
    if change.kind == CARRIERS:
        return f"Add {tiers} to a mast, as {change.id}"
    if change.kind == SMALL_CELLS:
        return f"Put up the small cell {change.id}"
    return (
        f"Tilt {change.id} ({tiers}, facing {change.azimuths_deg[0]:g}°) from "
        f"{change.old_tilt_deg:g}° to {change.tilt_deg:g}°"
    )


def _place(change: PlannedChange) -> str:
    if change.lon is None or change.lat is None:
        place = f"x {change.x:.8g}, y {change.y:.8g}"
    else:
        place = f"{degrees(change.lat, 'NS')} {degrees(change.lon, 'EW')}"
    return f"{change.district}, {place}" if change.district else place


def before_and_after(plan: Improvement) -> list[Part]:
    """What users get, and on which drops that was measured."""
    rows = [["Network", f"Get {plan.target_mbps:g} Mbit/s", "Mean", "Median", "5th percentile"]]
    rows[0] += ["Utilisation", "Refused"]
    rows.append(_figures("Without the plan" if plan.changes else "As it is", plan.before))
    if plan.changes:
        rows.append(_figures("With the plan", plan.after))
    basis = (
        f"Throughputs are in Mbit/s. All figures are from {counted(plan.drops, 'drop')} that the "
        f"search never saw, under the method {plan.before.method}."
    )
    if is_interval(plan.before.mean_rate_ci95_mbps):
        basis += " Brackets hold 95% intervals."
    return [without_empty_columns(rows), basis]


def _figures(label: str, row: MethodComparison) -> list[str]:
    precision = Precision.of(row.mean_rate_ci95_mbps)
    at_target = share(row.share_at_target)
    if is_interval(row.share_at_target_ci95):
        at_target += f" ({share_interval(row.share_at_target_ci95)})"
    mean = precision(row.mean_rate_mbps)
    if is_interval(row.mean_rate_ci95_mbps):
        mean += f" ({precision.interval(row.mean_rate_ci95_mbps)})"
    rates = map(precision.beside, (row.rate_median_mbps, row.rate_p5_mbps))
    return [label, at_target, mean, *rates, share(row.utilisation), share(row.refused_share)]


def other_demands(plan: Improvement) -> list[Part]:
    """The same plan at each demand."""
    traffic = plan.scenario.traffic
    assert traffic is not None
    half, twice = plan.other_demands
    own = plan.before.share_at_target, plan.after.share_at_target, plan.gain
    found = {
        f"Half, {half.demand_mbps:g} Mbit/s": (half.before, half.after, half.gain),
        f"As planned for, {traffic.demand_mbps:g} Mbit/s": own,
        f"Twice, {twice.demand_mbps:g} Mbit/s": (twice.before, twice.after, twice.gain),
    }
    rows = [["Demand of a user", "Without the plan", "With the plan", "Gain (points)"]]
    for label, (before, after, gain) in found.items():
        rows.append([label, share(before), share(after), in_points(gain)])
    key = (
        f"The other demands have {counted(half.drops, 'drop')} each. A plan that is made for "
        "another demand, with --growth, may gain much more there."
    )
    return [rows, key]


def options(plan: Improvement) -> list[Part]:
    """What the search could choose from, and at what cost."""
    rows: Table = [["Kind", "Weighed", "Chosen", "Usual cost"]]
    for kind, count in plan.options.items():
        chosen = sum(change.kind == kind for change in plan.changes)
        rows.append(
            [NOUNS[kind].capitalize(), f"{count:,}", f"{chosen:,}", money(plan.costs[kind])]
        )
    source = "hetgame found the places; --candidates gives your own."
    if plan.candidates is not None:
        source = (
            f"The places are those of {plan.candidates.name}, where each may have its own cost."
        )
    return [rows, f"{source} --cost KIND=COST sets the usual cost of a kind."]


def assumptions(plan: Improvement) -> Table:
    """All that the improved scenario assumes."""
    rows = [[each.what, each.value, each.how] for each in plan.assumptions]
    return [["What", "Value", "How to set it"], *rows]


def data_files(plan: Improvement) -> DataFiles:
    """The changes as CSV, and as GeoJSON where the sites lie on the Earth."""
    layout = plan.before.design.scenario.layout
    assert layout is not None
    on_earth = layout.to_degrees(np.zeros((1, 2))) is not None
    position = ["lon", "lat"] if on_earth else ["x", "y"]
    columns = ["rank", "kind", "id", "tiers", *position, "district", "azimuths_deg"]
    columns += ["old_tilt_deg", "tilt_deg", "cost", "total_cost"]
    columns += ["gain", "gain_ci95_low", "gain_ci95_high"]
    columns += ["share_at_target", "share_ci95_low", "share_ci95_high"]
    rows = pd.DataFrame(map(_record, plan.changes), columns=columns)
    numbers = [*position, "old_tilt_deg", "tilt_deg"]
    rows = rows.astype(dict.fromkeys(numbers, float))
    if layout.districts is None:
        rows = rows.drop(columns="district")
    files = {"changes.csv": csv_bytes(rows)}
    if on_earth:
        return DataFiles({**files, "changes.geojson": geojson_text(rows)})
    note = Note("There is no changes.geojson, since plain x and y have no place on the Earth.")
    return DataFiles(files, [note])


def _record(change: PlannedChange) -> dict[str, object]:
    return asdict(change) | {
        "tiers": ";".join(change.tiers),
        "district": change.district or "",
        "azimuths_deg": ";".join(f"{azimuth:g}" for azimuth in change.azimuths_deg),
        "gain": change.gain.value,
        "gain_ci95_low": change.gain.ci95[0],
        "gain_ci95_high": change.gain.ci95[1],
        "share_ci95_low": change.share_at_target_ci95[0],
        "share_ci95_high": change.share_at_target_ci95[1],
    }
