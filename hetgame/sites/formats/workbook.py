"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterable
from functools import partial
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hetgame.errors import InputError, counted
from hetgame.sites.formats.header import grid_table
from hetgame.sites.formats.sheet_markup import Markup, read_markup
from hetgame.sites.table import Table, Wanted, as_text, choose, whole

_MOST_MB = 500
_ERROR = "#N/A"  # stands for any error, which the library gives as a blank
_STYLES = "xl/styles.xml"


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an .xlsx, .xlsb or .ods file."""
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def require_readable(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """Refuse a workbook that would exhaust the memory, or else give the markup of its sheets."""
    if sum(member.file_size for member in archive.infolist()) > _MOST_MB * 10**6:
        raise InputError(f"the workbook unpacks to over {_MOST_MB} MB, the limit; save it as CSV")
    return read_markup(archive)


def without_indents(archive: zipfile.ZipFile) -> IO[bytes]:
    """An .ods file without line breaks between its tags, which QGIS writes and calamine refuses."""
    names = {"mimetype", "META-INF/manifest.xml", "content.xml"} & set(archive.namelist())
    return _packed((n, re.sub(rb">[ \t\r]*\n\s*<", b"><", archive.read(n))) for n in names)


def _without_styles(archive: zipfile.ZipFile) -> IO[bytes]:
    """An .xlsx file in which dates and durations are the plain numbers that it stores."""
    return _packed((name, archive.read(name)) for name in archive.namelist() if name != _STYLES)


def _packed(members: Iterable[tuple[str, bytes]]) -> IO[bytes]:
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in members:
            archive.writestr(name, content)
    return copy


def read_workbook(
    stream: IO[bytes], wanted: Wanted, archive: zipfile.ZipFile | None = None
) -> Table:
    """The table on the sheet that is named, or on the only visible one that has coordinates.

    `archive` is the stream as a zip archive, unless it is an .xls file.
    """
    markup = require_readable(archive) if archive else {}
    if archive and "content.xml" in archive.namelist():
        stream = without_indents(archive)
    try:
        try:
            return _chosen_sheet(stream, wanted, markup)
        except OverflowError:  # a date or a duration that Python cannot hold
            if not (archive and _STYLES in archive.namelist()):
                raise
            return _chosen_sheet(_without_styles(archive), wanted, markup)
    except OverflowError:
        raise InputError("a date or a duration in it is out of range; save it as CSV") from None
    except BaseException as error:  # the library's panics are no Exception
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"this Office file is damaged, has a password, or is no workbook ({str(error)[:100]!r})"
        ) from None


def _chosen_sheet(stream: IO[bytes], wanted: Wanted, markup: dict[str, Markup]) -> Table:
    stream.seek(0)
    book = CalamineWorkbook.from_filelike(stream)
    sheets = {
        sheet.name: partial(_sheet, book, sheet.name, wanted, markup.get(sheet.name, Markup()))
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (wanted.layer or sheet.visible == SheetVisibleEnum.Visible)
    }
    return choose("sheet", sheets, wanted)


def _sheet(book: Any, name: str, wanted: Wanted, markup: Markup) -> Table:
    sheet = book.get_sheet_by_name(name)
    rows = sheet.to_python(skip_empty_area=False)
    for row, column in markup.errors:
        if 0 <= row < len(rows) and 0 <= column < len(rows[row]):
            rows[row][column] = rows[row][column] or _ERROR
    grid = ([as_text(whole(cell), wanted.decimal) for cell in row] for row in rows)
    table = grid_table(grid, wanted, merged=sheet.merged_cell_ranges or markup.merged)
    hidden = sorted(row for row in markup.hidden if 0 <= row < len(rows) and any(rows[row]))
    if hidden:
        table.notes.append(
            f"{counted(len(hidden), 'row', 'is', 'are')} hidden in the sheet, first at row "
            f"{hidden[0] + 1}. Hidden rows were read like the others; to leave them out, delete "
            "them or filter with --where (sites.where)."
        )
    return table
