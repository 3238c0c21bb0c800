"""Sections on the terminal. Text is never read as markup."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hetgame.design import Design
from hetgame.files import visible
from hetgame.report.content.answers import Answer
from hetgame.report.content.sections import design_section
from hetgame.report.content.text import OneLine, Section, is_in_words
from hetgame.report.content.text import Table as Rows

_GAP = 2  # between two columns


def _print_parts(console: Console, parts: Iterable[str | Rows]) -> None:
    """A narrow terminal folds cells, and cuts none."""
    for part in parts:
        console.print()
        if isinstance(part, str):
            console.print(Text(visible(part)), soft_wrap=isinstance(part, OneLine))
            continue
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
        widths = _widths(part, console.width)
        for index, header in enumerate(part[0]):
            justify: Any = "right" if index and not is_in_words(part) else "left"
            table.add_column(
                Text(visible(header)), justify=justify, overflow="fold", max_width=widths[index]
            )
        for row in part[1:]:
            table.add_row(*(Text(visible(cell)) for cell in row))
        console.print(table)


def _widths(rows: Rows, terminal_width: int) -> Sequence[int | None]:
    """The most width of each column, such that the table fits with its words whole.

    Where even the words do not fit, Rich decides.
    """
    columns = [[visible(cell) for cell in column] for column in zip(*rows, strict=True)]
    room = terminal_width - _GAP * (len(columns) - 1)
    whole = [max(map(cell_len, column)) for column in columns]
    least = [max(map(cell_len, " ".join(column).split()), default=0) for column in columns]
    for limit in range(max(whole), -1, -1):
        widths = [max(word, min(cell, limit)) for word, cell in zip(least, whole, strict=True)]
        if sum(widths) <= room:
            return widths
    return [None] * len(columns)


def print_section(console: Console, section: Section) -> None:
    """Print a section under its title."""
    console.print(Text(visible(section.title), style="bold"))
    _print_parts(console, section.parts)
    console.print()


def print_answer(console: Console, answer: Answer, details: Sequence[Section] = ()) -> None:
    """Print an answer; or its headline, and then the `details` in place of its own few tables."""
    console.print(Text(visible(answer.headline), style="bold"))
    if not details:
        _print_parts(console, answer.parts)
    console.print()
    for section in details:
        parts = [part for part in section.parts if part != answer.headline]
        print_section(console, Section(section.title, parts))


def print_design(console: Console, design: Design) -> None:
    """Print the operator's design."""
    print_section(console, design_section(design))
