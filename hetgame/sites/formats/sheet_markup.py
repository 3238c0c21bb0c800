"""What the library that reads workbooks leaves out, from the XML of an .xlsx or .ods file.

That is which rows are hidden, which cells hold an error, and how far a sheet reaches.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from posixpath import join, normpath
from xml.parsers import expat

from hetgame.errors import InputError
from hetgame.sites.formats.header import Merged

MOST_CELLS = 30_000_000
_MOST_CHARACTERS = 10**9  # in an .ods file, once its repeats are written out
_BLOCK_BYTES = 2**22
_LONGEST_TAG = 256
_LETTERS = 26
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^>]{0,99}\s)?r=["']([A-Z]{1,3})(\d{1,9})["'][^>]{0,99}(?<!/)>"""
)
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^>]{0,199}\bt=["']e["'])[^>]{0,199}>""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]{0,199}\bhidden=["'](?:1|true))[^>]{0,249}>""")
_PLACE = re.compile(rb"""\sr=["']([A-Z]{0,3})(\d{1,9})["']""")


@dataclass
class Markup:
    """A sheet's `hidden` rows, `errors` as (row, column), and `merged` ranges, all from 0.

    `reach` counts its cells out to the farthest filled one.
    """

    hidden: set[int] = field(default_factory=set)
    errors: set[tuple[int, int]] = field(default_factory=set)
    merged: Merged = field(default_factory=list)
    reach: int = 0

    def reaches(self, columns: int, rows: int) -> None:
        """Refuse a sheet that is too large to be held whole."""
        self.reach = columns * rows
        if self.reach > MOST_CELLS:
            raise InputError(
                f"a sheet reaches column {_letters(columns)} and row {rows:,}, and the limit is "
                f"{MOST_CELLS:,} cells; delete any stray cell, or save the table as CSV"
            )


def read_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """Each sheet's markup, by name. A workbook that would exhaust the memory is refused."""
    try:
        if "content.xml" in archive.namelist():
            sheets = _OpenDocument(archive).sheets
        else:
            found = {member: _excel_sheet(archive, member) for member in archive.namelist()}
            sheets = {name: found.get(member, Markup()) for name, member in _excel_members(archive)}
    except (expat.ExpatError, LookupError, UnicodeError) as error:
        raise InputError(f"this workbook is damaged ({str(error)[:100]!r})") from None
    if sum(sheet.reach for sheet in sheets.values()) > MOST_CELLS:
        raise InputError(
            f"together its sheets reach over {MOST_CELLS:,} cells, the limit; save the table as CSV"
        )
    return sheets


def _letters(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, _LETTERS)
        letters = chr(ord("A") + last) + letters
    return letters


def _column(letters: bytes) -> int:
    column = 0
    for letter in letters:
        column = _LETTERS * column + letter - ord("A") + 1
    return column


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member in blocks, which overlap so that each tag is whole in one of them."""
    tail = b""
    with archive.open(name) as member:
        for block in iter(partial(member.read, _BLOCK_BYTES), b""):
            yield tail + block
            tail = block[-_LONGEST_TAG:]


def _places(tag: re.Pattern[bytes], block: bytes) -> Iterator[tuple[int, int]]:
    for found in tag.findall(block):
        place = _PLACE.search(found)
        if place:
            yield int(place[2]) - 1, _column(place[1]) - 1


def _excel_sheet(archive: zipfile.ZipFile, member: str) -> Markup:
    markup = Markup()
    last_column = 1
    last_row = 1
    for block in _blocks(archive, member):
        cells = _FILLED_CELL.findall(block)
        if cells:
            last_column = max(last_column, *map(_column, {letters for letters, _ in cells}))
            last_row = max(last_row, *(int(row) for _, row in cells))
            markup.reaches(last_column, last_row)
        markup.hidden.update(row for row, _ in _places(_HIDDEN_ROW, block))
        markup.errors.update(_places(_ERROR_CELL, block))
    return markup


def _local(attributes: dict[str, str]) -> dict[str, str]:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise InputError("the workbook defines XML entities, which are not read")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    return parser


def _tags(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of one kind."""
    found = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if name.rpartition(":")[2] == tag:
            found.append(_local(attributes))

    if member in archive.namelist():
        parser = _parser()
        parser.StartElementHandler = start
        parser.Parse(archive.read(member), True)
    return found


def _excel_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the member of the archive that holds it."""
    links = _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
        target = targets.get(sheet.get("id"), "")
        yield sheet.get("name", ""), normpath(join("/xl", target)).lstrip("/")


class _OpenDocument:
    """One pass over an .ods file, in which a row or a cell says how often it is repeated."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.sheets: dict[str, Markup] = {}
        self.characters = 0
        self.copies = 1  # of the current cell
        self._start_sheet(Markup())
        parser = _parser()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._text(len(text.strip()))
        with archive.open("content.xml") as content:
            parser.ParseFile(content)

    def _start_sheet(self, markup: Markup) -> None:
        self.markup = markup
        self.rows = range(0)  # those that the current element stands for
        self.is_hidden = False
        self.columns_passed = 0
        self.last_column = 0

    def _start(self, name: str, given: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        attributes = _local(given)
        if tag == "table":
            self._start_sheet(self.sheets.setdefault(attributes.get("name", ""), Markup()))
        elif tag == "table-row":
            repeats = _count(attributes, "number-rows-repeated")
            self.rows = range(self.rows.stop, self.rows.stop + repeats)
            self.is_hidden = attributes.get("visibility", "visible") != "visible"
            self.columns_passed = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._cell(attributes)
        elif tag == "s":
            self._text(_count(attributes, "c"))  # a run of spaces

    def _text(self, length: int) -> None:
        self.characters += length * self.copies
        if self.characters > _MOST_CHARACTERS:
            raise InputError(f"its cells hold over {_MOST_CHARACTERS:,} characters, the limit")

    def _cell(self, attributes: dict[str, str]) -> None:
        column = self.columns_passed
        repeats = _count(attributes, "number-columns-repeated")
        self.columns_passed += repeats
        self.copies = repeats * (self.rows.stop - self.rows.start)
        if not any(name.endswith(("value", "value-type", "formula")) for name in attributes):
            return
        self.last_column = max(self.last_column, self.columns_passed)
        self.markup.reaches(self.last_column, self.rows.stop)
        self._text(len(attributes.get("string-value", "")))
        if self.is_hidden:
            self.markup.hidden.update(self.rows)
        if attributes.get("value-type") == "error":
            self.markup.errors.update((row, column) for row in self.rows)
        spanned = _count(attributes, "number-rows-spanned")
        if spanned > 1:
            top = self.rows.start
            self.markup.merged.append(((top, column), (top + spanned - 1, column)))


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "").strip().lstrip("+")
    return int(text[:18]) if text.isdecimal() else 1
