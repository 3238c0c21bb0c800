"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import csv
import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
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
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_GUESSED = (
    "The file is not Unicode, so it was read as Windows-1252. If {!r} looks wrong, save the file "
    "as UTF-8."
)


def text_lines(stream: io.BufferedReader) -> Iterator[str]:
    """The lines of a text file, one at a time, with every line ending as "\\n".

    Unicode is recognised with or without a byte-order mark. Anything else is read as Windows-1252,
    with a warning: code pages agree on keys and numbers, but a short file cannot tell them apart.
    """
    head = stream.peek(200)[:200]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 8:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    errors, warned = "surrogateescape" if encoding == "utf-8" else "replace", False
    with io.TextIOWrapper(stream, encoding, errors) as lines:
        for line in lines:
            if not line.isascii():
                line = line.lstrip("\ufeff")
                if _NOT_UTF8.search(line):
                    line = line.encode("utf-8", errors).decode("cp1252", errors="replace")
                    if not warned:
                        warnings.warn(_GUESSED.format(line.strip()[:80]), UnicodeWarning, 2)
                    warned = True
            yield line


def decode_text(data: bytes) -> str:
    """A whole text file, decoded as `text_lines` does."""
    return "".join(text_lines(io.BufferedReader(io.BytesIO(data))))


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


def visible(text: str) -> str:
    """Text for a terminal, with its control characters spelt out."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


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
