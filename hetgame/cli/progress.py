"""The sign of life that a command gives during long work."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Bar

from hetgame.cli.options import tell
from hetgame.results import Progress


@contextmanager
def progress_bar(label: str, logged: str = "", quiet_s: float = 0) -> Iterator[Progress]:
    """A bar on a terminal's standard error.

    Elsewhere each tenth may be `logged`, in that format of `done`, `total` and their `share`, once
    the work has run for `quiet_s` seconds.
    """
    console = Console(stderr=True)
    if logged and not console.is_terminal:
        tenths = set()
        first_s = time.monotonic() + quiet_s

        def log(done: int, total: int) -> None:
            if 10 * done // total not in tenths and time.monotonic() >= first_s:
                tenths.add(10 * done // total)
                tell(f"{label}: {logged.format(done=done, total=total, share=done / total)}")

        yield log
        return
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
