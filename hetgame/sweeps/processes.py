"""Points on local processes. Each has a pool of its own, so that a crash costs one point."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from multiprocessing.connection import Connection, Pipe

from loky import BrokenProcessPool, ProcessPoolExecutor

from hetgame.sweeps.grid import Grid
from hetgame.sweeps.worker import LOST, Notices, Parcel, Row, Worker, parcel_of, run_sent

_ATTEMPTS = 3
_NOTICE_SECONDS = 0.5
_parcel: Parcel  # these two in a worker
_notices: Connection


def _start(parcel: Parcel, notices: Connection, parent: int) -> None:
    global _parcel, _notices
    _parcel = parcel
    _notices = notices
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _run(point: int) -> Row:
    return run_sent(_parcel, point, _notices.send)


def on_processes(
    grid: Grid, points: Sequence[int], workers: int
) -> Generator[tuple[int, Row], None, None]:
    """Each point with its row, as they finish. One worker is this process, with all its cores."""
    if min(workers, len(points)) == 1:
        with closing(Worker(grid)) as worker:
            yield from ((point, worker.run(point, threads=None)) for point in points)
        return
    parcel = parcel_of(grid)
    notices = Notices()
    inbox, outbox = Pipe(duplex=False)
    waiting = deque((point, 1) for point in points)
    pools: dict[int, ProcessPoolExecutor] = {}
    running: dict[Future, tuple[int, int, int]] = {}

    def feed(slot: int) -> None:
        if waiting:
            if slot not in pools:
                pools[slot] = ProcessPoolExecutor(
                    1, initializer=_start, initargs=(parcel, outbox, os.getpid())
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
            done = wait(running, _NOTICE_SECONDS, FIRST_COMPLETED).done
            while inbox.poll():
                notices.pass_on(inbox.recv())
            for future in done:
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
        inbox.close()
        outbox.close()
