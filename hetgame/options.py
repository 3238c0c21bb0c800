"""Each option of a design, a game and a simulation, with its default and its help, written once.

The Python API, the commands, the sweeps and the app all read this table. It imports nothing heavy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from hetgame.errors import (
    InputError,
    require_choice,
    require_count,
    require_positive,
    require_share,
)
from hetgame.records import GAMES, PARTS, alternatives, readers
from hetgame.results import DEFAULT_SEED

T = TypeVar("T")


@dataclass(frozen=True)
class Option(Generic[T]):
    """An option. `kind` is its type on the command line; a `default` of None lets the run decide.

    `choices` are the names that it knows, and `minimum` is the least of a whole number. Any other
    number may have a check that it `requires`.
    One that `belongs_to` another option counts only for the parts whose records read it.
    """

    name: str
    kind: type
    default: T
    help: str
    choices: tuple[str, ...] = ()
    minimum: int | None = None
    belongs_to: str | None = None
    requires: Callable[[str, object], float] | None = None

    @property
    def flag(self) -> str:
        """The option as it is spelled on the command line."""
        return f"--{self.name.replace('_', '-')}"

    @property
    def only_with(self) -> tuple[str, tuple[str, ...]] | None:
        """The option that it belongs to, and the names of the parts that read it."""
        if self.belongs_to is None:
            return None
        return self.belongs_to, readers(PARTS[self.belongs_to], self.name)

    def counts_with(self, given: Mapping[str, Any]) -> bool:
        """Whether the other options, as given or by default, let this one have an effect."""
        if self.only_with is None:
            return True
        owner, names = self.only_with
        chosen = given.get(owner, OPTIONS[owner].default)
        if owner == "game" and isinstance(chosen, type):
            # A game of the user's own reads what its base reads, and may read anything if it has
            # none. Other parts of the user's own bring their settings with them.
            bases = GAMES.keys() & {getattr(base, "name", None) for base in chosen.__mro__}
            return not bases or not bases.isdisjoint(names)
        return isinstance(chosen, str) and chosen in names

    def check(self, value: Any) -> Any:
        """Refuse an unknown name or a bad number. Lists and parts of a user's own pass."""
        if value is None and self.default is None:
            return None
        if self.requires is not None:
            return self.requires(self.name, value)
        if self.choices and isinstance(value, str):
            return require_choice(self.name, value, self.choices)
        return value if self.minimum is None else require_count(self.name, value, self.minimum)


def _named(name: str, meaning: str, summaries: Mapping[str, str], **more: Any) -> Option[str]:
    """An option that takes one of some names, by default the first. Its help lists them."""
    choices = tuple(summaries)
    described = [f"{key} ({words})" if words else key for key, words in summaries.items()]
    return Option(name, str, choices[0], meaning.format(alternatives(described)), choices, **more)


def _part(name: str, meaning: str) -> Option[str]:
    """An option that picks one of a table of records."""
    return _named(name, meaning, {key: record.summary for key, record in PARTS[name].items()})


def _table(*options: Option[Any]) -> dict[str, Option[Any]]:
    return {option.name: option for option in options}


# fmt: off
METHOD = _part("method", "How the operator designs: {}.")
OBJECTIVE = _named(
    "objective", "What 'tuned' maximises: {}.", {"mean": "", "fair": "the mean log rate"},
    belongs_to="method")
SEED = Option("seed", int, DEFAULT_SEED, "The same seed gives the same result.", minimum=0)
DROPS = Option("drops", int, 100, "How many random drops to simulate.", minimum=1)
TARGET_MBPS: Option[float | None] = Option(
    "target_mbps", float, None, "The rate in Mbit/s that a user should get.",
    requires=require_positive)
SHARE = Option(
    "share", float, 0.95, "The share of the admitted users who must get the target.",
    requires=require_share)
ASSOCIATION: Option[str | None] = Option(
    "association", str, None,
    "Who joins which cell, in place of traffic.association: bias (the bias picks the mast), "
    "selfish (each user picks its cell) or priced (it also pays for airtime).",
    choices=("bias", "selfish", "priced"))

GAME = _part("game", "The payoff: {}.")
DYNAMICS = _part("dynamics", "How users revise: {}.")
PRICING = _part("pricing", "The operator's prices: {}.")
START = _named(
    "start", "The users' first bias: {}, or a linear bias for each tier, such as 1,10,100.",
    {"max-power": "", "random": ""})
AGENTS: Option[int | None] = Option(
    "agents", int, None, "How many users play; by default enough for stability.",
    minimum=2, belongs_to="game")
MAX_ROUNDS: Option[int | None] = Option(
    "max_rounds", int, None, "Stop after this many rounds.", minimum=1)
TOLERANCE: Option[float | None] = Option(
    "tolerance", float, None, "The gain, relative to its rate, that a user at rest may forgo.")
STEP: Option[float | None] = Option(
    "step", float, None, "The share of the way to their best response that damped users go.",
    belongs_to="dynamics")
TEMPERATURE: Option[float | None] = Option(
    "temperature", float, None, "The noise of logit users, relative to the design's mean rate.",
    belongs_to="dynamics")
SWITCHING_COST: Option[float | None] = Option(
    "switching_cost", float, None, "What leaving its tier costs a user, in Mbit/s.",
    belongs_to="game")
REDESIGN_DELAY = Option(
    "redesign_delay", int, 0, "Rounds from an event to the operator's new design.", minimum=0)

DESIGN_OPTIONS = _table(METHOD, OBJECTIVE, SEED)
GAME_OPTIONS = _table(
    GAME, DYNAMICS, PRICING, START, AGENTS, MAX_ROUNDS, TOLERANCE, STEP, TEMPERATURE,
    SWITCHING_COST, REDESIGN_DELAY)
SIMULATION_OPTIONS = _table(DROPS, TARGET_MBPS, ASSOCIATION)
CAPACITY_OPTIONS = SIMULATION_OPTIONS | _table(SHARE)
OPTIONS = DESIGN_OPTIONS | GAME_OPTIONS | CAPACITY_OPTIONS
# fmt: on


def defaults(options: Mapping[str, Option[Any]]) -> dict[str, Any]:
    """The default of each option of a table, by name."""
    return {name: option.default for name, option in options.items()}


def require_meaning(given: Mapping[str, Any]) -> None:
    """Refuse an option that was changed although the other options leave it without effect."""
    for name, value in given.items():
        option = OPTIONS[name]
        if option.only_with and value != option.default and not option.counts_with(given):
            owner, names = option.only_with
            needed = alternatives(map(repr, names))
            raise InputError(f"{name}: has a meaning only with the {owner} {needed}")
