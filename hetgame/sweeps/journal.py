"""A table's file while a sweep writes it.

It is open only for the moment of one read or write, because Windows does not replace an open file.
A lock file beside it keeps a second sweep out.
"""

import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hetgame.errors import InputError
from hetgame.files import decode_text, refuse_an_input, well_formed, write_files


class Journal:
    """Keeps the file at `path` up to date with `text`, which gives the whole table.

    It is refused if that file is one of the `inputs`.
    """

    def __init__(self, path: Path, text: Callable[[], str], inputs: Collection[Path] = ()) -> None:
        refuse_an_input(path, inputs)
        self.path = path
        self._text = text
        self._inputs = inputs
        self._left_as: tuple[int, int, int] | None = None
        self._warned = False

    @contextmanager
    def claimed(self) -> Iterator[str]:
        """Hold the lock, and give what the file has in it."""
        lock_path = self.path.with_name(f".{self.path.name}.lock")
        lock = FileLock(lock_path, timeout=0)
        try:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with suppress(NotImplementedError):  # some network file systems have no locks
                    lock.acquire()
                found = self.path.read_bytes() if self.path.exists() else b""
            except Timeout:
                raise InputError(f"{self.path}: another sweep is writing to it now") from None
            except OSError as error:
                cause = error.strerror
                raise InputError(f"{self.path}: cannot keep the table there: {cause}") from None
            yield decode_text(found)
        finally:
            if lock.is_locked:
                with suppress(OSError):  # on Windows, releasing the lock deletes it
                    lock_path.unlink()
                lock.release()

    def _state(self) -> tuple[int, int, int] | None:
        with suppress(OSError):
            status = self.path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return None

    def rewrite(self) -> None:
        """Replace the file with the whole table."""
        write_files({self.path: self._text()}, self._inputs)
        self._left_as = self._state()

    def append(self, line: str) -> None:
        """Add a row. While another program holds the file, rows wait in memory."""
        try:
            if self._left_as and self._left_as == self._state():
                with self.path.open("ab") as file:
                    file.write(well_formed(line).encode())
                self._left_as = self._state()
            else:  # an editor has saved over it, or the last write failed
                self.rewrite()
        except (OSError, InputError):
            self._left_as = None
            if not self._warned:
                self._warned = True
                warnings.warn(
                    f"{self.path}: cannot be written now; is it open in a spreadsheet, or the disk "
                    "full? The sweep goes on, and writes its rows when it can.",
                    stacklevel=4,
                )

    def finish(self, keep: bool) -> None:
        """Write the table in order, under another name if need be; or else delete the file."""
        if not keep:
            with suppress(OSError):
                self.path.unlink()
            return
        try:
            self.rewrite()
        except InputError as error:
            spare = self.path.with_suffix(f".unsaved{self.path.suffix}")
            write_files({spare: self._text()}, self._inputs)
            raise InputError(f"{error}. All finished rows are in {spare}") from None
