"""Designs, simulations, comparisons and scenarios in full, as tables and sentences."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.design.result import Rival
from hetgame.report.content import traffic
from hetgame.report.content.game import game_section
from hetgame.report.content.mobility import predicted_handovers
from hetgame.report.content.text import (
    NOTHING,
    Precision,
    Section,
    Table,
    counted,
    interval,
    is_interval,
    number,
    precision_of,
    share,
    spread,
    table,
    without_empty_columns,
)
from hetgame.wording import figure

if TYPE_CHECKING:
    from hetgame.evaluate import Comparison, MethodComparison, Simulation

__all__ = [
    "Section",
    "Table",
    "comparison_section",
    "design_section",
    "game_section",
    "number",
    "simulation_section",
]

_LEVELS = {
    "sinr_db": "SINR (dB)",
    "sir_db": "SIR (dB)",
    "coupling_gain_db": "Coupling gain (dB)",
}
_CHANGES = {
    "mean_rate_mbps": "Mean (Mbit/s)",
    "rate_median_mbps": "Median (Mbit/s)",
    "rate_p5_mbps": "5th percentile (Mbit/s)",
}
_PERCENTILES = (5, 25, 50, 75, 95)
_AS_A_FACTOR = 2  # a relative gain of this much or more reads better as a factor


def design_section(design: Design, surcharges: bool = True) -> Section:
    """The operator's design and what may be claimed for it; beside a game, without `surcharges`."""
    parts: list[str | Table] = []
    notes = " ".join(setting(design))
    if notes:
        parts.append(notes)
    parts.append(design_table(design, surcharges))
    if not math.isnan(design.mean_rate_mbps):
        parts.append(f"Mean rate: {by_formula(design)}. {optimality(design)}")
    return Section(f"Design: {design.method}", [*parts, *_tuning(design)])


def design_table(design: Design, surcharges: bool = True) -> Table:
    """What the design sets on each tier, and what the formulas predict there."""
    columns = {
        "Tier": "name",
        "Spectrum (MHz)": "spectrum_mhz",
        "Bias (dB)": "bias_db",
        "Share of users": "association_share",
        "Surcharge (Mbit/s)": "surcharge",
        "Coverage": "coverage",
        "Rate (Mbit/s)": "rate_mbps",
    }
    if not surcharges:
        del columns["Surcharge (Mbit/s)"]
    return table(design.tiers, columns)


def optimality(design: Design) -> str:
    """What is known of designs that would be better by the formula."""
    if design.optimal:
        return "No design within the limits has a higher mean by the formula."
    if design.gap_bound is None:
        return "No optimality is claimed for it."
    return (
        f"No design within the limits exceeds {number(design.upper_bound_mbps)} Mbit/s; "
        f"the paper's looser bound on the gap is {design.gap_bound:.1%}."
    )


def setting(design: Design) -> Iterator[str]:
    """Sentences on the regime, the shared bands, and what the formulas cover."""
    scenario = design.scenario
    if design.regime:
        yield (
            f"At {scenario.user_density_per_km2:g} users/km² the network is {design.regime}: the "
            f"threshold is {number(design.threshold_density_per_km2)} users/km²."
        )
    for band in dict.fromkeys(tier.band for tier in scenario.tiers):
        names = [tier.name for tier in scenario.tiers if tier.band == band]
        if band and len(names) > 1:
            yield f"The tiers {', '.join(names[:-1])} and {names[-1]} share one band."
    if scenario.beyond_formulas:
        beyond = ", ".join(scenario.beyond_formulas)
        yield f"No formula describes this radio ({beyond}): simulate it for rates."
    if not design.optimal and not math.isnan(design.mean_rate_mbps):
        yield "Shares, coverage and rates are by formula."
    yield from predicted_handovers(design)


def by_formula(design: Design) -> str:
    """The predicted mean rate, and the load-aware one where there is one."""
    whose = "the paper's formula" if design.scenario.follows_papers_formulas else "formula"
    text = f"{number(design.mean_rate_mbps)} Mbit/s by {whose}"
    if not math.isnan(design.load_aware_rate_mbps):
        text += f", {number(design.load_aware_rate_mbps)} load-aware"
    return text


def tuning_aim(design: Design) -> str:
    """Which mean of the rates a design was tuned for."""
    return "geometric mean" if design.tuning and design.tuning.objective == "fair" else "mean"


