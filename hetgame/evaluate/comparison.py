"""`compare`: several designs, and perhaps several scenarios, on the same users."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from hetgame import radio
from hetgame.design import METHODS, Design, design_on, solve
from hetgame.design.baselines import sets_out_a_design
from hetgame.errors import InputError, require_choice
from hetgame.evaluate.differences import BATCHES, Change, change
from hetgame.evaluate.monte_carlo import run_drops, thread_count
from hetgame.evaluate.pairing import Scenarios, on_the_same_users, sampling_notes
from hetgame.evaluate.simulation import DEFAULT_DROPS, Simulation, summarise
from hetgame.options import METHOD, OBJECTIVE
from hetgame.results import DEFAULT_SEED, Progress, Result

_BASELINE = "max-power"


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
    main_method: str = field(default=_BASELINE, kw_only=True)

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
) -> Comparison:
    """Simulate max power and `methods`, which are names or designs, on the same users.

    `scenario` may be several, in a list or by name. By default the methods are "ssaua", "exact" and
    "fair", "fixed" if a scenario sets it out, and a scenario's own default. One of those that
    refuses a scenario is left out with a warning. `objective` serves "tuned". On real sites, the
    first scenario gives the area and the users of all.
    """
    placements = on_the_same_users(scenario, seed)
    threads = min(thread_count(placement, drops, workers) for placement in placements.values())
    wanted = _usual_methods(placements) if methods is None else _checked(methods)
    if objective not in (None, OBJECTIVE.default) and "tuned" not in wanted.values():
        raise InputError("objective: only the method 'tuned' takes one, and it is not compared")
    stated = (placement.defaults.objective for placement in placements.values())
    objective = objective or next(filter(None, stated), None)

    tunings = len(placements) * ("tuned" in wanted.values())
    designs: dict[tuple[str, str], Design] = {}
    left_out = []
    for name, placement in placements.items():
        where = f"{name}: " * (len(placements) > 1)
        for label, method in wanted.items():
            try:
                if isinstance(method, Design):
                    design = design_on(placement, None, method, seed)
                    designs[name, label] = replace(design, method=label, scenario=placement)
                else:
                    aim = objective if method == "tuned" else None
                    designs[name, label] = solve(
                        placement,
                        method,
                        objective=aim,
                        seed=seed,
                        progress=_part(progress, tunings + 1, [*placements].index(name)),
                    )
            except InputError as error:
                if methods is not None or label == _BASELINE:
                    raise InputError(f"{where}{error}") from None
                left_out.append(f"{where}The method {label} is left out: {error}")

    keys, tried, first = list(designs), list(designs.values()), next(iter(placements))
    batches = run_drops(
        tried,
        drops,
        seed,
        threads,
        _part(progress, tunings + 1, tunings),
        BATCHES if len(placements) > 1 else 1,
    )
    tally, rows = sum(batches[1:], batches[0]), []
    for row, (name, label) in enumerate(keys):
        simulation = vars(summarise(tally, row, tried[row], drops, seed))
        difference, interval = tally.mean_rate(row, minus=0)
        paired = name != first and (first, label) in designs
        rows.append(
            MethodComparison(
                **simulation,
                difference_mbps=difference,
                difference_ci95_mbps=interval,
                scenario=name,
                change=change(batches, tried, row, keys.index((first, label))) if paired else None,
            )
        )
    defaults = (placement.defaults.method for placement in reversed(placements.values()))
    main = list(wanted)[-1] if methods is not None else next(filter(None, defaults), METHOD.default)
    return Comparison(
        int(drops),
        int(seed),
        tuple(rows),
        (*left_out, *sampling_notes(placements, seed), *_merged_warnings(rows)),
        main_method=main if all((name, main) in designs for name in placements) else _BASELINE,
    )


def _part(progress: Progress | None, parts: int, index: int) -> Progress | None:
    """Report one of some equal parts of the work as progress of the whole."""
    return progress and (lambda done, total: progress(index * total + done, parts * total))


def _usual_methods(placements: Mapping[str, radio.Placement]) -> dict[str, str | Design]:
    names = [_BASELINE, "ssaua", "exact", "fair"]
    for placement in placements.values():
        names += ["fixed"] * sets_out_a_design(placement) + [placement.choice("method")]
    return {name: name for name in names}


def _checked(methods: Sequence[str | Design]) -> dict[str, str | Design]:
    """Max power and the methods by label. A design's is its method, numbered if need be."""
    listed = [methods] if isinstance(methods, str | Design) else list(methods)
    names = {require_choice("methods", m, METHODS) for m in listed if not isinstance(m, Design)}
    found: dict[str, str | Design] = {_BASELINE: _BASELINE}
    for method in listed:
        label, number = getattr(method, "method", method), 1
        while isinstance(method, Design) and (label in found or label in names):
            label = f"{method.method} {(number := number + 1)}"
        found[str(label)] = method
    return found


def _merged_warnings(rows: list[MethodComparison]) -> list[str]:
    """Each warning once, with the scenarios and methods it concerns unless that is all of them."""
    concerned: dict[str, dict[str, list[str]]] = {}
    every: dict[str, list[str]] = {}
    for row in rows:
        every.setdefault(row.scenario, []).append(row.method)
        for warning in row.warnings:
            concerned.setdefault(warning, {}).setdefault(row.scenario, []).append(row.method)

    def subject(name: str, methods: list[str]) -> str:
        if len(every) == 1:
            return ", ".join(methods)
        return name if methods == every[name] else f"{name} ({', '.join(methods)})"

    return [
        text if where == every else f"{', '.join(map(subject, where, where.values()))}: {text}"
        for text, where in concerned.items()
    ]
