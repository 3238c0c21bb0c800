"""Designs, simulations and comparisons as tables and sentences."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.report.game import game_section
from hetgame.report.text import Section, Table, counted, interval, number, spread, table

if TYPE_CHECKING:
    from hetgame.evaluate import Comparison, Simulation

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
    "rate_mbps": "Rate (Mbit/s)",
    "sinr_db": "SINR (dB)",
    "sir_db": "SIR (dB)",
    "coupling_gain_db": "Coupling gain (dB)",
}
_CHANGES = {
    "mean_rate_mbps": "Mean (Mbit/s)",
    "rate_median_mbps": "Median (Mbit/s)",
    "rate_p5_mbps": "5th percentile (Mbit/s)",
    "unserved_share": "Share unserved",
}


def design_section(design: Design, surcharges: bool = True) -> Section:
    """The operator's design and what may be claimed for it; beside a game, without `surcharges`."""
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
    parts: list[str | Table] = [" ".join(_setting(design)), table(design.tiers, columns)]
    if not math.isnan(design.mean_rate_mbps):
        claim = "No optimality is claimed for it."
        if design.optimal:
            claim = "No design within the limits has a higher mean by the formula."
        elif design.gap_bound is not None:
            claim = (
                f"No design within the limits exceeds {number(design.upper_bound_mbps)} Mbit/s; "
                f"the paper's looser bound on the gap is {design.gap_bound:.1%}."
            )
        parts.append(f"Mean rate: {_by_formula(design)}. {claim}")
    return Section(
        f"Design: {design.method}", [*(part for part in parts if part), *_tuning(design)]
    )


def _setting(design: Design) -> Iterator[str]:
    scenario = design.scenario
    if design.regime:
        yield (
            f"At {scenario.user_density_per_km2:g} users/km² the network is {design.regime}: the "
            f"threshold is {number(design.threshold_density_per_km2)} users/km²."
        )
    for band in dict.fromkeys(tier.band for tier in scenario.tiers):
        if band and len(names := [t.name for t in scenario.tiers if t.band == band]) > 1:
            yield f"The tiers {', '.join(names[:-1])} and {names[-1]} share one band."
    if beyond := scenario.beyond_formulas:
        yield f"No formula describes this radio ({', '.join(beyond)}): simulate it for rates."
    if not design.optimal and not math.isnan(design.mean_rate_mbps):
        yield "Shares, coverage and rates are by formula."


def _by_formula(design: Design) -> str:
    whose = "the paper's formula" if design.scenario.follows_papers_formulas else "formula"
    aware = design.load_aware_rate_mbps
    return f"{number(design.mean_rate_mbps)} Mbit/s by {whose}" + (
        "" if math.isnan(aware) else f", {number(aware)} load-aware"
    )


def _tuning(design: Design) -> Iterator[str | Table]:
    if not (tuning := design.tuning):
        return
    aim = "geometric mean" if tuning.objective == "fair" else "mean"
    unseen = f"{tuning.fresh_drops} fresh drops"
    if design.scenario.identical_drops:
        unseen = "the half of the users that tuning did not score"
    yield (
        f"Simulated on {unseen}, the mean rate is {number(tuning.mean_rate_mbps)} Mbit/s and the "
        f"median {number(tuning.rate_median_mbps)}."
    )
    rows = zip(design.scenario.names, tuning.association_share, tuning.rate_mbps, strict=False)
    header = ["Tier", "Share, simulated", "Rate, simulated (Mbit/s)"]
    yield [header, *([number(cell) for cell in row] for row in rows)]
    if len(design.tiers) > 1:
        rivals = [
            (r.method, r.gain, *r.gain_ci95, r.mean_rate_mbps, r.rate_median_mbps)
            for r in tuning.rivals
        ]
        if all(name != "ssaua" for name, *_ in rivals):
            own = (tuning.ssaua_mean_rate_mbps, tuning.ssaua_rate_median_mbps)
            rivals.append(("ssaua", tuning.gain, *tuning.gain_ci95, *own))
        yield [
            ["Against", f"Gain in the {aim}", "95% interval", "Its mean", "Its median"],
            *(
                [name, _gain(gain), f"{_gain(low)} to {_gain(high)}", number(mean), number(median)]
                for name, gain, low, high, mean, median in rivals
            ),
        ]


