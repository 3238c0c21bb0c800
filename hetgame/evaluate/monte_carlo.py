"""Drops run on all cores, and added up in their own order so that the cores leave no trace."""

import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError, require_count
from hetgame.evaluate.tally import Tally
from hetgame.results import Progress
from hetgame.scenario import Scenario


def thread_count(scenario: Scenario, drops: int, workers: int | None) -> int:
    """Check a job, and say how many of its drops can run at once within the memory limit."""
    require_count("drops", drops)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = cores or 1
    wanted = cores if workers is None else require_count("workers", workers)
    fitting = int(radio.MEMORY_LIMIT_BYTES // max(radio.require_memory(scenario), 1))
    return min(wanted, drops, fitting)


def run_drops(
    scenario: Scenario,
    designs: list[Design],
    drops: int,
    seed: int,
    threads: int,
    progress: Progress | None,
) -> Tally:
    """The totals of drops 0 to `drops` − 1. Only a few are queued at any time."""

    def one(index: int) -> Tally:
        return Tally.of_drop(scenario, designs, radio.draw_drop(scenario, seed, index))

    pool, ahead, total = ThreadPoolExecutor(threads), min(2 * threads, drops), None
    try:
        queue = deque(pool.submit(one, index) for index in range(ahead))
        for done in range(drops):
            tally = queue.popleft().result()
            total = tally if total is None else total + tally
            if done + ahead < drops:
                queue.append(pool.submit(one, done + ahead))
            if progress is not None:
                progress(done + 1, drops)
    finally:
        pool.shutdown(cancel_futures=True)
    if total is None or not total.users:
        raise InputError(
            f"no user fell in the sampled area in {drops} drop(s); "
            "raise user_density_per_km2, the area or the number of drops"
        )
    return total
