"""Local files and the members of archives as streams, unpacked within limits."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from hetgame.errors import InputError
from hetgame.files import LARGEST_TEXT_MB, Decoding, read_whole, well_formed

_HEAD_BYTES = 2**16
_BLOCK_BYTES = 2**20
_ENCRYPTED = 1  # a flag of a zip archive's member
_MOST_PACKED = 100  # to 1; tables pack by 3 to 30
_MOST_COPIED_MB = 2000
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}


@dataclass(frozen=True)
class Source:
    """An open file. `beside` opens the one with the same stem and another suffix, if there is one.

    `path` is None if the stream is not simply that file's. `stack` closes all that is opened, and
    `decoding` is shared by all the text within the file.
    """

    name: str
    stream: io.BufferedReader
    packed_bytes: int
    stack: ExitStack
    beside: Callable[[str], "Source | None"]
    path: Path | None = None
    decoding: Decoding = field(default_factory=Decoding)

    @property
    def head(self) -> bytes:
        """The first bytes, which are left to be read."""
        return self.stream.peek(_HEAD_BYTES)

    def unpacked(self) -> "Source":
        """What is inside, if the file is packed by gzip, bzip2 or xz."""
        for mark, unpack in _PACKINGS.items():
            if re.match(mark, self.head):
                return self._holding(self.stack.enter_context(unpack(self.stream)))
        return self

    def seekable(self) -> IO[bytes]:
        """The stream, or a copy in memory if it cannot be read out of order."""
        return self.stream if self.path else io.BytesIO(read_whole(self.stream))

    def member(self, archive: zipfile.ZipFile, name: str) -> "Source":
        """One file of this archive."""

        def beside(suffix: str) -> Source | None:
            wanted = str(PurePosixPath(name).with_suffix(suffix)).lower()
            found = [other for other in archive.namelist() if other.lower() == wanted]
            return self.member(archive, found[0]) if found else None

        if archive.getinfo(name).flag_bits & _ENCRYPTED:
            raise InputError("the archive needs a password; unpack it first")
        inner = self._holding(self.stack.enter_context(archive.open(name)))
        return replace(inner, name=name, beside=beside)

    def staged(self, suffix: str, *companions: str) -> Path:
        """The file under a plain name, in a folder that holds only it and these companions.

        GDAL reads URLs, archives and side files into the names that it is given, so it never
        sees the user's.
        """
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory(prefix="hetgame")))
        self._copy_to(folder / f"layer{suffix}")
        for ending in companions:
            companion = self.beside(ending)
            if companion:
                companion._copy_to(folder / f"layer{ending}")
        return folder / f"layer{suffix}"

    def _copy_to(self, target: Path) -> None:
        if self.path:
            with suppress(OSError):  # Windows may not allow links
                return target.symlink_to(self.path.resolve())
            shutil.copyfile(self.path, target)
            return
        with target.open("wb") as copy:
            for block in iter(partial(self.stream.read, _BLOCK_BYTES), b""):
                copy.write(block)
                if copy.tell() > _MOST_COPIED_MB * 10**6:
                    raise InputError(f"it unpacks to over {_MOST_COPIED_MB} MB; unpack it first")

    def _holding(self, inner: IO[bytes]) -> "Source":
        # The slack lets a format's own limit, which has the better message, be met first.
        most = max(LARGEST_TEXT_MB * 10**6 + 2 * _BLOCK_BYTES, _MOST_PACKED * self.packed_bytes)
        stream: Any = io.BufferedReader(_Limited(inner, most), _HEAD_BYTES)
        return replace(self, stream=stream, path=None)


class _Limited(io.RawIOBase):
    """A stream that is refused once it has given `most` bytes."""

    def __init__(self, inner: IO[bytes], most: int) -> None:
        self.inner = inner
        self.left = most

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self.inner.read(len(buffer))
        self.left -= len(block)
        if self.left < 0:
            raise InputError(
                f"it unpacks to over {LARGEST_TEXT_MB} MB and over {_MOST_PACKED} times its size, "
                "which is the limit; if it is sound, unpack it first"
            )
        buffer[: len(block)] = block
        return len(block)


def text_source(text: str, stack: ExitStack) -> Source:
    """A text as if it were a file with no other beside it."""
    data = well_formed(text).encode()
    held: Any = io.BytesIO(data)
    return Source("", io.BufferedReader(held, _HEAD_BYTES), len(data), stack, lambda _: None)


def open_source(path: Path, stack: ExitStack) -> Source:
    """A local file."""

    def beside(suffix: str) -> Source | None:
        spellings = (suffix, suffix.upper(), f".{suffix[1:].capitalize()}")
        others = (path.with_suffix(ending) for ending in spellings)
        return next((open_source(other, stack) for other in others if other.is_file()), None)

    if not path.exists() and any(part.endswith(":") for part in path.parts):
        raise InputError("only local files are read; download it first")
    if path.is_dir():
        raise InputError("this is a folder; name a file in it")
    stream: Any = stack.enter_context(path.open("rb", buffering=_HEAD_BYTES))
    regular = path if path.is_file() else None  # and not a pipe
    return Source(path.name, stream, path.stat().st_size, stack, beside, regular)
