"""Reading text as people save it, and writing files: all or none, and never over an input."""

import codecs
import csv
import io
import os
import re
import shutil
import signal
import threading
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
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
_HEAD_BYTES = 200
_GUESSES_KEPT = 200
_GUESS_BYTES = 1000
_UNDECODED = re.compile("[\udc80-\udcff]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_GUESSED = (
    "The file is not Unicode, so it was read as Windows-1252. If {!r} looks wrong, save the file "
    "as UTF-8."
)
# By suffix: the files of the same stem that a reader opens along with it.
_SIDE_FILES = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    **dict.fromkeys((".csv", ".tsv", ".txt"), (".prj",)),
    **dict.fromkeys(
        (".tif", ".tiff", ".asc", ".bil"), (".prj", ".tfw", ".wld", ".hdr", ".aux.xml")
    ),
}


@dataclass
class Decoding:
    """The `encoding` that the user gave for a file, if any, and what reading it has met.

    `guessed` has the first lines that were no UTF-8, and `met_utf8` says whether others were.
    """

    encoding: str | None = None
    guessed: list[bytes] = field(default_factory=list)
    met_utf8: bool = False

    def guess(self, data: bytes) -> str:
        """Text that may be UTF-8, and is otherwise read as Windows-1252."""
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            if len(self.guessed) < _GUESSES_KEPT:
                self.guessed.append(data[:_GUESS_BYTES])
            return data.decode("cp1252", errors="replace")
        self.met_utf8 |= not text.isascii()
        return text


