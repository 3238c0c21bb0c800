"""`hetgame sweep`."""

import logging
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hetgame.cli import options, work
from hetgame.errors import InputError, require_choice
from hetgame.files import write_files
from hetgame.results import DEFAULT_SEED, Result

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class _Rows(Result):
    rows: list[dict[str, Any]]


def command(
    context: typer.Context,
    scenario: options.ScenarioArgument = "paper",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2,…", help="A scenario key or an option. Repeatable."),
    ] = None,
    task: Annotated[str, typer.Option(help="solve, play or simulate.")] = "solve",
    out: Annotated[Path, typer.Option(help="The table, to resume from.")] = Path("sweep.csv"),
    plot: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Plot this column. Repeatable.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    settings: options.SetOption = None,
    method: options.MethodOption = "ssaua",
    objective: options.ObjectiveOption = "mean",
    seed: options.SeedOption = DEFAULT_SEED,
    as_json: options.JsonOption = False,
    drops: work.Drops = 100,
    agents: work.Agents = None,
    max_rounds: work.MaxRounds = None,
    pricing: work.Pricing = "sps",
    game: work.Game = "average",
    dynamics: work.Dynamics = "sequential",
    start: work.Start = "max-power",
    step: work.Step = None,
    temperature: work.Temperature = None,
    redesign_delay: work.Delay = 0,
) -> None:
    """Run a grid of settings to one CSV and a plot. Run it again to resume."""
    from hetgame import load_scenario
    from hetgame.report.style import figure_bytes
    from hetgame.report.sweeps import plot_sweep, plottable, sweep_section
    from hetgame.sweeps import sweep
    from hetgame.sweeps.grid import Grid
    from hetgame.sweeps.tasks import TASK_OPTIONS as OPTIONS

    if out.suffix.lower() != ".csv":
        raise InputError(f"--out {out}: the name must end in .csv")
    values = {**context.params, "start": work.parse_start(start)}
    sources = {name: context.get_parameter_source(name) for name in OPTIONS & values.keys()}
    given = {name: values[name] for name, by in sources.items() if by and by.name != "DEFAULT"}
    network, grid = load_scenario(scenario, settings), _parse_grid(vary or [])
    if plot:
        columns = plottable(Grid(network, grid, task, given).columns)
        for column in plot:
            require_choice("--plot", column, columns)
    with work.progress_bar("Points", logged=True) as progress, _quiet_stops():
        places: dict[str, Any] = {"out": out, "workers": workers, "scheduler": scheduler}
        table = sweep(network, grid, task=task, progress=progress, **places, **given)

    rows = _Rows(table.to_dict("records") if as_json else [])
    work.show(rows, _remarks(table), [sweep_section(table)], as_json)
    write_files({out.with_suffix(".png"): figure_bytes(plot_sweep(table, plot))})
    options.tell(f"Wrote {out} and {out.with_suffix('.png')}.")


@contextmanager
def _quiet_stops() -> Iterator[None]:
    """End on SIGTERM as on Ctrl+C, and keep Dask's tracebacks of a lost connection to itself."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable(logging.ERROR)
    try:
        yield
    except KeyboardInterrupt:
        options.tell("Stopped. The same command resumes the sweep.")
        raise
    finally:
        logging.disable(logging.NOTSET)
        signal.signal(signal.SIGTERM, before)


def _remarks(table: "DataFrame") -> Iterator[str]:
    for column, verb in (("warnings", "have warnings"), ("error", "failed")):
        if len(rows := table[table[column].notna()]):
            first = rows.iloc[0]
            yield (
                f"{len(rows):,} of {len(table):,} points {verb}; see the column {column}. "
                f"Point {first['point']}: {first[column]}"
            )


def _parse_grid(texts: list[str]) -> dict[str, list[Any]]:
    from hetgame.scenario.overrides import parse_value
    from hetgame.sweeps.grid import MOST_POINTS

    grid: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        if not key or not listed:
            raise InputError(f"--vary {text}: write KEY=V1,V2, such as user_density_per_km2=10,100")
        if key in grid:
            raise InputError(f"--vary {key}: is given twice; list all its values in one")
        grid[key] = []
        for word in filter(str.strip, _split(listed)):
            span = re.fullmatch(r"\s*(-?\d[\d.]*?)\.\.(-?[\d.]+)\s*", word)
            if not span:
                grid[key].append(parse_value(word))
            elif "." not in span[1] + span[2] and 0 <= int(span[2]) - int(span[1]) < MOST_POINTS:
                grid[key] += range(int(span[1]), int(span[2]) + 1)
            else:
                raise InputError(
                    f"--vary {text}: a range rises in whole numbers, by under {MOST_POINTS:,}"
                )
    return grid


def _split(listed: str) -> list[str]:
    """Split at the commas that are outside brackets and quotation marks."""
    words, depth = [""], 0
    for token in re.findall(r"\"[^\"]*\"|'[^']*'|.", listed):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth <= 0:
            words.append("")
        else:
            words[-1] += token
    return words
