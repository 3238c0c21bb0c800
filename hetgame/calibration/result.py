"""What a calibration gives."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame

from hetgame.calibration.signal import SignalFit
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.sites import SiteLayout

BUSIEST = 20
"""How many of the busiest cells a prediction is asked to find, or a fifth if they are few."""


@dataclass(frozen=True)
class Agreement(Result):
    """How near a prediction is to the counters, over the cells or sites that have them.

    `volume_error` is the sum of the absolute errors over the measured sum, and `utilisation_error`
    the mean absolute error, from 0 to 1. It names `busiest_found` of the `busiest` cells.
    """

    volume_correlation: float
    volume_error: float
    utilisation_error: float
    busiest_found: int
    busiest: int


@dataclass(frozen=True)
class CounterFit(Result):
    """The demand and the streams that explain a file of counters.

    `before`, `after` and `repeated` are errors on the `held_out_days`: of the scenario as it was,
    of one fitted to the other days, and of those days' own counters. Without such days the first
    two are on the days of the fit. The final values are fitted to all `days`.

    `cells` has a row for each cell or site that was fitted. `squares` and `mbps_per_km2` are the
    map, on the ground of the `layout`.
    """

    file: str
    rows: int
    matched_rows: int
    columns: dict[str, str]
    period_minutes: float
    busy_hour: int | None
    busy_hour_share: float | None
    days: tuple[str, ...]
    held_out_days: tuple[str, ...]
    traffic_mbps: float
    subscribers: float
    demand_mbps: float
    streams: dict[str, float]
    before: Agreement
    after: Agreement
    repeated: Agreement | None
    only_in_counters: tuple[str, ...]
    only_in_sheet: tuple[str, ...]
    full_cells: tuple[str, ...]
    unexplained_cells: tuple[str, ...]
    warnings: tuple[str, ...]
    changes: dict[str, Any] = field(repr=False)
    cells: DataFrame = field(repr=False, compare=False)
    squares: np.ndarray = field(repr=False, compare=False)
    mbps_per_km2: np.ndarray = field(repr=False, compare=False)
    layout: SiteLayout = field(repr=False, compare=False)


@dataclass(frozen=True)
class Calibration(Result):
    """The calibrated `scenario`, and the fits to the `counters` and to the `signal` that made it.

    `placeholders` are the keys that are still assumed. The `original` is the scenario as it was
    given. The `inputs` are the files of measurements, and `options` is what was said of them.
    """

    counters: CounterFit | None
    signal: SignalFit | None
    placeholders: tuple[str, ...]
    seed: int
    warnings: tuple[str, ...]
    scenario: Scenario = field(repr=False)
    original: Scenario = field(repr=False)
    inputs: dict[str, Path] = field(repr=False)
    options: dict[str, Any] = field(repr=False)
