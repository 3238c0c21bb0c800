"""What a command says first: one screen that answers the user's question.

The whole tables are in `sections`. A column without values is left out, so a figure that only some
scenarios have needs no more than a line in a table of columns.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.report.content import sections, traffic
from hetgame.report.content.game import outcome_section, price_column
from hetgame.report.content.text import (
    NOTHING,
    Precision,
    Table,
    counted,
    interval,
    is_interval,
    number,
    precision_of,
    share,
    table,
    without_empty_columns,
)

if TYPE_CHECKING:
    from hetgame.evaluate import Comparison, MethodComparison, Simulation
    from hetgame.game import GameResult
    from hetgame.report.run import Run

_RATE_COLUMNS = {
    "Mean": "mean_rate_mbps",
    "Median": "rate_median_mbps",
    "5th percentile": "rate_p5_mbps",
}
_TIER_COLUMNS = {
    "Tier": "name",
    "Share of users": "association_share",
    "Covered": "coverage",
}


@dataclass(frozen=True)
class Answer:
    """A `headline` of whole sentences, and the few tables and sentences that back it."""

    headline: str
    parts: list[str | Table]


def design_answer(design: Design, surcharges: bool = True) -> Answer:
    """What the design gives, and what it sets on each tier.

    >>> print(design_answer(hetgame.solve("paper")).headline)
    The design (ssaua) gives a mean rate of 2.667 Mbit/s by the paper's formula, 3.011 load-aware.
    No design within the limits has a higher mean by the formula.
    """
    subject = f"The design ({design.method})"
    if design.tuning:
        headline = f"{subject} sets this spectrum and bias. {sections.tuned_rates(design)}"
    elif math.isnan(design.mean_rate_mbps):
        headline = f"{subject} sets this spectrum and bias."
    else:
        rate = sections.by_formula(design)
        headline = f"{subject} gives a mean rate of {rate}. {sections.optimality(design)}"
    notes = " ".join([*_tuning_gain(design), *sections.setting(design)])
    parts: list[str | Table] = [sections.design_table(design, surcharges)]
    if notes:
        parts.append(notes)
    return Answer(headline, parts)


def _tuning_gain(design: Design) -> Iterator[str]:
    """The gain of a tuned design over the strongest of its rivals."""
    rivals = sections.rivals(design)
    if rivals:
        strongest = min(rivals, key=lambda rival: rival.gain)
        gain, ends = sections.gain_of(strongest)
        if ends != NOTHING:
            gain += f" (95% interval {ends})"
        yield (
            f"It was tuned for the {sections.tuning_aim(design)} rate, which changes by {gain} "
            f"against its strongest rival, {strongest.method}."
        )


def game_answer(game: "GameResult") -> Answer:
    """The verdict, where the users ended, and what they get there."""
    outcome = outcome_section(game)
    return Answer(game.verdict, [f"{outcome.title}.", *outcome.parts])


def simulation_answer(simulation: "Simulation") -> Answer:
    """The rates that users get, overall and on each tier."""
    columns = _TIER_COLUMNS | {traffic.rate_header(simulation): "rate_mbps"} | traffic.TIER_COLUMNS
    parts: list[str | Table] = [
        *rate_tables({simulation.method: simulation}),
        table(simulation.tiers, columns, precision_of(simulation)),
    ]
    basis = f"That is over {counted(simulation.users, 'user')} in {_drops(simulation)}."
    if not math.isnan(simulation.predicted_mean_rate_mbps):
        basis += f" The prediction is {sections.by_formula(simulation.design)}."
    return Answer(f"{_mean_rate(simulation)}.", [*parts, basis])


def comparison_answer(comparison: "Comparison") -> Answer:
    """What the main method gains over max power; or what each later scenario changes under it."""
    first, *later = comparison.headline
    basis = f"All are simulated on the same users, in {_drops(comparison)}."
    if not later:
        methods = sections.distinct_rows(comparison.methods)
        rates = rate_tables({row.method: row for row in methods})
        headline = _mean_rate(first)
        if first is not comparison.methods[0]:
            headline += _against(first.difference_mbps, first.difference_ci95_mbps)
        return Answer(f"{headline}.", [*rates, *sections.method_differences(methods), basis])
    headline = " ".join(_change_of_mean(first, row) for row in later)
    parts: list[str | Table] = [*rate_tables({row.scenario: row for row in comparison.headline})]
    for row in later:
        parts += sections.scenario_differences(first, row)
    return Answer(headline, [*parts, basis])


def run_answer(run: "Run") -> Answer:
    """What the design gives against max power, what it sets, and whether selfish users follow."""
    rows = {run.simulation.method: run.simulation}
    if run.baseline:
        rows[run.baseline.method] = run.baseline
    return Answer(run_headline(run), [*rate_tables(rows), *design_and_game(run)])


def run_headline(run: "Run") -> str:
    """What the design gives against max power."""
    headline = _mean_rate(run.simulation)
    if run.gain is not None:
        headline += _against(run.gain.value, run.gain.ci95)
    return " ".join([f"{headline}.", *_tuning_gain(run.design)])


def design_and_game(run: "Run") -> Iterator[str | Table]:
    """What the design sets on each tier, and the verdict of its game."""
    game = run.game
    if game is None:
        return
    heading, price = price_column(game)
    rows = [["Tier", "Spectrum (MHz)", "Bias (dB)", "Share of users", heading]]
    tiers = zip(run.design.tiers, run.simulation.tiers, game.tiers, strict=True)
    for designed, simulated, played in tiers:
        settings = [number(designed.spectrum_mhz), number(designed.bias_db)]
        users = share(simulated.association_share)
        rows.append([designed.name, *settings, users, number(getattr(played, price))])
    yield without_empty_columns(rows)
    yield f"In the game ({game.game}, pricing {game.pricing}): {game.verdict}"


def _drops(result: "Simulation | Comparison") -> str:
    return counted(result.drops, "drop")


def rate_tables(simulations: "dict[str, Simulation]") -> list[Table]:
    """A row of rates for each simulation, under its label; and under traffic, a row of its load."""
    columns = _RATE_COLUMNS | traffic.user_columns(next(iter(simulations.values())))
    if any(simulation.unserved_share for simulation in simulations.values()):
        columns["Unserved"] = "unserved_share"
    labels = [traffic.rate_header(*simulations.values()), *simulations]
    rows = table(simulations.values(), columns)
    rates = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return [rates, *traffic.load_table(simulations)]


def _in_brackets(ends: Sequence[float]) -> str:
    return f" (95% interval {interval(ends)})" if is_interval(ends) else ""


def _mean_rate(simulation: "Simulation") -> str:
    mean = precision_of(simulation)(simulation.mean_rate_mbps)
    ends = _in_brackets(simulation.mean_rate_ci95_mbps)
    noun = traffic.rate_noun(simulation)
    text = f"The design ({simulation.method}) gives a mean {noun} of {mean} Mbit/s{ends}"
    if traffic.has_traffic(simulation):
        text += f", with {share(simulation.refused_share)} of users refused"
    return text


def _doubt(ends: Sequence[float]) -> str:
    if not is_interval(ends):
        return ", with no interval to judge that by"
    low, high = ends
    return ", which may be chance" if low <= 0 <= high else ""


def _against(difference: float, ends: Sequence[float]) -> str:
    """The sentence, without its full stop, that follows a mean rate and sets it by max power's."""
    if difference == 0:
        return ". That is the same as under max power"
    low, high = ends
    direction = "more"
    if difference < 0:
        direction = "less"
        ends = (-high, -low)
    size = Precision.of(ends)(abs(difference))
    certainty = _in_brackets(ends) + _doubt(ends)
    return f". That is {size} Mbit/s {direction} than under max power{certainty}"


def _change_of_mean(first: "MethodComparison", later: "MethodComparison") -> str:
    start = f"From {first.scenario} to {later.scenario}, under {later.method},"
    if traffic.has_traffic(first) and traffic.has_traffic(later):
        start += f" with {share(first.refused_share)} and {share(later.refused_share)} refused,"
    start += f" the mean {traffic.rate_noun(first, later)}"
    if later.change is None:
        return f"{start} cannot be compared."
    change = later.change.mean_rate_mbps
    if change.value == 0:
        return f"{start} stays the same."
    size = Precision.of(change.ci95).signed(change.value)
    return f"{start} changes by {size} Mbit/s{_in_brackets(change.ci95)}{_doubt(change.ci95)}."