def tuned_rates(design: Design) -> str:
    """The rates of a tuned design, on users that tuning never saw."""
    tuning = design.tuning
    if tuning is None:
        return ""
    unseen = f"{tuning.fresh_drops} fresh drops"
    if design.scenario.identical_drops:
        unseen = "the half of the users that tuning did not score"
    noun = "rate"
    refused = ""
    if design.scenario.traffic is not None:
        noun = traffic.THROUGHPUT
        refused = f", with {share(tuning.refused_share)} of users refused"
    return (
        f"Simulated on {unseen}, the mean {noun} is {figure(tuning.mean_rate_mbps)} Mbit/s and the "
        f"median {figure(tuning.rate_median_mbps)}{refused}."
    )


def rivals(design: Design) -> list[Rival]:
    """The designs that a tuned one was tried against, SSAUA among them."""
    tuning = design.tuning
    if tuning is None or len(design.tiers) == 1:
        return []
    if any(rival.method == "ssaua" for rival in tuning.rivals):
        return tuning.rivals
    rates = (tuning.ssaua_mean_rate_mbps, tuning.ssaua_rate_median_mbps)
    return [*tuning.rivals, Rival("ssaua", tuning.gain, tuning.gain_ci95, *rates)]


def gain_of(rival: Rival) -> tuple[str, str]:
    """The relative gain over a rival, and its interval."""
    low, high = rival.gain_ci95
    ends = f"{_gain(low)} to {_gain(high)}" if is_interval(rival.gain_ci95) else NOTHING
    return _gain(rival.gain), ends


def _gain(relative: float) -> str:
    if math.isnan(relative):
        return NOTHING
    return f"{relative:+.1%}" if relative < _AS_A_FACTOR else f"×{figure(1 + relative)}"


def _tuning(design: Design) -> Iterator[str | Table]:
    tuning = design.tuning
    if tuning is None:
        return
    yield tuned_rates(design)
    tiers = zip(design.scenario.names, tuning.association_share, tuning.rate_mbps, strict=False)
    rows = [[name, share(users), Precision()(rate)] for name, users, rate in tiers]
    yield [["Tier", "Share, simulated", "Rate, simulated (Mbit/s)"], *rows]
    rows = [
        [
            rival.method,
            *gain_of(rival),
            figure(rival.mean_rate_mbps),
            figure(rival.rate_median_mbps),
        ]
        for rival in rivals(design)
    ]
    if rows:
        gain = f"Gain in the {tuning_aim(design)}"
        yield [["Against", gain, "95% interval", "Its mean", "Its median"], *rows]


def simulation_section(simulation: "Simulation") -> Section:
    """The simulation, beside the formulas where they describe the radio."""
    papers = simulation.design.scenario.follows_papers_formulas
    columns = {
        "Tier": "name",
        "Share": "association_share",
        "Share, formula": "predicted_association_share",
        "Covered": "coverage",
        "Covered, formula": "predicted_coverage",
        traffic.rate_header(simulation): "rate_mbps",
        "Rate, formula": "predicted_rate_mbps",
        **traffic.TIER_COLUMNS,
    }
    if papers:
        columns["Rate, load aware"] = "load_aware_rate_mbps"
    else:
        columns["Bit/s/Hz"] = "spectral_efficiency"
    precision = precision_of(simulation)
    parts: list[str | Table] = [table(simulation.tiers, columns, precision)]
    parts.append(f"{_rates_of(simulation)}: {spread(simulation)}")
    remarks = " ".join([*traffic.remarks(simulation), *_remarks(simulation)])
    if remarks:
        parts.append(remarks)
    if simulation.percentiles.sir_db:
        parts.append(_percentiles(simulation))
    title = f"Simulation: {counted(simulation.drops, 'drop')}, {counted(simulation.users, 'user')}"
    return Section(title, parts)


def _rates_of(*simulations: "Simulation") -> str:
    return traffic.THROUGHPUT.capitalize() if traffic.has_traffic(*simulations) else "Rates"


def _remarks(simulation: "Simulation") -> Iterator[str]:
    ends = simulation.mean_rate_ci95_mbps
    if is_interval(ends):
        yield f"The mean's 95% interval is {interval(ends)} Mbit/s."
    if not math.isnan(simulation.predicted_mean_rate_mbps):
        yield f"The prediction is {by_formula(simulation.design)}."
    geometric_mean = precision_of(simulation).beside(simulation.rate_geometric_mean_mbps)
    if simulation.unserved_share > 0:
        yield (
            f"{share(simulation.unserved_share)} of users are unserved, and the geometric mean of "
            f"the rest is {geometric_mean} Mbit/s."
        )
    else:
        yield f"No unserved user was seen, and the geometric mean is {geometric_mean} Mbit/s."


