"""The sign of life that a command gives during long work."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Bar
from rich.progress import TimeElapsedColumn

from hetgame.cli.options import tell
from hetgame.results import Progress

QUIET_S = 10
"""Work that has run this long without a word reports to a log, however little of it is done."""


@contextmanager
def progress_bar(label: str, logged: str = "") -> Iterator[Progress]:
    """A bar with a running clock on a terminal's standard error, and elsewhere lines of a log.

    Each tenth may be `logged` there, in that format of `done`, `total` and their `share`.
    """
    console = Console(stderr=True)
    if not console.is_terminal:
        with _log(label, logged) as progress:
            yield progress
        return
    columns = (*Bar.get_default_columns()[:-1], TimeElapsedColumn())
    with Bar(*columns, console=console, transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _log(label: str, logged: str) -> Iterator[Progress]:
    start_s = time.monotonic()
    said_s = start_s
    share = 0.0
    tenths = set()
    finished = threading.Event()

    def report(done: int, total: int) -> None:
        nonlocal said_s, share
        share = done / total
        if logged and 10 * done // total not in tenths:
            tenths.add(10 * done // total)
            said_s = time.monotonic()
            tell(f"{label}: {logged.format(done=done, total=total, share=share)}")

    def break_silences() -> None:
        nonlocal said_s
        while not finished.wait(said_s + QUIET_S - time.monotonic()):
            if time.monotonic() >= said_s + QUIET_S:
                said_s = time.monotonic()
                tell(f"{label}: {share:.0%} after {said_s - start_s:.0f} s")

    clock = threading.Thread(target=break_silences, daemon=True)
    clock.start()
    try:
        yield report
    finally:
        finished.set()
        clock.join()
