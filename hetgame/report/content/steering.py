"""What steering users would give: one network under several associations, on the same users."""

from collections.abc import Callable, Iterator, Sequence

from hetgame.evaluate import MethodComparison
from hetgame.evaluate.differences import Change, Difference
from hetgame.evaluate.lineup import method_of
from hetgame.report.blocks import Part, ReportSection, Table
from hetgame.report.content import traffic
from hetgame.report.content.text import (
    NOTHING,
    Precision,
    counted,
    doubt,
    is_interval,
    listed,
    share,
    share_interval,
    without_empty_columns,
)
from hetgame.wording import figure, points

Rows = Sequence[MethodComparison]
"""One scenario and method under each association, as `NetworkAssessment.steering` has them."""

_UNDER = {
    "bias": "if the bias picks their masts (bias)",
    "selfish": "if each picks its own cell (selfish)",
    "priced": "if each also pays for its airtime (priced)",
}


def paragraph(rows: Rows, scenario: str = "") -> str:
    """What each association gives, and the last against the best of the others; or nothing.

    It names the `scenario` if there are several.
    """
    if not rows:
        return ""
    sentences = [_levels(rows, scenario)]
    if rows[0].target_mbps is not None:
        sentences.append(_gain_in_share(rows))
    sentences.append(_gain_in_geometric_mean(rows))
    return " ".join([*sentences, *traffic.on_prices(*rows)])


def tables(rows: Rows) -> list[Part]:
    """Each association's figures, their differences with intervals, and what was simulated."""
    if not rows:
        return []
    basis = (
        f"Throughputs are in Mbit/s, under the method {method_of(rows[0].design)}, of the same "
        f"admitted users in {counted(rows[0].drops, 'drop')}."
    )
    if is_interval(rows[0].rate_geometric_mean_ci95_mbps):
        basis += " Brackets hold 95% intervals."
    restless = [sentence for row in rows for sentence in traffic.on_the_restless(row)]
    return [_figures(rows), _differences(rows), " ".join([basis, *restless])]


def sections(rows: Rows, scenario: str = "") -> list[ReportSection]:
    """The tables as a section, if there are rows. It names the `scenario` if there are several."""
    title = f"Steering the users under {scenario}" if scenario else "Steering the users"
    return [ReportSection(title, tables(rows))] if rows else []


def _levels(rows: Rows, scenario: str) -> str:
    first, *later = rows
    start = f"Under {scenario}, steering" if scenario else "Steering"
    start += f" the users needs nothing built. In {counted(first.drops, 'drop')},"
    if first.target_mbps is None:
        means = [f"{_geometric_mean(row)} Mbit/s {_UNDER[row.association]}" for row in rows]
        return f"{start} the users' geometric mean throughput is {listed(means)}."
    users = "admitted users" if first.refused_share > 0 else "users"
    shares = [
        f"{share(first.share_at_target)} of the {users} reach {first.target_mbps:g} Mbit/s "
        f"{_UNDER[first.association]}",
        *(f"{share(row.share_at_target)} {_UNDER[row.association]}" for row in later),
    ]
    return f"{start} {listed(shares)}."


def _against_the_best(rows: Rows, score: Callable[[MethodComparison], float]) -> tuple[str, Change]:
    """The words that set the last row against the best of the others, and its change from that."""
    *others, last = rows
    best = max(range(len(others)), key=lambda row: score(others[row]))
    which = " (the better of the other two)" if len(others) > 1 else ""
    words = f"Against {others[best].association}{which}, {last.association}"
    return words, last.association_changes[best]


def _gain_in_share(rows: Rows) -> str:
    start, change = _against_the_best(rows, lambda row: row.share_at_target)
    gain = change.share_at_target
    return f"{start} {_moves('that share', gain, points(abs(gain.value)), '')}."


def _gain_in_geometric_mean(rows: Rows) -> str:
    start, change = _against_the_best(rows, lambda row: row.rate_geometric_mean_mbps)
    if rows[0].target_mbps is not None:
        said, _ = _against_the_best(rows, lambda row: row.share_at_target)
        start = "It" if start == said else f"{start.partition(' (')[0]}, it"
    gain = change.geometric_mean_gain
    size = f"{figure(100 * abs(gain.value), 2)}%"
    return f"{start} {_moves('the geometric mean throughput', gain, size, '%')}."


def _moves(what: str, gain: Difference, size: str, unit: str) -> str:
    if gain.value == 0:
        return f"leaves {what} as it is"
    ends = f" (95% interval {_signed_interval(gain, unit)})" if is_interval(gain.ci95) else ""
    return f"{'raises' if gain.value > 0 else 'lowers'} {what} by {size}{ends}{doubt(gain.ci95)}"


def _in_hundredths(value: float, gain: Difference) -> str:
    """A figure of a gain, as finely as its interval supports, but at least in whole hundredths."""
    precision = Precision.of([100 * end for end in gain.ci95])
    if precision.decimals is not None:
        precision = Precision(max(precision.decimals, 0))
    return precision.signed(100 * value)


def _signed_interval(gain: Difference, unit: str) -> str:
    return " to ".join(_in_hundredths(end, gain) + unit for end in gain.ci95)


def _geometric_mean(row: MethodComparison) -> str:
    return Precision.of(row.rate_geometric_mean_ci95_mbps).beside(row.rate_geometric_mean_mbps)


def _with(value: str, interval: str) -> str:
    return value if interval == NOTHING else f"{value} ({interval})"


def _target_header(rows: Rows) -> str:
    return "" if rows[0].target_mbps is None else f"Get {rows[0].target_mbps:g} Mbit/s"


def _figures(rows: Rows) -> Table:
    header = ["Association", _target_header(rows), "Geometric mean", "Median", "Utilisation"]
    cells = [[*header, "Refused"]]
    for row in rows:
        ends = row.rate_geometric_mean_ci95_mbps
        precision = Precision.of(ends)
        interval = " to ".join(map(precision.beside, ends)) if is_interval(ends) else NOTHING
        cells.append(
            [
                row.association,
                _with(share(row.share_at_target), share_interval(row.share_at_target_ci95)),
                _with(_geometric_mean(row), interval),
                precision.beside(row.rate_median_mbps),
                share(row.utilisation),
                share(row.refused_share),
            ]
        )
    return without_empty_columns(cells)


def _differences(rows: Rows) -> Table:
    cells = [["Change", f"{_target_header(rows)} (points)", "Geometric mean"]]
    for later in rows:
        for earlier, change in zip(rows, later.association_changes, strict=False):
            label = f"From {earlier.association} to {later.association}"
            cells.append([label, *_gains(change, later.target_mbps is not None)])
    return without_empty_columns(cells)


def _gains(change: Change, has_target: bool) -> Iterator[str]:
    yield _gain(change.share_at_target, "") if has_target else NOTHING
    yield _gain(change.geometric_mean_gain, "%")


def _gain(gain: Difference, unit: str) -> str:
    interval = _signed_interval(gain, unit) if is_interval(gain.ci95) else NOTHING
    return _with(_in_hundredths(gain.value, gain) + unit, interval)
