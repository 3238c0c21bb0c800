"""All that a search needs of a network: today's design, the remedies, and a few drops."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hetgame import radio
from hetgame.design import solve
from hetgame.errors import InputError
from hetgame.evaluate.monte_carlo import require_admitted, require_users
from hetgame.improvement.candidates.found import found_candidates
from hetgame.improvement.candidates.listed import listed_candidates
from hetgame.improvement.candidates.network import Candidate, Estate, unused
from hetgame.improvement.drafts import PlanDraft, Worth, places_short_km
from hetgame.improvement.judging import HeldDesign, Judge
from hetgame.improvement.kinds import TILTS
from hetgame.improvement.remedies import Remedy, buildings, edited, retilts
from hetgame.improvement.search import Advance, Search
from hetgame.radio.refits import RefittedDrop
from hetgame.records import METHODS
from hetgame.results import Note
from hetgame.scenario.sites import names_in

# For each use of drops: how many links from a user to a tier are enough, and the fewest and most.
SEARCH_DROPS = (240_000, 3, 8)
CHECK_DROPS = (120_000, 3, 24)
FRESH_DROPS = (160_000, 4, 30)
# The first numbers of the drops. The fresh ones start at 0, like those of every other command.
_FIRST_SEARCHED = 2**36
_FIRST_CHECKED = 2**37
_WEIGHT_IN_A_BUDGET = 4  # as much as the logarithm gives from a hundredth of the target up to it


def drops_for(placement: radio.Placement, use: tuple[int, int, int]) -> int:
    """A large network has as much to say in fewer drops."""
    enough_links, fewest, most = use
    if placement.identical_drops:
        return 1
    links = max(placement.drawn_users, 1) * len(placement.tiers)
    return int(np.clip(round(enough_links / links), fewest, most))


class Workshop:
    """The `remedies` of some `kinds` for `today`, and `notes` on what was left out."""

    def __init__(
        self,
        today: radio.Placement,
        target_mbps: float,
        kinds: Sequence[str],
        costs: Mapping[str, float],
        file: Path | None,
        seed: int,
        threads: int,
    ) -> None:
        self.estate = estate = Estate(today)
        self.notes: list[str] = []
        candidates = None
        if file is not None:
            candidates, self.notes = listed_candidates(file, estate)
        self.design = solve(today, seed=seed)
        self._target_mbps = target_mbps
        self._seed = seed
        self._threads = threads

        searched = self._drops(_FIRST_SEARCHED, drops_for(today, SEARCH_DROPS))
        self._served = list(searched.each(lambda number: searched.served(number, self.design)))
        require_users(sum(int(each.drop.sampled.sum()) for each in self._served), len(searched))
        require_admitted(sum(len(each.counted) for each in self._served), self.design)
        self.short_km = np.vstack([places_short_km(each, target_mbps) for each in self._served])
        if candidates is None:
            candidates = list(found_candidates(estate, kinds, self.short_km, seed))
        self.held, candidates = self._held([each for each in candidates if each.kind in kinds])

        self.remedies = buildings(estate, candidates, costs)
        self.spare = [rig for remedy in self.remedies for rig in remedy.refit.added]
        if TILTS in kinds:
            found, left_alone = retilts(estate, costs[TILTS])
            self.remedies += found
            self.notes += map(Note, left_alone)
        checked = self._drops(_FIRST_CHECKED, drops_for(today, CHECK_DROPS))
        self.check = Judge(estate, self.design, target_mbps, checked)

    def draft(self, weight: float = 0) -> PlanDraft:
        """Today's network on the search's drops, with that `weight` on the share at the target."""
        drops = [RefittedDrop.of(served, self.held, self.spare) for served in self._served]
        return PlanDraft((), drops, Worth(self._target_mbps, weight))

    def plan_for_budget(self, budget: float, advance: Advance = lambda _: None) -> list[Remedy]:
        """The best plan found at that cost. It takes first the users who are nearest the target."""
        today = self.draft(_WEIGHT_IN_A_BUDGET)
        return Search(today, self.remedies, self.check, advance).for_budget(budget)

    def plan_for_goal(self, goal: float, advance: Advance = lambda _: None) -> list[Remedy]:
        """The cheapest found for that share, which needs the hard cases as much as quick wins."""
        return Search(self.draft(), self.remedies, self.check, advance).for_goal(goal)

    def judge(self, drops: int) -> tuple[Judge, radio.DropSet]:
        """One with so many fresh drops, and those."""
        fresh = self._drops(0, drops)
        return Judge(self.estate, self.design, self._target_mbps, fresh), fresh

    def _drops(self, first: int, count: int) -> radio.DropSet:
        numbers = range(first, first + count)
        return radio.DropSet([self.estate.today], self._seed, numbers, threads=self._threads)

    def _held(self, candidates: list[Candidate]) -> tuple[HeldDesign, list[Candidate]]:
        """The design that the search holds, and the candidates that it can serve."""
        estate = self.estate
        design = self.design
        as_today = HeldDesign.of(design, estate.today, estate)
        small = [each for each in candidates if estate.small_tier in names_in(each.site.tier)]
        if estate.new_tier is None or not small:
            return as_today, candidates
        try:
            any_site = small[0].site.model_copy(update={"id": unused("Small", estate.ids)})
            widened = edited(estate, [any_site])
            if not METHODS[design.method].simulates:
                solve(widened)
        except InputError as error:
            self.notes.append(f"No small cell was tried, since a tier for them is refused: {error}")
            return as_today, [each for each in candidates if each not in small]
        return HeldDesign.of(design, widened, estate), candidates
