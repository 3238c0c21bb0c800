"""What a plan gives on drops that it was not chosen on, worked out as by every other command."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hetgame import radio
from hetgame.design import Design, solve
from hetgame.design.result import design_from_bias
from hetgame.evaluate.comparison import MethodComparison, side_by_side
from hetgame.evaluate.differences import Difference
from hetgame.evaluate.monte_carlo import Watch
from hetgame.improvement.candidates.network import Estate
from hetgame.improvement.drafts import head_counts, places_short_km
from hetgame.improvement.kinds import TILTS
from hetgame.improvement.remedies import Remedy, edited
from hetgame.improvement.result import GainAtDemand, SteeringSaving
from hetgame.radio.refits import RefittedDrop, Rig
from hetgame.records import METHODS
from hetgame.results import Progress
from hetgame.scenario import Scenario
from hetgame.statistics import jackknife_margin
from hetgame.theory import Array

_OTHER_DEMANDS = (0.5, 2.0)


class Step(NamedTuple):
    """The `share` at the target after a change, and the `gain` that the change has added."""

    share: Difference
    gain: Difference


class JudgedPlan(NamedTuple):
    """The simulations `before` and `after` a plan, and the `steps` between them.

    `counts` has the plan's head counts by drop. Users fell short at `short_km` without the plan.
    """

    before: MethodComparison
    after: MethodComparison
    steps: list[Step]
    counts: Array
    short_km: Array


@dataclass(frozen=True)
class HeldDesign:
    """Today's split and bias, on a `scenario` that may have the new tier too."""

    scenario: radio.Placement
    spectrum_share: Array
    bias: Array

    @classmethod
    def of(cls, today: Design, scenario: radio.Placement, estate: Estate) -> "HeldDesign":
        """The new tier has the spectrum and the bias of the one whose band it shares."""
        tiers = [*range(len(today.tiers)), scenario.names.index(estate.host)][: len(scenario.tiers)]
        return cls(scenario, today.spectrum_share[tiers], today.bias[tiers])


def at_demand(scenario: Scenario, factor: float) -> Scenario:
    """A scenario whose users all offer a `factor` of their demand."""
    assert scenario.traffic is not None
    if factor == 1:
        return scenario

    def scaled(table: dict) -> dict:
        if "demand_mbps" not in table:
            return table
        return table | {"demand_mbps": float(f"{factor * table['demand_mbps']:.12g}")}

    traffic = scaled(scenario.traffic.tables())
    if "traffic.demand_mbps" in scenario.assumed_keys:  # a multiple of a guess is one too
        traffic["placeholders"] = traffic["placeholders"] | {"demand_mbps": traffic["demand_mbps"]}
    groups = [scaled(group.tables()) for group in scenario.groups]
    events = [scaled(event.tables()) for event in scenario.events]
    return scenario.changed({"traffic": traffic, "groups": groups, "events": events})


