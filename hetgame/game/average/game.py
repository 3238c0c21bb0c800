"""The paper's game: a user's choice is its vector of association shares, paid on averages."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame import theory
from hetgame.errors import InputError
from hetgame.game.average.best_response import (
    CAPACITY,
    CROWDING,
    PEAK,
    TOTAL,
    fill_gains,
    fill_rates,
    move,
    take_turns,
    water_fill,
)
from hetgame.game.base_game import Game, Prospects, require_room
from hetgame.game.stability import RestingPoint, resting_point
from hetgame.game.subclassing import compiles_turns
from hetgame.options import AGENTS
from hetgame.scenario import Scenario
from hetgame.theory import Array


@compiles_turns
class AverageGame(Game):
    """Utility Σ_k A_k (H_k G(A_k) − cost_k), with H_k at the other agents' mean shares.

    G is what the rate rule delivers, which in the paper is the coverage 1/(1 + C A_k).
    The rate is the paper's equation (35), and the utility the objective of (36).

    >>> game = hetgame.HetNetModel("paper", agents=100).game
    >>> print(f"{game.best_response(user=0).sum():.6f}")
    1.000000
    """

    name = "average"
    tolerance = 1e-13  # gains are quadratic in the distance, so this is about 1e-6 in shares
    share_tolerance = 1e-4
    precision = 1e-6
    mixed = True
    repeats = True

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        agents = AGENTS.check(usual_agents if agents is None else agents)
        require_room(agents, len(world.tiers), "agents")
        self.profile = np.zeros((agents, len(world.tiers)))
        self.sampled = np.ones(agents, dtype=bool)
        self._by_tier = np.zeros((CAPACITY + 1, len(world.tiers)))

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        if not world.has_game_on_averages:
            parts = list(world.beyond_formulas)
            if world.bands.shared:
                parts.append("a shared band")
            raise InputError(
                f"game: the game on averages has no formula for this radio ({', '.join(parts)}); "
                "play the local game, with game 'local'"
            )

    def configure(self, world: Scenario, spectrum: Array) -> None:
        # Users keep their bias, so their shares shift when a tier loses stations.
        old = getattr(self, "network", None)
        super().configure(world, spectrum)
        if old is not None and (old.densities != self.network.densities).any():
            self.profile *= self.network.densities / old.densities
            self.profile /= self.profile.sum(axis=1, keepdims=True)
        self._interference = self.network.c
        self._steps = None if self.network.rate_rule is None else np.array(self.network.steps[1:])
        self._by_tier[PEAK] = spectrum * self.network.capacities
        self._by_tier[CROWDING] = self.network.loads / (len(self.profile) - 1)
        self.show(None)

    def place(self, bias: Array, users: slice) -> None:
        before = self.profile[users].sum(axis=0)
        self.profile[users] = theory.shares_from_bias(self.network, bias)
        if self._loads_are_live:
            self._by_tier[TOTAL] += self.profile[users].sum(axis=0) - before

    def biases(self, users: slice) -> Array:
        return theory.bias_from_shares(self.network, self.profile[users])

    def show(self, profile: Array | None) -> None:
        self._loads_are_live = profile is None
        self._seen_profile = self.profile if profile is None else profile.copy()
        self._by_tier[TOTAL] = [column.sum() for column in self._seen_profile.T]

    def best_response(self, user: int) -> Array:
        best = np.empty(self._by_tier.shape[1])
        water_fill(
            self._seen_profile,
            self.costs,
            self._by_tier,
            self._interference,
            self._steps,
            user,
            best,
        )
        return best

    def adopt(self, user: int, choice: ArrayLike) -> None:
        if not move(
            self.profile, self._by_tier, user, np.asarray(choice, float), self._loads_are_live
        ):
            raise InputError(f"user {user}: give one share a tier, summing to 1, not {choice!r}")

    def compiled_turns(self, order: NDArray[np.intp]) -> None:
        taken = take_turns(
            self.profile,
            self._seen_profile,
            self.costs,
            self._by_tier,
            self._interference,
            self._steps,
            self._loads_are_live,
            order,
            np.empty(self.profile.shape[1]),
        )
        super().compiled_turns(order[taken:])  # if any is left, `adopt` says what is wrong

    def prospects_of(self, user: int, shares: Array | None) -> Prospects:
        if shares is None:
            shares = self.profile[user]
        rates = np.empty(len(shares))
        fill_rates(
            self._seen_profile, self._by_tier, self._interference, self._steps, user, shares, rates
        )
        return Prospects(rates, rates - self.costs[user])

    def rates(self) -> Array:
        others = np.maximum(self._by_tier[TOTAL] - self.profile, 0) / (len(self.profile) - 1)
        capacity = theory.user_capacity(self.network, self.spectrum, others)
        delivered = np.zeros_like(self.profile)
        for constant, weight in zip(*self.network.steps[1:], strict=True):  # to spare memory
            delivered += weight / (1 + constant * self.profile)
        return np.einsum("uk,uk->u", capacity, self.profile * delivered)

    def gains(self) -> Array:
        best = np.empty(self.profile.shape[1])
        gains = np.empty(len(self.profile))
        fill_gains(
            self.profile, self.costs, self._by_tier, self._interference, self._steps, best, gains
        )
        return gains

    def resting_point(self, costs: Array) -> RestingPoint:
        return resting_point(self.network, self.spectrum, costs)

    def cautions(self) -> Iterator[str]:
        if self.world.noise is not None:
            yield "The game on averages leaves noise out of its rates; the local game includes it."
        if not self.world.is_poisson:
            yield (
                "The game on averages plays the formulas, not this layout; the local game plays it."
            )
