"""The report of `hetgame capacity`."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from pathlib import Path

from hetgame.evaluate import Capacity
from hetgame.evaluate.bottlenecks import LimitingCell
from hetgame.evaluate.capacities import CapacityCurve
from hetgame.files import csv_text
from hetgame.report.content.capacity import capacity_answer, capacity_section
from hetgame.report.content.sections import design_section
from hetgame.report.content.text import Section
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.plots.results import plot_capacity
from hetgame.report.saving import files_read


def write_capacity(
    result: Capacity,
    folder: Path,
    command: str,
    scenarios: Mapping[str, str],
    formats: Iterable[str] = (),
) -> None:
    """Write the page, its figure and its tables. `command` gives them again from `scenarios`."""
    sections = [capacity_section(result)]
    curves = []
    cells = []
    for label, row in result.rows.items():
        parts = design_section(row.design, surcharges=False).parts
        sections.append(Section(f"Design under {label}", parts))
        first = (row.scenario, row.method, row.refused_share)
        curves += [(*first, *point) for point in zip(*asdict(row.curve).values(), strict=True)]
        cells += [(*first, *asdict(cell).values()) for cell in row.cells]
    caption = "A dot on the target's line is a capacity, and its bar is the 95% interval."
    picture = Picture("capacity", "Throughput against demand", plot_capacity(result), caption)
    headline = capacity_answer(result).headline
    page = Page(headline, result.warnings, sections, [picture], command, scenarios)
    data = {
        "result.json": result.to_json(),
        "curve.csv": csv_text(_header(CapacityCurve), curves),
        "limiting_cells.csv": csv_text(_header(LimitingCell), cells),
    }
    inputs = files_read(row.design.scenario.written for row in result.rows.values())
    write_folder(folder, page, data, formats, (), inputs)


def _header(kind: type) -> list[str]:
    return ["scenario", "method", "refused_share", *(key.name for key in fields(kind))]
