"""`sweep`: from a grid to its table."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
from loky import cpu_count

from hetgame.errors import InputError, require_count
from hetgame.results import Progress
from hetgame.scenario import ScenarioSource, as_scenario
from hetgame.sweeps.cluster import on_cluster
from hetgame.sweeps.grid import Grid
from hetgame.sweeps.processes import on_processes
from hetgame.sweeps.table import SweepTable


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    *,
    task: str = "solve",
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    together: Iterable[str] | Iterable[Iterable[str]] = (),
    **options: Any,
) -> pd.DataFrame:
    """Run `task` at every combination of the values in `vary`, and give one row for each.

    `scenario` is a scenario, a built-in one's name or a file's path. `task` is "solve", "play",
    "simulate" or "capacity". The keys of `vary` are the scenario's dotted keys, or the task's
    options, such as `method`, `seed` or `drops`; `options` fixes others. `game`, `dynamics`,
    `pricing`, `user_class` and `movement` may be parts of your own. The keys in `together`, or in
    each of its lists, take their values side by side and not in every combination.

    With `out`, rows go to that CSV file as they finish, and the same call resumes from it. A point
    that fails has its `error` in its row. Points run on `workers` local processes, by default one
    a core, or on the Dask `scheduler` at that address. `progress` is called with (done, total).

    >>> table = hetgame.sweep("paper", {"user_density_per_km2": [100, 500]}, workers=1)
    >>> table["mean_rate_mbps"].round(2).tolist()
    [2.67, 0.61]
    """
    grid = Grid(as_scenario(scenario), vary, task, options, together)
    for warning in grid.ignored():
        warnings.warn(warning, stacklevel=2)
    return run_grid(grid, out, workers, scheduler, progress)


def run_grid(
    grid: Grid,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> pd.DataFrame:
    """Run the points that `out` does not hold yet, and give the whole table."""
    if workers is not None and scheduler is not None:
        raise InputError("workers: counts local processes, so it cannot go with a scheduler")
    processes = cpu_count() if workers is None else require_count("workers", workers)
    table = SweepTable(grid)
    with nullcontext() if out is None else table.kept_in(Path(out)):
        report = progress or (lambda done, total: None)
        report(len(table.lines), grid.size)
        points = [point for point in range(1, grid.size + 1) if point not in table.lines]
        if points:
            with closing(
                on_processes(grid, points, processes)
                if scheduler is None
                else on_cluster(grid, points, scheduler)
            ) as rows:
                for point, row in rows:
                    table.add(point, row)
                    report(len(table.lines), grid.size)
    return table.frame()
