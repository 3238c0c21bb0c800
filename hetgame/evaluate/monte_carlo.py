"""Drops run on all cores, and added up in their own order so that the cores leave no trace."""

import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError, counted, require_count
from hetgame.evaluate.tally import Outcome, Tally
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
    designs: Sequence[Design],
    drops: int,
    seed: int,
    threads: int,
    progress: Progress | None,
    batches: int = 1,
) -> list[Tally]:
    """The totals of drops 0 to `drops` − 1, dealt in turn into `batches` that each have a user.

    Only a few drops are queued at any time.
    """
    pool, ahead = ThreadPoolExecutor(threads), min(2 * threads, drops)
    totals: dict[int, Tally] = {}
    try:
        queue = deque(pool.submit(_one_drop, designs, seed, index) for index in range(ahead))
        for done in range(drops):
            tally, batch = queue.popleft().result(), done % batches
            totals[batch] = totals[batch] + tally if batch in totals else tally
            if done + ahead < drops:
                queue.append(pool.submit(_one_drop, designs, seed, done + ahead))
            if progress is not None:
                progress(done + 1, drops)
    finally:
        pool.shutdown(cancel_futures=True)
    if not (filled := [tally for tally in totals.values() if tally.users]):
        raise InputError(
            f"no user fell in the sampled area in {counted(drops, 'drop')}; "
            "raise user_density_per_km2, the area or the number of drops"
        )
    return filled


def _one_drop(designs: Sequence[Design], seed: int, index: int) -> Tally:
    """Designs of one scenario share its links. A user counts if every scenario samples it."""
    scenarios = {id(design.scenario): design.scenario for design in designs}
    drawn = {key: radio.draw_drop(scenario, seed, index) for key, scenario in scenarios.items()}
    sampled = np.flatnonzero(np.logical_and.reduce([drop.sampled for drop in drawn.values()]))
    outcomes: dict[int, Outcome] = {}
    for key, scenario in scenarios.items():
        links, split = radio.link_table(scenario, drawn[key]), None
        for row, design in enumerate(designs):
            if design.scenario is scenario:
                tier = radio.associate(scenario, links, design.bias)
                if split != design.spectrum_share.tolist():
                    split = design.spectrum_share.tolist()
                    service = radio.Service(scenario, links, split)
                outcomes[row] = tier[sampled], {k: v[sampled] for k, v in service.on(tier).items()}
    return Tally.of_drop(designs, [outcomes[row] for row in range(len(designs))])
