"""From a network and its counters to the keys that make it agree with them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hetgame.calibration.agreement import agreement, fit_warnings, unexplained
from hetgame.calibration.counter_options import CounterOptions
from hetgame.calibration.counters.busy_hour import Loads
from hetgame.calibration.counters.export import UNDATED
from hetgame.calibration.demand_map import Squares
from hetgame.calibration.fitting import (
    FULL,
    STREAMS,
    by_group,
    fitted_map,
    implied_utilisation,
    streams_factors,
)
from hetgame.calibration.keys import demand_keys, mean_demand_mbps, ready_for_counters
from hetgame.calibration.measured import Measured, read_measured
from hetgame.calibration.result import CounterFit
from hetgame.calibration.sectors import sectors_of
from hetgame.calibration.trials import MapTrials, TrialLoads, streams_keys
from hetgame.design import solve
from hetgame.errors import InputError, counted
from hetgame.radio import Placement
from hetgame.results import Message, Progress

_ROUNDS = 5  # of one drop each; the streams then move by a percent or two
_DROPS_BEFORE = 2
_DROPS_AFTER = 4
_STEPS = 2 + _ROUNDS + 1
_FEW_OVERLOADED = 0.02  # of the cells


class _Fit:
    """The map in `mbps` and the tiers' `streams`, as they stand."""

    def __init__(self, placement: Placement, measured: Measured, seed: int) -> None:
        assert placement.layout is not None
        self.cell_group = measured.cell_group
        self.squares = Squares(placement.layout)
        self.trials = MapTrials(
            solve(placement, seed=seed), self.squares, len(self.cell_group), seed
        )
        self.sector = sectors_of(measured.cells, self.cell_group)
        self.streams = np.array([t.streams or placement.radio.streams for t in placement.tiers])
        self.start = self.squares.start()
        self.mbps = self.start
        tier = pd.Series(pd.Index(placement.names).get_indexer(measured.cells["tier"]))
        tiers = tier[self.cell_group >= 0].groupby(self.cell_group[self.cell_group >= 0])
        self.group_tier = np.where(tiers.nunique() == 1, tiers.first(), -1)

    def fit_map(self, loads: Loads) -> None:
        """Start anew, with all that the drops so far have shown of who serves which square."""
        known = np.isfinite(loads.mbps)
        sector_of_cell = np.append(np.where(known, self.sector, -1), -1)[self.cell_group]
        shares = self.trials.shares(sector_of_cell)
        if not shares.sum():
            raise InputError(
                "the counted cells admit no user in the model; check their powers and carriers, "
                "and traffic.min_peak_mbps"
            )
        measured_mbps = np.bincount(self.sector[known], loads.mbps[known]).astype(float)
        self.mbps = fitted_map(shares, measured_mbps, self.start, self.squares.blur)

    def fit_streams(self, reading: TrialLoads, loads: Loads) -> None:
        """One step from the streams under which the reading was taken."""
        implied = implied_utilisation(reading, loads, self.cell_group)
        factors = streams_factors(implied, loads.utilisation, self.group_tier, len(self.streams))
        if (factors != 1).any():
            self.streams = (self.streams * factors).clip(*STREAMS)

    def read(self, drops: int = 1) -> TrialLoads:
        """What new drops give."""
        return self.trials.of_map(self.mbps, self.streams, drops)

    def loads(self, reading: TrialLoads) -> Loads:
        """What each group's counters would show."""
        utilisation = by_group(reading.utilisation, self.cell_group, mean=True)
        return Loads(by_group(reading.carried_mbps, self.cell_group), utilisation)


def fit_counters(
    given: Placement, file: str, options: CounterOptions, seed: int, progress: Progress | None
) -> CounterFit:
    """Fit to the earlier days, test on the later ones, and then fit to all of them."""
    notes: list[str] = []
    placement, changes = ready_for_counters(given, notes)
    measured = read_measured(placement, file, options, notes)
    hour = measured.hour
    holds_out = bool((measured.earlier.mbps > 0).any() and (measured.later.mbps > 0).any())
    known, tested = (measured.earlier, measured.later) if holds_out else (measured.whole,) * 2
    step = _stepper(progress)

    fit = _Fit(placement, measured, seed)
    before = fit.loads(_as_it_was(given, fit, np.nansum(known.mbps), hour.growth))
    step()
    # Users who follow the masts are about as many in each square, so none goes unseen.
    fit.trials.of_map(fit.squares.guess * np.nansum(known.mbps), fit.streams)
    step()
    for _ in range(_ROUNDS):
        fit.fit_map(known)
        fit.fit_streams(fit.read(), known)
        step()
    fit.fit_map(known)
    reading = fit.read(_DROPS_AFTER)
    after = fit.loads(reading)
    fit.fit_streams(reading, measured.whole)
    fit.fit_map(measured.whole)
    step()

    cells = _table(
        measured, fit, reading, known, {"measured": tested, "before": before, "after": after}
    )
    streams = {}
    if np.isfinite(measured.whole.utilisation).any():
        rounded = [float(f"{own:.3g}") for own in fit.streams]
        streams = dict(zip(placement.names, rounded, strict=True))
        changes |= streams_keys(np.array(rounded))
        changes["radio.streams"] = 1.0  # the default, since no tier reads it now
    else:
        notes += _without_utilisation(reading, measured)
    notes += fit_warnings(cells, streams)

    busy_mbps = hour.growth * fit.mbps
    traffic_mbps = fit.squares.inside_mbps(busy_mbps)
    is_assumed = hour.share is not None and options.busy_hour_share is None
    changes |= demand_keys(given, traffic_mbps, len(measured.cells), is_assumed, notes)
    changes |= _map_keys(given, fit.squares.keys_for(busy_mbps))
    notes += _daily_notes(measured, is_assumed)
    days = [day.isoformat() for day in hour.days if day.isoformat() != UNDATED]
    return CounterFit(
        file=file,
        rows=sum(tally.rows for tally in measured.export.sources.values()),
        matched_rows=measured.matched_rows,
        columns=_columns_read(measured),
        period_minutes=hour.period_minutes,
        busy_hour=hour.hour,
        busy_hour_share=hour.share,
        days=tuple(days),
        held_out_days=tuple(day.isoformat() for day in hour.held_out) if holds_out else (),
        traffic_mbps=traffic_mbps,
        subscribers=changes["user_density_per_km2"] * fit.squares.layout.area_km2,
        demand_mbps=changes["traffic.demand_mbps"],
        streams=streams,
        before=agreement(before, tested),
        after=agreement(after, tested),
        repeated=agreement(known, tested) if holds_out else None,
        only_in_counters=tuple(measured.only_in_counters),
        only_in_sheet=tuple(measured.only_in_sheet),
        full_cells=tuple(cells.loc[cells["full"], "id"]),
        unexplained_cells=tuple(cells.loc[cells["unexplained"], "id"]),
        warnings=tuple(notes),
        changes=changes,
        cells=cells,
        squares=fit.squares.shapes,
        mbps_per_km2=fit.squares.per_km2(busy_mbps),
        layout=fit.squares.layout,
    )


