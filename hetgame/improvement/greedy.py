"""Lazy greedy choice: a remedy is weighed again only when its last gain would still be the best.

Gains mostly shrink as a plan grows, but not always, so nothing here finds an optimum for certain.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from hetgame.improvement.drafts import PlanDraft, Prospect
from hetgame.improvement.kinds import TILTS
from hetgame.improvement.remedies import Remedy

_LEAST_GAIN = 0.5  # in worth for each drop: what one user gains from twice the rate, or less
_SCREENED_SHARE = 1 / 4  # of the drops
_SCREEN_ROUNDS = 1
_CHOICE_ROUNDS = 3
_OPTIMISM = 1.3  # a screened gain may be too low, and the remedy would then never come up
_FREE = 1e-9  # stands for a cost of 0 below a fraction's line
_ROUNDING = 1e-9  # of a sum of costs, relative
_PATIENCE = 12  # buildings in a row that may bring the share no nearer to its aim
_HEADWAY = 0.001  # of the share

Gains = dict[Remedy, float]


class Limits(NamedTuple):
    """A plan grows until it has the share `aim`, or until nothing more fits the `budget`."""

    aim: float = math.inf
    budget: float = math.inf

    def affords(self, draft: PlanDraft, remedy: Remedy) -> bool:
        """Whether a remedy can be added to a draft."""
        is_paid = draft.cost + remedy.cost <= self.budget * (1 + _ROUNDING)
        return is_paid and not any(remedy.excludes(other) for other in draft.remedies)


class Greedy:
    """Plans that grow from `today`, and admit no fewer users than it does.

    `watch` is told of each new draft.
    """

    def __init__(self, today: PlanDraft, watch: Callable[[PlanDraft], None]) -> None:
        self.today = today
        self._watch = watch
        self._weighed: dict[tuple[frozenset[Remedy], Remedy, bool], Prospect] = {}

    def screened(self, draft: PlanDraft, remedies: Iterable[Remedy]) -> Gains:
        """The remedies that help on a few of the drops, each with a hopeful gain."""
        gains: Gains = {}
        for remedy in remedies:
            if remedy.milder is None or remedy.milder in gains:
                gain = _OPTIMISM * self._prospect(draft, remedy, roughly=True).gain
                if gain > _LEAST_GAIN:
                    gains[remedy] = gain
        return gains

    def grown(
        self, draft: PlanDraft, gains: Mapping[Remedy, float], limits: Limits, *, by_cost: bool
    ) -> PlanDraft:
        """A draft with the best of some remedies added in turn: by gain, or that for its cost.

        A remedy that comes up is screened again, and only weighed in full if it would still lead.
        """
        queue = _Queue(gains, by_cost)
        best_share = draft.share
        fruitless = 0
        while queue and draft.share < limits.aim and fruitless < _PATIENCE:
            remedy = queue.pop()
            if not limits.affords(draft, remedy):
                continue
            missing = limits.aim - draft.share
            gain = _OPTIMISM * _useful(self._prospect(draft, remedy, roughly=True), missing)
            if gain > 0 and queue.would_lead(remedy, gain):
                prospect = self._prospect(draft, remedy)
                refuses = draft.admitted + prospect.admitted < self.today.admitted
                if refuses or prospect.gain <= _LEAST_GAIN:
                    continue
                gain = _useful(prospect, missing)
            if gain <= 0:
                continue
            if not queue.would_lead(remedy, gain):
                queue.push(remedy, gain)
                continue
            draft = draft.with_also(remedy)
            self._watch(draft)
            if draft.share > best_share + _HEADWAY:
                best_share = draft.share
                fruitless = 0
            elif remedy.kind != TILTS:
                fruitless += 1
        return draft

    def ranked(self, remedies: Iterable[Remedy]) -> list[Remedy]:
        """All of a plan's remedies, each the one that adds most for its cost to those before."""
        draft = self.today
        queue = _Queue({each: self._prospect(draft, each).gain for each in remedies}, by_cost=True)
        while len(queue) > 1:
            remedy = queue.pop()
            gain = self._prospect(draft, remedy).gain
            if queue.would_lead(remedy, gain):
                draft = draft.with_also(remedy)
            else:
                queue.push(remedy, gain)
        return [*draft.remedies, queue.pop()] if queue else []

    def _prospect(self, draft: PlanDraft, remedy: Remedy, roughly: bool = False) -> Prospect:
        """The full one serves for a rough one too, where it is known."""
        plan = frozenset(draft.remedies)
        if (plan, remedy, False) in self._weighed:
            return self._weighed[plan, remedy, False]
        if (plan, remedy, roughly) not in self._weighed:
            drops, rounds = len(draft.drops), _CHOICE_ROUNDS
            if roughly:
                drops, rounds = max(round(_SCREENED_SHARE * drops), 1), _SCREEN_ROUNDS
            self._weighed[plan, remedy, roughly] = draft.prospect(remedy, drops, rounds)
        return self._weighed[plan, remedy, roughly]


def _useful(prospect: Prospect, missing: float) -> float:
    """The part of a gain that the aim needs, so that no dear remedy wins by overshooting it."""
    if prospect.share <= missing:
        return prospect.gain
    return prospect.gain * missing / prospect.share


class _Queue:
    """Remedies, with the most promising first. Ties go by their order at the start."""

    def __init__(self, gains: Mapping[Remedy, float], by_cost: bool) -> None:
        self._by_cost = by_cost
        self._remedies = list(gains)
        self._number = {remedy: number for number, remedy in enumerate(gains)}
        self._heap = sorted(self._entry(remedy, gain) for remedy, gain in gains.items())

    def __len__(self) -> int:
        return len(self._heap)

    def pop(self) -> Remedy:
        return self._remedies[heapq.heappop(self._heap)[1]]

    def push(self, remedy: Remedy, gain: float) -> None:
        heapq.heappush(self._heap, self._entry(remedy, gain))

    def would_lead(self, remedy: Remedy, gain: float) -> bool:
        return not self._heap or self._entry(remedy, gain) < self._heap[0]

    def _entry(self, remedy: Remedy, gain: float) -> tuple[float, int]:
        merit = gain / max(remedy.cost, _FREE) if self._by_cost else gain
        return -merit, self._number[remedy]
