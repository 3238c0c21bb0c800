"""A report's blocks on the terminal. Text is never read as markup."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hetgame.files import visible
from hetgame.report.blocks import (
    Answer,
    Block,
    OneLine,
    Part,
    ReportSection,
    Summary,
    Title,
    is_in_words,
)
from hetgame.report.blocks import Table as Rows

_GAP = 2  # between two columns


def _print_parts(console: Console, parts: Iterable[Part]) -> None:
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


def print_blocks(console: Console, blocks: Iterable[Block]) -> None:
    """Print the blocks of a view, apart from its messages. What comes first is in bold."""
    opened = False
    for block in blocks:
        match block:
            case Title():
                _print_heading(console, block.text)
            case Answer() if not opened:
                _print_heading(console, "\n".join(block.paragraphs))
            case Answer():
                _print_parts(console, block.paragraphs)
            case Summary():
                _print_parts(console, block.parts)
            case ReportSection():
                if opened:
                    console.print()
                _print_heading(console, block.title)
                _print_parts(console, block.parts)
        opened = True
    console.print()


def _print_heading(console: Console, text: str) -> None:
    console.print(Text(visible(text), style="bold"))
