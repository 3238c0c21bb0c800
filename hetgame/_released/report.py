"""Released helpers of the report that nothing in the package uses any more."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console

from hetgame.cli import output
from hetgame.report import saving
from hetgame.report.blocks import Answer, Block, Messages, Picture, Report, ReportSection
from hetgame.report.content.design import design_section
from hetgame.report.folder import write_report
from hetgame.report.maps.cells import draw_outline
from hetgame.report.render.page import page_files
from hetgame.report.render.terminal import print_blocks

Contents = Mapping[str, bytes | str]
_USERS_PER_HEXAGON = 12


@dataclass(frozen=True)
class Page:
    """What a page shows. The `command` gives it again from the `scenarios`, TOML by file name."""

    verdict: str
    warnings: Sequence[str]
    sections: Sequence[ReportSection]
    pictures: Sequence[Picture]
    command: str
    scenarios: Mapping[str, str]


def write_folder(folder: Path, page: Page, data: Contents, formats: Iterable[str] = ()) -> None:
    """Write a page, its figures and some more files."""
    blocks: list[Block] = [Answer([page.verdict]), Messages(page.warnings)]
    shown = Report([*blocks, *page.sections, *page.pictures]).shown("page")
    files = page_files(shown, saving.figure_formats(formats), page.command, page.scenarios)
    saving.save(folder, {**data, **files}, inputs=())


def write_comparison(
    comparison: Any, folder: Path, command: str, scenarios: Any, formats: Iterable[str] = ()
) -> None:
    """Write a comparison's report, which knows its `scenarios` by itself."""
    write_report(comparison, folder, formats, command=command)


def print_section(console: Console, section: ReportSection) -> None:
    """Print a section under its title."""
    print_blocks(console, [section])


def print_design(console: Console, design: Any) -> None:
    """Print the operator's design."""
    print_blocks(console, [design_section(design)])


def show(
    result: Any,
    warnings: Iterable[str],
    sections: Iterable[ReportSection],
    as_json: bool,
    out: Path | None = None,
    beside: Contents | None = None,
) -> None:
    """Print a result as JSON or tables, and save it if asked, with any files `beside`."""
    output.show(result, as_json, report=Report([*sections, Messages(list(warnings))]))
    if out is not None:
        saving.save(out, {saving.RESULT_FILE: result.to_json(), **(beside or {})}, inputs=())


def check_folder(folder: Path | None, names: Iterable[str] = (saving.RESULT_FILE,)) -> None:
    """Refuse a folder in which these files could not be written."""
    if folder is not None:
        saving.check_folder(folder, names)


def check_formats(formats: list[str] | None, folder: Path | None) -> None:
    """Refuse an unknown format of figure."""
    saving.figure_formats(formats or ())


def draw_field(ax: Any, scenario: Any, drop: Any, points: Any, values: Any, **look: Any) -> Any:
    """The median of the users' `values` in each hexagon of a drop, with the sites as dots."""
    across = max(round((len(points) / _USERS_PER_HEXAGON) ** 0.5), 2)
    field = ax.hexbin(
        *points.T, values, gridsize=across, extent=drop.extent, reduce_C_function=np.median, **look
    )
    ax.scatter(*np.concatenate(drop.stations).T, s=2, color="black")
    draw_outline(ax, scenario)
    ax.set(aspect="equal", xlabel="x (km)", ylabel="y (km)")
    return field