class Judge:
    """Plans for an `estate`, each under the scenario's own method, on some `drops`."""

    def __init__(
        self, estate: Estate, today: Design, target_mbps: float, drops: radio.DropSet
    ) -> None:
        self._estate = estate
        self._today = today
        self._target_mbps = target_mbps
        self._drops = drops
        self._shares: dict[frozenset[Remedy], float] = {}
        self._refused_shares: dict[frozenset[Remedy], float] = {}

    def design_after(self, remedies: Sequence[Remedy]) -> Design:
        """That of the edited scenario; or today's, where a method takes long to find one."""
        if not remedies:
            return self._today
        placement = edited(self._estate, [each.edit for each in remedies])
        if not METHODS[self._today.method].simulates:
            return solve(placement)
        held = HeldDesign.of(self._today, placement, self._estate)
        return design_from_bias(placement, self._today.method, held.spectrum_share, held.bias)

    def share(self, remedies: Sequence[Remedy]) -> float:
        """That of the admitted users who get the target."""
        key = frozenset(remedies)
        if key not in self._shares:
            design = self.design_after(remedies)
            drops = self._drops.edited(design.scenario)
            counts = drops.each(lambda n: head_counts(drops.served(n, design), self._target_mbps))
            at_target, admitted = np.sum(list(counts), axis=0)
            self._shares[key] = float(at_target / max(admitted, 1))
        return self._shares[key]

    def refused_share(self, remedies: Sequence[Remedy]) -> float:
        """That of the sampled users. The load has no say in it, so no drop is served."""
        key = frozenset(remedies)
        if key not in self._refused_shares:
            design = self.design_after(remedies)
            drops = self._drops.edited(design.scenario)

            def refused(number: int) -> np.ndarray:
                linked = next(drops.linked(number))
                return ~linked.service(design.spectrum_share).admitted[linked.drop.sampled]

            self._refused_shares[key] = float(np.concatenate(list(drops.each(refused))).mean())
        return self._refused_shares[key]

    def before_and_after(
        self, plan: Sequence[Remedy], held: HeldDesign, spare: Sequence[Rig], progress: Progress
    ) -> JudgedPlan:
        """A plan on all the drops. Its steps are refits, under the design that the search held."""
        designs = self._today, self.design_after(plan)
        ends = np.zeros((len(self._drops), 2, 2))
        between = np.zeros((len(self._drops), 1 + len(plan), 2))
        short_km = {}

        def watch(row: int, served: radio.ServedDrop) -> None:
            index = self._drops.numbers.index(served.linked.number)
            ends[index, row] = head_counts(served, self._target_mbps)
            if row == 0:
                short_km[index] = places_short_km(served, self._target_mbps)
            if row == 0 and len(plan) > 1:
                drop = RefittedDrop.of(served, held, spare)
                between[index, 0] = head_counts(drop.served, self._target_mbps)
                for step, remedy in enumerate(plan, 1):
                    drop = drop.after(remedy.refit)
                    between[index, step] = head_counts(drop.served, self._target_mbps)

        before, after = self._compared(designs, len(self._drops), progress, watch)
        if len(plan) == 1:
            between = ends
        steps = steps_of(between, ends, self._today.scenario.identical_drops) if plan else []
        pooled_km = np.vstack([short_km[index] for index in sorted(short_km)])
        return JudgedPlan(before, after, steps, ends[:, 1], pooled_km)

    def at_other_demands(self, after: Design, drops: int) -> Iterator[GainAtDemand]:
        """What the same plan and the same designs give at half and at twice the demand."""
        for factor in _OTHER_DEMANDS:
            designs = []
            for design in (self._today, after):
                scenario = at_demand(design.scenario.written, factor)
                placement = radio.place(scenario, like=design.scenario)
                designs.append(replace(design, scenario=placement))
            old, new = self._compared(designs, drops)
            assert new.change is not None and scenario.traffic is not None
            yield GainAtDemand(
                factor=factor,
                demand_mbps=scenario.traffic.demand_mbps,
                drops=old.drops,
                before=old.share_at_target,
                after=new.share_at_target,
                gain=new.change.share_at_target,
            )

    def saving(
        self, plan: Sequence[Remedy], steered: MethodComparison, needed: float
    ) -> SteeringSaving | None:
        """The first changes of a plan that bring the share `needed`, where users are so `steered`.

        It halves its way through the places where a planner saves a building by stopping.
        """
        stops = [count for count, remedy in enumerate(plan) if count and remedy.kind != TILTS]
        enough = (0, steered) if steered.share_at_target >= needed else None
        while stops and (enough is None or enough[0] > 0):
            middle = len(stops) // 2
            design = self.design_after(plan[: stops[middle]])
            design = replace(design, scenario=design.scenario.with_association(steered.association))
            (row,) = self._compared([design], steered.drops)
            if row.share_at_target >= needed:
                enough = stops[middle], row
                stops = stops[:middle]
            else:
                stops = stops[middle + 1 :]
        if enough is None:
            return None
        count, row = enough
        saved = math.fsum(remedy.cost for remedy in plan[count:])
        share = row.share_at_target, row.share_at_target_ci95
        return SteeringSaving(steered.association, count, saved, *share)

    def _compared(
        self,
        designs: Sequence[Design],
        count: int,
        progress: Progress | None = None,
        watch: Watch | None = None,
    ) -> tuple[MethodComparison, ...]:
        drops = self._drops
        placements = [design.scenario for design in designs]
        fresh = radio.DropSet(placements, drops.seed, drops.numbers[:count], threads=drops.threads)
        names = ("today", "improved")
        by_key = {(name, self._today.method): d for name, d in zip(names, designs, strict=False)}
        return side_by_side(by_key, fresh, self._target_mbps, progress, watch)


def steps_of(between: Array, ends: Array, identical_drops: bool = False) -> list[Step]:
    """Each step's figures, from head counts by drop: (drops, 1 + steps, 2) and (drops, 2, 2).

    Those `between` come from refits, which stray a little from the simulations at both `ends`. The
    gap is shared among the steps by the size of their gains, so that these add up to the plan's.
    """

    def figures(kept: np.ndarray) -> Array:
        first, last = _shares(ends[kept])
        gains = np.diff(_shares(between[kept]))
        sizes = np.abs(gains) + np.finfo(float).tiny
        gains += (last - first - gains.sum()) * sizes / sizes.sum()
        return np.array([first + np.cumsum(gains), gains])

    drops = np.arange(len(ends))
    values = figures(drops >= 0)
    margins = np.full(values.shape, np.nan)
    if len(drops) > 1 and not identical_drops:
        margins = jackknife_margin([figures(drops != left_out) for left_out in drops])
    shares, gains = (
        map(Difference.around, *pair)
        for pair in zip(values.tolist(), margins.tolist(), strict=True)
    )
    return list(map(Step, shares, gains))


def _shares(counts: Array) -> Array:
    at_target, admitted = counts.sum(axis=0).T
    return at_target / np.maximum(admitted, 1)
