"""What a report is made of. A result gives one list of blocks, and each view shows some of them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hetgame.scenario import Scenario

Table = list[list[str]]
"""Its first row is the header."""
Part = str | Table
View = Literal["short", "full", "page"]
"""One screen of a terminal; `--verbose` and a notebook; and the full view with the figures."""

_LONGEST_FIGURE = 40  # in characters


class OneLine(str):
    """A sentence with options to copy, which a terminal must not break into lines."""


@dataclass(frozen=True)
class Title:
    """What the report is about."""

    text: str


@dataclass(frozen=True)
class Answer:
    """The paragraphs that every view opens with. No section repeats one of them."""

    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Summary:
    """The few tables and sentences that the short view has in place of the sections."""

    parts: list[Part]


@dataclass(frozen=True)
class ReportSection:
    """A title, then sentences and tables in order."""

    title: str
    parts: list[Part]


@dataclass(frozen=True)
class Picture:
    """A figure, the `name` of its files, and what the page says over and under it.

    One that is not `shown` is only saved beside the page.
    """

    name: str
    title: str
    figure: "Figure"
    caption: str
    shown: bool = True


@dataclass(frozen=True)
class Messages:
    """Warnings and notes. The short view has those of `in_short` instead, if that is given."""

    texts: Sequence[str]
    in_short: Sequence[str] | None = None


@dataclass(frozen=True)
class PageOnly:
    """Blocks that take time or a heavy import to `make`, such as figures. Only a page has them."""

    make: Callable[[], Iterable["Block"]]


Block = Title | Answer | Summary | ReportSection | Picture | Messages | PageOnly


@dataclass(frozen=True)
class DataFiles:
    """The `contents` of the files beside a result by their names, and any `notes` on them."""

    contents: Mapping[str, bytes | str] = field(default_factory=dict)
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    """All that is shown and written of a result.

    The `command` gives it again from the `scenarios`, which go by the names of files. With
    `copies_scenarios`, the folder gets those files too. `data` is called only to write a folder.
    The `inputs` are any files that were read beside the scenarios' own. Scenarios that the work
    has `made` are written too, under those names.
    """

    blocks: Sequence[Block]
    scenarios: Mapping[str, "Scenario"] = field(default_factory=dict)
    data: Callable[[], DataFiles] = DataFiles
    command: str = ""
    copies_scenarios: bool = False
    inputs: Sequence[Path] = ()
    made: Mapping[str, "Scenario"] = field(default_factory=dict)

    @property
    def has_summary(self) -> bool:
        """Whether there is a short view."""
        return any(isinstance(block, Summary) for block in self.blocks)

    def shown(self, view: View) -> list[Block]:
        """The blocks of a view, each as it stands there."""
        blocks = list(_in_view(self.blocks, view))
        said = [text for block in blocks if isinstance(block, Answer) for text in block.paragraphs]
        return [
            _without(said, block) if isinstance(block, ReportSection) else block for block in blocks
        ]


def _in_view(blocks: Iterable[Block], view: View) -> Iterator[Block]:
    for block in blocks:
        match block:
            case Title() | Answer():
                yield block
            case Summary() if view == "short":
                yield block
            case ReportSection() if view != "short":
                yield block
            case Picture() if view == "page":
                yield block
            case PageOnly() if view == "page":
                yield from _in_view(block.make(), view)
            case Messages(in_short=in_short) if view == "short" and in_short is not None:
                yield Messages(in_short)
            case Messages():
                yield block


def _without(said: Sequence[str], section: ReportSection) -> ReportSection:
    return replace(section, parts=[part for part in section.parts if part not in said])


def messages_in(blocks: Iterable[Block]) -> list[str]:
    """Each warning and note of a view, once."""
    texts = (text for block in blocks if isinstance(block, Messages) for text in block.texts)
    return list(dict.fromkeys(texts))


def is_in_words(rows: Table) -> bool:
    """Whether a table has sentences or mostly words, which read better from the left."""
    columns = list(zip(*rows[1:], strict=True))[1:]
    worded = [column for column in columns if not re.search(r"\d", "".join(column))]
    has_sentences = any(len(row[-1]) > _LONGEST_FIGURE for row in rows[1:])
    return has_sentences or 2 * len(worded) > len(columns)
