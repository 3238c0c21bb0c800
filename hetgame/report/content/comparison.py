"""A comparison: what a method gains over max power, and what each later scenario changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from hetgame.evaluate import Comparison, MethodComparison
from hetgame.evaluate.lineup import BASELINE
from hetgame.report.blocks import (
    Answer,
    Block,
    Messages,
    PageOnly,
    Part,
    Report,
    ReportSection,
    Summary,
    Table,
)
from hetgame.report.content import steering, traffic
from hetgame.report.content.simulation import mean_rate, rate_tables
from hetgame.report.content.text import (
    NOTHING,
    Precision,
    counted,
    doubt,
    in_brackets,
    share,
    table,
    without_empty_columns,
)
from hetgame.report.repeat import scenarios_of

_CHANGES = {
    "mean_rate_mbps": "Mean (Mbit/s)",
    "rate_median_mbps": "Median (Mbit/s)",
    "rate_p5_mbps": "5th percentile (Mbit/s)",
}


def comparison_report(comparison: Comparison) -> Report:
    """The methods or scenarios side by side. The page adds who gets what, and where."""
    steered = {row.scenario: comparison.associations_of(row) for row in comparison.headline}
    first, *later = steered.values()
    answer = [headline(comparison)]
    parts = list(summary(comparison))
    if first and later:
        answer += [steering.paragraph(rows, name) for name, rows in steered.items()]
    elif first:
        answer = [steering.paragraph(first)]
        parts = steering.tables(first)
        if len(comparison.methods) > len(first):
            parts = [*rate_tables({row.method: row for row in comparison.methods}), *parts]
    blocks: list[Block] = [
        Answer(answer),
        Summary(parts),
        *(
            section
            for name, rows in steered.items()
            for section in steering.sections(rows, name if later else "")
        ),
        comparison_section(comparison),
        PageOnly(partial(_on_the_first_drop, comparison)),
        Messages(comparison.warnings),
    ]
    return Report(blocks, scenarios_of(comparison.methods))


def _on_the_first_drop(comparison: Comparison) -> Iterator[Block]:
    from hetgame.report.content.first_drop import first_drop_blocks  # it brings in matplotlib

    return first_drop_blocks(main_rows(comparison))


def headline(comparison: Comparison) -> str:
    """What the main method gains over max power; or what each later scenario changes under it."""
    first, *later = comparison.headline
    if later:
        return " ".join(_change_of_mean(first, row) for row in later)
    text = mean_rate(first)
    if first is not comparison.methods[0]:
        baseline = _baseline(comparison.methods[0])
        text += against_max_power(first.difference_mbps, first.difference_ci95_mbps, baseline)
    return f"{text}."


def summary(comparison: Comparison) -> Iterator[Part]:
    """The rates of each method or scenario, and their differences."""
    first, *later = comparison.headline
    if later:
        yield from rate_tables({row.scenario: row for row in comparison.headline})
        for row in later:
            yield from _scenario_differences(first, row)
    else:
        methods = distinct_rows(comparison.methods)
        yield from rate_tables({row.method: row for row in methods})
        yield from _method_differences(methods)
    if first.association != "bias" and not comparison.associations_of(first):
        yield " ".join(traffic.on_the_association(first)) or "One tier leaves nothing to choose."
    yield f"All are simulated on the same users, in {counted(comparison.drops, 'drop')}."


def _baseline(first: MethodComparison) -> str:
    """The first row is max power's, unless associations are compared."""
    return "max power" if first.method.split(", ")[0] == BASELINE else first.method


def against_max_power(difference: float, ends: Sequence[float], baseline: str = "max power") -> str:
    """The sentence, without its full stop, that follows a mean rate and sets it by max power's."""
    if difference == 0:
        return f". That is the same as under {baseline}"
    low, high = ends
    direction = "more"
    if difference < 0:
        direction = "less"
        ends = (-high, -low)
    size = Precision.of(ends)(abs(difference))
    certainty = in_brackets(ends) + doubt(ends)
    return f". That is {size} Mbit/s {direction} than under {baseline}{certainty}"


def _change_of_mean(first: MethodComparison, later: MethodComparison) -> str:
    start = f"From {first.scenario} to {later.scenario}, under "
    start += f"{traffic.method_and_association(later)},"
    if traffic.has_traffic(first) and traffic.has_traffic(later):
        start += f" with {share(first.refused_share)} and {share(later.refused_share)} refused,"
    start += f" the mean {traffic.rate_noun(first, later)}"
    if later.change is None:
        return f"{start} cannot be compared."
    change = later.change.mean_rate_mbps
    if change.value == 0:
        return f"{start} stays the same."
    size = Precision.of(change.ci95).signed(change.value)
    return f"{start} changes by {size} Mbit/s{in_brackets(change.ci95)}{doubt(change.ci95)}."


def comparison_section(comparison: Comparison) -> ReportSection:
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
    parts: list[Part] = []
    if several:
        for name in scenarios:
            own = {row.method: row for row in rows if row.scenario == name}
            parts += [f"{name}:", table(own.values(), columns), *traffic.load_table(own)]
        first, *later = comparison.headline
        for row in later:
            parts += _scenario_differences(first, row)
    else:
        loads = traffic.load_table({row.method: row for row in rows})
        parts += [table(rows, columns), *loads, *_method_differences(rows)]
    drops = counted(comparison.drops, "drop")
    title = f"{traffic.rates_of(*rows)} in Mbit/s, on the same users in {drops}"
    return ReportSection(title, parts)


def main_rows(comparison: Comparison) -> list[MethodComparison]:
    """The scenarios under the main method; or, of one, its associations, or max power and it."""
    rows = list(comparison.headline)
    if len(rows) == 1 and comparison.associations_of(rows[0]):
        return list(comparison.associations_of(rows[0]))
    if len(rows) == 1 and rows[0] is not comparison.methods[0]:
        rows.insert(0, comparison.methods[0])
    return rows


def distinct_rows(rows: Sequence[MethodComparison]) -> list[MethodComparison]:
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


def _method_differences(rows: Sequence[MethodComparison]) -> Iterator[Table]:
    """Each method's mean rate less max power's, which is the first row."""
    cells = [
        [row.method, *_difference(row.difference_mbps, row.difference_ci95_mbps)]
        for row in rows[1:]
    ]
    if cells:
        header = ["Method", f"Mean less {_baseline(rows[0])}'s", "95% interval"]
        yield without_empty_columns([header, *cells])


def _scenario_differences(first: MethodComparison, later: MethodComparison) -> Iterator[Part]:
    """What a later scenario changes against the first, under one method."""
    if later.change is None:
        return
    rows = [["Figure", "Difference", "95% interval"]]
    for name, label in _CHANGES.items():
        difference = getattr(later.change, name)
        rows.append([label, *_difference(difference.value, difference.ci95)])
    if later.target_mbps is not None:
        at_target = later.change.share_at_target
        points = _difference(100 * at_target.value, [100 * end for end in at_target.ci95])
        rows.append([f"Get {later.target_mbps:g} Mbit/s (percentage points)", *points])
    unserved = later.change.unserved_share
    if first.unserved_share == 0 and later.unserved_share == 0:
        rows.append(["Share unserved", "None seen", NOTHING])
    else:
        points = _difference(100 * unserved.value, [100 * end for end in unserved.ci95])
        rows.append(["Share unserved (percentage points)", *points])
    yield f"{later.scenario} less {first.scenario}, each designed by {later.method}:"
    yield without_empty_columns(rows)
