"""A file of counters, laid on a network's cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from hetgame.calibration.agreement import some_of
from hetgame.calibration.counter_options import CounterOptions
from hetgame.calibration.counters.busy_hour import BusyHour, Loads, busy_hour
from hetgame.calibration.counters.export import Export, survey_export
from hetgame.calibration.joining import Indices, Join, SheetIds, join
from hetgame.errors import InputError, counted
from hetgame.radio import Placement, draw_drop
from hetgame.radio.tables import described_cells
from hetgame.results import Note
from hetgame.scenario.sites import ONE_MAST_KM
from hetgame.theory import Array


@dataclass(frozen=True)
class Measured:
    """The loads of the groups that can be fitted, with their `names`, and each cell's group or −1.

    `cells` describes the model's. The loads are those of a `BusyHour`, by group and not by source.
    """

    export: Export
    hour: BusyHour
    cells: pd.DataFrame
    cell_group: Indices
    names: list[str]
    whole: Loads
    earlier: Loads
    later: Loads
    matched_rows: int
    only_in_counters: list[str]
    only_in_sheet: list[str]


def read_measured(
    placement: Placement, file: str, options: CounterOptions, notes: list[str]
) -> Measured:
    """Read the counters, and join them to the cells that have users and carry traffic."""
    drop = draw_drop(placement, seed=0, with_users=False)
    cells = described_cells(placement, drop)
    sheet = SheetIds(placement, cells)
    export = survey_export(file, options, sheet.knows)
    notes += export.notes
    joined = join(export, sheet, len(cells), notes)
    hour = busy_hour(export, joined.sources, notes)
    whole, earlier, later = (
        _of_groups(each, joined) for each in (hour.whole, hour.earlier, hour.later)
    )

    names = np.array(joined.names, object)
    among_users = _stand_among_users(placement, cells)
    has_users = np.isin(np.arange(len(names)), joined.cell_group[among_users])
    carries = whole.mbps > 0
    kept = has_users & carries
    if not kept.any():
        raise InputError(
            f"{file}: none of the {counted(len(names), 'cell')} that matched both stands in the "
            "covered area and has traffic in the busy hour; check the area and --volume-column"
        )
    new_number = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    lacking = cells[among_users & (joined.cell_group < 0)]
    only_in_sheet = list(dict.fromkeys(lacking["id"].where(lacking["id"] != "", lacking["key"])))
    notes += _left_out(
        joined.unmatched, only_in_sheet, names[has_users & ~carries], names[~has_users]
    )
    added = (placement.sites.add if placement.sites else None) or ()
    planned = [site.id for site in added if site.id in only_in_sheet]
    if planned:
        notes.append(
            f"The scenario adds {some_of(planned)}, without counters. A site that is not built yet "
            "makes the fit invent traffic for it, so calibrate first, and add it afterwards."
        )
    return Measured(
        export=export,
        hour=hour,
        cells=cells,
        cell_group=new_number[joined.cell_group],
        names=names[kept].tolist(),
        whole=Loads(*(values[kept] for values in whole)),
        earlier=Loads(*(values[kept] for values in earlier)),
        later=Loads(*(values[kept] for values in later)),
        matched_rows=sum(export.sources[ids].rows for ids in joined.sources),
        only_in_counters=joined.unmatched,
        only_in_sheet=only_in_sheet,
    )


def _of_groups(loads: Loads, joined: Join) -> Loads:
    """The sum of the sources' traffic, and the mean of their utilisations."""

    def grouped(values: Array) -> "pd.api.typing.SeriesGroupBy":
        return pd.Series(values).groupby(joined.source_group)

    mbps = grouped(loads.mbps).sum(min_count=1)
    return Loads(mbps.to_numpy(), grouped(loads.utilisation).mean().to_numpy())


def _stand_among_users(placement: Placement, cells: pd.DataFrame) -> np.ndarray:
    """The traffic of other cells comes from ground that the model does not have."""
    layout = placement.layout
    assert layout is not None
    peopled = layout.covered if layout.beyond is None else layout.covered | layout.beyond.shape
    return shapely.intersects_xy(peopled.buffer(ONE_MAST_KM), cells["x_km"], cells["y_km"])


def _left_out(
    unmatched: list[str], uncounted: list[str], silent: np.ndarray, outside: np.ndarray
) -> Iterator[str]:
    if unmatched:
        yield (
            f"{counted(len(unmatched), 'id')} of the counters matched no cell of the sheet: "
            f"{some_of(unmatched)}. Their traffic is left out, so add any that serve this area."
        )
    if uncounted:
        yield (
            f"{counted(len(uncounted), 'id')} of the sheet had no counters: {some_of(uncounted)}. "
            "The demand on their ground stays a guess, scaled as the rest is."
        )
    if len(silent):
        yield (
            f"{counted(len(silent), 'cell')} counted no traffic in the busy hour, and so went "
            f"unfitted: {some_of(silent.tolist())}. If one is off the air, put it in sites.remove."
        )
    if len(outside):
        yield Note(
            f"{counted(len(outside), 'counted cell', 'stands', 'stand')} where the scenario has "
            f"no users, and so went unfitted: {some_of(outside.tolist())}."
        )
