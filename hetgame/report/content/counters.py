"""A fit to counters as sentences and tables."""

import math
from collections.abc import Iterator
from functools import partial

from pandas import DataFrame

from hetgame.calibration.result import Agreement, CounterFit
from hetgame.errors import counted
from hetgame.report.blocks import Block, PageOnly, Part, ReportSection, Table
from hetgame.report.content.text import NOTHING, listed, share, without_empty_columns
from hetgame.wording import figure, percent, points

NEW_SITES = (
    "A fit to counters is no proof that it predicts a new site. Counters tell how much traffic "
    "each cell has, but not where in the cell it is."
)
_FIRST_CELLS = 10
_WHAT_WAS_READ = {
    "id": "Ids",
    "time": "Times",
    "volume": "Downlink volume",
    "volume_unit": "Its unit",
    "utilisation": "Utilisation",
}


def counters_answer(fit: CounterFit) -> list[str]:
    """What was fitted, how near it comes, and what that does not show."""
    return [_fitted(fit), " ".join(_errors(fit)), NEW_SITES]


def counters_summary(fit: CounterFit) -> list[Part]:
    """The errors, and how many rows matched."""
    return [_error_table(fit), _matched(fit)]


def counters_blocks(fit: CounterFit) -> list[Block]:
    """Every section, and the figures."""
    streams = [[name, figure(own)] for name, own in fit.streams.items()]
    fitted: list[Part] = [
        f"Each of {figure(fit.subscribers)} subscribers offers {figure(fit.demand_mbps)} Mbit/s, "
        "unless its group has a demand of its own. These are fitted to all the days."
    ]
    if streams:
        fitted.append("Streams multiply a carrier's rates, and take up any other error in those.")
        fitted.append([["Tier", "Streams"], *streams])
    read = [[_WHAT_WAS_READ[key], name] for key, name in fit.columns.items()]
    read.append(["Period", f"{fit.period_minutes:g} minutes"])
    return [
        ReportSection("Predicted against measured", [_basis(fit), _error_table(fit)]),
        PageOnly(partial(_pictures, fit)),
        ReportSection("What was fitted", fitted),
        *_cell_sections(fit.cells),
        ReportSection("What was read", [_matched(fit), [["What", "From the file"], *read]]),
    ]


def _pictures(fit: CounterFit) -> list[Block]:
    from hetgame.report.plots.counters import agreement_picture, demand_picture  # matplotlib

    return [agreement_picture(fit), demand_picture(fit)]


def _fitted(fit: CounterFit) -> str:
    hour = "the busy hour"
    if fit.busy_hour is not None:
        hour += f", from {fit.busy_hour:02}:00"
    elif fit.busy_hour_share is not None:
        hour += f", if that has {percent(fit.busy_hour_share)} of a day's volume"
    text = f"The area's downlink traffic is {figure(fit.traffic_mbps)} Mbit/s in {hour}. "
    cells = int(fit.cells["cells"].sum())
    text += f"Its map is fitted to the counters of {counted(cells, 'cell')}"
    if len(fit.cells) < cells:
        text += f" in {counted(len(fit.cells), 'group')}"
    if not fit.streams:
        return f"{text}."
    least, most = (figure(pick(fit.streams.values()), 2) for pick in (min, max))
    return (
        f"{text}, and the streams come out at {least if least == most else f'{least} to {most}'}."
    )


def _errors(fit: CounterFit) -> Iterator[str]:
    where = "On the counters that were fitted"
    if fit.held_out_days:
        where = f"On {counted(len(fit.held_out_days), 'day', 'that was', 'that were')} held out"
    yield f"{where}, {_off_by(fit.after)}. Before the fit, {_off_by(fit.before, brief=True)}."
    if fit.repeated is None:
        yield "No day could be held out, so expect larger errors on other days."
    else:
        yield f"By simply repeating the other days' counters, {_off_by(fit.repeated, brief=True)}."


def _off_by(errors: Agreement, brief: bool = False) -> str:
    traffic = percent(errors.volume_error, 2)
    if math.isnan(errors.utilisation_error):
        return f"it is {traffic}" if brief else f"a cell's traffic is off by {traffic}"
    if brief:
        return f"the errors are {traffic} and {figure(100 * errors.utilisation_error, 2)} points"
    gap = points(errors.utilisation_error)
    return f"a cell's traffic is off by {traffic}, and its utilisation by {gap}"


def _basis(fit: CounterFit) -> str:
    meaning = "Errors are mean absolute ones, and that of the traffic is over the mean traffic."
    if not fit.held_out_days:
        return meaning
    first, last = fit.held_out_days[0], fit.held_out_days[-1]
    tested = first if first == last else f"{first} to {last}"
    earlier = counted(len(fit.days) - len(fit.held_out_days), "day")
    return f"A fit to the {earlier} before is set against {tested}. {meaning}"


def _error_table(fit: CounterFit) -> Table:
    rows = [["Prediction", "Traffic: correlation", "Error", "Utilisation: error", "Busiest found"]]
    named = {"Before": fit.before, "After": fit.after, "Repeated": fit.repeated}
    for name, errors in named.items():
        if errors is None:
            continue
        correlation, gap = errors.volume_correlation, 100 * errors.utilisation_error
        rows.append(
            [
                name,
                NOTHING if math.isnan(correlation) else f"{correlation:.2f}",
                share(errors.volume_error),
                NOTHING if math.isnan(gap) else f"{gap:.1f} points",
                f"{errors.busiest_found} of {errors.busiest}",
            ]
        )
    return without_empty_columns(rows)


def _matched(fit: CounterFit) -> str:
    text = f"Of {counted(fit.rows, 'row')}, {fit.matched_rows:,} matched the site sheet."
    sides = {"the counters": fit.only_in_counters, "the sheet": fit.only_in_sheet}
    alone = [
        f"{counted(len(ids), 'id', 'is', 'are')} only in {side}"
        for side, ids in sides.items()
        if ids
    ]
    return f"{text} {listed(alone)}; result.json names them all." if alone else text


def _cell_sections(cells: DataFrame) -> Iterator[ReportSection]:
    chosen = {
        "The busiest cells": cells,
        "Full cells": cells[cells["full"]],
        "Cells that the model cannot explain": cells[cells["unexplained"]],
    }
    for title, some in chosen.items():
        if len(some):
            more = ["cell_fit.csv has them all."] if len(some) > _FIRST_CELLS else []
            yield ReportSection(title, [_cell_table(some.head(_FIRST_CELLS)), *more])


def _cell_table(cells: DataFrame) -> Table:
    kinds = ("measured", "before", "after")
    rows = [["Id", "Tier", "Mbit/s: measured", "Before", "After"]]
    has_utilisation = cells["measured_utilisation"].notna().any()
    if has_utilisation:
        rows[0] += ["Utilisation: measured", "Before", "After"]
    for cell in cells.to_dict("records"):
        rates = (cell[f"{kind}_mbps"] for kind in kinds)
        row = [cell["id"], cell["tier"], *(NOTHING if math.isnan(x) else figure(x) for x in rates)]
        if has_utilisation:
            row += [share(cell[f"{kind}_utilisation"]) for kind in kinds]
        rows.append(row)
    return rows
