"""What `improve` returns."""

from dataclasses import dataclass, field
from pathlib import Path

from hetgame.evaluate.comparison import MethodComparison
from hetgame.evaluate.differences import Difference
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.sites import Assumption
from hetgame.theory import Array


@dataclass(frozen=True)
class PlannedChange(Result):
    """One change of a plan. Its `kind` is "sites", "carriers", "small-cells" or "tilts".

    It stands at `x` and `y` in the site file's plain coordinates, or else at `lon` and `lat`. A
    retilt takes the cell with that one azimuth from `old_tilt_deg` to `tilt_deg`. `gain` is what
    it adds to the share at the target after the changes before it. `total_cost` and
    `share_at_target` are those of the plan up to here.
    """

    rank: int
    kind: str
    id: str
    tiers: tuple[str, ...]
    x: float | None
    y: float | None
    lon: float | None
    lat: float | None
    x_km: float
    y_km: float
    district: str | None
    azimuths_deg: tuple[float, ...]
    old_tilt_deg: float | None
    tilt_deg: float | None
    cost: float
    total_cost: float
    gain: Difference
    share_at_target: float
    share_at_target_ci95: tuple[float, float]


@dataclass(frozen=True)
class GainAtDemand(Result):
    """The share at the target `before` and `after` the plan, at a `factor` of its demand."""

    factor: float
    demand_mbps: float
    drops: int
    before: float
    after: float
    gain: Difference


@dataclass(frozen=True)
class SteeringSaving(Result):
    """Under another `association`, the first so many `changes` do what the whole plan is for.

    They bring the `share_at_target`, and the rest of the plan's cost is `saved`.
    """

    association: str
    changes: int
    saved: float
    share_at_target: float
    share_at_target_ci95: tuple[float, float]


@dataclass(frozen=True)
class Improvement(Result):
    """A plan: its ranked `changes`, their `cost`, and the improved `scenario`.

    The question was the `share` to bring to the target, or else a `budget`, at `growth` times the
    demand. `before` and `after` are simulations on the same `drops`, which the search never saw,
    and `gain` is their difference in the share at the target. `goal` is "met already", "met",
    "nearly met" (within that share's interval, or a point) or "missed"; for a budget it is None.
    `steering` has today's network under each association.

    The search weighed so many `options` by kind, at these `costs` where a candidate has none. The
    plan rests on the `assumed_costs` of those kinds, and on the scenario's `assumptions`.
    """

    name: str
    target_mbps: float
    share: float | None
    budget: float | None
    growth: float
    goal: str | None
    cost: float
    changes: tuple[PlannedChange, ...]
    gain: Difference
    before: MethodComparison
    after: MethodComparison
    other_demands: tuple[GainAtDemand, ...]
    steering: tuple[MethodComparison, ...]
    savings: tuple[SteeringSaving, ...]
    users_are_guessed: bool
    options: dict[str, int]
    costs: dict[str, float]
    assumed_costs: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    drops: int
    seed: int
    warnings: tuple[str, ...]
    original: Scenario = field(repr=False, compare=False)
    candidates: Path | None = field(default=None, repr=False, compare=False)
    short_km: Array | None = field(default=None, repr=False, compare=False)

    @property
    def scenario(self) -> Scenario:
        """The network with the plan's edits, at the demand and association that it was made for."""
        return self.after.design.scenario.written
