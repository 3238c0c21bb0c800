"""Drops run on all cores, and taken in their own order so that the cores leave no trace."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError, counted, require_count
from hetgame.evaluate.tally import Outcome, Tally
from hetgame.radio.paired_drops import paired_drops
from hetgame.results import Progress
from hetgame.scenario import Scenario

Found = TypeVar("Found")


def thread_count(scenario: Scenario, drops: int, workers: int | None) -> int:
    """Check a job, and say how many of its drops can run at once within the memory limit."""
    require_count("drops", drops)
    wanted = _cores() if workers is None else require_count("workers", workers)
    fitting = int(radio.MEMORY_LIMIT_BYTES // max(radio.require_memory(scenario), 1))
    return min(wanted, drops, fitting)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def each_drop(
    work: Callable[[int], Found], drops: int, threads: int, progress: Progress | None
) -> Iterator[Found]:
    """`work` on the drops 0 to `drops` − 1, in order. Only a few are queued at any time."""
    pool = ThreadPoolExecutor(threads)
    ahead = min(2 * threads, drops)
    try:
        queue = deque(pool.submit(work, index) for index in range(ahead))
        for done in range(drops):
            found = queue.popleft().result()
            if done + ahead < drops:
                queue.append(pool.submit(work, done + ahead))
            if progress is not None:
                progress(done + 1, drops)
            yield found
    finally:
        pool.shutdown(cancel_futures=True)


class Served(NamedTuple):
    """The design of a `row` on the `drop` of that `number`, with each user on its `tier`."""

    row: int
    number: int
    drop: radio.Drop
    service: radio.Service
    tier: NDArray[np.intp]


Watch = Callable[[Served, Outcome], None]
"""Called with each design on each drop, from several threads and in any order."""


def served_drop(designs: Sequence[Design], seed: int, index: int) -> Iterator[Served]:
    """Each design on one drop. Designs of one scenario share its links."""
    scenarios = list({id(design.scenario): design.scenario for design in designs}.values())
    for scenario, drop in zip(scenarios, paired_drops(scenarios, seed, index), strict=True):
        links = radio.link_table(scenario, drop)
        demand_mbps = radio.demands_mbps(scenario, drop)
        service = None
        for row, design in enumerate(designs):
            if design.scenario is not scenario:
                continue
            split = design.spectrum_share
            if service is None or not np.array_equal(split, service.spectrum_share):
                service = radio.Service(scenario, links, split, demand_mbps=demand_mbps)
            yield Served(row, index, drop, service, service.associate(design.bias))


def run_drops(
    designs: Sequence[Design],
    drops: int,
    seed: int,
    threads: int,
    progress: Progress | None,
    batches: int = 1,
    target_mbps: float | None = None,
    watch: Watch | None = None,
) -> list[Tally]:
    """The totals of the drops, dealt in turn into `batches` that each have a user."""

    def tally_drop(index: int) -> Tally:
        outcomes = {}
        for served in served_drop(designs, seed, index):
            outcomes[served.row] = Outcome.of(served.service, served.tier, served.drop.sampled)
            if watch is not None:
                watch(served, outcomes[served.row])
        return Tally.of_drop(designs, [outcomes[row] for row in sorted(outcomes)], target_mbps)

    totals: dict[int, Tally] = {}
    for index, tally in enumerate(each_drop(tally_drop, drops, threads, progress)):
        batch = index % batches
        totals[batch] = totals[batch] + tally if batch in totals else tally
    filled = [tally for tally in totals.values() if tally.drops]
    require_users(sum(tally.users for tally in filled), drops)
    for row, design in enumerate(designs):
        require_admitted(sum(tally.admitted(row) for tally in filled), design)
    return filled


def require_users(sampled: int, drops: int) -> None:
    """Refuse to give statistics of nobody."""
    if not sampled:
        raise InputError(
            f"no user fell in the sampled area in {counted(drops, 'drop')}; "
            "raise user_density_per_km2, the area or the number of drops"
        )


def require_admitted(admitted: int, design: Design) -> None:
    """Refuse to give rates when every user is refused."""
    if not admitted:
        raise InputError(
            f"traffic.min_peak_mbps: under the method {design.method} no user's peak rate reaches "
            "it, so all are refused; lower it, or check the powers and the bandwidth"
        )
