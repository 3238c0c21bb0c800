"""Work on all cores, taken in its own order so that the cores leave no trace."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from hetgame.errors import require_count
from hetgame.radio.memory import MEMORY_LIMIT_BYTES, require_memory
from hetgame.results import Progress
from hetgame.scenario import Scenario

Item = TypeVar("Item")
Found = TypeVar("Found")


def thread_count(scenario: Scenario, drops: int, workers: int | None) -> int:
    """Check a job, and say how many of its drops can run at once within the memory limit."""
    require_count("drops", drops)
    wanted = _cores() if workers is None else require_count("workers", workers)
    fitting = int(MEMORY_LIMIT_BYTES // max(require_memory(scenario), 1))
    return min(wanted, drops, fitting)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    work: Callable[[Item], Found],
    items: Sequence[Item],
    threads: int,
    progress: Progress | None = None,
) -> Iterator[Found]:
    """What `work` finds for each item, in order. Only a few are queued at any time."""
    pool = ThreadPoolExecutor(threads)
    ahead = min(2 * threads, len(items))
    try:
        queue = deque(pool.submit(work, item) for item in items[:ahead])
        for done in range(len(items)):
            found = queue.popleft().result()
            if done + ahead < len(items):
                queue.append(pool.submit(work, items[done + ahead]))
            if progress is not None:
                progress(done + 1, len(items))
            yield found
    finally:
        pool.shutdown(cancel_futures=True)
