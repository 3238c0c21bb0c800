"""`run`: a design, its game and its simulation together, as the command of that name has them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hetgame import __version__
from hetgame.design import Design, solve
from hetgame.design.choices import leaves_a_choice
from hetgame.errors import require_choice
from hetgame.evaluate import Comparison, Simulation, compare, simulate
from hetgame.evaluate.differences import Difference
from hetgame.evaluate.lineup import BASELINE, part_of
from hetgame.evaluate.planning import Assessment, NetworkAssessment, assess
from hetgame.game import GameResult, play
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS, OPTIONS, SIMULATION_OPTIONS
from hetgame.radio import Placement, place
from hetgame.radio.memory import require_memory
from hetgame.report.repeat import ONE_SCENARIO, command_line
from hetgame.results import Progress, Result
from hetgame.scenario import ScenarioSource, as_scenario
from hetgame.scenario.relevance import ScenarioUse

_TAKEN = DESIGN_OPTIONS | GAME_OPTIONS | SIMULATION_OPTIONS
_OF_THE_DROPS = ("seed", *SIMULATION_OPTIONS)
_PARTS_ON_REAL_SITES = 10  # of the progress: the design, the game, and the rest for the assessment
_BRIEF_GAME = {"pricing": "none", "max_rounds": 30}
_MANY_LINKS = 20_000  # from a user to a tier
_BRIEFER_GAME = {"max_rounds": 12}  # for those; too few for the verdict to play any replay
_LINKS_OF_A_CITY = 100_000  # its whole game takes minutes, and the steering has its equilibria


@dataclass(frozen=True)
class RunResult(Result):
    """A design, its game and its simulation, and the command that gives them again.

    The `baseline` is max power on the same drops, unless that is the design. The `gain` is the
    mean rate less the baseline's. Real sites have their `network` assessed, as the only one of the
    `assessment`. `given` has the names of the options that were given.
    """

    design: Design
    game: GameResult | None
    simulation: Simulation
    command: str
    version: str = __version__
    baseline: Simulation | None = field(default=None, kw_only=True)
    gain: Difference | None = field(default=None, kw_only=True, repr=False)
    network: NetworkAssessment | None = field(default=None, kw_only=True)
    assessment: Assessment | None = field(default=None, kw_only=True, repr=False, compare=False)
    given: frozenset[str] = field(default=frozenset(), kw_only=True, repr=False, compare=False)

    @classmethod
    def of(
        cls, design: Design, game: GameResult | None, comparison: Comparison, command: str
    ) -> "RunResult":
        """The run whose simulation is the last row of a comparison with max power."""
        baseline, own = comparison.methods[0], comparison.methods[-1]
        result = cls(design, game, own.as_simulation(), command)
        if own is baseline or len(design.tiers) == 1:  # the baseline would be the same
            return result
        gain = Difference(own.difference_mbps, own.difference_ci95_mbps)
        return replace(result, baseline=baseline.as_simulation(), gain=gain)

    @property
    def shown_game(self) -> GameResult | None:
        """The game, unless nothing asks for it and real sites are a city or leave no choice."""
        if self.assessment is None or _game_matters(self.design.scenario, self.given):
            return self.game
        return None

    @property
    def warnings(self) -> list[str]:
        """Each warning of the design, the game that is shown and the simulation, once."""
        game = self.shown_game
        of_the_game = game.warnings if game else ()
        every = (*self.design.rate_warnings, *of_the_game, *self.simulation.warnings)
        return list(dict.fromkeys(every))


def run(scenario: ScenarioSource, *, progress: Progress | None = None, **options: Any) -> RunResult:
    """Design a network, let its users play, and simulate it beside max power.

    `scenario` is a scenario, a built-in one's name or a file's path. The `options` are those of
    the command `run`, such as `method`, `pricing`, `association`, `drops` and `seed`. `progress`
    is called with (done, total). Real sites are also assessed, and `write_report` writes it all.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> result = hetgame.run(town, drops=2, agents=100)
    >>> result.game.converged, result.simulation.method, result.baseline.method
    (True, 'ssaua', 'max-power')
    """
    given = {
        name: OPTIONS[require_choice("option", name, _TAKEN)].check(value)
        for name, value in options.items()
        if value is not None
    }
    usage = ScenarioUse(as_scenario(scenario), given, plays=True, simulates=True, shows_design=True)
    chosen = {name: usage[name] for name in _TAKEN}
    placement = place(usage.scenario).with_association(chosen["association"])
    parts = 3 if placement.sites is None else _PARTS_ON_REAL_SITES
    design = solve(
        placement, progress=part_of(progress, parts, 0), **_among(chosen, DESIGN_OPTIONS)
    )
    require_memory(placement, with_users=True)

    counting = {name: chosen[name] for name in _TAKEN if usage.reads(name)}
    rules = _among(chosen, ("seed", *GAME_OPTIONS))
    if placement.sites is None or _game_matters(placement, given):
        game = play(placement, design=design, progress=part_of(progress, parts, 1), **rules)
    else:
        game = _unshown_game(design, rules, part_of(progress, parts, 1))
        counting = _among(counting, _TAKEN.keys() - GAME_OPTIONS.keys())  # a flag would show it

    rest = part_of(progress, parts, 2, span=parts - 2)
    if placement.sites is None:
        result = _simulated(design, game, _among(chosen, _OF_THE_DROPS), rest)
    else:
        result = _assessed(design, game, _among(given, _OF_THE_DROPS), rest)
    command = _command(counting | {"drops": result.simulation.drops})
    return replace(result, command=command, given=frozenset(given))


def _among(options: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in names}


def _game_matters(scenario: Placement, given: Collection[str]) -> bool:
    is_asked_for = scenario.events or scenario.mobility or GAME_OPTIONS.keys() & given
    is_a_city = _links_under_traffic(scenario) > _LINKS_OF_A_CITY
    return bool(is_asked_for) or (leaves_a_choice(scenario) and not is_a_city)


def _links_under_traffic(scenario: Placement) -> float:
    return 0 if scenario.traffic is None else scenario.drawn_users * len(scenario.tiers)


def _unshown_game(design: Design, rules: dict[str, Any], progress: Progress | None) -> GameResult:
    """The game that only the JSON has. Subscribers play briefly, and many of them more so."""
    scenario = design.scenario
    if scenario.traffic is not None:
        rules = rules | _BRIEF_GAME
    if _links_under_traffic(scenario) > _MANY_LINKS:
        rules = rules | _BRIEFER_GAME
    return play(scenario, design=design, progress=progress, **rules)


def _simulated(
    design: Design, game: GameResult | None, options: Mapping[str, Any], progress: Progress | None
) -> RunResult:
    if design.method == BASELINE or len(design.tiers) == 1:  # the baseline would be the same
        simulation = simulate(design.scenario, design=design, progress=progress, **options)
        return RunResult(design, game, simulation, command="")
    comparison = compare(design.scenario, methods=[design], progress=progress, **options)
    return RunResult.of(design, game, comparison, command="")


def _assessed(
    design: Design, game: GameResult | None, options: Mapping[str, Any], progress: Progress | None
) -> RunResult:
    methods = [] if design.method == BASELINE else [design]
    assessment = assess(design.scenario, methods=methods, progress=progress, **options)
    result = RunResult.of(design, game, assessment, command="")
    return replace(result, network=assessment.networks[0], assessment=assessment)


def _command(options: Mapping[str, Any]) -> str:
    """The command with these options. It is empty if one is an object that no flag can give."""
    stated = {name: value for name, value in options.items() if value is not None}
    for name, value in stated.items():
        is_a_start = name == "start" and isinstance(value, list)
        if not is_a_start and not isinstance(value, str | int | float):
            return ""
    return command_line(["run", ONE_SCENARIO], stated)
