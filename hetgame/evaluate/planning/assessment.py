"""`assess`: what the users of a real network get, what limits it, and what a change would do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.design.choices import leaves_a_choice
from hetgame.errors import InputError, require_positive
from hetgame.evaluate.comparison import Comparison, MethodComparison, line_up, side_by_side
from hetgame.evaluate.lineup import part_of
from hetgame.evaluate.monte_carlo import Served, thread_count
from hetgame.evaluate.pairing import Scenarios, on_the_same_users
from hetgame.evaluate.planning.assumptions import DEFAULT_TARGET_MBPS, assumptions_of
from hetgame.evaluate.planning.district_figures import District, by_district
from hetgame.evaluate.planning.effects import Effect, effects
from hetgame.evaluate.planning.growth import BusyCell, Growth, growth_and_cells
from hetgame.evaluate.planning.kept_drops import Collector, Sample
from hetgame.evaluate.planning.sensitivity import Sensitivity, sensitivity
from hetgame.evaluate.simulation import DEFAULT_DROPS
from hetgame.evaluate.tally import Outcome
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.sites import Assumption
from hetgame.sites.starter import network_name

_ENOUGH_LINKS = 800_000  # from a user to a tier, over all drops of one scenario
_LEAST_DROPS = 3
_LEAST_DROPS_FOR_A_CHANGE = 4  # the users near it are few, and its intervals are over the drops


@dataclass(frozen=True)
class NetworkAssessment(Result):
    """One `scenario` of the network of that `name`, beside the rates of its `simulation`.

    Under traffic, `cells` give out first as the demand outgrows the network. Without it they are
    the fullest, and there is no `growth`. Only the first scenario has a `sensitivity`, and only
    later ones have `effects` against it, on the whole network and then near the changed sites.
    The districts and the cells' means are over the first `drops`.
    """

    name: str
    scenario: str
    drops: int
    growth: Growth | None
    cells: tuple[BusyCell, ...]
    districts: tuple[District, ...]
    assumptions: tuple[Assumption, ...]
    simulation: MethodComparison = field(repr=False, compare=False)
    sample: Sample = field(repr=False, compare=False)
    sensitivity: Sensitivity | None = None
    effects: tuple[Effect, ...] = ()

    @property
    def placement(self) -> radio.Placement:
        """The scenario on its ground."""
        return self.simulation.design.scenario


@dataclass(frozen=True)
class Assessment(Comparison):
    """A comparison, and for each of its scenarios one of the `networks`, under the main method."""

    target_mbps: float = field(kw_only=True)
    networks: tuple[NetworkAssessment, ...] = field(kw_only=True)


def assess(
    scenario: Scenarios,
    *,
    methods: Sequence[str | Design] | None = None,
    objective: str | None = None,
    target_mbps: float | None = None,
    drops: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """`compare` one or several scenarios of real sites, and answer a planner's questions of each.

    The target is by default 2 Mbit/s. Under traffic, a large network has fewer `drops` by default,
    and one that leaves nothing to design is run only under max power and its own default method.

    >>> from pathlib import Path
    >>> _ = Path("quay.csv").write_text("x_km,y_km\\n0,0\\n1,0\\n0,1\\n1,1\\n")
    >>> survey = hetgame.survey_sites(hetgame.Sites(file="quay.csv"))
    >>> town = hetgame.starter_scenario(survey, radio="real", subscribers=100)
    >>> (quay,) = assess(town, drops=2).networks
    >>> quay.name, quay.growth.headroom > 1, quay.cells[0].offered_load < 1
    ('Quay', True, True)
    """
    placements = on_the_same_users(scenario, seed)
    if any(placement.layout is None for placement in placements.values()):
        raise InputError("sites: assess needs a scenario of real sites; for others, use compare")
    target = DEFAULT_TARGET_MBPS
    if target_mbps is not None:
        target = require_positive("target_mbps", target_mbps)
    if drops is None:
        drops = _drops_for(placements)
    threads = min(thread_count(placement, drops, workers) for placement in placements.values())
    if methods is None:
        methods = _methods_for(placements)

    lineup, main = line_up(placements, methods, objective, seed, part_of(progress, 2, 0))
    collectors = {
        row: Collector(design, drops)
        for row, ((_, label), design) in enumerate(lineup.designs.items())
        if label == main
    }

    def watch(served: Served, outcome: Outcome) -> None:
        if served.row in collectors:
            collectors[served.row].take(served, outcome)

    comparison = side_by_side(lineup, main, drops, seed, threads, target, watch)
    first, *later = (
        _network(comparison.methods[row], collector, target, target_mbps is not None, threads)
        for row, collector in collectors.items()
    )
    design = first.simulation.design
    varied = sensitivity(design, target, drops, seed, threads, part_of(progress, 2, 1))
    networks = [replace(first, sensitivity=varied)]
    for network in later:
        found = tuple(effects(first.sample, network.sample, target))
        networks.append(replace(network, effects=found))
    return Assessment(**vars(comparison), target_mbps=target, networks=tuple(networks))


def _drops_for(placements: Mapping[str, radio.Placement]) -> int:
    if all(placement.traffic is None for placement in placements.values()):
        return DEFAULT_DROPS
    links = max(own.drawn_users * len(own.tiers) for own in placements.values())
    least = _LEAST_DROPS if len(placements) == 1 else _LEAST_DROPS_FOR_A_CHANGE
    return int(np.clip(round(_ENOUGH_LINKS / links), least, DEFAULT_DROPS))


def _methods_for(placements: Mapping[str, radio.Placement]) -> list[str] | None:
    """None stands for the usual ones of `compare`."""
    if any(own.traffic is None or leaves_a_choice(own) for own in placements.values()):
        return None
    stated = [own.defaults.method for own in placements.values() if own.defaults.method]
    return stated[-1:]


def _network(
    simulation: MethodComparison,
    collector: Collector,
    target_mbps: float,
    has_target: bool,
    threads: int,
) -> NetworkAssessment:
    scenario = simulation.design.scenario
    assert scenario.layout is not None and scenario.sites is not None
    sample = collector.sample()
    growth, cells = growth_and_cells(collector, sample, target_mbps, simulation.seed, threads)
    return NetworkAssessment(
        name=scenario.name or network_name(scenario.sites.file),
        scenario=simulation.scenario,
        drops=sample.drops,
        growth=growth,
        cells=cells,
        districts=by_district(scenario.layout, sample, target_mbps),
        assumptions=tuple(assumptions_of(scenario, has_target)),
        simulation=simulation,
        sample=sample,
    )
