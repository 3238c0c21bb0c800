"""The tables of a report on real sites, and the districts' files."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields

from pandas import DataFrame

from hetgame.evaluate.planning import Assessment, NetworkAssessment
from hetgame.evaluate.planning.district_figures import District
from hetgame.evaluate.planning.effects import Effect
from hetgame.evaluate.planning.figures import Figures
from hetgame.evaluate.planning.growth import grows
from hetgame.report.blocks import Part, ReportSection, Table
from hetgame.report.content import traffic
from hetgame.report.content.planning.opening import ON_A_GUESS, place_of, position_of
from hetgame.report.content.planning.outlook import times
from hetgame.report.content.simulation import rate_tables
from hetgame.report.content.text import NOTHING, Precision, counted, share, without_empty_columns
from hetgame.report.exports import csv_bytes

_RATES = {
    "rate_median_mbps": "Median (Mbit/s)",
    "mean_rate_mbps": "Mean (Mbit/s)",
    "rate_p5_mbps": "5th percentile (Mbit/s)",
}
_SHARES = {"share_at_target": "Reach the target", "refused_share": "Refused"}
_rate = Precision()


def rates(assessment: Assessment) -> list[Table]:
    """A row for each scenario: what its users get, and how busy its cells are."""
    several = len(assessment.networks) > 1
    return rate_tables(
        {each.scenario if several else each.name: each.simulation for each in assessment.networks}
    )


def effect_sections(assessment: Assessment) -> Iterator[ReportSection]:
    """For each later scenario, its figures beside the first one's, place by place."""
    first, *later = assessment.networks
    for network in later:
        parts: list[Part] = []
        for effect in network.effects:
            users = counted(round(effect.before.users), "user")
            if round(effect.after.users) != round(effect.before.users):
                users += f", and then {effect.after.users:,.0f},"
            parts += [f"The {users} {place_of(effect)}:", _effect_table(effect, first, network)]
        parts.append(
            f"The intervals cover the chance of {counted(network.effects[0].drops, 'drop')}, and "
            "not the error of what was assumed."
        )
        yield ReportSection(f"From {first.scenario} to {network.scenario}", parts)


def _effect_table(effect: Effect, first: NetworkAssessment, later: NetworkAssessment) -> Table:
    rows = [["Figure", first.scenario, later.scenario, "Difference", "95% interval"]]
    for name, label in (_RATES | _SHARES).items():
        if name == "refused_share" and not traffic.has_traffic(first.simulation, later.simulation):
            continue
        worded, scale, unit = (_rate, 1, "") if name in _RATES else (share, 100, " points")
        change = effect.change[name]
        ends = [scale * end for end in change.ci95]
        precision = Precision.of(ends)
        values = (worded(getattr(figures, name)) for figures in (effect.before, effect.after))
        difference = precision.signed(scale * change.value) + unit
        rows.append([label, *values, difference, precision.interval(ends)])
    return without_empty_columns(rows)


def cell_section(
    network: NetworkAssessment, under: str = "", most: int | None = None
) -> ReportSection:
    """The cells that give out first, or without traffic those with most users."""
    cells = network.cells[:most]
    columns = {
        "Cell": [cell.id or f"station {cell.station}" for cell in cells],
        "Tier": [cell.tier for cell in cells],
        "Azimuth (°)": [_whole(cell.azimuth_deg) for cell in cells],
        "Users": [_whole(cell.users) for cell in cells],
        "Mean (Mbit/s)": [_rate(cell.mean_rate_mbps) for cell in cells],
        "Load": [_whole(100 * cell.offered_load, "%") for cell in cells],
    }
    if most is None:
        columns["Miss the target at the limit"] = [_rate(cell.users_below_target) for cell in cells]
        columns["District"] = [cell.district or NOTHING for cell in cells]
        columns["Position"] = [position_of(cell) for cell in cells]
    if most is None and network.growth is not None:
        columns["On the map"] = [str(rank) for rank in range(1, len(cells) + 1)]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if network.growth is None:
        parts: list[Part] = [without_empty_columns(rows), *_guess(network)]
        return ReportSection(f"The cells with most users{under}", parts)
    title = f"The cells that give out first{under}"
    if not cells:
        return ReportSection(title, ["No real cell has users who miss the target."])
    limit = "just past the demand that fits"
    if not 0 < network.growth.demand_mbps < math.inf:
        limit = "at today's demand, since no demand is the limit"
    key = (
        f"They have the most users who miss the target {limit}. The other columns are means at "
        "today's demand. A load is the time that a cell's users ask for, so above 100% it is "
        f"overloaded. The growth rests on {counted(network.growth.drops, 'drop')}, and hetgame "
        "capacity gives it an interval."
    )
    return ReportSection(title, [without_empty_columns(rows), *_guess(network), key])


def _guess(network: NetworkAssessment) -> Iterator[str]:
    if network.users_are_guessed:
        yield f"This ranking {ON_A_GUESS}, so the real one may be quite different."


def _whole(value: float | None, unit: str = "") -> str:
    return NOTHING if value is None or math.isnan(value) else f"{value:,.0f}{unit}"


