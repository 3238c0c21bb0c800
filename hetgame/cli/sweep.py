"""`hetgame sweep`."""

import logging
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.errors import InputError, require_choice
from hetgame.files import check_writable, write_files
from hetgame.options import OPTIONS
from hetgame.report.blocks import Messages, Report
from hetgame.report.saving import FORMATS, figure_formats, name_leftovers
from hetgame.results import Result

if TYPE_CHECKING:
    from pandas import DataFrame

EXAMPLES = examples(
    (
        "Two methods at three densities, to sweep.csv and sweep.png.",
        "hetgame sweep --vary user_density_per_km2=10,100,1000 --vary method=ssaua,fair",
    ),
    (
        "Twenty games, with intervals over the seeds.",
        "hetgame sweep --task play --vary seed=1..20 --out games.csv",
    ),
    (
        "More spectrum for more users, in three steps and not nine.",
        "hetgame sweep --vary user_density_per_km2=100,200,400 \\\n"
        "  --vary bandwidth_mhz=100,200,400 --together user_density_per_km2,bandwidth_mhz",
    ),
)

_DASK_LOGGERS = ("distributed", "tornado", "asyncio")
_grid = partial(typer.Option, rich_help_panel="The grid")
_where = partial(typer.Option, rich_help_panel="Where the points run")


@dataclass(frozen=True)
class _SweepRows(Result):
    rows: list[dict[str, Any]]
    seeds: list[dict[str, Any]]
    warnings: list[str]


@options.taking(OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    vary: Annotated[
        list[str] | None,
        _grid(metavar="KEY=V1,V2,…", help="A scenario key or an option. Repeatable."),
    ] = None,
    together: Annotated[
        list[str] | None,
        _grid(
            metavar="KEY,KEY,…",
            help="These varied keys take their values side by side, not in every combination. "
            "Repeatable.",
        ),
    ] = None,
    task: Annotated[
        str, _grid(metavar="NAME", help="solve, play, simulate or capacity.")
    ] = "solve",
    out: Annotated[Path, options.output("The table, to resume from.", metavar="FILE.csv")] = Path(
        "sweep.csv"
    ),
    plot: Annotated[
        list[str] | None, options.output("Plot this column. Repeatable.", metavar="COLUMN")
    ] = None,
    formats: options.FormatOption = None,
    workers: Annotated[
        int | None, _where(min=1, metavar="N", help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, _where(metavar="ADDRESS", help="A Dask scheduler's address.")
    ] = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run a grid of settings to one CSV and a plot. Run it again to resume."""
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out {out}: the name must end in .csv")
    kinds = figure_formats(formats or ())

    from hetgame.cli.job import Job
    from hetgame.report.content.sweeps import plottable, seed_intervals, sweep_section
    from hetgame.report.plots.sweeps import plot_sweep
    from hetgame.report.style import figure_bytes
    from hetgame.sweeps.grid import Grid
    from hetgame.sweeps.run import run_grid

    job = Job(scenario, settings, given)
    groups = [[key.strip() for key in group.split(",")] for group in together or ()]
    grid = Grid(job.scenario, _parse_grid(vary or []), task, given, groups)
    pictures = {kind: out.with_suffix(f".{kind}") for kind in kinds}
    for path in (out, *pictures.values()):
        check_writable(path, "--out", grid.inputs.read)
    for column in plot or ():
        require_choice("--plot", column, plottable(grid.columns))
    overruled = [key for key in job.keys if job.sets_again(key, grid.vary)]
    job.notice(f"--set {key} has no effect, because --vary replaces it." for key in overruled)
    job.notice(grid.ignored(job.keys))
    with progress_bar("Points", logged="{done:,} of {total:,}") as progress, _quiet_stops():
        table = run_grid(grid, out, workers, scheduler, progress)

    result = _SweepRows([], [], [*job.ignored, *_remarks(table)])
    if as_json:
        seeds = seed_intervals(table)
        result = _SweepRows(table.to_dict("records"), seeds.to_dict("records"), result.warnings)
    output.show(result, as_json, report=Report([sweep_section(table), Messages(result.warnings)]))
    figure = plot_sweep(table, plot)
    images = {path: figure_bytes(figure, kind) for kind, path in pictures.items()}
    write_files(images, grid.inputs.read)
    unwritten = [out.with_suffix(f".{kind}") for kind in FORMATS if kind not in pictures]
    name_leftovers(unwritten, grid.inputs.read)
    *others, last = map(str, [out, *pictures.values()])
    options.tell(f"Wrote {', '.join(others)} and {last}.")
    if table["error"].notna().all():
        options.tell("Error: every point failed.")
        raise typer.Exit(1)


@contextmanager
def _quiet_stops() -> Iterator[None]:
    """End on SIGTERM as on Ctrl+C, and keep Dask's tracebacks of a lost connection to itself."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    usual = logging.getLogRecordFactory()

    def muted(name: str, *details: Any, **more: Any) -> logging.LogRecord:
        # Dask sets its loggers' levels and handlers when it is imported, which is later.
        record = usual(name, *details, **more)
        if name and name.partition(".")[0] in _DASK_LOGGERS:
            record.levelno = logging.NOTSET - 1  # below every handler's level
        return record

    logging.setLogRecordFactory(muted)
    try:
        yield
    except KeyboardInterrupt:
        options.tell("Stopped. The same command resumes the sweep.")
        raise
    finally:
        logging.setLogRecordFactory(usual)
        signal.signal(signal.SIGTERM, before)


def _remarks(table: "DataFrame") -> Iterator[str]:
    for column, verb in (("warnings", "have warnings"), ("error", "failed")):
        rows = table[table[column].notna()]
        if len(rows):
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
    words = [""]
    depth = 0
    for token in re.findall(r"\"[^\"]*\"|'[^']*'|.", listed):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        if token == "," and depth <= 0:
            words.append("")
        else:
            words[-1] += token
    return words
