"""`write_report`: one self-contained page, with its figures and data as files beside it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hetgame.errors import InputError
from hetgame.report import saving
from hetgame.report.blocks import Messages, Report
from hetgame.report.kinds import report_of
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.scenario.base import can_name_a_file, shown


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    formats: Iterable[str] = (),
    *,
    command: str | None = None,
) -> Path:
    """Write a result's page, figures and data as the commands do, and give the page's path.

    `result` is what `run`, `compare`, `assess`, `capacity`, `calibrate`, `improve`, `simulate`,
    `play`, `solve` or `survey_sites` returns. `folder` is made if need be. If the report would
    replace an input, nothing is written. A warning names what an earlier report has left there.
    Figures are PNG, and `formats` may add "pdf" and "svg". The page quotes a `command` as the way
    to get the result again.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1})
    >>> page = hetgame.write_report(hetgame.solve(town), "design")
    >>> sorted(path.name for path in page.parent.iterdir())
    ['report.html', 'result.json']
    """
    report = _report_to_write(result)
    if not isinstance(folder, str | os.PathLike) or not can_name_a_file(folder):
        raise InputError(f"folder: give the path of a folder, not {shown(folder)}")
    folder = Path(folder).expanduser()
    kinds = saving.figure_formats(formats)
    from hetgame.report.render.page import page_files  # it brings in matplotlib

    inputs = [*saving.files_read(report.scenarios.values()), *report.inputs]
    texts = _scenario_texts(report.scenarios)
    copies = {}
    if report.copies_scenarios:
        scenarios = {name: report.scenarios[name] for name in texts}
        copies = saving.scenario_copies(scenarios, folder, inputs)
    data = report.data()
    blocks = replace(report, blocks=[*report.blocks, Messages(data.notes)]).shown("page")
    page = page_files(blocks, kinds, command or report.command, texts, list(copies))
    made = _scenario_texts(report.made, folder)
    contents = {saving.RESULT_FILE: result.to_json(), **data.contents, **copies, **made, **page}
    saving.save(folder, contents, inputs)
    return folder / saving.PAGE_FILE


def write_data(result: Result, folder: Path, scenario: Scenario) -> Sequence[str]:
    """Write a scenario's result and its data without a page, and give the notes on those files."""
    data = _report_to_write(result).data()
    inputs = saving.files_read([scenario])
    saving.save(folder, {saving.RESULT_FILE: result.to_json(), **data.contents}, inputs)
    return data.notes


def _report_to_write(result: object) -> Report:
    report = report_of(result)
    if report is None or not isinstance(result, Result):
        raise InputError(
            "result: give what run, compare, assess, capacity, simulate, play or solve returns, "
            f"not a {type(result).__name__}"
        )
    return report


def _scenario_texts(
    scenarios: Mapping[str, Scenario], folder: Path | None = None
) -> dict[str, str]:
    texts = {}
    for name, scenario in scenarios.items():
        with suppress(InputError):  # it has Python code of the user's own, which no file can hold
            texts[name] = scenario.to_toml(folder)
    return texts
