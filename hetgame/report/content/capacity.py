"""A capacity as sentences and tables. The refused share stands beside it everywhere."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from functools import partial

from hetgame.evaluate import Capacity
from hetgame.evaluate.bottlenecks import LimitingCell
from hetgame.evaluate.capacities import CapacityCurve
from hetgame.evaluate.differences import Difference
from hetgame.files import csv_text
from hetgame.report.blocks import (
    Answer,
    Block,
    DataFiles,
    Messages,
    PageOnly,
    Part,
    Picture,
    Report,
    ReportSection,
    Summary,
    Table,
)
from hetgame.report.content import traffic
from hetgame.report.content.demand import demand_of_each, has_own_demands
from hetgame.report.content.design import design_under
from hetgame.report.content.text import (
    NOTHING,
    Precision,
    counted,
    doubt,
    is_interval,
    listed,
    share,
    table,
    without_empty_columns,
)
from hetgame.report.repeat import scenarios_of
from hetgame.wording import figure, percent

_FIRST_CELLS = 5
_SAME_GAIN = 0.005  # a gain in traffic this near to the capacity's needs no words of its own
_DROPS_FOR_TENTHS = 20  # with fewer, the 5th and 95th percentiles are the least and the most
_TIER_COLUMNS = {
    "Tier": "name",
    "Share of users": "association_share",
    "Of those below the target": "below_target_share",
    "Utilisation": "utilisation",
}


def capacity_report(result: Capacity) -> Report:
    """How much traffic fits, and which cells give out first; or what each row gains."""
    if result.compared:
        headline = " ".join(_gains(result))
        summary: list[Part] = [_comparison(result)]
    else:
        headline = _headline(result)
        summary = [" ".join(_load(result)), *_limiting_cells(result, _FIRST_CELLS)]
    blocks: list[Block] = [
        Answer([headline]),
        Summary([*summary, " ".join(_basis(result))]),
        _in_full(result),
        PageOnly(partial(_designs_and_figure, result)),
        Messages(result.warnings),
    ]
    return Report(blocks, scenarios_of(result.rows.values()), partial(_data, result))


def _designs_and_figure(result: Capacity) -> Iterator[Block]:
    from hetgame.report.plots.results import plot_capacity  # it brings in matplotlib

    for label, row in result.rows.items():
        yield design_under(label, row.design)
    key = "A dot on the target's line is a capacity, and its bar is the 95% interval."
    yield Picture("capacity", "Throughput against demand", plot_capacity(result), key)


def _data(result: Capacity) -> DataFiles:
    curves = []
    cells = []
    for row in result.rows.values():
        first = (row.scenario, row.method, row.refused_share)
        curves += [(*first, *point) for point in zip(*asdict(row.curve).values(), strict=True)]
        cells += [(*first, *asdict(cell).values()) for cell in row.cells]
    contents = {
        "curve.csv": csv_text(_header(CapacityCurve), curves),
        "limiting_cells.csv": csv_text(_header(LimitingCell), cells),
    }
    return DataFiles(contents)


def _header(kind: type) -> list[str]:
    return ["scenario", "method", "refused_share", *(key.name for key in fields(kind))]


def _in_full(result: Capacity) -> ReportSection:
    """All that is known of each capacity."""
    parts: list[Part] = []
    if result.compared:
        parts += [" ".join(_gains(result)), _comparison(result)]
    for label, row in result.rows.items():
        parts.append(f"{label}: {_headline(row)}" if result.compared else _headline(row))
        if row.tiers:
            parts += [" ".join(_load(row)), table(row.tiers, _TIER_COLUMNS)]
            parts += [*_limiting_cells(row), "Throughput while downloading (Mbit/s):", _curve(row)]
    return ReportSection("Capacity", [*parts, " ".join(_basis(result))])


def _aim(result: Capacity) -> str:
    return f"{percent(result.share)} of the admitted users get {result.target_mbps:g} Mbit/s"


def _who(*rows: Capacity) -> str:
    if any(has_own_demands(row.design.scenario) for row in rows):
        return "each user with the usual demand"
    return "each user"


def _demand(result: Capacity) -> str:
    if math.isinf(result.demand_ci95_mbps[1]):
        return figure(result.demand_mbps, 2)
    return Precision.of(result.demand_ci95_mbps).beside(result.demand_mbps)


def _ends(ends: Sequence[float]) -> str:
    """An interval that may have no upper end, or a dash."""
    low, high = ends
    if math.isinf(high):
        return f"{figure(low, 2)} or more" if low > 0 else NOTHING
    precision = Precision.of(ends)
    return f"{precision.beside(low)} to {precision.beside(high)}" if is_interval(ends) else NOTHING


def _headline(result: Capacity) -> str:
    refused = f"{share(result.refused_share)} of users are refused."
    under = f"Under {traffic.method_and_association(result)}"
    if result.demand_mbps == 0:
        return f"{under}, the target fails even at no load. {refused}"
    if math.isinf(result.demand_mbps):
        return f"{under}, the target holds at any load. {refused}"
    text = f"{under}, {_who(result)} may offer {_demand(result)} Mbit/s"
    ends = _ends(result.demand_ci95_mbps)
    if ends != NOTHING:
        text += f" (95% interval {ends})"
    text += f" while {_aim(result)}. {refused}"
    scenario = result.design.scenario
    if has_own_demands(scenario):
        demand = demand_of_each(scenario, result.demand_mbps, "a user", digits=2)
        text += f" Groups with a demand of their own are scaled alike, which makes {demand}."
    if scenario.traffic is not None:
        text += (
            f" The headroom is {_headroom(result)} times the scenario's "
            f"{scenario.traffic.demand_mbps:g} Mbit/s, at which {share(result.share_at_target)} of "
            "the admitted get the target."
        )
    return text


def _headroom(result: Capacity) -> str:
    if math.isnan(result.headroom):
        return NOTHING
    return f"{result.headroom:.2f}" if 0.1 <= result.headroom < 10 else figure(result.headroom, 2)


def _load(result: Capacity) -> Iterator[str]:
    yield (
        f"At the capacity, the admitted users offer {figure(result.traffic_mbps_per_km2)} Mbit/s "
        f"per km², and the cells' mean utilisation is {share(result.utilisation)}."
    )
    if result.uncarried_share > 0:
        yield f"Overloaded cells leave {share(result.uncarried_share)} of that demand uncarried."
    low, high = result.drop_spread_mbps
    if low < high:
        which = "Single drops" if result.drops < _DROPS_FOR_TENTHS else "Nine in ten single drops"
        most = "any demand" if math.isinf(high) else figure(high, 2)
        yield f"{which} allow from {figure(low, 2)} Mbit/s a user up to {most}."
    if len(result.tiers) > 1:
        worst = max(result.tiers, key=lambda tier: tier.below_target_share)
        if worst.below_target_share > 0:
            yield (
                f"The tier {worst.name} has {share(worst.below_target_share)} of the users who "
                f"miss the target, and {share(worst.association_share)} of all."
            )


def _limiting_cells(result: Capacity, most: int | None = None) -> Iterator[Part]:
    """The cells that give out first, and how to find them."""
    cells = result.cells[:most]
    if not cells:
        return
    layouts = {tier.name: tier.layout for tier in result.design.scenario.tiers}
    if all(layouts[cell.tier] == "sites" for cell in cells):
        yield f"These cells give out first, on average over {counted(result.drops, 'drop')}:"
    else:
        yield (
            "Random cells differ from drop to drop. These give out first in the worst drop, and "
            "its snapshot has the same station numbers:"
        )
    on_earth = cells[0].lon is not None
    place = "lon, lat" if on_earth else "x, y (km)"
    rows = [["Cell", "Tier", "Azimuth", "Users", "Below target", "Load", place]]
    for cell in cells:
        azimuth = NOTHING if cell.azimuth_deg is None else f"{cell.azimuth_deg:.0f}°"
        counts = figure(cell.users), figure(cell.users_below_target)
        where = f"{cell.x_km:.2f}, {cell.y_km:.2f}"
        if on_earth:
            where = f"{cell.lon:.4f}, {cell.lat:.4f}"
        rows.append([cell.id, cell.tier, azimuth, *counts, f"{cell.offered_load:.0%}", where])
    yield without_empty_columns(rows)


def _curve(result: Capacity) -> Table:
    curve = result.curve
    rows = [["Demand", "Mean", "Median", f"{percent(result.share)} get at least", "At the target"]]
    rates = (curve.demand_mbps, curve.mean_rate_mbps, curve.rate_median_mbps, curve.rate_edge_mbps)
    for *values, at_target in zip(*rates, curve.share_at_target, strict=True):
        rows.append([*map(figure, values), share(at_target)])
    return rows


def _comparison(result: Capacity) -> Table:
    rows = [["Capacity", "Mbit/s a user", "95% interval", "Refused", "Headroom", "Mbit/s per km²"]]
    for label, row in result.rows.items():
        demand = [_demand(row), _ends(row.demand_ci95_mbps), share(row.refused_share)]
        rows.append([label, *demand, _headroom(row), figure(row.traffic_mbps_per_km2)])
    return without_empty_columns(rows)


def _gains(result: Capacity) -> Iterator[str]:
    rows = result.rows
    for label, row in rows.items():
        if row.gain is None or row.against is None:
            continue
        before = rows[row.against]
        text = f"From {row.against} to {label}, the capacity"
        has_groups = any(has_own_demands(each.design.scenario) for each in (before, row))
        if has_groups or before.refused_share > 0 or row.refused_share > 0:
            text += " of an admitted user"
        if has_groups:
            text += " with the usual demand"
        text += f" {_gain(row.gain)}"
        others = listed(list(_other_changes(before, row, row.gain.value)))
        yield f"{text}, while {others}." if others else f"{text}."
        if row.gain_over_rival is not None:
            yield f"From {row.rival} to {label}, it {_gain(row.gain_over_rival)}."


def _gain(gain: Difference) -> str:
    low, high = gain.ci95
    if math.isnan(gain.value):
        return "has no ratio, since one of them is 0 or has no limit"
    if gain.value == 0:
        return "stays the same"
    ends = f" (95% interval {low:+.1%} to {high:+.1%})" if is_interval(gain.ci95) else ""
    return f"changes by {gain.value:+.1%}{ends}{doubt(gain.ci95)}"


def _other_changes(before: Capacity, after: Capacity, gain: float) -> Iterator[str]:
    """What a gain for each user hides: that other users are admitted, or more, or heavier ones."""
    refused = share(before.refused_share), share(after.refused_share)
    if refused[0] != refused[1]:
        yield f"the refused share goes from {refused[0]} to {refused[1]}"
    if not math.isnan(gain) and before.traffic_mbps_per_km2 > 0:
        traffic_gain = after.traffic_mbps_per_km2 / before.traffic_mbps_per_km2 - 1
        if abs(traffic_gain - gain) >= _SAME_GAIN:
            yield f"the traffic that fits changes by {traffic_gain:+.1%}"


def _basis(result: Capacity) -> Iterator[str]:
    if result.compared:
        who = _who(*result.compared)
        yield f"A capacity is the most that {who} may offer while {_aim(result)}."
        if any(has_own_demands(row.design.scenario) for row in result.compared):
            yield "Groups with a demand of their own are scaled alike."
    users = f"{'the same ' if result.compared else ''}{counted(result.users, 'user')}"
    yield f"Rates are throughputs while downloading, of {users} in {counted(result.drops, 'drop')}."
    rows = result.rows.values()
    restless = (
        sentence
        for row in rows
        for sentence in traffic.on_the_restless(row, "At the capacity under")
    )
    yield from dict.fromkeys(restless)
    yield from traffic.on_prices(*rows)
    tuned = [row.design.scenario.traffic for row in result.rows.values() if row.design.tuning]
    if tuned:
        when = "at the scenario's own demand" if all(tuned) else "on the scenario as it is written"
        yield f"The tuned design was tuned {when}, and kept for every demand."