def district_table(assessment: Assessment, most: int | None = None) -> Table:
    """The districts, the worst first, with each scenario in turn; or the `most` worst, in short."""
    rows = [["District", "Users", "Median (Mbit/s)", "Reach the target", "Refused", "Utilisation"]]
    rows[0].append("In the margin")
    networks = _sharing_districts(assessment)
    loaded = traffic.has_traffic(*(network.simulation for network in networks))
    has_margin = any(district.margin_share > 0 for district in networks[0].districts)
    by_district = zip(*(network.districts for network in networks), strict=True)
    for same in sorted(by_district, key=lambda same: _worst_first(same[-1]))[:most]:
        cells = [
            [_whole(each.users) for each in same],
            [_rate(each.rate_median_mbps) for each in same],
            [share(each.share_at_target) for each in same],
            [share(each.refused_share) if loaded else NOTHING for each in same],
            [_whole(100 * each.utilisation, "%") for each in same],
            [_whole(100 * same[0].margin_share, "%") if has_margin else NOTHING],
        ]
        rows.append([same[0].name, *map(_in_turn, cells)])
    if most is not None:
        rows = [[row[0], *row[2:5]] for row in rows]
    return without_empty_columns(rows)


def _sharing_districts(assessment: Assessment) -> list[NetworkAssessment]:
    """The scenarios that have the first one's districts."""
    names = [district.name for district in assessment.networks[0].districts]
    networks = assessment.networks
    return [each for each in networks if [district.name for district in each.districts] == names]


def _worst_first(figures: Figures) -> tuple[float, float]:
    if math.isnan(figures.share_at_target):
        return (-1 if figures.users else math.inf), 0
    return figures.share_at_target, figures.rate_median_mbps


def _in_turn(values: Sequence[str]) -> str:
    return values[0] if len(set(values)) == 1 else " → ".join(values)


def district_sections(assessment: Assessment) -> Iterator[ReportSection]:
    """The table by district, if the boundary has districts."""
    first = assessment.networks[0]
    if not first.districts:
        return
    key = f"The worst come first. These are the users of {counted(first.drops, 'drop')}."
    if any(district.margin_share > 0 for district in first.districts):
        key += (
            " They include those in the margin, whom the network's figures leave out because the "
            "file may lack sites beyond the edge. Trust a district less, the more of it is there."
        )
    if first.placement.traffic is not None:
        key += " The utilisation is that of the cell that serves a user, on average."
    if len(assessment.networks) > 1:
        order = _in_turn([network.scenario for network in _sharing_districts(assessment)])
        key += f" A figure that differs is given for {order}."
    yield ReportSection("By district", [*_guess(first), key, district_table(assessment)])


def district_files(assessment: Assessment) -> dict[str, bytes | str]:
    """The districts as CSV and GeoJSON. A later scenario's figures end in its number, from 2."""
    first, *later = _sharing_districts(assessment)
    layout = first.placement.layout
    if layout is None or layout.districts is None:
        return {}
    figures = [key.name for key in fields(District) if key.name not in ("name", "area_km2")]
    table = DataFrame(map(vars, first.districts))[["name", "area_km2", *figures]]
    for network in later:
        number = 1 + [each.scenario for each in assessment.networks].index(network.scenario)
        own = DataFrame(map(vars, network.districts))[figures]
        table = table.join(own.add_suffix(f"_{number}"))
    properties = table.drop(columns="name").to_dict("records")
    return {
        "districts.csv": csv_bytes(table),
        "districts.geojson": layout.districts.to_geojson(properties),  # type: ignore[arg-type]
    }


def assumption_section(assessment: Assessment) -> ReportSection:
    """All that any of the scenarios assumes."""
    networks = assessment.networks
    rows = [["What", "Value", "How to set it"]]
    for each in dict.fromkeys(each for network in networks for each in network.assumptions):
        owners = [network.scenario for network in networks if each in network.assumptions]
        where = "" if len(owners) == len(networks) else f" (in {', '.join(owners)})"
        rows.append([each.what, each.value + where, each.how])
    parts: list[Part] = [rows]
    if any(network.placement.assumed_keys for network in networks):
        key = (
            "The result rests on placeholders, which come first here. Set each one; where its "
            "value is right as it is, delete it from the scenario's placeholders."
        )
        parts.insert(0, key)
    return ReportSection("What was assumed", parts)


def sensitivity_sections(assessment: Assessment) -> Iterator[ReportSection]:
    """How far each placeholder moves the first scenario's headline."""
    first = assessment.networks[0]
    found = first.sensitivity
    if found is None:
        return

    def figures(*ends: Figures) -> list[str]:
        refused = " to ".join(share(end.refused_share) for end in ends)
        return [
            " to ".join(_rate(end.rate_median_mbps) for end in ends),
            " to ".join(share(end.share_at_target) for end in ends),
            NOTHING if first.placement.traffic is None else refused,
        ]

    rows = [["What", "Tried", "Median (Mbit/s)", "Reach the target", "Refused", "Headroom"]]
    for each in found.variations:
        headrooms = " to ".join(map(times, each.headrooms)) if each.headrooms else NOTHING
        rows.append([each.what, " to ".join(each.tried), *figures(each.low, each.high), headrooms])
    headroom = NOTHING if found.headroom is None else times(found.headroom)
    rows.append(["All as assumed", NOTHING, *figures(found.as_assumed), headroom])
    key = (
        "Each row sets one assumption to either end of a plausible range, on the same "
        f"{counted(found.drops, 'drop')}. The one that moves the median most comes first."
    )
    if found.headroom is not None:
        key += " The headroom is roughly how many times the demand fits, so above 1 it can grow."
    if found.together is not None:
        end = "better" if grows(found.together) else "worse"
        key += f" With every assumption at its {end} end, it is {times(found.together)}."
    if found.stands_for > 1:
        key += f" To save time, one user stands for {found.stands_for} here."
    if found.stands_for > 1 or found.drops < assessment.drops:
        key += " These are fewer users than the headline has, so set a row against the last."
    under = f" under {first.scenario}" if len(assessment.networks) > 1 else ""
    yield ReportSection(f"What to find out first{under}", [key, without_empty_columns(rows)])
