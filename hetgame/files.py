"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import csv
import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from hetgame.errors import InputError

LONGEST_LINE_MB = 16
LARGEST_TEXT_MB = 256  # of anything that is read whole
LARGEST_SCENARIO_MB = 4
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


def text_lines(stream: io.BufferedReader, longest_mb: int = LONGEST_LINE_MB) -> Iterator[str]:
    """The lines of a text file, one at a time, with every line ending as "\\n".

    Unicode is recognised with or without a byte-order mark. Anything else is read as Windows-1252,
    with a warning: code pages agree on keys and numbers, but a short file cannot tell them apart.
    """
    head = stream.peek(200)[:200]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 8:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    errors, warned = "surrogateescape" if encoding == "utf-8" else "replace", False
    longest = longest_mb * 10**6
    with io.TextIOWrapper(stream, encoding, errors) as lines:
        for line in iter(partial(lines.readline, longest + 1), ""):
            if len(line) > longest:
                raise InputError(f"a line is longer than the limit of {longest_mb} MB")
            if not line.isascii():
                line = line.lstrip("\ufeff")
                if _NOT_UTF8.search(line):
                    line = line.encode("utf-8", errors).decode("cp1252", errors="replace")
                    if not warned:
                        warnings.warn(_GUESSED.format(line.strip()[:80]), UnicodeWarning, 2)
                    warned = True
            yield line


def read_whole(stream: IO[bytes], most_mb: int = LARGEST_TEXT_MB) -> bytes:
    """All of a stream, which is left as soon as it passes the limit."""
    whole = io.BytesIO()
    while block := stream.read(2**20):
        whole.write(block)
        require_size(whole.tell(), most_mb)
    return whole.getvalue()


def require_size(size: int, most_mb: int = LARGEST_TEXT_MB) -> None:
    """Refuse a file of `size` bytes if that is too much to hold in memory."""
    if size > most_mb * 10**6:
        raise InputError(f"it holds more than {most_mb} MB, the limit for a file of this kind")


def decode_text(data: bytes, longest_mb: int = LONGEST_LINE_MB) -> str:
    """A whole text file, decoded as `text_lines` does."""
    text = io.StringIO()
    text.writelines(text_lines(io.BufferedReader(io.BytesIO(data)), longest_mb))
    return text.getvalue()


def read_text(path: Path, most_mb: int = LARGEST_SCENARIO_MB) -> str:
    """A small text file. A large or endless one is refused without being read to its end."""
    with path.open("rb") as stream:
        try:
            return decode_text(read_whole(stream, most_mb))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write all files beside their targets first, and only then move them into place.

    Each is closed before it moves. Windows also needs the caller to have closed the target.
    """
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