def _gain(relative: float) -> str:
    return f"{relative:+.1%}" if relative < 2 else f"×{1 + relative:.3g}"


def simulation_section(simulation: "Simulation") -> Section:
    """The simulation, beside the formulas where they describe the radio."""
    papers = simulation.design.scenario.follows_papers_formulas
    columns = {
        "Tier": "name",
        "Share": "association_share",
        "Share, formula": "predicted_association_share",
        "Covered": "coverage",
        "Covered, formula": "predicted_coverage",
        "Rate (Mbit/s)": "rate_mbps",
        "Rate, formula": "predicted_rate_mbps",
        **({"Rate, load aware": "load_aware_rate_mbps"} if papers else {}),
        **({} if papers else {"Bit/s/Hz": "spectral_efficiency"}),
    }
    sentences = []
    if not math.isnan((ends := simulation.mean_rate_ci95_mbps)[0]):
        sentences.append(f"The mean's 95% interval is {interval(ends)} Mbit/s.")
    if not math.isnan(simulation.predicted_mean_rate_mbps):
        sentences.append(f"The prediction is {_by_formula(simulation.design)}.")
    if simulation.unserved_share or not papers:
        sentences.append(
            f"{simulation.unserved_share:.1%} of users are unserved, and the geometric mean of the "
            f"rest is {number(simulation.rate_geometric_mean_mbps)} Mbit/s."
        )
    parts: list[str | Table] = [table(simulation.tiers, columns), f"Rates: {spread(simulation)}"]
    parts += [" ".join(sentences)] * bool(sentences)
    if not papers:
        found = simulation.percentiles
        places = {f"{p}%": found.percent.index(p) for p in (5, 25, 50, 75, 95)}
        known = ((label, getattr(found, name)) for name, label in _LEVELS.items())
        rows = [[label, *(number(row[i]) for i in places.values())] for label, row in known if row]
        parts.append([["Percentile", *places], *rows])
    title = f"Simulation: {counted(simulation.drops, 'drop')}, {counted(simulation.users, 'user')}"
    return Section(title, parts)


def comparison_section(comparison: "Comparison") -> Section:
    """The methods side by side, and what each later scenario changes."""
    rows = comparison.methods
    several = len({row.scenario for row in rows}) > 1
    formulas = {
        "Mean, formula": "predicted_mean_rate_mbps",
        "Mean, load-aware": "load_aware_rate_mbps",
    }
    columns = {
        "Method": "method",
        **({} if several else formulas),
        "Mean, simulated": "mean_rate_mbps",
        "Median": "rate_median_mbps",
        "5th pct.": "rate_p5_mbps",
        **(
            {"Share unserved": "unserved_share"}
            if several or any(r.unserved_share for r in rows)
            else {}
        ),
        "Jain index": "jain_index",
    }
    parts: list[str | Table] = []
    for name in dict.fromkeys(row.scenario for row in rows):
        parts += [*[f"{name}:"] * several, table((r for r in rows if r.scenario == name), columns)]
    if several:
        shown = {row.method for row in comparison.headline}
        for row in (row for row in rows if row.change and row.method in shown):
            changes = ((label, getattr(row.change, name)) for name, label in _CHANGES.items())
            parts.append(f"{row.scenario} less {rows[0].scenario}, each designed by {row.method}:")
            cells = (
                [label, f"{change.value:+.4g}", interval(change.ci95)] for label, change in changes
            )
            parts.append([["Figure", "Difference", "95% interval"], *cells])
    elif len(rows) > 1:
        cells = (
            [r.method, number(r.difference_mbps), interval(r.difference_ci95_mbps)]
            for r in rows[1:]
        )
        parts.append([["Method", "Mean less max power's", "95% interval"], *cells])
    return Section(
        f"Rates in Mbit/s, on the same users in {counted(comparison.drops, 'drop')}", parts
    )
