"""The totals of some designs over a set of drops."""

from collections.abc import Callable, Iterator, Sequence

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError, counted
from hetgame.evaluate.tally import Tally
from hetgame.results import Progress

Watch = Callable[[int, radio.ServedDrop], None]
"""Called with each design's row and each of its drops, from several threads and in any order."""


def run_drops(
    drops: radio.DropSet,
    designs: Sequence[Design],
    progress: Progress | None,
    batches: int = 1,
    target_mbps: float | None = None,
    watch: Watch | None = None,
) -> list[Tally]:
    """The totals of the drops, dealt in turn into `batches` that each have a user."""

    def watched(number: int) -> Iterator[radio.ServedDrop]:
        for row, served in enumerate(drops.served_each(number, designs)):
            if watch is not None:
                watch(row, served)
            yield served

    def tally_drop(number: int) -> Tally:
        return Tally.of_drop(designs, watched(number), target_mbps)

    totals: dict[int, Tally] = {}
    for index, tally in enumerate(drops.each(tally_drop, progress)):
        batch = index % batches
        totals[batch] = totals[batch] + tally if batch in totals else tally
    filled = [tally for tally in totals.values() if tally.drops]
    require_users(sum(tally.users for tally in filled), len(drops))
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
