"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import csv
import io
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hetgame.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    """Decode a text file, with every line ending as "\\n".

    Unicode is recognised with or without a byte-order mark. Anything else is read as Windows-1252,
    with a warning: code pages agree on keys and numbers, but a short file cannot tell them apart.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        line = next((row for row in text.splitlines() if not row.isascii()), "").strip()[:80]
        warnings.warn(
            f"The file is not Unicode, so it was read as Windows-1252. If {line!r} looks wrong, "
            "save the file as UTF-8.",
            UnicodeWarning,
            stacklevel=2,
        )
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write all files beside their targets first, and only then move them into place."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: cannot write a file, because a folder has that name")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{path.name}.{os.getpid()}.part")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, draft in staged.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    finally:
        for draft in staged.values():
            with suppress(OSError):
                draft.unlink()


def csv_cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


def csv_text(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    """A table as CSV in which text stays text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in (header, *rows))
    return text.getvalue()
