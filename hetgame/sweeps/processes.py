"""Points on local processes. Each has a pool of its own, so that a crash costs one point."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from loky import BrokenProcessPool, ProcessPoolExecutor

from hetgame.sweeps.grid import Grid
from hetgame.sweeps.worker import LOST, Row, run_point

_ATTEMPTS = 3
_grid: Grid  # in a worker


def _start(grid: Grid, parent: int) -> None:
    global _grid
    _grid = grid
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _run(point: int) -> Row:
    return run_point(_grid, point)


def on_processes(
    grid: Grid, points: Sequence[int], workers: int
) -> Generator[tuple[int, Row], None, None]:
    """Each point with its row, as they finish. One worker is this process, with all its cores."""
    if min(workers, len(points)) == 1:
        yield from ((point, run_point(grid, point, threads=None)) for point in points)
        return
    waiting = deque((point, 1) for point in points)
    pools: dict[int, ProcessPoolExecutor] = {}
    running: dict[Future, tuple[int, int, int]] = {}

    def feed(slot: int) -> None:
        if waiting:
            if slot not in pools:
                pools[slot] = ProcessPoolExecutor(
                    1, initializer=_start, initargs=(grid, os.getpid())
                )
            point, attempt = waiting.popleft()
            try:
                future = pools[slot].submit(_run, point)
            except BrokenProcessPool as error:  # it died between two points
                future = Future()
                future.set_exception(error)
            running[future] = (slot, point, attempt)

    try:
        for slot in range(min(workers, len(points))):
            feed(slot)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                slot, point, attempt = running.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    yield point, future.result()
                else:
                    pools.pop(slot).shutdown(kill_workers=True)
                    if attempt < _ATTEMPTS:
                        waiting.appendleft((point, attempt + 1))
                    else:
                        yield point, {"error": LOST}
                feed(slot)
    finally:
        for pool in pools.values():
            pool.shutdown(kill_workers=bool(running))
