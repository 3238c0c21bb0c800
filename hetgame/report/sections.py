"""Results as titled tables and sentences, which the terminal and the page both show."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hetgame.design import Design

if TYPE_CHECKING:
    from hetgame.evaluate import Comparison, Simulation
    from hetgame.game import GameResult

Table = list[list[str]]  # the first row is the header


@dataclass(frozen=True)
class Section:
    """A title, then sentences and tables in order."""

    title: str
    parts: list[str | Table]


def number(value: Any) -> str:
    """Four significant digits; a dash where there is no value."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value:.4g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def _interval(ends: Sequence[float]) -> str:
    return "–" if math.isnan(ends[0]) else f"{number(ends[0])} to {number(ends[1])}"


def _table(rows: Iterable[Any], columns: dict[str, str]) -> Table:
    """One row for each record; `columns` maps headers to attributes."""
    return [list(columns), *([number(getattr(r, key)) for key in columns.values()] for r in rows)]


def design_section(design: Design) -> Section:
    """The operator's design and what may be claimed for it."""
    claim = "No optimality is claimed for it."
    if design.optimal:
        claim = "No design within the limits has a higher mean by the formula."
    elif design.gap_bound is not None:
        claim = (
            f"No design within the limits exceeds {number(design.upper_bound_mbps)} Mbit/s; the "
            f"paper's looser bound on the gap is {design.gap_bound:.1%}."
        )
    columns = {
        "Tier": "name",
        "Spectrum (MHz)": "spectrum_mhz",
        "Bias (dB)": "bias_db",
        "Share of users": "association_share",
        "Surcharge (Mbit/s)": "surcharge",
        "Coverage": "coverage",
        "Rate (Mbit/s)": "rate_mbps",
    }
    parts: list[str | Table] = [
        f"At {design.scenario.user_density_per_km2:g} users/km² the network is {design.regime}: "
        f"the threshold is {number(design.threshold_density_per_km2)} users/km²."
        + " Shares, surcharges, coverage and rates are by formula."
        * (not design.optimal),
        _table(design.tiers, columns),
        f"Mean rate: {number(design.mean_rate_mbps)} Mbit/s by the paper's formula, "
        f"{number(design.load_aware_rate_mbps)} load-aware. {claim}",
    ]
    if tuning := design.tuning:
        aim = "geometric mean" if tuning.objective == "fair" else "mean"
        unseen = f"{tuning.fresh_drops} fresh drops"
        if design.scenario.fixed_positions:
            unseen = "the half of the users that tuning did not score,"
        parts.append(
            f"On {unseen} the {aim} rate differs from SSAUA's by "
            f"{tuning.gain:+.1%} (95% interval {tuning.gain_ci95[0]:+.1%} to "
            f"{tuning.gain_ci95[1]:+.1%}). Mean {number(tuning.mean_rate_mbps)} against "
            f"{number(tuning.ssaua_mean_rate_mbps)} Mbit/s, median "
            f"{number(tuning.rate_median_mbps)} against {number(tuning.ssaua_rate_median_mbps)}."
        )
        rows = zip(design.scenario.names, tuning.association_share, tuning.rate_mbps, strict=False)
        header = ["Tier", "Share, simulated", "Rate, simulated (Mbit/s)"]
        parts.append([header, *([number(cell) for cell in row] for row in rows)])
    return Section(f"Design: {design.method}", parts)


def _spread(result: Any) -> str:
    return (
        f"mean {number(result.mean_rate_mbps)}, median {number(result.rate_median_mbps)}, 5th "
        f"percentile {number(result.rate_p5_mbps)} Mbit/s; Jain index {number(result.jain_index)}."
    )


def game_section(game: "GameResult") -> Section:
    """Where the users ended, by tier, by group and by event."""
    tiers = {
        "Tier": "name",
        "Share of users": "association_share",
        "Target": "target_share",
        "Surcharge (Mbit/s)": "surcharge",
    }
    groups = {
        "Group": "name",
        "Agents": "agents",
        "Price sensitivity": "price_sensitivity",
        "Free to move": "free_to_move",
        "Rate (Mbit/s)": "mean_rate_mbps",
        "Payment (Mbit/s)": "mean_payment_mbps",
    }
    events = {
        "Event": "description",
        "Round": "round",
        "Redesign in round": "redesign_round",
        "Rounds to recover": "rounds_to_recover",
        "Rate lost (Mbit/s × rounds)": "rate_lost_mbps_rounds",
    }
    parts: list[str | Table] = [_table(game.tiers, tiers)]
    if obedient := game.obedient:
        shares = ", ".join(map(number, obedient.association_share))
        parts.append(f"Selfish users: {_spread(game)}")
        parts.append(f"Obedient users on the same drop: {_spread(obedient)} Shares: {shares}.")
    else:
        parts.append(f"Mean rate by the paper's formula: {number(game.mean_rate_mbps)} Mbit/s.")
    if len(game.groups) > 1:
        parts.append(_table(game.groups, groups))
    if game.events:
        parts.append(_table(game.events, events))
    title = f"Game: {game.game}, {game.agents:,} agents, {game.dynamics}, pricing {game.pricing}"
    return Section(title, [*parts, game.verdict])


def simulation_section(simulation: "Simulation") -> Section:
    """The simulation beside the formulas."""
    columns = {
        "Tier": "name",
        "Share": "association_share",
        "Share, formula": "predicted_association_share",
        "Covered": "coverage",
        "Covered, formula": "predicted_coverage",
        "Rate (Mbit/s)": "rate_mbps",
        "Rate, formula": "predicted_rate_mbps",
        "Rate, load aware": "load_aware_rate_mbps",
    }
    ends = simulation.mean_rate_ci95_mbps
    interval = (
        "" if math.isnan(ends[0]) else f"The mean's 95% interval is {_interval(ends)} Mbit/s. "
    )
    return Section(
        f"Simulation: {simulation.drops} drops, {simulation.users:,} users",
        [
            _table(simulation.tiers, columns),
            f"Rates: {_spread(simulation)}",
            f"{interval}The paper's formula gives {number(simulation.predicted_mean_rate_mbps)}, "
            f"and the load-aware one {number(simulation.load_aware_rate_mbps)}.",
        ],
    )


def comparison_section(comparison: "Comparison") -> Section:
    """The methods side by side."""
    columns = {
        "Method": "method",
        "Mean, formula": "predicted_mean_rate_mbps",
        "Mean, load-aware": "load_aware_rate_mbps",
        "Mean, simulated": "mean_rate_mbps",
        "Median": "rate_median_mbps",
        "5th pct.": "rate_p5_mbps",
        "Jain index": "jain_index",
    }
    differences = [
        [row.method, number(row.difference_mbps), _interval(row.difference_ci95_mbps)]
        for row in comparison.methods[1:]
    ]
    return Section(
        f"Rates in Mbit/s, on the same {comparison.drops} drops",
        [
            _table(comparison.methods, columns),
            [["Method", "Mean less max power's", "95% interval"], *differences],
        ],
    )
