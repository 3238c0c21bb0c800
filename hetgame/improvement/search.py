"""The search for a plan: greedy runs, then pruning and exchanges, then a check on other drops."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from hetgame.improvement.drafts import PlanDraft
from hetgame.improvement.greedy import Gains, Greedy, Limits
from hetgame.improvement.kinds import TILTS
from hetgame.improvement.remedies import Remedy

_MOST_EXCHANGED = 5  # buildings; in a larger plan one of them matters little
_SHORTLIST = 16  # buildings, and as many retilts, that may take the place of a building
_CHEAPER = 1 - 1e-6  # times a plan's cost
_NEARLY = 0.002  # of the share: what a plan that misses its goal gives up to be cheaper
_TOP_UPS = 3
_MORE_REFUSED = 0.0002  # of the users: so much is taken for chance
_SCREEN_ENDS = 0.3  # of the progress
_GROWTH_ENDS = 0.55
_HALF_LIFE = 20  # in drafts, of the progress that is left after the first plan


Advance = Callable[[float], None]
"""It is told what share of the work is done."""


class Check(Protocol):
    """Figures of the edited scenario itself, on drops that no remedy was chosen on."""

    def share(self, remedies: Sequence[Remedy]) -> float: ...

    def refused_share(self, remedies: Sequence[Remedy]) -> float: ...


class Search:
    """A choice among `remedies`, from `today` on."""

    def __init__(
        self,
        today: PlanDraft,
        remedies: Sequence[Remedy],
        check: Check,
        advance: Advance,
    ) -> None:
        self._today = today
        self._remedies = list(remedies)
        self._check = check
        self._advance = advance
        self._limits = Limits()
        self._greedy = Greedy(today, self._note_growth)
        self._first_gains: Gains = {}
        self._later_drafts = 0

    def for_budget(self, budget: float) -> list[Remedy]:
        """The plan that brings most users to the target, ranked."""
        limits = self._limits = Limits(budget=budget)
        gains = self._screen()
        greedy = self._greedy
        best = in_order = greedy.grown(self._today, gains, limits, by_cost=True)
        if _differ_in_cost(gains):
            best = max(best, greedy.grown(self._today, gains, limits, by_cost=False), key=_merit)
        buildings = _buildings(gains)
        if _differ_in_cost(buildings) and len(buildings) < len(gains):
            # Cheap retilts may otherwise leave just too little for a building.
            built = greedy.grown(self._today, buildings, limits, by_cost=True)
            best = max(best, self._regrown(built, limits), key=_merit)
        for remedy in _to_exchange(best):
            if remedy in best.remedies:
                best = max([best, *self._exchanges_within(best, remedy, limits)], key=_merit)
        best = self._without_refusals(best)
        return list(best.remedies) if best is in_order else greedy.ranked(best.remedies)

    def for_goal(self, goal: float) -> list[Remedy]:
        """The cheapest plan that brings this share to the target, or else the best; ranked."""
        limits = self._limits = Limits(aim=goal)
        gains = self._screen()
        greedy = self._greedy
        first = self._grown_in_full(greedy.grown(self._today, gains, limits, by_cost=True), limits)
        if first.share < goal:
            best = self._pruned(first, first.share - _NEARLY)
            return greedy.ranked(self._without_refusals(best).remedies)

        # The search's own drops flatter a plan, or are by chance harder, so the aim allows for it.
        limits = Limits(aim=min(goal + first.share - self._check.share(first.remedies), 1))
        drafts = [self._regrown(first, limits)]
        if _differ_in_cost(gains):
            drafts.append(greedy.grown(self._today, gains, limits, by_cost=False))
        best = self._cheapest(drafts, limits.aim)
        for remedy in _to_exchange(best):
            if remedy in best.remedies:
                best = self._cheaper_without(best, remedy, limits.aim)
        return greedy.ranked(self._topped_up(best, goal).remedies)

    def _screen(self) -> Gains:
        affordable = [each for each in self._remedies if self._limits.affords(self._today, each)]

        def announced() -> Iterator[Remedy]:
            for done, remedy in enumerate(affordable):
                self._advance(_SCREEN_ENDS * done / len(affordable))
                yield remedy

        self._first_gains = self._greedy.screened(self._today, announced())
        return self._first_gains

    def _note_growth(self, draft: PlanDraft) -> None:
        aim, budget = self._limits
        to_the_aim = (draft.share - self._today.share) / max(aim - self._today.share, _NEARLY)
        way = min(max(to_the_aim, draft.cost / budget), 1)
        if way < 1 and not self._later_drafts:
            self._advance(_SCREEN_ENDS + (_GROWTH_ENDS - _SCREEN_ENDS) * way)
            return
        self._later_drafts += 1
        self._advance(1 - (1 - _GROWTH_ENDS) * 0.5 ** (self._later_drafts / _HALF_LIFE))

    def _regrown(self, draft: PlanDraft, limits: Limits) -> PlanDraft:
        """A draft that goes on with the remedies that would help today's network."""
        return self._greedy.grown(draft, self._first_gains, limits, by_cost=True)

    def _grown_in_full(self, draft: PlanDraft, limits: Limits) -> PlanDraft:
        """A draft that falls short gets what has only now become useful."""
        if draft.share >= limits.aim or not draft.remedies:
            return draft
        left = [each for each in self._remedies if limits.affords(draft, each)]
        return self._greedy.grown(draft, self._greedy.screened(draft, left), limits, by_cost=True)

    def _exchanges_within(
        self, draft: PlanDraft, remedy: Remedy, limits: Limits
    ) -> Iterator[PlanDraft]:
        """Drafts in which other buildings take the place of one, and retilts any money left."""
        rest = draft.without(remedy)
        others = self._stand_ins(rest, remedy, limits, _buildings)
        for by_cost in (True, False) if _differ_in_cost(others) else (True,):
            built = self._greedy.grown(rest, others, limits, by_cost=by_cost)
            if built is not rest:
                tilts = self._stand_ins(built, remedy, limits, _retilts)
                yield self._greedy.grown(built, tilts, limits, by_cost=True)

    def _cheaper_without(self, draft: PlanDraft, remedy: Remedy, aim: float) -> PlanDraft:
        """A draft that reaches the aim at less cost without one building, or else the same."""
        limits = Limits(aim, _CHEAPER * draft.cost)
        rest = draft.without(remedy)
        others = self._stand_ins(rest, remedy, limits, _buildings)
        others |= self._stand_ins(rest, remedy, limits, _retilts)
        other = self._greedy.grown(rest, others, limits, by_cost=True)
        return self._pruned(other, aim) if other.share >= aim else draft

    def _stand_ins(
        self, rest: PlanDraft, remedy: Remedy, limits: Limits, some: Callable[[Gains], Gains]
    ) -> Gains:
        """The most promising of `some` remedies that could be added in the place of one."""
        gains = some(self._first_gains)
        others = [each for each in gains if each is not remedy and limits.affords(rest, each)]
        others.sort(key=lambda each: -gains[each])
        return {each: gains[each] for each in others[:_SHORTLIST]}

    def _cheapest(self, drafts: Sequence[PlanDraft], aim: float) -> PlanDraft:
        """After pruning, of those that reach the aim; if none does, the nearest."""
        pruned = (self._pruned(draft, aim) for draft in drafts)
        return min(pruned, key=lambda draft: (-min(draft.share, aim), draft.cost, -draft.share))

    def _pruned(self, draft: PlanDraft, aim: float) -> PlanDraft:
        """A draft without what the aim does not need: the dearest first, and of those the last."""
        if draft.share < aim:
            return draft
        if self._today.share >= aim:
            return self._today
        for remedy in sorted(draft.remedies, key=lambda each: each.cost)[::-1]:
            less = draft.without(remedy)
            if less.share >= aim and less.admitted >= self._today.admitted:
                draft = less
        return draft

    def _topped_up(self, draft: PlanDraft, goal: float) -> PlanDraft:
        """A draft that also meets the goal on the drops of the check, if that can be had."""
        for _ in range(_TOP_UPS):
            draft = self._without_refusals(draft)
            shortfall = goal - self._check.share(draft.remedies)
            if shortfall <= 0:
                return draft
            limits = Limits(aim=draft.share + shortfall)
            more = self._grown_in_full(self._regrown(draft, limits), limits)
            if more is draft:
                return draft
            draft = more
        return self._without_refusals(draft)

    def _without_refusals(self, draft: PlanDraft) -> PlanDraft:
        """Retilts go, and stay out, while the plan refuses more users on the drops of the check.

        A retilt may spare the few users at the edge of the search's own drops by luck alone.
        """
        while True:
            tilts = [each for each in draft.remedies if each.kind == TILTS]
            refused = self._check.refused_share
            if not tilts or refused(draft.remedies) <= refused(()) + _MORE_REFUSED:
                return draft
            left = {tilt: [each for each in draft.remedies if each is not tilt] for tilt in tilts}
            worst = min(tilts, key=lambda tilt: refused(left[tilt]))
            self._remedies.remove(worst)
            self._first_gains.pop(worst, None)
            draft = draft.without(worst)


def _merit(draft: PlanDraft) -> tuple[int, float]:
    return draft.at_target, draft.worth


def _buildings(gains: Gains) -> Gains:
    return {remedy: gain for remedy, gain in gains.items() if remedy.kind != TILTS}


def _retilts(gains: Gains) -> Gains:
    return {remedy: gain for remedy, gain in gains.items() if remedy.kind == TILTS}


def _differ_in_cost(gains: Gains) -> bool:
    return len({remedy.cost for remedy in gains}) > 1


def _to_exchange(draft: PlanDraft) -> list[Remedy]:
    """The buildings of a small plan, the dearest first."""
    buildings = [each for each in draft.remedies if each.kind != TILTS]
    buildings.sort(key=lambda each: -each.cost)
    return buildings if len(buildings) <= _MOST_EXCHANGED else []
