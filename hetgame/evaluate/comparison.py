"""`compare`: several designs, and perhaps several scenarios, on the same users."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from hetgame import radio
from hetgame.design import Design
from hetgame.design.baselines import sets_out_a_design
from hetgame.errors import require_positive
from hetgame.evaluate.cautions import merged_warnings
from hetgame.evaluate.differences import BATCHES, Change, change
from hetgame.evaluate.lineup import BASELINE, Lineup, default_method, labelled
from hetgame.evaluate.monte_carlo import Watch, run_drops
from hetgame.evaluate.pairing import Scenarios, on_the_same_users, sampling_notes
from hetgame.evaluate.simulation import DEFAULT_DROPS, Simulation, summarise
from hetgame.radio.threads import thread_count
from hetgame.results import DEFAULT_SEED, Progress, Result


@dataclass(frozen=True)
class MethodComparison(Simulation):
    """One method's simulation, and its mean rate minus the first row's, paired drop by drop.

    In a later `scenario`, `change` sets it against the same method in the first scenario.
    """

    difference_mbps: float
    difference_ci95_mbps: tuple[float, float]
    scenario: str = field(default="scenario 1", kw_only=True)
    change: Change | None = field(default=None, kw_only=True)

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
) -> Comparison:
    """Simulate max power and `methods`, which are names or designs, on the same users.

    `scenario` may be several, in a list or by name. By default the methods are "ssaua", "exact" and
    "fair", "fixed" if a scenario sets it out, and a scenario's own default. One of those that
    refuses a scenario is left out with a warning. `objective` serves "tuned". On real sites, the
    first scenario gives the area and the users of all. The other arguments are those of `simulate`.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 3})
    >>> plain, papers = compare(town, methods=["ssaua"], drops=3).methods
    >>> print(f"{papers.difference_mbps / plain.mean_rate_mbps:+.0%}")
    +32%
    """
    placements = on_the_same_users(scenario, seed)
    threads = min(thread_count(placement, drops, workers) for placement in placements.values())
    if target_mbps is not None:
        target_mbps = require_positive("target_mbps", target_mbps)
    lineup, main = line_up(placements, methods, objective, seed, progress)
    drop_set = radio.DropSet(placements.values(), seed, range(drops), threads=threads)
    return side_by_side(lineup, main, drop_set, target_mbps)


def line_up(
    placements: Mapping[str, radio.Placement],
    methods: Sequence[str | Design] | None,
    objective: str | None,
    seed: int,
    progress: Progress | None,
) -> tuple[Lineup, str]:
    """The designs that `compare` simulates, and the label of its main method."""
    wanted = _usual_methods(placements) if methods is None else labelled(methods)
    lineup = Lineup(placements, wanted, objective, seed, progress, all_needed=methods is not None)
    main = default_method(placements) if methods is None else list(wanted)[-1]
    if not all((name, main) in lineup.designs for name in placements):
        main = BASELINE
    return lineup, main


def side_by_side(
    lineup: Lineup,
    main: str,
    drop_set: radio.DropSet,
    target_mbps: float | None,
    watch: Watch | None = None,
) -> Comparison:
    """Simulate the designs of a lineup on the same drops."""
    placements = {name: design.scenario for (name, _), design in lineup.designs.items()}
    drops = len(drop_set)
    seed = drop_set.seed
    keys = list(lineup.designs)
    designs = list(lineup.designs.values())
    batch_count = BATCHES if len(placements) > 1 else 1
    batches = run_drops(drop_set, designs, lineup.progress, batch_count, target_mbps, watch)
    tally = sum(batches[1:], batches[0])

    first = next(iter(placements))
    rows = []
    for row, (name, label) in enumerate(keys):
        simulation = summarise(tally, row, designs[row], drops, seed, target_mbps)
        difference, interval = tally.mean_rate(row, minus=0)
        if designs[row].scenario.identical_drops and designs[0].scenario.identical_drops:
            interval = (math.nan, math.nan)
        paired = None
        if name != first and (first, label) in keys:
            paired = change(batches, designs, row, keys.index((first, label)))
        rows.append(
            MethodComparison(
                **vars(simulation),
                difference_mbps=difference,
                difference_ci95_mbps=interval,
                scenario=name,
                change=paired,
            )
        )

    own_warnings = merged_warnings(dict(zip(keys, (row.warnings for row in rows), strict=True)))
    warnings = (*lineup.left_out, *sampling_notes(placements, seed), *own_warnings)
    return Comparison(int(drops), int(seed), tuple(rows), warnings, main_method=main)


def _usual_methods(placements: Mapping[str, radio.Placement]) -> dict[str, str | Design]:
    names = [BASELINE, "ssaua", "exact", "fair"]
    for placement in placements.values():
        if sets_out_a_design(placement):
            names.append("fixed")
        names.append(placement.choice("method"))
    return {name: name for name in names}
