"""`assess`: what the users of a real network get, what limits it, and what a change would do."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.design.choices import leaves_a_choice
from hetgame.errors import InputError, require_positive
from hetgame.evaluate.bottlenecks import LimitingCell
from hetgame.evaluate.comparison import (
    Comparison,
    MethodComparison,
    compared,
    line_up,
    side_by_side,
)
from hetgame.evaluate.lineup import part_of
from hetgame.evaluate.pairing import Scenarios, on_the_same_users
from hetgame.evaluate.planning.assumptions import DEFAULT_TARGET_MBPS, assumptions_of
from hetgame.evaluate.planning.district_figures import District, by_district
from hetgame.evaluate.planning.effects import Effect, effects
from hetgame.evaluate.planning.growth import Growth, growth_and_cells
from hetgame.evaluate.planning.network_tables import DropTables, NetworkTables
from hetgame.evaluate.planning.sensitivity import Sensitivity, sensitivity
from hetgame.evaluate.planning.steering import steering
from hetgame.evaluate.simulation import DEFAULT_DROPS
from hetgame.radio.threads import thread_count
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.sites import Assumption
from hetgame.sites.starter.scenario import network_name

_ENOUGH_LINKS = 800_000  # from a user to a tier, over all drops of one scenario
_MOST_USERS = 2_000_000  # in the tables, over all drops
_USERS_FOR_GROWTH = 400_000  # over all drops; each demand that is tried solves them all again
_LEAST_DROPS = 3
_LEAST_DROPS_FOR_A_CHANGE = 4  # the users near it are few, and its intervals are over the drops


@dataclass(frozen=True)
class NetworkAssessment(Result):
    """One `scenario` of the network of that `name`, beside the rates of its `simulation`.

    Under traffic, `cells` give out first as the demand outgrows the network. Without it they are
    the fullest, and there is no `growth`. Only the first scenario has a `sensitivity`, and only
    later ones have `effects` against it, on the whole network and then near the changed sites.
    The districts and the cells' means are over the first `drops`.

    With traffic and several tiers, the first scenario also has `steering`: its design under the
    associations "bias", "selfish" and "priced", on a few of the drops. If several associations were
    asked for, each scenario has those, on all drops.
    """

    name: str
    scenario: str
    drops: int
    growth: Growth | None
    cells: tuple[LimitingCell, ...]
    districts: tuple[District, ...]
    assumptions: tuple[Assumption, ...]
    simulation: MethodComparison = field(repr=False, compare=False)
    sample: NetworkTables = field(repr=False, compare=False)
    sensitivity: Sensitivity | None = None
    effects: tuple[Effect, ...] = ()
    steering: tuple[MethodComparison, ...] = ()

    @property
    def placement(self) -> radio.Placement:
        """The scenario on its ground."""
        return self.simulation.design.scenario

    @property
    def users_are_guessed(self) -> bool:
        """Whether no file says where the users are, so that which cells are busy is a guess."""
        layout = self.placement.layout
        return layout is not None and layout.users_are_guessed


@dataclass(frozen=True)
class Assessment(Comparison):
    """A comparison, and for each of its scenarios one of the `networks`, under the main method.

    `given` names those of "drops" and "methods" that were not left to `assess`.
    """

    target_mbps: float = field(kw_only=True)
    networks: tuple[NetworkAssessment, ...] = field(kw_only=True)
    given: frozenset[str] = field(default=frozenset(), kw_only=True, repr=False, compare=False)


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
    association: str | Sequence[str] | None = None,
) -> Assessment:
    """`compare` one or several scenarios of real sites, and answer a planner's questions of each.

    The target is by default 2 Mbit/s. Under traffic, a large network has fewer `drops` by default,
    and one that leaves nothing to design is run only under max power and its own default method.
    The other arguments are those of `compare`.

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
    choices = {"drops": drops, "methods": methods}
    given = frozenset(name for name, choice in choices.items() if choice is not None)
    if drops is None:
        drops = _drops_for(placements)
    threads = min(thread_count(placement, drops, workers) for placement in placements.values())
    if methods is None:
        methods = _methods_for(placements)

    lineup, main = line_up(
        placements, methods, objective, seed, part_of(progress, 3, 0), association
    )
    kept = max(_drops_for_growth(placement) for placement in placements.values())
    drop_set = radio.DropSet(lineup.placements, seed, range(drops), threads=threads, kept=kept)
    tabled: dict[int, dict[int, DropTables]] = {
        row: {} for row, (_, label) in enumerate(lineup.designs) if label == main
    }

    def watch(row: int, served: radio.ServedDrop) -> None:
        number = served.linked.number
        if row in tabled and number < _drops_with(_MOST_USERS, served.placement):
            tabled[row][number] = DropTables.of(served)

    rows = side_by_side(lineup.designs, drop_set, target, lineup.progress, watch)
    comparison = compared(rows, lineup, main)
    first, *later = (
        _network(comparison.methods[row], drop_set, tables, target, target_mbps is not None)
        for row, tables in tabled.items()
    )
    design = first.simulation.design
    growth = first.growth
    varied = sensitivity(design, growth, target, drops, seed, threads, part_of(progress, 3, 1))
    if growth is not None and varied is not None:
        headrooms = [growth.headroom, *varied.headrooms]
        growth = replace(growth, headroom_range=(min(headrooms), max(headrooms)))
    steered = comparison.associations_of(first.simulation)
    steered = steered or steering(drop_set, design, target, part_of(progress, 3, 2))
    networks = [replace(first, growth=growth, sensitivity=varied, steering=steered)]
    for network in later:
        found = tuple(effects(first.sample, network.sample, target))
        steered = comparison.associations_of(network.simulation)
        networks.append(replace(network, effects=found, steering=steered))
    return Assessment(**vars(comparison), target_mbps=target, networks=tuple(networks), given=given)


def _drops_for(placements: Mapping[str, radio.Placement]) -> int:
    if all(placement.traffic is None for placement in placements.values()):
        return DEFAULT_DROPS
    links = max(own.drawn_users * len(own.tiers) for own in placements.values())
    least = _LEAST_DROPS if len(placements) == 1 else _LEAST_DROPS_FOR_A_CHANGE
    return int(np.clip(round(_ENOUGH_LINKS / links), least, DEFAULT_DROPS))


def _drops_with(users: int, placement: radio.Placement) -> int:
    return math.ceil(users / max(placement.drawn_users, 1))


def _drops_for_growth(placement: radio.Placement) -> int:
    return 0 if placement.traffic is None else _drops_with(_USERS_FOR_GROWTH, placement)


def _methods_for(placements: Mapping[str, radio.Placement]) -> list[str] | None:
    """None stands for the usual ones of `compare`."""
    if any(own.traffic is None or leaves_a_choice(own) for own in placements.values()):
        return None
    stated = [own.defaults.method for own in placements.values() if own.defaults.method]
    return stated[-1:]


def _network(
    simulation: MethodComparison,
    drop_set: radio.DropSet,
    tables: Mapping[int, DropTables],
    target_mbps: float,
    has_target: bool,
) -> NetworkAssessment:
    scenario = simulation.design.scenario
    assert scenario.layout is not None and scenario.sites is not None
    sample = NetworkTables.of(scenario, drop_set.seed, [tables[n] for n in sorted(tables)])
    kept = drop_set.first(_drops_for_growth(scenario))
    growth, cells = growth_and_cells(kept, simulation.design, sample.cells, target_mbps)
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
