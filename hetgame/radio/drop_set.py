"""The drops of a seed: drawn, linked, served and, where that pays, kept."""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np

from hetgame.radio.drop import Drop
from hetgame.radio.links.reuse import relinked
from hetgame.radio.paired_drops import drop_beside, paired_drops, some_users
from hetgame.radio.placement import Placement
from hetgame.radio.served_drop import LinkedDrop, ServedDrop
from hetgame.radio.threads import in_order
from hetgame.radio.traffic.demand import demands_mbps
from hetgame.results import Progress
from hetgame.theory import Array

Found = TypeVar("Found")

KEPT_BYTES = 2e9
"""The most memory for drops that are kept. Others are made again each time that they are used."""
_BYTES_PER_USER = 200  # of a served drop, and as many again for each tier


class Plan(Protocol):
    """What a drop is served under. A design is one."""

    @property
    def scenario(self) -> Placement: ...

    @property
    def spectrum_share(self) -> Array: ...

    @property
    def bias(self) -> Array: ...


class DropSet:
    """The drops with some `numbers` of a `seed`, of one or several placements on the same users.

    The first `kept` of them stay in memory with all that was served on them, so a later question
    draws and links nothing. `threads` share the work, and leave no trace in it. Where a rough
    answer will do, only one in `stands_for` users is kept, and offers the demand of so many.

    >>> town = hetgame.place(hetgame.load_scenario("paper", {"area.side_km": 2}))
    >>> design = hetgame.solve(town)
    >>> drops = DropSet([town], seed=1, numbers=range(3))
    >>> list(drops.each(lambda number: len(drops.served(number, design).counted)))
    [427, 367, 424]
    """

    def __init__(
        self,
        placements: Iterable[Placement],
        seed: int,
        numbers: range,
        *,
        threads: int = 1,
        kept: int = 0,
        stands_for: int = 1,
    ) -> None:
        self.placements = list({id(each): each for each in placements}.values())
        self.seed = seed
        self.numbers = numbers
        self.threads = threads
        self._kept = numbers[:kept]
        self._stands_for = stands_for
        self._original: DropSet | None = None
        self._linked: dict[int, list[LinkedDrop]] = {}
        self._served: dict[tuple[int, int], tuple[Plan, ServedDrop]] = {}

    def __len__(self) -> int:
        return len(self.numbers)

    @staticmethod
    def room_for(plans: Sequence[Plan]) -> int:
        """How many drops can be kept, if each is served under these plans."""
        drop_bytes = sum(
            plan.scenario.drawn_users * _BYTES_PER_USER * (1 + len(plan.scenario.tiers))
            for plan in plans
        )
        return int(KEPT_BYTES // max(drop_bytes, 1))

    def first(self, count: int) -> "DropSet":
        """The first few drops. They share what this set has kept."""
        fewer = copy.copy(self)
        fewer.numbers = self.numbers[:count]
        return fewer

    def edited(self, *placements: Placement, kept: int = 0) -> "DropSet":
        """The same drops of other networks on the same ground.

        Where this set has kept a drop, only the tiers that differ from its first are linked again.
        """
        edited = DropSet(
            placements,
            self.seed,
            self.numbers,
            threads=self.threads,
            kept=kept,
            stands_for=self._stands_for,
        )
        edited._original = self
        return edited

    def each(
        self, work: Callable[[int], Found], progress: Progress | None = None
    ) -> Iterator[Found]:
        """What `work` finds for each drop's number, in order."""
        return in_order(work, self.numbers, self.threads, progress)

    def linked(self, number: int) -> Iterator[LinkedDrop]:
        """One drop of each placement in turn. Unless it is kept, each is made as it is needed."""
        if number not in self._kept:
            return self._link(number)
        if number not in self._linked:
            self._linked[number] = list(self._link(number))
        return iter(self._linked[number])

    def served(self, number: int, plan: Plan) -> ServedDrop:
        """One drop under a plan for one of the placements."""
        (served,) = self.served_each(number, [plan])
        return served

    def served_each(self, number: int, plans: Iterable[Plan]) -> Iterator[ServedDrop]:
        """One drop under each plan in turn. The plans are in the order of their placements."""
        drops = self.linked(number)
        linked = next(drops)
        for plan in plans:
            while linked.placement is not plan.scenario:
                linked = next(drops)
            known = self._served.get((number, id(plan)))
            served = known[1] if known else linked.serve(plan.spectrum_share, plan.bias)
            if number in self._kept:
                self._served[number, id(plan)] = plan, served  # the plan's id stays its own
            yield served

    def _link(self, number: int) -> Iterator[LinkedDrop]:
        original = self._original
        like = None
        if original is not None and number in original._kept:
            like = next(original.linked(number))
        for placement, drop in zip(self.placements, self._draw(number), strict=True):
            if like is not None and like.placement is placement:
                yield like
                continue
            demand_mbps = None
            if self._stands_for > 1:
                drop = some_users(drop, 1 / self._stands_for)
                demand_mbps = self._stands_for * np.asarray(demands_mbps(placement, drop))
            links = None if like is None else relinked(placement, drop, like)
            linked = LinkedDrop(placement, drop, number, links=links, demand_mbps=demand_mbps)
            like = like or linked
            yield linked

    def _draw(self, number: int) -> list[Drop]:
        original = self._original
        if original is None:
            return paired_drops(self.placements, self.seed, number)
        first = original.placements[0]
        drop = original._draw(number)[0]
        return [drop_beside(drop, first, each, self.seed, number) for each in self.placements]
