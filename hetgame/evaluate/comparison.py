"""`compare`: several methods on the same drops."""

from collections.abc import Sequence
from dataclasses import dataclass

from hetgame.design import METHODS, solve
from hetgame.errors import InputError, require_choice
from hetgame.evaluate.monte_carlo import run_drops, thread_count
from hetgame.evaluate.simulation import DEFAULT_DROPS, Simulation, summarise
from hetgame.radio import place
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.scenario import ScenarioSource

_BASELINE = "max-power"


@dataclass(frozen=True)
class MethodComparison(Simulation):
    """One method's simulation, and its mean rate minus max power's, paired drop by drop."""

    difference_mbps: float
    difference_ci95_mbps: tuple[float, float]


@dataclass(frozen=True)
class Comparison(Result):
    """The methods side by side, max power first."""

    drops: int
    seed: int
    methods: tuple[MethodComparison, ...]
    warnings: tuple[str, ...]


def compare(
    scenario: ScenarioSource,
    *,
    methods: Sequence[str] | None = None,
    objective: str = "mean",
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate max power and `methods` on the same drops. `objective` serves "tuned".

    By default the methods are "ssaua", "exact" and "fair", and "fixed" if the scenario sets it
    out. A default method that refuses the scenario is left out with a warning.
    """
    scenario = place(scenario)
    threads = thread_count(scenario, drops, workers)
    if methods is None:
        own = any(t.spectrum_share is not None or t.bias_db is not None for t in scenario.tiers)
        names = ["ssaua", "exact", "fair", *["fixed"] * own]
    else:
        given = [methods] if isinstance(methods, str) else methods
        names = [require_choice("methods", name, METHODS) for name in given]
    if objective != "mean" and "tuned" not in names:
        raise InputError("objective: only the method 'tuned' takes one, and it is not compared")

    designs, left_out = [], []
    for name in dict.fromkeys([_BASELINE, *names]):
        try:
            aim = objective if name == "tuned" else "mean"
            designs.append(solve(scenario, name, objective=aim, seed=seed))
        except InputError as error:
            if methods is not None or name == _BASELINE:
                raise
            left_out.append(f"The method {name} is left out: {error}")

    tally = run_drops(designs[0].scenario, designs, drops, seed, threads, progress)
    rows = []
    for row, design in enumerate(designs):
        simulation = vars(summarise(tally, row, design, drops, seed))
        difference, interval = tally.mean_rate(row, minus=0)
        rows.append(
            MethodComparison(
                **simulation, difference_mbps=difference, difference_ci95_mbps=interval
            )
        )
    return Comparison(int(drops), int(seed), tuple(rows), (*left_out, *_merged_warnings(rows)))


def _merged_warnings(rows: list[MethodComparison]) -> list[str]:
    """Each warning once, with the methods it concerns unless that is all of them."""
    concerned: dict[str, list[str]] = {}
    for row in rows:
        for warning in (*row.design.warnings, *row.warnings):
            concerned.setdefault(warning, []).append(row.method)
    return [
        warning if len(names) == len(rows) else f"{', '.join(names)}: {warning}"
        for warning, names in concerned.items()
    ]
