"""Sections on the terminal. Text is never read as markup."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hetgame.design import Design
from hetgame.files import visible
from hetgame.report.sections import design_section
from hetgame.report.text import Section


def print_section(console: Console, section: Section) -> None:
    """Print a section. A narrow terminal folds cells, and cuts none."""
    console.print(Text(visible(section.title), style="bold"))
    for part in section.parts:
        if isinstance(part, str):
            console.print(Text(visible(part)))
            continue
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for index, header in enumerate(part[0]):
            table.add_column(Text(header), justify="right" if index else "left", overflow="fold")
        for row in part[1:]:
            table.add_row(*(Text(visible(cell)) for cell in row))
        console.print(table)
    console.print()


def print_design(console: Console, design: Design) -> None:
    """Print the operator's design."""
    print_section(console, design_section(design))
