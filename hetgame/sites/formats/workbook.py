"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from functools import partial
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hetgame.errors import InputError
from hetgame.sites.formats.header import grid_table
from hetgame.sites.table import Table, Wanted, as_text, choose, whole

_MOST_MB = 500
_MOST_CELLS = 30_000_000
_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c (?:[^>]{0,99} )?r="([A-Z]{1,3})(\d{1,9})"[^>]{0,99}(?<!/)>'
)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an .xlsx, .xlsb or .ods file."""
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def require_readable(archive: zipfile.ZipFile) -> None:
    """Refuse what would exhaust memory. A sheet is held whole, out to its farthest filled cell."""
    if sum(member.file_size for member in archive.infolist()) > _MOST_MB * 10**6:
        raise InputError(f"the workbook unpacks to over {_MOST_MB} MB, the limit; save it as CSV")
    for name in archive.namelist():
        last_column, last_row, tail = b"A", 1, b""
        with archive.open(name) as member:
            while block := member.read(2**22):
                if cells := _FILLED_CELL.findall(tail + block):
                    columns = {last_column, *(column for column, _ in cells)}
                    last_column = max(columns, key=lambda letters: (len(letters), letters))
                    last_row = max(last_row, *(int(row) for _, row in cells))
                tail = block[-256:]
        width = sum((letter - 64) * 26**n for n, letter in enumerate(reversed(last_column)))
        if width * last_row > _MOST_CELLS:
            raise InputError(
                f"a sheet reaches column {last_column.decode()} and row {last_row:,}, and the "
                f"limit is {_MOST_CELLS:,} cells; delete any stray cell, or save the table as CSV"
            )


def without_indents(archive: zipfile.ZipFile) -> IO[bytes]:
    """An .ods file without line breaks between its tags, which QGIS writes and calamine refuses."""
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as packed:
        for name in {"mimetype", "META-INF/manifest.xml", "content.xml"} & set(archive.namelist()):
            packed.writestr(name, re.sub(rb">[ \t\r]*\n\s*<", b"><", archive.read(name)))
    return copy


def read_workbook(stream: IO[bytes], wanted: Wanted) -> Table:
    """The table on the sheet that is named, or on the only visible one that has coordinates."""

    def read(name: str) -> Table:
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False)
        grid = ([as_text(whole(cell), wanted.decimal) for cell in row] for row in rows)
        return grid_table(grid, wanted)

    try:
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        sheets = {
            sheet.name: partial(read, sheet.name)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
            and (wanted.layer or sheet.visible == SheetVisibleEnum.Visible)
        }
        return choose("sheet", sheets, wanted)
    except BaseException as error:  # the library's panics are no Exception
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"this Office file is damaged, has a password, or is no workbook ({str(error)[:100]!r})"
        ) from None
