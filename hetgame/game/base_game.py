"""What every game offers the agents, the revision rules and the equilibrium check."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design import Design
from hetgame.design.result import design_from_bias
from hetgame.errors import InputError
from hetgame.game.optimum import Optimum
from hetgame.game.population import Population
from hetgame.game.stability import RestingPoint, design_radius
from hetgame.game.subclassing import has_compiled_turns
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

MAX_AGENTS = 3_000_000
"""The most users in a game: each is a Mesa agent and takes about a kilobyte."""
MAX_CHOICES = 30_000_000
"""The most users × tiers: a round holds about ten arrays of that size."""
FEW_USERS = 100
"""With fewer users on whole tiers, one of them is more than 1% of all."""
_VANISHED = 1e-13  # a damped user's share of a tier that it leaves shrinks, but never to 0


def require_room(agents: float, tiers: int, setting: str) -> None:
    """Refuse a game that would not fit in memory, and name the `setting` to lower."""
    if agents > MAX_AGENTS or agents * tiers > MAX_CHOICES:
        raise InputError(
            f"a game of {agents:,.0f} agents on {tiers:,} tiers is above the memory limit of "
            f"{MAX_AGENTS:,} agents and {MAX_CHOICES:,} agents × tiers: lower {setting}"
        )


class Prospects(NamedTuple):
    """What each tier would pay one user, in Mbit/s.

    `utility` is the rate less all that the tier would cost the user, moving there included. It is
    −∞ on a tier that is closed or has no station.
    """

    rate_mbps: Array
    utility: Array


class Game(ABC):
    """The payoffs, and every user's current choice. Rates and costs are in Mbit/s.

    `profile` (users, tiers) holds each user's chance of joining each tier, and `costs`
    (users, tiers) the utility that a tier's surcharge takes from each user. That is infinite for
    a tier that is closed to the user, and no best response goes there.
    """

    name: ClassVar[str]
    tolerance: ClassVar[float]
    """The default for the gain, relative to a user's rate, that still counts as no gain."""
    share_tolerance: ClassVar[float]
    """How far a tier's share of users may be from the design and still match it."""
    precision: ClassVar[float]
    """How near to the design a reacting operator steers the shares."""
    mixed: ClassVar[bool]
    """Whether a user can divide itself among tiers."""
    repeats: ClassVar[bool] = False
    """Whether responses depend on `profile` and `costs` alone, with neither memory nor chance."""

    profile: Array
    costs: Array
    sampled: NDArray[np.bool_]
    """The users that count in the statistics."""
    switching_cost: float
    """What leaving its tier costs a user. Only a game in which a user is on one tier has it."""

    @abstractmethod
    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        """Make room for the `agents` asked for; with None, the game or `usual_agents` decides."""

    @classmethod  # noqa: B027
    def check(cls, world: Scenario, before: Scenario) -> None:
        """Refuse a change from `before` to `world` that could not be played."""

    @classmethod
    def check_averaging(cls, rule: str) -> None:
        """Refuse a revision rule that averages choices, unless users can divide themselves."""
        if not cls.mixed:
            raise InputError(
                f"dynamics: {rule!r} averages choices, which has no meaning in the {cls.name} "
                "game, where a user is on one tier; use sequential, simultaneous, logit or bandit"
            )

    def set_margins(self, switching_cost: float | None, tolerance: float) -> None:  # noqa: B027
        """Learn what a move must gain: the cost of switching, and the certificate's tolerance."""

    def configure(self, world: Scenario, spectrum: Array) -> None:
        """Take the network as it really is, and the spectrum split in force."""
        self.world = world
        self.network = Network.of(world)
        self.spectrum = spectrum

    @property
    def users_move(self) -> bool:
        """Whether users change their places, so that nothing that they or prices learn is final."""
        return self.world.mobility is not None

    @property
    def rate_ceiling(self) -> float:
        """A rate that no user can exceed."""
        return self.network.capacity * float(self.network.steps[2].sum())

    def resize(self, world: Scenario, rng: np.random.Generator) -> NDArray[np.intp]:
        """Prepare for a new user density. Return the users who stay; newcomers follow them."""
        return np.arange(len(self.sampled))

    def fail(self, tier: int, share: float, rng: np.random.Generator) -> None:  # noqa: B027
        """Prepare for the loss of a share of a tier's stations."""

    def seat(self, population: Population) -> None:  # noqa: B027
        """Learn each user's group, at the start and whenever the users have changed."""

    def charge_airtime(self, prices: Array | None) -> None:
        """Take each cell's price of airtime, or None for no such prices."""
        if prices is not None:
            raise InputError("pricing: airtime has a price only in the local game with [traffic]")

    def reprice_airtime(self, prices: Array | None) -> bool:
        """Take any new prices of airtime between two rounds, and say whether they were new."""
        return False

    def aim(self, design: Design) -> Design:
        """The design with the shares and rates that the operator should expect of it here."""
        if np.isnan(design.association_share).any():  # it was made for a radio without formulas
            return design_from_bias(self.world, design.method, design.spectrum_share, design.bias)
        return design

    def shares(self) -> Array:
        """The share of the sampled users on each tier."""
        return self.sampled @ self.profile / self.sampled.sum()

    def shares_of(self, user: int) -> Array:
        """One user's row of `profile`."""
        return self.profile[user].copy()

    @abstractmethod
    def place(self, bias: Array, users: slice) -> None:
        """Give `users` a bias, of shape (tiers,) or (those users, tiers)."""

    @abstractmethod
    def biases(self, users: slice) -> Array:
        """The bias of `users`, each row summing to 1."""

    @abstractmethod
    def show(self, profile: Array | None) -> None:
        """Have users respond to a frozen `profile`, or with None to the loads as they change."""

    @abstractmethod
    def best_response(self, user: int) -> Any:
        """The choice that maximises a user's utility, given what it sees of the others."""

    @abstractmethod
    def adopt(self, user: int, choice: Any) -> None:
        """Make `choice` the user's own."""

    def take_turns(self, order: NDArray[np.intp]) -> None:
        """Let these users best-respond in turn, each seeing all earlier moves, without agents."""
        self.show(None)
        self.turns_as_shown(order)

    def turns_as_shown(self, order: NDArray[np.intp]) -> None:
        """The same, but they respond to what they were last shown."""
        if has_compiled_turns(self):
            self.compiled_turns(order)
        else:
            Game.compiled_turns(self, order)

    def compiled_turns(self, order: NDArray[np.intp]) -> None:
        """Let these users best-respond in turn to what they are shown.

        A game may replace this loop by a kernel that gives the same digits. The kernel is used if
        the class is marked with `subclassing.compiles_turns`.
        """
        for user in order.tolist():
            self.adopt(user, self.best_response(user))

    def prospects_of(self, user: int, shares: Array | None) -> Prospects:
        """What each tier would pay a user, as its `best_response` sees it.

        Where users divide themselves among tiers, that is if it took `shares`, or kept its own.
        """
        raise InputError(f"game: give {type(self).__name__} a method prospects_of(user, shares)")

    def copy(self) -> Self:
        """A twin on the same network, whose choices and costs can change without touching these.

        >>> game = hetgame.HetNetModel("paper", agents=10).game
        >>> twin = game.copy()
        >>> twin.take_turns(np.arange(10))
        >>> bool(twin.gains().sum() < game.gains().sum())
        True
        """
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                vars(twin)[name] = value.copy()
        twin.show(None)
        return twin

    @abstractmethod
    def rates(self) -> Array:
        """Each user's rate."""

    @abstractmethod
    def gains(self) -> Array:
        """The most utility that each user could gain by deviating alone.

        It is finite: for a user on a closed tier, it leaves that tier's price out.
        """

    def on_closed_tier(self) -> NDArray[np.bool_]:
        """The users who hold a tier that is closed to them. They are never at rest."""
        closed = np.isinf(self.costs)
        if not closed.any():
            return np.zeros(len(closed), dtype=bool)
        return np.count_nonzero(closed & (self.profile > _VANISHED), axis=1) > 0

    def has_stalled(self, moves: Sequence[int]) -> bool:
        """Whether more turns are of no use, after rounds with these numbers of `moves`."""
        return False

    def priced(self, rates: Array) -> Array:
        """What each user keeps of the `rates` that it has now, once its airtime is paid for."""
        return rates

    def utilities(self, rates: Array) -> Array:
        """Each user's utility, given the `rates` that it has now; −∞ on a closed tier."""
        costs = np.where(np.isinf(self.costs), 0, self.costs)
        utilities = rates - np.einsum("uk,uk->u", self.profile, costs)
        utilities[self.on_closed_tier()] = -np.inf
        return utilities

    # What follows only describes the game, for agents' reporters, results and verdicts.

    def airtime_payments(self) -> Array:
        """What the posted price of its airtime takes from each user's rate."""
        return np.zeros(len(self.sampled))

    def readings(self) -> dict[str, float]:
        """This game's own figures for the history."""
        return {}

    def position(self, user: int) -> tuple[float, float] | None:
        """A user's (x, y) in km, if it has a place."""
        return None

    def snapshot(self, seed: int) -> radio.Snapshot:
        """Drop 0 of the `seed`, whose users take the agents' biases in turn."""
        world = radio.place(self.world)
        biases = self.biases(slice(None))
        drop = radio.draw_drop(world, seed)
        links = radio.link_table(world, drop)
        tier = radio.associate(world, links, biases[np.arange(len(drop.users)) % len(biases)])
        return radio.Snapshot.of(world, drop, links, self.spectrum, tier)

    def obedient(self, bias: Array) -> tuple[Array, Array] | None:
        """The shares by tier and the users' rates if all took `bias`, where users have places."""
        return None

    def rates_under(self, bias: Array) -> Array | None:
        """The rates of all users, sampled or not, if all took `bias`, where users have places."""
        return None

    def tiers(self) -> NDArray[np.intp] | None:
        """A copy of each user's tier, where a user is on only one."""
        return None

    @property
    def optimum(self) -> Optimum | None:
        """The best choice of tiers, with one cell for each tier, where users have places."""
        return None

    def furthest_user(self, target: Array) -> float:
        """How far a single user's shares are from `target`; 0 if users cannot hold shares."""
        return float(np.abs(self.profile - target).max()) if self.mixed else 0.0

    def spectral_radius(self, design: Design) -> float | None:
        """ρ at a design, if it says anything about this game."""
        return design_radius(design) if self.mixed else None

    def resting_point(self, costs: Array) -> RestingPoint | None:
        """Where many users with these costs by tier would rest, if a formula tells."""
        return None

    def empty_tiers(self) -> NDArray[np.bool_]:
        """The tiers that have no station."""
        return np.zeros(len(self.spectrum), dtype=bool)

    def cautions(self) -> Iterator[str]:
        """What a reader of the result should know about this game's limits."""
        yield from ()
