"""`compare`: several designs, and perhaps several scenarios, on the same users."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial

from hetgame import radio
from hetgame.design import Design
from hetgame.design.baselines import sets_out_a_design
from hetgame.errors import require_positive
from hetgame.evaluate.cautions import merged_warnings
from hetgame.evaluate.differences import BATCHES, Change, change
from hetgame.evaluate.lineup import (
    BASELINE,
    Key,
    Lineup,
    default_method,
    earlier_associations,
    labelled,
    method_of,
    named_associations,
)
from hetgame.evaluate.monte_carlo import Watch, run_drops
from hetgame.evaluate.pairing import Scenarios, on_the_same_users, sampling_notes
from hetgame.evaluate.simulation import DEFAULT_DROPS, Simulation, summarise
from hetgame.radio.threads import thread_count
from hetgame.results import DEFAULT_SEED, Progress, Result


@dataclass(frozen=True)
class MethodComparison(Simulation):
    """One method's simulation, and its mean rate minus the first row's, paired drop by drop.

    In a later `scenario`, `change` sets it against the same method in the first scenario. In the
    first, it sets a later association against the first one. `association_changes` set it against
    each earlier association in turn, under its own scenario and method.
    """

    difference_mbps: float
    difference_ci95_mbps: tuple[float, float]
    scenario: str = field(default="scenario 1", kw_only=True)
    change: Change | None = field(default=None, kw_only=True)
    association_changes: tuple[Change, ...] = field(default=(), kw_only=True)

    def as_simulation(self) -> Simulation:
        """The row as `simulate` would give it."""
        return Simulation(**{key.name: getattr(self, key.name) for key in fields(Simulation)})


@dataclass(frozen=True)
class Comparison(Result):
    """The methods side by side, scenario by scenario, with max power first in each."""

    drops: int
    seed: int
    methods: tuple[MethodComparison, ...]
    warnings: tuple[str, ...]
    main_method: str = field(default=BASELINE, kw_only=True)

    @property
    def headline(self) -> tuple[MethodComparison, ...]:
        """Each scenario's row for the `main_method`: the last one named, or else the default."""
        return tuple(row for row in self.methods if row.method == self.main_method)

    def associations_of(self, row: MethodComparison) -> tuple[MethodComparison, ...]:
        """A `row`'s scenario and method under each of several associations; or else nothing."""
        kind = row.scenario, method_of(row.design)
        rows = tuple(own for own in self.methods if (own.scenario, method_of(own.design)) == kind)
        return rows if len(rows) > 1 else ()


def compare(
    scenario: Scenarios,
    *,
    methods: Sequence[str | Design] | None = None,
    objective: str | None = None,
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
    target_mbps: float | None = None,
    association: str | Sequence[str] | None = None,
) -> Comparison:
    """Simulate max power and `methods`, which are names or designs, on the same users.

    `scenario` may be several, in a list or by name. By default the methods are "ssaua", "exact" and
    "fair", "fixed" if a scenario sets it out, and a scenario's own default. One of those that
    refuses a scenario is left out with a warning. `objective` serves "tuned". On real sites, the
    first scenario gives the area and the users of all. The other arguments are those of `simulate`.
    With several names in `association`, those are set side by side, each under `methods` alone, or
    else under the default method.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 3})
    >>> plain, papers = compare(town, methods=["ssaua"], drops=3).methods
    >>> print(f"{papers.difference_mbps / plain.mean_rate_mbps:+.0%}")
    +32%
    """
    placements = on_the_same_users(scenario, seed)
    threads = min(thread_count(placement, drops, workers) for placement in placements.values())
    if target_mbps is not None:
        target_mbps = require_positive("target_mbps", target_mbps)
    lineup, main = line_up(placements, methods, objective, seed, progress, association)
    drop_set = radio.DropSet(lineup.placements, seed, range(drops), threads=threads)
    rows = side_by_side(lineup.designs, drop_set, target_mbps, lineup.progress)
    return compared(rows, lineup, main)


def line_up(
    placements: Mapping[str, radio.Placement],
    methods: Sequence[str | Design] | None,
    objective: str | None,
    seed: int,
    progress: Progress | None,
    association: str | Sequence[str] | None = None,
) -> tuple[Lineup, str]:
    """The designs that `compare` simulates, and the label of its main method."""
    associations = named_associations(association)
    if len(associations) > 1:
        methods = methods or [default_method(placements)]
    if methods is None:
        wanted = _usual_methods(placements)
    else:
        wanted = labelled(methods, with_baseline=len(associations) < 2)
    lineup = Lineup(
        placements,
        wanted,
        objective,
        seed,
        progress,
        all_needed=methods is not None,
        associations=associations,
    )
    main = default_method(placements) if methods is None else lineup.label_of(list(wanted)[-1])
    if not all((name, main) in lineup.designs for name in placements):
        main = BASELINE
    return lineup, main


def side_by_side(
    designs_by_key: Mapping[Key, Design],
    drop_set: radio.DropSet,
    target_mbps: float | None,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> tuple[MethodComparison, ...]:
    """Simulate designs, by scenario and label, on the same drops."""
    keys = list(designs_by_key)
    designs = list(designs_by_key.values())
    against = [_set_against(row, keys, designs) for row in range(len(keys))]
    batch_count = 1 if all(other is None for other in against) else BATCHES
    batches = run_drops(drop_set, designs, progress, batch_count, target_mbps, watch)
    tally = sum(batches[1:], batches[0])

    rows = []
    for row, other in enumerate(against):
        simulation = summarise(tally, row, designs[row], len(drop_set), drop_set.seed, target_mbps)
        difference, interval = tally.mean_rate(row, minus=0)
        if designs[row].scenario.identical_drops and designs[0].scenario.identical_drops:
            interval = (math.nan, math.nan)
        less = partial(change, batches, designs, row, has_target=target_mbps is not None)
        rows.append(
            MethodComparison(
                **vars(simulation),
                difference_mbps=difference,
                difference_ci95_mbps=interval,
                scenario=keys[row][0],
                change=None if other is None else less(other),
                association_changes=tuple(map(less, earlier_associations(row, keys, designs))),
            )
        )
    return tuple(rows)


def compared(rows: tuple[MethodComparison, ...], lineup: Lineup, main: str) -> Comparison:
    """The rows of a lineup as a result, with each warning once."""
    first = rows[0]
    own_warnings = merged_warnings({(row.scenario, row.method): row.warnings for row in rows})
    placements = {row.scenario: row.design.scenario for row in rows}
    warnings = (*lineup.left_out, *sampling_notes(placements, first.seed), *own_warnings)
    return Comparison(first.drops, first.seed, rows, warnings, main_method=main)


def _set_against(row: int, keys: Sequence[Key], designs: Sequence[Design]) -> int | None:
    """The row whose figures a row's change is from, if it has one."""
    first_name = keys[0][0]
    name, label = keys[row]
    if name != first_name:
        return keys.index((first_name, label)) if (first_name, label) in keys else None
    return next(iter(earlier_associations(row, keys, designs)), None)


def _usual_methods(placements: Mapping[str, radio.Placement]) -> dict[str, str | Design]:
    names = [BASELINE, "ssaua", "exact", "fair"]
    for placement in placements.values():
        if sets_out_a_design(placement):
            names.append("fixed")
        names.append(placement.choice("method"))
    return {name: name for name in names}