def _percentiles(simulation: "Simulation") -> Table:
    found = simulation.percentiles
    places = [found.percent.index(percent) for percent in _PERCENTILES]
    rates = [precision_of(simulation).beside(found.rate_mbps[place]) for place in places]
    rows = [["Percentile", *(f"{percent}%" for percent in _PERCENTILES)]]
    rows.append([traffic.rate_header(simulation), *rates])
    in_decibels = Precision(decimals=1)
    for name, label in _LEVELS.items():
        levels = getattr(found, name)
        if levels:
            if traffic.has_traffic(simulation) and name != "coupling_gain_db":
                label += ", every cell on"
            rows.append([label, *(in_decibels(levels[place]) for place in places)])
    return rows


def comparison_section(comparison: "Comparison") -> Section:
    """The methods side by side, and what each later scenario changes."""
    rows = distinct_rows(comparison.methods)
    scenarios = list(dict.fromkeys(row.scenario for row in rows))
    several = len(scenarios) > 1
    columns = {"Method": "method"}
    if not several:
        columns["Mean, formula"] = "predicted_mean_rate_mbps"
        columns["Mean, load-aware"] = "load_aware_rate_mbps"
    columns["Mean, simulated"] = "mean_rate_mbps"
    columns["Median"] = "rate_median_mbps"
    columns["5th pct."] = "rate_p5_mbps"
    columns |= traffic.user_columns(rows[0])
    if any(row.unserved_share for row in rows):
        columns["Share unserved"] = "unserved_share"
    columns["Jain index"] = "jain_index"
    parts: list[str | Table] = []
    if several:
        for name in scenarios:
            own = {row.method: row for row in rows if row.scenario == name}
            parts += [f"{name}:", table(own.values(), columns), *traffic.load_table(own)]
        first, *later = comparison.headline
        for row in later:
            parts += scenario_differences(first, row)
    else:
        loads = traffic.load_table({row.method: row for row in rows})
        parts += [table(rows, columns), *loads, *method_differences(rows)]
    drops = counted(comparison.drops, "drop")
    title = f"{_rates_of(*rows)} in Mbit/s, on the same users in {drops}"
    return Section(title, parts)


def main_rows(comparison: "Comparison") -> list["MethodComparison"]:
    """The scenarios under the main method; or, of one scenario, max power and that method."""
    rows = list(comparison.headline)
    if len(rows) == 1 and rows[0] is not comparison.methods[0]:
        rows.insert(0, comparison.methods[0])
    return rows


def distinct_rows(rows: Sequence["MethodComparison"]) -> list["MethodComparison"]:
    """The rows, with one for all methods that give a scenario the same rates, under all names.

    Tiers in the simulated square keep a row for each method, since agreement is a finding there.
    """
    if any(len(row.tiers) > 1 and row.design.scenario.sites is None for row in rows):
        return list(rows)
    alike: dict[tuple[str, float, float], list[MethodComparison]] = {}
    for row in rows:
        alike.setdefault((row.scenario, row.mean_rate_mbps, row.rate_median_mbps), []).append(row)
    return [
        replace(same[0], method=", ".join(row.method for row in same)) for same in alike.values()
    ]


def _difference(value: float, ends: Sequence[float]) -> list[str]:
    precision = Precision.of(ends)
    return [precision.signed(value), precision.interval(ends)]


def method_differences(rows: Sequence["MethodComparison"]) -> Iterator[Table]:
    """Each method's mean rate less max power's, which is the first row."""
    cells = [
        [row.method, *_difference(row.difference_mbps, row.difference_ci95_mbps)]
        for row in rows[1:]
    ]
    if cells:
        yield without_empty_columns([["Method", "Mean less max power's", "95% interval"], *cells])


def scenario_differences(
    first: "MethodComparison", later: "MethodComparison"
) -> Iterator[str | Table]:
    """What a later scenario changes against the first, under one method."""
    if later.change is None:
        return
    rows = [["Figure", "Difference", "95% interval"]]
    for name, label in _CHANGES.items():
        difference = getattr(later.change, name)
        rows.append([label, *_difference(difference.value, difference.ci95)])
    unserved = later.change.unserved_share
    if first.unserved_share == 0 and later.unserved_share == 0:
        rows.append(["Share unserved", "None seen", NOTHING])
    else:
        points = _difference(100 * unserved.value, [100 * end for end in unserved.ci95])
        rows.append(["Share unserved (percentage points)", *points])
    yield f"{later.scenario} less {first.scenario}, each designed by {later.method}:"
    yield without_empty_columns(rows)
