"""`snapshot`: the users and cells of one drop under a design."""

from collections.abc import Iterator, Sequence

from hetgame import radio
from hetgame.design import Design, design_on
from hetgame.errors import require_count
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import ScenarioSource


def snapshot(
    scenario: ScenarioSource,
    *,
    method: str | None = None,
    design: Design | None = None,
    seed: int = DEFAULT_SEED,
    drop: int = 0,
    association: str | None = None,
) -> radio.Snapshot:
    """One drop of what `simulate` runs with the same arguments, as DataFrames.

    The `scenario` is a name, a file or a `Scenario`. It is served under the design of `method`, by
    default its own, or under a given `design`. `drop` numbers the drops of the `seed` from 0.
    Under the `association` "priced", each cell has its `airtime_price`.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> snapshot(town).users.tier.value_counts().to_dict()
    {'femto': 226, 'pico': 155, 'macro': 46}
    """
    number = require_count("drop", drop, minimum=0)
    placement = radio.place(scenario, like=getattr(design, "scenario", None))
    design = design_on(placement.with_association(association), method, design, seed)
    (served,) = paired_drop([design], seed, number)
    return radio.Snapshot.of_served(served)


def paired_drop(
    designs: Sequence[Design], seed: int, number: int = 0
) -> Iterator[radio.ServedDrop]:
    """One drop under each design in turn, as `compare` runs it."""
    drops = radio.DropSet((design.scenario for design in designs), seed, range(number, number + 1))
    return drops.served_each(number, designs)
