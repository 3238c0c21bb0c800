"""`hetgame calibrate`."""

import inspect
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

import hetgame
from hetgame.calibration.counter_options import CounterOptions, flag_of
from hetgame.calibration.signal_options import SignalOptions
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.files import check_writable
from hetgame.options import OPTIONS

EXAMPLES = examples(
    (
        "Fit the demand and the streams to each cell's hourly counters.",
        "hetgame calibrate town.toml --counters kpi.csv --out calibrated",
    ),
    (
        "Fit each band's loss to a drive test first.",
        "hetgame calibrate town.toml --counters kpi.csv --signal drive.csv --out calibrated",
    ),
)

_COUNTERS = "Counters"
_SIGNAL = "Signal"
_PLACEHOLDERS = {int | None: "N", float | None: "X"}


def _file(meaning: str, panel: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning, rich_help_panel=panel)


def _flags(kind: type, panel: str) -> Iterator[inspect.Parameter]:
    """One for each field of a class of options."""
    for field in fields(kind):
        annotation: Any = field.type
        shown = typer.Option(
            flag_of(field.name),
            help=field.metadata["help"],
            metavar=None if annotation is bool else _PLACEHOLDERS.get(annotation, "NAME"),
            rich_help_panel=panel,
        )
        flag: Any = Annotated[annotation, shown]
        yield inspect.Parameter(
            field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=flag
        )


def _with_reading_flags(command: options.Command) -> options.Command:
    """Put the flags of both files in the place of a command's last parameter."""
    *own, _ = inspect.signature(command).parameters.values()
    parameters = [*own, *_flags(CounterOptions, _COUNTERS), *_flags(SignalOptions, _SIGNAL)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


@options.taking({"seed": OPTIONS["seed"]})
@_with_reading_flags
def command(
    given: options.Given,
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A TOML file with real sites.")
    ],
    counters: Annotated[
        Path | None, _file("Downlink volume and utilisation, by cell and period.", _COUNTERS)
    ] = None,
    signal: Annotated[Path | None, _file("A log of RSRP by place.", _SIGNAL)] = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[
        Path | None,
        options.output("A folder for calibrated.toml and the report.", metavar="FOLDER"),
    ] = None,
    formats: options.FormatOption = None,
    **reading: Any,
) -> None:
    """Fit a scenario of real sites to the network's counters, or to a drive test."""
    from hetgame.calibration.folder import SCENARIO_FILE
    from hetgame.cli.job import Job
    from hetgame.report.saving import file_names

    job = Job(scenario, settings, given)
    job.check_out("calibrate", out, formats)
    if out is not None:
        for name in file_names("calibrate", formats or ()):
            check_writable(out / name, inputs=[file for file in (counters, signal) if file])
    with progress_bar("Fitting") as progress:
        result = hetgame.calibrate(
            job.scenario,
            counters=counters,
            signal=signal,
            progress=progress,
            **job.chosen(),
            **reading,
        )
    result = job.noted(result)
    output.show(result, as_json, verbose)
    if out is None:
        options.warn(["Nothing was saved. Give --out FOLDER for the calibrated scenario."])
        return
    output.say_written(hetgame.write_report(result, out, formats or ()))
    options.tell(f"Next: hetgame run {out / SCENARIO_FILE}")
