"""What every game offers the agents, the revision rules and the equilibrium check."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hetgame.design import Design
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

MAX_AGENTS = 3_000_000
"""The most users in a game: each is a Mesa agent and takes about a kilobyte."""


class Game(ABC):
    """The payoffs, and every user's current choice. Rates and costs are in Mbit/s.

    `profile` (users, tiers) holds each user's chance of joining each tier, and `costs`
    (users, tiers) the utility that a tier's surcharge takes from each user.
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

    profile: Array
    costs: Array
    sampled: NDArray[np.bool_]
    """The users that count in the statistics."""

    @abstractmethod
    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        """Make room for the `agents` asked for; with None, the game or `usual_agents` decides."""

    @classmethod  # noqa: B027
    def check(cls, world: Scenario, before: Scenario) -> None:
        """Refuse a change from `before` to `world` that could not be played."""

    def configure(self, world: Scenario, spectrum: Array) -> None:
        """Take the network as it really is, and the spectrum split in force."""
        self.world, self.network, self.spectrum = world, Network.of(world), spectrum

    def resize(self, world: Scenario, rng: np.random.Generator) -> NDArray[np.intp]:
        """Prepare for a new user density. Return the users who stay; newcomers follow them."""
        return np.arange(len(self.sampled))

    def fail(self, tier: int, share: float, rng: np.random.Generator) -> None:  # noqa: B027
        """Prepare for the loss of a share of a tier's stations."""

    def aim(self, design: Design) -> Design:
        """The design with the shares and rates that the operator should expect of it here."""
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

    @abstractmethod
    def rates(self) -> Array:
        """Each user's rate."""

    @abstractmethod
    def gains(self) -> Array:
        """The most utility that each user could gain by deviating alone."""