def _stepper(progress: Progress | None) -> Callable[[], None]:
    done = iter(range(1, _STEPS + 1))
    return lambda: progress(next(done), _STEPS) if progress else None


def _as_it_was(given: Placement, fit: _Fit, measured_mbps: float, growth: float) -> TrialLoads:
    """A scenario without traffic has no demand of its own, and gets the measured sum."""
    assert given.layout is not None
    inside_mbps = measured_mbps
    if given.traffic is not None:
        inside_mbps = given.mean_users * mean_demand_mbps(given) / growth
    return fit.trials.of_layout(given.layout, inside_mbps, fit.streams, _DROPS_BEFORE)


def _table(
    measured: Measured, fit: _Fit, reading: TrialLoads, known: Loads, loads: dict[str, Loads]
) -> pd.DataFrame:
    """A row for each group. It stands where its first cell does."""
    cell_group = measured.cell_group
    by_number = measured.cells[cell_group >= 0].groupby(cell_group[cell_group >= 0])
    places = [name for name in ("x_km", "y_km", "lon", "lat") if name in measured.cells]
    table = by_number[places].first()
    table.insert(0, "id", measured.names)
    table.insert(1, "tier", by_number["tier"].first().where(fit.group_tier >= 0, "several"))
    table.insert(2, "cells", by_number.size())
    for name, own in loads.items():
        table[f"{name}_mbps"] = own.mbps
    for name, own in loads.items():
        table[f"{name}_utilisation"] = own.utilisation
    table["full"] = measured.whole.utilisation >= FULL
    offered_mbps = by_group(reading.offered_mbps, cell_group)
    implied = implied_utilisation(reading, known, cell_group)
    table["unexplained"] = unexplained(offered_mbps, implied, known, fit.sector)
    return table.sort_values("measured_mbps", ascending=False, kind="stable", ignore_index=True)


def _without_utilisation(reading: TrialLoads, measured: Measured) -> Iterator[str]:
    text = (
        "The counters have no utilisation, so the streams are not fitted, and the room for growth "
        "stays uncertain. Export the downlink PRB utilisation too, or name its column with "
        "--utilisation-column."
    )
    overloaded = reading.offered_load[measured.cell_group >= 0] > 1
    if overloaded.mean() > _FEW_OVERLOADED:
        text += (
            f" The model overloads {counted(overloaded.sum(), 'cell')} with traffic that the real "
            "network carried, so check radio.streams, the carriers' widths and the volumes' unit."
        )
    yield text


def _daily_notes(measured: Measured, is_assumed: bool) -> Iterator[str]:
    hour = measured.hour
    if is_assumed:
        yield Message(
            f"The volumes are daily, so the busy hour's share of them is a placeholder, "
            f"{hour.share:.0%}, and traffic.demand_mbps stays one. Give the real share with "
            "--busy-hour-share, or export hourly counters.",
            code="busy-hour-share",
        )
    if hour.growth != 1:
        yield (
            "The utilisation was taken for each day's mean, as are the figures of each cell. If it "
            "is the busy hour's, the streams come out too low: add BH to its column's name."
        )


def _map_keys(given: Placement, of_the_map: dict[str, Any]) -> dict[str, Any]:
    """The fitted map takes the place of whatever said where the users are."""
    assert given.sites is not None
    replaced = [key for key in given.sites.tables() if key.startswith("demand_")]
    keys = dict.fromkeys([*replaced, "users_file", "user_spread"]) | of_the_map
    return {f"sites.{key}": value for key, value in keys.items()}


def _columns_read(measured: Measured) -> dict[str, str]:
    columns = measured.export.columns
    names = partial(_names, columns.header)
    used = [columns.utilisation, columns.available] if measured.export.full_scale else []
    found = {
        "id": names(columns.ids, ", "),
        "time": names(columns.times, ", "),
        "volume": names([columns.volume], ""),
        "volume_unit": columns.unit.name,
        "utilisation": names(used, " over "),
    }
    return {key: name for key, name in found.items() if name}


def _names(header: list[str], places: Sequence[int | None], between: str) -> str:
    return between.join(header[place] for place in places if place is not None)