def _unicode_form(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the nulls between the letters of UTF-16."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) / 8:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return None


def text_lines(
    stream: io.BufferedReader, longest_mb: int = LONGEST_LINE_MB, decoding: Decoding | None = None
) -> Iterator[str]:
    """The lines of a text file, one at a time, with every line ending as "\\n".

    Unicode is recognised with or without a byte-order mark. Anything else is read in the encoding
    of `decoding`, or else as Windows-1252: code pages agree on keys and numbers, but a short file
    cannot tell them apart. That guess is kept in `decoding`, or else given as a warning.

    >>> stream = io.BufferedReader(io.BytesIO("经度\\r\\n".encode("gbk")))
    >>> list(text_lines(stream, decoding=Decoding("gbk")))
    ['经度\\n']
    """
    must_warn = decoding is None
    decoding = decoding or Decoding()
    head = stream.peek(_HEAD_BYTES)[:_HEAD_BYTES]
    wide_form = _unicode_form(head)
    given = None if wide_form or head.startswith(codecs.BOM_UTF8) else decoding.encoding
    errors = "replace" if wide_form else "surrogateescape"
    longest = longest_mb * 10**6
    with io.TextIOWrapper(stream, wide_form or given or "utf-8", errors) as lines:
        for line in iter(partial(lines.readline, longest + 1), ""):
            if len(line) > longest:
                raise InputError(f"a line is longer than the limit of {longest_mb} MB")
            if line.isascii():
                yield line
                continue
            line = line.lstrip("\ufeff")
            if not given:
                line = decoding.guess(line.encode("utf-8", errors))
            elif _UNDECODED.search(line):
                shown = _UNDECODED.sub("?", line.strip()[:80])
                raise InputError(f"{shown!r} is not {given}; check --encoding (sites.encoding)")
            if must_warn and decoding.guessed:
                warnings.warn(_GUESSED.format(line.strip()[:80]), UnicodeWarning, 2)
                must_warn = False
            yield line


def read_whole(stream: IO[bytes], most_mb: int = LARGEST_TEXT_MB) -> bytes:
    """All of a stream, which is left as soon as it passes the limit."""
    whole = io.BytesIO()
    for block in iter(partial(stream.read, 2**20), b""):
        whole.write(block)
        require_size(whole.tell(), most_mb)
    return whole.getvalue()


def require_size(size: int, most_mb: int = LARGEST_TEXT_MB) -> None:
    """Refuse a file of `size` bytes if that is too much to hold in memory."""
    if size > most_mb * 10**6:
        raise InputError(f"it holds more than {most_mb} MB, the limit for a file of this kind")


def decode_text(
    data: bytes, longest_mb: int = LONGEST_LINE_MB, decoding: Decoding | None = None
) -> str:
    """A whole text file, decoded as `text_lines` does."""
    text = io.StringIO()
    text.writelines(text_lines(io.BufferedReader(io.BytesIO(data)), longest_mb, decoding))
    return text.getvalue()


def read_text(path: Path, most_mb: int = LARGEST_SCENARIO_MB) -> str:
    """A small text file. A large or endless one is refused without being read to its end."""
    with path.open("rb") as stream:
        try:
            return decode_text(read_whole(stream, most_mb))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def with_side_files(path: Path) -> list[Path]:
    """A file and those that are read along with it; or the files in a geodatabase's folder."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        return sorted(member for member in path.rglob("*") if member.is_file())
    endings = _SIDE_FILES.get(path.suffix.lower(), ())
    names = {f"{stem}{end}".lower() for stem in (path.stem, path.name) for end in endings}
    beside: list[Path] = []
    if names:
        with suppress(OSError):  # a folder that cannot be listed
            beside = sorted(near for near in path.parent.iterdir() if near.name.lower() in names)
    return [path, *beside]


def _identity(path: Path) -> tuple[int, int | str] | None:
    """What all names of one file share, links and other spellings too. None if there is no file."""
    try:
        real = os.path.realpath(path)
        status = os.stat(real)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino or os.path.normcase(real)  # some drives number no files


def is_among(path: Path, inputs: Iterable[Path]) -> bool:
    """Whether a path leads to one of the `inputs`, or to a side file of one."""
    identity = _identity(path)
    if identity is None:
        return False
    members = (member for each in inputs for member in with_side_files(each.expanduser()))
    return identity in map(_identity, members)


def refuse_an_input(path: Path, inputs: Collection[Path], option: str = "") -> None:
    """Refuse a path to write to if it is among the `inputs`."""
    if is_among(path, inputs):
        where = f"{option}: " if option else ""
        raise InputError(
            f"{where}{path} is one of the files that are read, and the output would replace it. "
            "Write to another place"
        )


def check_writable(path: Path, option: str = "--out", inputs: Collection[Path] = ()) -> None:
    """Refuse, before any work and leaving no trace, a file that `write_files` would not write."""
    refuse_an_input(path, inputs, option)
    try:
        nearest = next(p for p in path.absolute().parents if p.exists() or p.is_symlink())
        if path.is_dir():
            cause = "a folder has that name"
        elif not nearest.is_dir():
            cause = f"{nearest} is a file, not a folder"
        else:
            TemporaryFile(dir=nearest).close()
            return
    except OSError as error:
        cause = f"its folder takes no new file ({error.strerror})"
    raise InputError(f"{option}: cannot write {path}: {cause}")


def write_files(contents: Mapping[Path, bytes | str], inputs: Collection[Path] = ()) -> None:
    """Write all of the files or none, whatever fails and whenever Ctrl+C comes.

    None is written if one would replace any of the `inputs`, which are the files that the work
    has read. Each is written beside its target and closed before any moves into place. Windows
    also needs the caller to have closed the target.
    """
    for path in contents:
        refuse_an_input(path, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = _encoded(path, content)
            with _naming(path):
                if path.is_dir():
                    raise InputError(f"{path}: cannot write a file, because a folder has that name")
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = _beside(path, "part")
                drafts[path].write_bytes(data)
        with _uninterrupted():
            _move_together(drafts)
    finally:
        _remove(drafts.values())


def _encoded(path: Path, content: bytes | str) -> bytes:
    """Text as UTF-8. A scenario with a replaced character would name another file or label."""
    if isinstance(content, bytes):
        return content
    if path.suffix.lower() == ".toml" and _SURROGATE.search(content):
        line = next(filter(_SURROGATE.search, content.splitlines()))
        raise InputError(
            f"{path}: a scenario cannot hold a name that is not Unicode, as in {visible(line)}. "
            "Rename that file or label"
        )
    return well_formed(content).encode()


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{ending}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _move_together(drafts: Mapping[Path, Path]) -> None:
    """Move each draft to its path. If one cannot move, put back what the others replaced."""
    backups: dict[Path, Path] = {}
    try:
        for path in drafts:
            if len(drafts) > 1 and os.path.lexists(path):
                backups[path] = _beside(path, "old")
                with _naming(path):
                    _back_up(path, backups[path])
        for path, draft in drafts.items():
            with _naming(path):
                draft.replace(path)
    except BaseException:
        moved = [path for path, draft in drafts.items() if not draft.exists()]
        if len(moved) < len(drafts):
            _remove(path for path in moved if path not in backups)
            for path in backups.keys() & moved:
                with suppress(OSError):  # then the backup stays, and nothing is lost
                    os.replace(backups.pop(path), path)
        raise
    finally:
        _remove(backups.values())


def _back_up(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup)
    except OSError:  # not every file system has hard links
        shutil.copy2(path, backup, follow_symlinks=False)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl+C and a request to terminate until the block has ended."""
    handlers: dict[int, Any] = {}
    held: list[int] = []
    try:
        if threading.current_thread() is threading.main_thread():  # no other is interrupted
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is not None:  # None could not be put back
                    handlers[number] = signal.signal(number, lambda sent, _: held.append(sent))
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        if held:
            signal.raise_signal(held[0])


def well_formed(text: str) -> str:
    """Text that UTF-8 can hold: half an emoji, or a byte that is no character, becomes U+FFFD."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def visible(text: str) -> str:
    r"""Text for a terminal, with its control characters and undecodable bytes spelt out.

    >>> print(visible("red\x1b[31m k\udcf6ln"))
    red\x1b[31m k\xf6ln
    """
    return "".join(map(_spelt_out, text))


def _spelt_out(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    if "\udc80" <= character <= "\udcff":  # Python's stand-in for a byte of a file's name
        return f"\\x{ord(character) - 0xDC00:02x}"
    return repr(character)[1:-1]


def csv_cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


def csv_text(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    """A table as CSV in which text stays text.

    >>> print(csv_text(["name", "bias"], [["=1+1", -3]]))
    name,bias
    '=1+1,-3
    """
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in (header, *rows))
    return text.getvalue()
