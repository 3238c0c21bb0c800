"""A calibration: what was fitted, and the files that hold it."""

import shlex
from collections.abc import Iterator
from functools import partial

from hetgame.calibration.counter_options import flag_of
from hetgame.calibration.folder import scenario_files
from hetgame.calibration.result import Calibration
from hetgame.report.blocks import (
    Answer,
    Block,
    DataFiles,
    Messages,
    Part,
    Report,
    ReportSection,
    Summary,
    Title,
)
from hetgame.report.content import counters, signal
from hetgame.report.exports import csv_bytes
from hetgame.report.repeat import ONE_SCENARIO
from hetgame.results import DEFAULT_SEED


def calibration_report(result: Calibration) -> Report:
    """The fit to the counters, that to the signal, and what is still assumed."""
    paragraphs: list[str] = []
    summary: list[Part] = []
    sections: list[Block] = []
    if result.counters is not None:
        paragraphs += counters.counters_answer(result.counters)
        summary += counters.counters_summary(result.counters)
        sections += counters.counters_blocks(result.counters)
    if result.signal is not None:
        paragraphs.append(signal.signal_answer(result.signal))
        summary += signal.signal_summary(result.signal)
        sections += signal.signal_blocks(result.signal)
    assumed = list(_still_assumed(result))
    blocks: list[Block] = [
        Title(f"Calibration of {result.scenario.name or 'the scenario'}"),
        Answer(paragraphs),
        Summary([*summary, *assumed]),
        *sections,
        *([ReportSection("What is still assumed", [*assumed])] if assumed else []),
        Messages(result.warnings),
    ]
    scenarios = {ONE_SCENARIO: result.original}
    inputs = list(result.inputs.values())
    return Report(blocks, scenarios, partial(_data, result), _command(result), inputs=inputs)


def _still_assumed(result: Calibration) -> Iterator[str]:
    keys = (
        f"tiers.*.{key.rpartition('.')[2]}" if key.startswith("tiers.") else key
        for key in result.placeholders
    )
    listed = ", ".join(dict.fromkeys(keys))
    if listed:
        yield (
            f"These placeholders stay: {listed}. The fitted values make up for their errors, so "
            "calibrate again when you set one."
        )


def _data(result: Calibration) -> DataFiles:
    notes: list[str] = []
    contents = scenario_files(result.scenario, notes)
    if result.counters is not None:
        contents["cell_fit.csv"] = csv_bytes(result.counters.cells)
    return DataFiles(contents, notes)


def _command(result: Calibration) -> str:
    words = ["hetgame", "calibrate", ONE_SCENARIO]
    seed = {} if result.seed == DEFAULT_SEED else {"seed": result.seed}
    for name, value in (result.inputs | result.options | seed).items():
        words += [flag_of(name)] if value is True else [flag_of(name), str(value)]
    return shlex.join(words)
