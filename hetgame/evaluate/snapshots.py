"""`snapshot`: the users and stations of one drop under a design."""

from hetgame import radio
from hetgame.design import Design, design_on
from hetgame.results import DEFAULT_SEED
from hetgame.scenario import ScenarioSource


def snapshot(
    scenario: ScenarioSource,
    *,
    method: str | None = None,
    design: Design | None = None,
    seed: int = DEFAULT_SEED,
    drop: int = 0,
) -> radio.Snapshot:
    """Drop number `drop` of what `simulate` runs with the same arguments, as DataFrames.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> snapshot(town).users.tier.value_counts().to_dict()
    {'femto': 226, 'pico': 155, 'macro': 46}
    """
    design = design_on(scenario, method, design, seed)
    placement = design.scenario
    drawn = radio.draw_drop(placement, seed, drop)
    links = radio.link_table(placement, drawn)
    tier = radio.Service(placement, links, design.spectrum_share).associate(design.bias)
    return radio.Snapshot.of(placement, drawn, links, design.spectrum_share, tier)
